"""Loans. A loan names its copy by source and inventory number, never by record, so imports cannot lose it."""

from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Column, Connection, Index, Integer, Table, Text

from oaigateway.store import properties
from oaigateway.store.lending_copies import number_key
from oaigateway.store.sql import Id, Key, fetch, metadata

loans = Table(
    "lending_loans",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("reader_key", Key, nullable=False),
    Column("source", Key, nullable=False),
    Column("inventory_number", Key, nullable=False),
    # As it was at check-out, for when the copy has left the catalogue.
    Column("title", Text, nullable=False),
    Column("renewals", Integer, nullable=False),
    # ISO dates. `returned` is empty while the copy is out.
    Column("taken", Key, nullable=False),
    Column("due", Key, nullable=False),
    Column("returned", Key, nullable=False),
    Column("number_key", Key, nullable=False),
    Index("lending_loans_copy", "number_key", "returned"),
    Index("lending_loans_due", "returned", "due"),
    Index("lending_loans_reader", "reader_key", "returned"),
)


class Loan(NamedTuple):
    id: int
    reader_key: str
    source: str
    inventory_number: str
    title: str
    renewals: int
    taken: date
    due: date
    returned: date | None = None

    def days_overdue(self, today: date) -> int:
        return max(0, ((self.returned or today) - self.due).days)


_SELECT = f"SELECT {', '.join(Loan._fields)} FROM lending_loans"


def _loans(rows: list[Any]) -> list[Loan]:
    return [
        Loan._make((*row[:6], *(date.fromisoformat(day) if day else None for day in row[6:]))) for row in rows
    ]


def get(connection: Connection, loan_id: int) -> Loan | None:
    return next(iter(_loans(fetch(connection, f"{_SELECT} WHERE id = ?", [loan_id]))), None)


def out_under(connection: Connection, key: str) -> list[Loan]:
    """The open loans with this `number_key`."""
    return _loans(fetch(connection, f"{_SELECT} WHERE number_key = ? AND returned = '' ORDER BY id", [key]))


def out(
    connection: Connection, due_before: date, offset: int = 0, limit: int | None = None
) -> tuple[int, list[Loan]]:
    """How many open loans are due before a day, and a page of them, the earliest first."""
    where, day = "WHERE returned = '' AND due < ?", [due_before.isoformat()]
    [(total,)] = fetch(connection, f"SELECT count(*) FROM lending_loans {where}", day)
    sql = f"{_SELECT} {where} ORDER BY due, reader_key, id LIMIT {limit or total:d} OFFSET {offset:d}"
    return total, _loans(fetch(connection, sql, day))


def out_with(connection: Connection, reader_key: str) -> list[Loan]:
    sql = f"{_SELECT} WHERE reader_key = ? AND returned = '' ORDER BY due, id"
    return _loans(fetch(connection, sql, [reader_key]))


def returned_by(connection: Connection, reader_key: str, limit: int | None = None) -> list[Loan]:
    sql = f"{_SELECT} WHERE reader_key = ? AND returned <> '' ORDER BY returned DESC, id DESC"
    return _loans(fetch(connection, f"{sql} LIMIT {limit:d}" if limit else sql, [reader_key]))


def returned_on(connection: Connection, day: date, limit: int) -> list[Loan]:
    sql = f"{_SELECT} WHERE returned = ? ORDER BY reader_key, id LIMIT {limit:d}"
    return _loans(fetch(connection, sql, [day.isoformat()]))


def add(connection: Connection, loan: Loan) -> Loan:
    """Gives the loan its id, which is never used again."""
    loan = loan._replace(id=properties.take_numbers(connection, 1))
    fetch(
        connection,
        "INSERT INTO lending_loans VALUES (?, ?, ?, ?, ?, ?, ?, ?, '', ?)",
        [*loan[:6], loan.taken.isoformat(), loan.due.isoformat(), number_key(loan.inventory_number)],
    )
    return loan


def update(connection: Connection, loan: Loan) -> None:
    fetch(
        connection,
        "UPDATE lending_loans SET renewals = ?, due = ?, returned = ? WHERE id = ?",
        [loan.renewals, loan.due.isoformat(), loan.returned.isoformat() if loan.returned else "", loan.id],
    )


def remove_all_of(connection: Connection, reader_key: str) -> None:
    fetch(connection, "DELETE FROM lending_loans WHERE reader_key = ?", [reader_key])
