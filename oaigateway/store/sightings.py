"""A sweep: note every record met in a complete pass over a source, then ask which were not met."""

from collections.abc import Iterable

from sqlalchemy import Connection

from oaigateway.store.sql import CHUNK, fetch, run_many

_UNSEEN = (
    "FROM records WHERE source = ? AND state IN ('live', 'filtered') AND NOT derived"
    " AND NOT EXISTS (SELECT 1 FROM sightings WHERE sweep = ? AND sightings.key = records.key)"
)


def add(connection: Connection, sweep: str, keys: Iterable[str]) -> None:
    sql = "INSERT INTO sightings (sweep, key) VALUES (?, ?) ON CONFLICT DO NOTHING"
    run_many(connection, sql, [(sweep, key) for key in keys])


def clear(connection: Connection, sweep: str) -> None:
    fetch(connection, "DELETE FROM sightings WHERE sweep = ?", [sweep])


def count_unseen(connection: Connection, sweep: str, source: str) -> int:
    return int(fetch(connection, f"SELECT count(*) {_UNSEEN}", [source, sweep])[0][0])


def unseen(connection: Connection, sweep: str, source: str, after_id: int = 0) -> list[tuple[int, str]]:
    """The next (record id, source's own id) pairs that the sweep did not meet."""
    sql = f"SELECT id, local_id {_UNSEEN} AND id > ? ORDER BY id LIMIT {CHUNK}"
    return fetch(connection, sql, [source, sweep, after_id])
