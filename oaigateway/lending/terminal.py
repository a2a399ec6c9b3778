"""What the `lending` command prints."""

import shlex
from collections.abc import Sequence
from datetime import date

from oaigateway.lending.desk import Line, SeveralCopiesError, SeveralLoansError, Standing
from oaigateway.lending.errors import LendingError
from oaigateway.store.lending_readers import Reader

LOAN_HEADS = ("Number", "Source", "Title", "Card", "Reader", "Contact", "Due", "State")
COPY_HEADS = ("Number", "Source", "Record", "Title", "Shelf mark", "State")
READER_HEADS = ("Card", "Name", "Contact", "Fee")


def reader_json(reader: Reader) -> dict[str, object]:
    return {name: value for name, value in reader._asdict().items() if name != "key"}


def loan_json(line: Line, today: date) -> dict[str, object]:
    loan = line.loan
    return {
        "inventory_number": loan.inventory_number,
        "source": loan.source,
        "record": line.holding.stored.key if line.holding else None,
        "title": loan.title,
        "card": line.reader.card,
        "name": line.reader.name,
        "email": line.reader.email,
        "phone": line.reader.phone,
        "taken": str(loan.taken),
        "due": str(loan.due),
        "returned": str(loan.returned) if loan.returned else None,
        "renewals": loan.renewals,
        "days_overdue": loan.days_overdue(today),
    }


def copy_json(standing: Standing) -> dict[str, object]:
    holding, loan = standing
    return {
        "inventory_number": holding.inventory_number,
        "source": holding.source,
        "record": holding.stored.key,
        "title": holding.title,
        "shelf_mark": holding.copy.shelf_mark,
        "available": loan is None,
        "due": str(loan.due) if loan else None,
    }


def reader_row(reader: Reader) -> Sequence[str]:
    return reader.card, reader.name, _contact(reader), fee(reader)


def fee(reader: Reader) -> str:
    return "paid" if reader.fee_paid else "not paid"


def _contact(reader: Reader) -> str:
    return ", ".join(filter(None, (reader.phone, reader.email)))


def loan_row(line: Line, today: date) -> Sequence[str]:
    loan, reader = line.loan, line.reader
    state = f"returned {loan.returned}" if loan.returned else lateness(line, today) or "on loan"
    copy = (loan.inventory_number, loan.source, _short(loan.title))
    return *copy, reader.card, reader.name, _contact(reader), str(loan.due), state


def copy_row(standing: Standing) -> Sequence[str]:
    holding, loan = standing
    place = (holding.inventory_number, holding.source, holding.stored.key)
    state = f"on loan, due {loan.due}" if loan else "available"
    return *place, _short(holding.title), holding.copy.shelf_mark, state


def lateness(line: Line, today: date) -> str:
    count = line.loan.days_overdue(today)
    return f"{count} {'day' if count == 1 else 'days'} overdue" if count else ""


def done(verb: str, line: Line, today: date) -> str:
    loan = line.loan
    copy = f"{verb} {loan.inventory_number} ({_short(loan.title)})"
    return (
        ", ".join(filter(None, (copy, "" if loan.returned else f"due {loan.due}", lateness(line, today))))
        + "."
    )


def refusal(error: LendingError) -> str:
    """The message, and where there is a choice, the options that make it."""
    if isinstance(error, SeveralCopiesError):
        choices = [(one.inventory_number, one.source, one.stored.key, one.title) for one, _ in error.choices]
    elif isinstance(error, SeveralLoansError):
        choices = [
            (loan.inventory_number, loan.source, holding.stored.key if holding else "", loan.title)
            for loan, _, holding in error.choices
        ]
    else:
        return str(error)
    sources_differ = len({source for _, source, _, _ in choices}) == len(choices)
    lines = [str(error)]
    for number, source, key, title in choices:
        option = ("--record", key) if key and not sources_differ else ("--source", source)
        lines.append(f"  {shlex.join((number, *option))}   {_short(title)}")
    return "\n".join(lines)


def _short(title: str) -> str:
    return title if len(title) <= 50 else f"{title[:49].rstrip()}…"
