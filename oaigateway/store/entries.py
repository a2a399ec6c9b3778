"""Served records: written when they change, read as one range of an index."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Connection

from oaigateway.store import commits, feeds, properties, tables
from oaigateway.store.sql import fetch, fetch_in, insert_rows, run_many

SEQUENCE_BITS = 44
LAST_NUMBER = (1 << SEQUENCE_BITS) - 1
TOMBSTONE = 0  # the digest of an entry with no body

# Position, commit id, public id, set specs, body.
Row = tuple[int, int, bytes, bytes, bytes]


class Existing(NamedTuple):
    position: int
    record_id: int
    digest: int
    public_id: bytes
    set_specs: bytes

    @property
    def feed_id(self) -> int:
        return self.position >> SEQUENCE_BITS


# Feed id, record id, digest, public id, set specs (joined by spaces), body.
New = tuple[int, int, int, bytes, bytes, bytes]


def existing(connection: Connection, record_ids: Iterable[int]) -> list[Existing]:
    sql = "SELECT position, record_id, digest, public_id, set_specs FROM entries WHERE record_id IN (?)"
    return [Existing(*row) for row in fetch_in(connection, sql, record_ids)]


@lru_cache(maxsize=4096)
def _with_ancestors(set_specs: bytes) -> frozenset[str]:
    paths = [spec.split(":") for spec in set_specs.decode().split()]
    return frozenset(":".join(path[:depth]) for path in paths for depth in range(1, len(path) + 1))


def replace(connection: Connection, old: Sequence[Existing], new: Sequence[New], now: int) -> None:
    """Remove some entries and add others at the end of their feeds, as one commit."""
    if not new:
        return
    combinations = {entry.set_specs for entry in old} | {entry[4] for entry in new}
    ids = feeds.ensure_sets(connection, {spec for specs in combinations for spec in _with_ancestors(specs)})
    set_ids = {specs: [0, *(ids[spec] for spec in _with_ancestors(specs))] for specs in combinations}

    fetch_in(connection, "DELETE FROM entries WHERE position IN (?)", [entry.position for entry in old])
    left = [(set_id, entry.position) for entry in old for set_id in set_ids[entry.set_specs]]
    run_many(connection, "DELETE FROM members WHERE set_id = ? AND position = ?", left)

    commit_id = properties.take_numbers(connection, len(new))
    commits.add(connection, commit_id, now)
    rows = [
        (entry[0] << SEQUENCE_BITS | number, commit_id, *entry[1:])
        for number, entry in enumerate(sorted(new, key=lambda entry: entry[0]), commit_id)
    ]
    insert_rows(connection, tables.entries, rows)
    _add_members(connection, rows, set_ids)

    growth = Counter((entry[0], entry[4]) for entry in new)
    growth.subtract((entry.feed_id, entry.set_specs) for entry in old)
    sizes: Counter[tuple[int, int]] = Counter()
    for (feed_id, specs), count in growth.items():
        for set_id in set_ids[specs]:
            sizes[set_id, feed_id] += count
    run_many(
        connection,
        "INSERT INTO list_sizes (set_id, feed_id, size) VALUES (?, ?, ?)"
        " ON CONFLICT (set_id, feed_id) DO UPDATE SET size = list_sizes.size + excluded.size",
        [(*place, count) for place, count in sizes.items() if count],
    )


def _add_members(connection: Connection, rows: Sequence[Any], set_ids: dict[bytes, list[int]]) -> None:
    """A statement for each set, since a record has a dozen of these small rows."""
    positions: defaultdict[int, list[int]] = defaultdict(list)
    for row in rows:
        for set_id in set_ids[row[5]]:
            positions[set_id].append(row[0])
    if connection.dialect.name == "sqlite":
        sql = "INSERT INTO members (set_id, position) SELECT ?, value FROM json_each(?)"
        run_many(connection, sql, [(set_id, str(some)) for set_id, some in positions.items()])
    else:
        pairs = [(set_id, position) for set_id, some in positions.items() for position in some]
        insert_rows(connection, tables.members, pairs)


def _members(feed_id: int, set_id: int, first: int, last: int, limit: int) -> tuple[str, list[int]]:
    sql = "SELECT position FROM members WHERE set_id = ? AND position BETWEEN ? AND ? ORDER BY position"
    bounds = [feed_id << SEQUENCE_BITS | first, feed_id << SEQUENCE_BITS | last]
    return f"{sql} LIMIT {limit:d}", [set_id, *bounds]


def page(
    connection: Connection, feed_id: int, set_id: int, first: int, last: int, limit: int, *, bodies: bool
) -> list[Row]:
    """Entries between two sequence numbers. Without `bodies`, the body only tells live from deleted."""
    body = "body" if bodies else f"CASE digest WHEN {TOMBSTONE} THEN body ELSE substr(public_id, 1, 1) END"
    columns = f"position, commit_id, public_id, set_specs, {body}"
    members, parameters = _members(feed_id, set_id, first, last, limit)
    if set_id:
        where = f"position IN ({members}) ORDER BY position"
    else:
        where, parameters = f"position BETWEEN ? AND ? ORDER BY position LIMIT {limit:d}", parameters[1:]
    return fetch(connection, f"SELECT {columns} FROM entries WHERE {where}", parameters)


def list_size(connection: Connection, feed_id: int, set_id: int) -> int:
    rows = fetch(
        connection, "SELECT size FROM list_sizes WHERE set_id = ? AND feed_id = ?", [set_id, feed_id]
    )
    return int(rows[0][0]) if rows else 0


def count(connection: Connection, feed_id: int, set_id: int, first: int, last: int, at_most: int) -> int:
    members, parameters = _members(feed_id, set_id, first, last, at_most)
    return int(fetch(connection, f"SELECT count(*) FROM ({members}) AS found", parameters)[0][0])


def of_item(connection: Connection, public_id: str) -> dict[int, Row]:
    """An item's entries by feed id."""
    rows = fetch(
        connection,
        "SELECT position, commit_id, public_id, set_specs, body FROM entries"
        " WHERE record_id = (SELECT id FROM records WHERE key = ?) AND public_id = ?",
        [public_id.rpartition("/")[2], public_id.encode()],
    )
    return {row[0] >> SEQUENCE_BITS: row for row in rows}
