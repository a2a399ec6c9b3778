"""Datestamps.

A commit gets its datestamp after it has become visible, never before. So whatever a harvester could
not see at some responseDate is stamped no earlier than that, however long the write took.
"""

from collections.abc import Iterable

from sqlalchemy import Connection

from oaigateway.store.sql import fetch, fetch_in

UNSTAMPED = 1 << 62


def add(connection: Connection, commit_id: int, now: int) -> None:
    fetch(
        connection,
        "INSERT INTO commits (id, opened, datestamp) VALUES (?, ?, ?)",
        [commit_id, now, UNSTAMPED],
    )


def any_unstamped(connection: Connection) -> bool:
    return bool(fetch(connection, "SELECT 1 FROM commits WHERE datestamp = ? LIMIT 1", [UNSTAMPED]))


def stamp(connection: Connection, now: int) -> None:
    """Needs the write lock, and `now` read under it. Datestamps never fall, even if the clock does."""
    [(latest,)] = fetch(connection, "SELECT max(datestamp) FROM commits WHERE datestamp < ?", [UNSTAMPED])
    fetch(
        connection, "UPDATE commits SET datestamp = ? WHERE datestamp = ?", [max(now, latest or 0), UNSTAMPED]
    )


def unstamp_all(connection: Connection, now: int) -> None:
    """Make every served record new, for a change that touches them all."""
    fetch(connection, "UPDATE commits SET opened = ?, datestamp = ?", [now, UNSTAMPED])


def datestamps(connection: Connection, ids: Iterable[int]) -> dict[int, int]:
    return dict(fetch_in(connection, "SELECT id, datestamp FROM commits WHERE id IN (?)", ids))


def earliest(connection: Connection) -> int | None:
    rows = fetch(connection, "SELECT opened FROM commits ORDER BY id LIMIT 1")
    return int(rows[0][0]) if rows else None


def first_from(connection: Connection, moment: int) -> int | None:
    """The first sequence number stamped at or after a moment."""
    rows = fetch(
        connection, "SELECT id FROM commits WHERE datestamp >= ? ORDER BY datestamp, id LIMIT 1", [moment]
    )
    return int(rows[0][0]) if rows else None


def first_after(connection: Connection, moment: int) -> int | None:
    """The first sequence number that is certain to be stamped later than a moment."""
    rows = fetch(
        connection,
        "SELECT id FROM commits WHERE datestamp > ? AND (datestamp < ? OR opened > ?)"
        " ORDER BY datestamp, id LIMIT 1",
        [moment, UNSTAMPED, moment],
    )
    return int(rows[0][0]) if rows else None
