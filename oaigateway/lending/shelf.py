"""Which copy a number means, and which copy a loan is of after the catalogue has changed."""

from collections.abc import Sequence
from typing import NamedTuple

from crosswalks.citation import full_title
from crosswalks.model import Copy
from crosswalks.text import match_key
from oaigateway.store import Connection, lending_copies, lending_loans, records
from oaigateway.store.lending_copies import number_key, spelling
from oaigateway.store.lending_loans import Loan
from oaigateway.store.stored import Stored

MAX_TITLE = 300


class Holding(NamedTuple):
    """A copy with the record that lists it."""

    stored: Stored
    copy: Copy

    @property
    def source(self) -> str:
        return self.stored.source

    @property
    def inventory_number(self) -> str:
        return self.copy.inventory_number

    @property
    def title(self) -> str:
        return full_title(self.stored.record)[:MAX_TITLE]


class Namesakes:
    """The copies and open loans, of all sources, whose numbers are alike but for zeros, signs and script."""

    def __init__(self, connection: Connection, number: str) -> None:
        key = number_key(number)
        holders = records.by_ids(connection, lending_copies.record_ids(connection, key))
        listed = {
            (stored.source, record_id, spelling(copy.inventory_number)): Holding(stored, copy)
            for record_id, stored in holders.items()
            for copy in stored.record.copies
            if number_key(copy.inventory_number) == key
        }
        self.holdings = [listed[place] for place in sorted(listed)]
        self.loans = lending_loans.out_under(connection, key)

    def holdings_of(self, loan: Loan) -> list[Holding]:
        """Where the catalogue lists the lent copy now, the likeliest first. Empty if it is gone."""
        title = match_key(loan.title)
        near = sorted(self.holdings, key=lambda holding: match_key(holding.title) != title)
        own = [holding for holding in near if holding.source == loan.source]
        # A spreadsheet may have dropped the zeros, or the catalogue come back under another source's name.
        return written_as(loan.inventory_number, own) or [
            holding for holding in near if title and match_key(holding.title) == title
        ]

    def loan_of(self, holding: Holding) -> Loan | None:
        return next((loan for loan in self.loans if _is_among(holding, self.holdings_of(loan))), None)


def current_loan(connection: Connection, holding: Holding) -> Loan | None:
    """One small query for a copy that is in, since a journal's page may list thousands."""
    if not lending_loans.out_under(connection, number_key(holding.inventory_number)):
        return None
    return Namesakes(connection, holding.inventory_number).loan_of(holding)


def written_as(number: str, holdings: Sequence[Holding]) -> list[Holding]:
    return [holding for holding in holdings if spelling(holding.inventory_number) == spelling(number)]


def _is_among(holding: Holding, holdings: Sequence[Holding]) -> bool:
    return any(one.stored.id == holding.stored.id for one in written_as(holding.inventory_number, holdings))
