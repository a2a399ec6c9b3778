"""Who changed what. Rows are added in the transaction of the change, and never altered."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import BigInteger, Column, Connection, Index, Table, Text

from crosswalks.xml import legal
from oaigateway.store.sql import Id, Key, fetch, metadata

audit = Table(
    "audit",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("moment", BigInteger, nullable=False),
    # Empty for the command line.
    Column("account", Key, nullable=False),
    Column("action", Text, nullable=False),
    # A record's key, if it is about one.
    Column("subject", Key, nullable=False),
    Column("label", Text, nullable=False),
    Column("changes", Text, nullable=False),
    Index("audit_subject", "subject", "id"),
)

# What, before, after.
Change = tuple[str, str, str]


class Entry(NamedTuple):
    moment: int
    account: str
    action: str
    subject: str
    label: str
    changes: list[Change]


def add(
    connection: Connection,
    now: int,
    account: str,
    action: str,
    subject: str = "",
    label: str = "",
    changes: Iterable[Change] = (),
) -> None:
    [(last,)] = fetch(connection, "SELECT coalesce(max(id), 0) FROM audit")
    fetch(
        connection,
        "INSERT INTO audit (id, moment, account, action, subject, label, changes)"
        " VALUES (?, ?, ?, ?, ?, ?, ?)",
        [last + 1, now, account, action, subject, legal(label), json.dumps(list(changes))],
    )


def _where(subject: str | None) -> tuple[str, list[str]]:
    return ("", []) if subject is None else ("WHERE subject = ?", [subject])


def listing(
    connection: Connection, subject: str | None = None, limit: int = 50, offset: int = 0
) -> list[Entry]:
    """The newest first."""
    where, parameters = _where(subject)
    sql = f"SELECT {', '.join(Entry._fields)} FROM audit {where} ORDER BY id DESC"
    return [
        Entry._make((*row[:-1], [tuple(change) for change in json.loads(row[-1])]))
        for row in fetch(connection, f"{sql} LIMIT {limit:d} OFFSET {offset:d}", parameters)
    ]


def count(connection: Connection, subject: str | None = None) -> int:
    where, parameters = _where(subject)
    return int(fetch(connection, f"SELECT count(*) FROM audit {where}", parameters)[0][0])
