"""Which records point to which."""

from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import Connection, Table

from oaigateway.store import records, tables
from oaigateway.store.sql import fetch, fetch_in, insert_rows
from oaigateway.store.stored import Stored


def replace_links(connection: Connection, keys: Mapping[int, Collection[str]]) -> None:
    _replace(connection, tables.links, keys)


def replace_aliases(connection: Connection, keys: Mapping[int, Collection[str]]) -> None:
    _replace(connection, tables.aliases, keys)


def _replace(connection: Connection, table: Table, keys: Mapping[int, Collection[str]]) -> None:
    fetch_in(connection, f"DELETE FROM {table.name} WHERE record_id IN (?)", keys)
    insert_rows(connection, table, [(key, record_id) for record_id, own in keys.items() for key in own])


def candidates(connection: Connection, keys: Collection[str]) -> dict[str, list[Stored]]:
    """For each key, the records that answer to it, live or not, oldest first."""
    found = {key: [stored] for key, stored in records.by_keys(connection, keys).items()}
    pairs = fetch_in(connection, "SELECT key, record_id FROM aliases WHERE key IN (?)", keys)
    aliased = records.by_ids(connection, {record_id for _, record_id in pairs})
    for key, record_id in sorted(pairs):
        found.setdefault(key, []).append(aliased[record_id])
    return found


def targets(connection: Connection, keys: Collection[str]) -> dict[str, Stored]:
    """The live record that each key leads to. One with a record of its own wins over a derived one."""
    found = {}
    for key, answers in candidates(connection, keys).items():
        if live := [stored for stored in answers if stored.live]:
            found[key] = min(live, key=lambda stored: stored.derived)
    return found


def referrers(connection: Connection, keys: Iterable[str]) -> set[int]:
    """The ids of the live records that point to any of these keys."""
    return {row[0] for row in fetch_in(connection, "SELECT record_id FROM links WHERE key IN (?)", keys)}


def first_referrer(connection: Connection, key: str) -> int | None:
    rows = fetch(connection, "SELECT record_id FROM links WHERE key = ? ORDER BY record_id LIMIT 1", [key])
    return int(rows[0][0]) if rows else None


def any_at_all(connection: Connection) -> bool:
    return bool(fetch(connection, "SELECT 1 FROM links LIMIT 1"))
