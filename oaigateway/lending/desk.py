"""Check-out, return and renewal. Each decides and writes under the store's write lock."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.text import clean
from oaigateway.lending import days
from oaigateway.lending.errors import EntryError, LendingError
from oaigateway.lending.readers import existing
from oaigateway.lending.shelf import Holding, Namesakes, written_as
from oaigateway.messages import N_
from oaigateway.store import Connection, lending_loans, lending_readers
from oaigateway.store.lending_copies import MAX_NUMBER, number_key, spelling
from oaigateway.store.lending_loans import Loan
from oaigateway.store.lending_readers import Reader

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


class Wanted(NamedTuple):
    """A number as typed or scanned. The rest chooses among copies that share it."""

    number: str
    source: str = ""
    # The key of the record that lists the copy.
    record: str = ""


class Standing(NamedTuple):
    holding: Holding
    loan: Loan | None


class Line(NamedTuple):
    """A loan as lists show it."""

    loan: Loan
    reader: Reader
    # None if the copy has left the catalogue.
    holding: Holding | None


class UnknownCopyError(LendingError):
    pass


class SeveralCopiesError(LendingError):
    def __init__(self, choices: Sequence[Standing]) -> None:
        super().__init__(N_("More than one copy has this number. Choose the one in your hand."))
        self.choices = choices


class SeveralLoansError(LendingError):
    def __init__(self, choices: Sequence[Line]) -> None:
        super().__init__(N_("More than one copy with this number is on loan. Choose the one in your hand."))
        self.choices = choices


def look_up(gateway: Gateway, wanted: Wanted) -> list[Standing]:
    """The copies that a number may mean: at least one."""
    with gateway.store.read() as connection:
        return _standings(gateway, connection, wanted)


def check_out(gateway: Gateway, wanted: Wanted, reader_key: str, due: date | None = None) -> Line:
    rules = gateway.settings.lending
    with gateway.store.write() as connection:
        reader = existing(connection, reader_key)
        choices = _standings(gateway, connection, wanted)
        holding, loan = choices[0]
        if len(choices) > 1:
            raise SeveralCopiesError(choices)
        if loan:
            raise LendingError(
                N_("%(number)s is already on loan to this reader, due %(due)s.")
                if loan.reader_key == reader.key
                else N_("%(number)s is already on loan, due %(due)s. Return it first."),
                number=holding.inventory_number,
                due=loan.due,
            )
        if rules.max_loans and len(lending_loans.out_with(connection, reader.key)) >= rules.max_loans:
            raise LendingError(
                N_("This reader has reached the limit of loans (%(most)s). Return a copy first."),
                most=rules.max_loans,
            )
        today = days.today(gateway.store, connection)
        due = due or today + timedelta(rules.loan_days)
        number = holding.inventory_number[:MAX_NUMBER]
        loan = Loan(0, reader.key, holding.source, number, holding.title, 0, min(today, due), due)
        return Line(lending_loans.add(connection, loan), reader, holding)


def open_loan(gateway: Gateway, wanted: Wanted) -> Loan:
    """The loan that a number means, even if its copy has left the catalogue."""
    with gateway.store.snapshot() as connection:
        namesakes = _namesakes(connection, wanted)
        listed = _narrowed(wanted, namesakes.holdings)
        exact = written_as(wanted.number, listed)
        of_copies = [namesakes.loan_of(holding) for holding in exact or listed]
        by_own_number = [
            loan for loan in namesakes.loans if not wanted.record and wanted.source in ("", loan.source)
        ]
        spelled = [one for one in by_own_number if spelling(one.inventory_number) == spelling(wanted.number)]
        if exact:
            loans = [loan for loan in namesakes.loans if loan in of_copies or loan in spelled]
        else:
            loans = spelled or [one for one in namesakes.loans if one in of_copies or one in by_own_number]
        if len(loans) > 1:
            raise SeveralLoansError(_lines(connection, loans))
    if loans:
        return loans[0]
    if listed:
        raise LendingError(N_("%(number)s is not on loan."), number=(exact or listed)[0].inventory_number)
    raise _unknown(wanted)


def take_back(gateway: Gateway, loan_id: int) -> Line:
    with gateway.store.write() as connection:
        loan = _still_out(connection, loan_id)._replace(returned=days.today(gateway.store, connection))
        lending_loans.update(connection, loan)
        return _lines(connection, [loan])[0]


def renew(gateway: Gateway, loan_id: int, due: date | None = None, *, was_due: date | None = None) -> Line:
    """A given `due` overrides the limit of renewals. `was_due` keeps a double click from renewing twice."""
    rules = gateway.settings.lending
    with gateway.store.write() as connection:
        loan = _still_out(connection, loan_id)
        if was_due in (None, loan.due):
            if due is None and loan.renewals >= rules.max_renewals:
                raise LendingError(
                    N_("%(number)s has reached the limit of renewals (%(most)s), and stays due %(due)s."),
                    number=loan.inventory_number,
                    most=rules.max_renewals,
                    due=loan.due,
                )
            if due and due < loan.taken:
                raise EntryError(N_("A loan cannot be due before the day it began, %(day)s."), day=loan.taken)
            due = due or max(loan.due, days.today(gateway.store, connection)) + timedelta(rules.loan_days)
            loan = loan._replace(due=due, renewals=loan.renewals + (due > loan.due))
            lending_loans.update(connection, loan)
        return _lines(connection, [loan])[0]


def on_loan(
    gateway: Gateway, *, overdue: bool = False, offset: int = 0, limit: int | None = None
) -> tuple[int, list[Line]]:
    """How many copies are out, and a page of them, the earliest due first."""
    with gateway.store.snapshot() as connection:
        before = days.today(gateway.store, connection) if overdue else date.max
        total, loans = lending_loans.out(connection, before, offset, limit)
        return total, _lines(connection, loans)


def returned_today(gateway: Gateway, limit: int) -> list[Line]:
    with gateway.store.snapshot() as connection:
        today = days.today(gateway.store, connection)
        return _lines(connection, lending_loans.returned_on(connection, today, limit))


def loans_of(gateway: Gateway, reader_key: str, *, returned: int | None = 0) -> tuple[list[Line], list[Line]]:
    """What a reader has, and the last so many copies they returned; None for all."""
    with gateway.store.snapshot() as connection:
        past = [] if returned == 0 else lending_loans.returned_by(connection, reader_key, returned)
        return _lines(connection, lending_loans.out_with(connection, reader_key)), _lines(connection, past)


def _namesakes(connection: Connection, wanted: Wanted) -> Namesakes:
    if not number_key(clean(wanted.number)):
        raise EntryError(N_("Type or scan an inventory number."))
    return Namesakes(connection, clean(wanted.number))


def _narrowed(wanted: Wanted, holdings: Sequence[Holding]) -> list[Holding]:
    return [
        holding
        for holding in holdings
        if wanted.source in ("", holding.source) and wanted.record in ("", holding.stored.key)
    ]


def _standings(gateway: Gateway, connection: Connection, wanted: Wanted) -> list[Standing]:
    namesakes = _namesakes(connection, wanted)
    listed = _narrowed(wanted, namesakes.holdings)
    if not listed:
        raise _unknown(wanted)
    ours = [holding for holding in listed if gateway.settings.lending.covers(holding.source)]
    if not ours:
        raise LendingError(
            N_("%(number)s belongs to %(source)s, which is not among the sources that this desk lends from."),
            number=listed[0].inventory_number,
            source=listed[0].source,
        )
    # A work that was catalogued twice, with the same copy, leaves nothing to choose.
    distinct = {
        (one.source, spelling(one.inventory_number), one.title): one
        for one in written_as(wanted.number, ours) or ours
    }
    return [Standing(one, namesakes.loan_of(one)) for one in distinct.values()]


def _unknown(wanted: Wanted) -> UnknownCopyError:
    return UnknownCopyError(
        N_("That source or record has no copy with the inventory number %(number)s.")
        if wanted.source or wanted.record
        else N_("No copy has the inventory number %(number)s. Check it, or add the copy to its record."),
        number=clean(wanted.number)[:MAX_NUMBER],
    )


def _still_out(connection: Connection, loan_id: int) -> Loan:
    loan = lending_loans.get(connection, loan_id)
    if loan is None or loan.returned:
        raise LendingError(N_("That copy has already been returned."))
    return loan


def _lines(connection: Connection, loans: Sequence[Loan]) -> list[Line]:
    readers = lending_readers.by_keys(connection, {loan.reader_key for loan in loans})
    return [
        Line(
            loan,
            readers[loan.reader_key],
            next(iter(Namesakes(connection, loan.inventory_number).holdings_of(loan)), None),
        )
        for loan in loans
    ]
