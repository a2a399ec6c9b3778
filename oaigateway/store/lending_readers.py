"""Readers. All that names a reader is in this one small table, so that it can be written afresh."""

import time
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Boolean, Column, Connection, Index, Table, Text, exc

from crosswalks.text import words
from oaigateway.store.database import LOCK_TIMEOUT, Store
from oaigateway.store.lending_copies import number_key
from oaigateway.store.sql import Key, fetch, fetch_in, insert_rows, metadata

SCRUB_WAIT = 5  # seconds for other programs to finish reading
SCRUB_TRIES = 5

readers = Table(
    "lending_readers",
    metadata,
    Column("key", Key, primary_key=True),
    Column("card", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("email", Text, nullable=False),
    Column("phone", Text, nullable=False),
    Column("address", Text, nullable=False),
    Column("workplace", Text, nullable=False),
    Column("note", Text, nullable=False),
    Column("fee_paid", Boolean, nullable=False),
    Column("card_key", Key, nullable=False),
    Column("name_key", Key, nullable=False),
    # Empty until the reader is given a password.
    Column("password_hash", Text, nullable=False),
    # The reader's cookies carry it; a new one signs them out everywhere.
    Column("sign_in_token", Text, nullable=False),
    Index("lending_readers_card", "card_key", unique=True),
)


class Reader(NamedTuple):
    # Random, so that a loan or the address of a page says nothing of the person.
    key: str
    card: str
    name: str
    email: str = ""
    phone: str = ""
    address: str = ""
    workplace: str = ""
    note: str = ""
    fee_paid: bool = False


class Credentials(NamedTuple):
    password_hash: str
    sign_in_token: str


_SELECT = f"SELECT {', '.join(Reader._fields)} FROM lending_readers"


def _reader(row: Any) -> Reader:
    return Reader._make((*row[:-1], bool(row[-1])))


def by_keys(connection: Connection, keys: Iterable[str]) -> dict[str, Reader]:
    return {row[0]: _reader(row) for row in fetch_in(connection, f"{_SELECT} WHERE key IN (?)", keys)}


def by_card(connection: Connection, card: str) -> Reader | None:
    rows = fetch(connection, f"{_SELECT} WHERE card_key = ?", [number_key(card)])
    return _reader(rows[0]) if rows else None


def named(
    connection: Connection, beginnings: Sequence[str], offset: int, limit: int | None
) -> tuple[int, list[Reader]]:
    """How many have a word in their name for each of the beginnings, and a page of them by name."""
    where = " AND ".join(["1 = 1", *["' ' || name_key LIKE ?"] * len(beginnings)])
    patterns = [f"% {beginning}%" for beginning in beginnings]
    [(total,)] = fetch(connection, f"SELECT count(*) FROM lending_readers WHERE {where}", patterns)
    sql = f"{_SELECT} WHERE {where} ORDER BY name_key, card_key LIMIT {limit or total:d} OFFSET {offset:d}"
    return total, [_reader(row) for row in fetch(connection, sql, patterns)]


def card_keys(connection: Connection) -> list[str]:
    return [row[0] for row in fetch(connection, "SELECT card_key FROM lending_readers")]


def save(connection: Connection, reader: Reader) -> None:
    _leave_no_traces(connection)
    changing = (*Reader._fields[1:], "card_key", "name_key")
    fetch(
        connection,
        f"INSERT INTO lending_readers VALUES ({'?, ' * (len(changing) + 1)}'', '') ON CONFLICT (key)"
        f" DO UPDATE SET {', '.join(f'{name} = excluded.{name}' for name in changing)}",
        [*reader, number_key(reader.card), " ".join(words(reader.name))],
    )


def credentials(connection: Connection, key: str) -> Credentials:
    rows = fetch(connection, "SELECT password_hash, sign_in_token FROM lending_readers WHERE key = ?", [key])
    return Credentials(*rows[0]) if rows else Credentials("", "")


def set_credentials(connection: Connection, key: str, new: Credentials) -> None:
    _leave_no_traces(connection)
    sql = "UPDATE lending_readers SET password_hash = ?, sign_in_token = ? WHERE key = ?"
    fetch(connection, sql, [*new, key])


def remove(connection: Connection, key: str) -> None:
    """Follow it with `scrub`, after the commit."""
    _leave_no_traces(connection)
    fetch(connection, "DELETE FROM lending_readers WHERE key = ?", [key])


def scrub(store: Store) -> bool:
    """Rid the database's files of removed readers. False if another program still holds an older state."""
    return _scrub_sqlite(store) if store.is_sqlite else _scrub_postgresql(store)


def _leave_no_traces(connection: Connection) -> None:
    # Most builds of SQLite leave what was deleted or moved in the file.
    if connection.dialect.name == "sqlite":
        fetch(connection, "PRAGMA secure_delete = ON")


def _scrub_sqlite(store: Store) -> bool:
    # Splitting a page leaves copies of rows in its unused part, so every page of the table is given up.
    # VACUUM would do that too, but rewrites the whole catalogue.
    with store.write() as connection:
        _leave_no_traces(connection)
        rows = fetch(connection, "SELECT * FROM lending_readers")
        fetch(connection, "DELETE FROM lending_readers")
        insert_rows(connection, readers, rows)
    with store.read() as connection:
        fetch(connection, f"PRAGMA busy_timeout = {int(SCRUB_WAIT * 1000)}")
        try:
            [(busy, _, _)] = fetch(connection, "PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            fetch(connection, f"PRAGMA busy_timeout = {LOCK_TIMEOUT * 1000}")
    return not busy


def _scrub_postgresql(store: Store) -> bool:
    # Any open transaction in the database holds it up, and most are over in a moment.
    for _ in range(SCRUB_TRIES - 1):
        if _rewrite(store):
            return True
        time.sleep(SCRUB_WAIT / SCRUB_TRIES)
    return _rewrite(store)


def _rewrite(store: Store) -> bool:
    # Not TRUNCATE: a backup that is under way would then find the table empty.
    with store.read() as connection:
        connection.exec_driver_sql(f"SET lock_timeout = {int(SCRUB_WAIT * 1000 / SCRUB_TRIES)}")
        try:
            connection.exec_driver_sql("VACUUM FULL lending_readers")
        except exc.OperationalError:
            return False
        finally:
            if not connection.invalidated:
                connection.exec_driver_sql("RESET lock_timeout")
        # Dead rows that an open transaction could still see are carried over, and the new index counts them.
        [(clean,)] = fetch(
            connection,
            "SELECT reltuples <= (SELECT count(*) FROM lending_readers) FROM pg_class"
            " WHERE oid = 'lending_readers_card'::regclass",
        )
    return bool(clean)
