"""What could not be read, kept with its bytes and the reason."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from isal import isal_zlib
from sqlalchemy import Connection

from crosswalks.model import Rejected
from crosswalks.xml import legal
from oaigateway.store.sql import fetch, fetch_in, run_many
from oaigateway.store.stored import digest, record_key


class Reject(NamedTuple):
    key: str
    source: str
    local_id: str
    place: str
    reason: str
    rejected_at: int
    attempts: int


def key_of(source: str, one: Rejected) -> str:
    return record_key(source, one.id or f"\0{digest(one.data) if one.data else one.file + one.place}")


def add(connection: Connection, source: str, rejected: Sequence[Rejected], now: int) -> None:
    run_many(
        connection,
        "INSERT INTO rejects (key, source, local_id, place, reason, rejected_at, attempts, data)"
        " VALUES (?, ?, ?, ?, ?, ?, 1, ?) ON CONFLICT (key) DO UPDATE SET place = excluded.place,"
        " reason = excluded.reason, rejected_at = excluded.rejected_at, data = excluded.data,"
        " attempts = rejects.attempts + 1",
        [
            (
                key_of(source, one),
                source,
                legal(one.id),
                legal(", ".join(filter(None, (one.file, one.place)))),
                legal(one.reason),
                now,
                isal_zlib.compress(one.data),
            )
            for one in rejected
        ],
    )


def remove(connection: Connection, keys: Iterable[str]) -> None:
    fetch_in(connection, "DELETE FROM rejects WHERE key IN (?)", keys)


def places(connection: Connection, source: str) -> list[tuple[str, str, str]]:
    """The key, the id and the place of each of a source's rejects."""
    return fetch(connection, "SELECT key, local_id, place FROM rejects WHERE source = ?", [source])


def any_for(connection: Connection, source: str) -> bool:
    return bool(fetch(connection, "SELECT 1 FROM rejects WHERE source = ? LIMIT 1", [source]))


def listing(
    connection: Connection, source: str | None = None, limit: int = 1000, offset: int = 0
) -> list[Reject]:
    """The longest-waiting first."""
    where, parameters = ("WHERE source = ?", [source]) if source is not None else ("", [])
    sql = f"SELECT {', '.join(Reject._fields)} FROM rejects {where} ORDER BY rejected_at, key"
    return [Reject(*row) for row in fetch(connection, f"{sql} LIMIT {limit:d} OFFSET {offset:d}", parameters)]


def data(connection: Connection, key: str) -> bytes | None:
    rows = fetch(connection, "SELECT data FROM rejects WHERE key = ?", [legal(key)])
    return isal_zlib.decompress(rows[0][0]) if rows else None


def counts(connection: Connection) -> dict[str, int]:
    return dict(fetch(connection, "SELECT source, count(*) FROM rejects GROUP BY source"))
