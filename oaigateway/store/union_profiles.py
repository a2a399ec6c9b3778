"""Profiles and the matches between them. Matches exist exactly among the profiles that have been compared."""

from collections.abc import Collection, Iterable, Sequence

from sqlalchemy import Connection

from oaigateway.store import properties, union_tables
from oaigateway.store.sql import fetch, fetch_in, insert_rows, run_many

# Left and right profile, verdict, points.
MatchRow = tuple[int, int, int, int]


def ids_by_digest(connection: Connection, digests: Iterable[int]) -> dict[int, int]:
    return dict(fetch_in(connection, "SELECT digest, id FROM union_profiles WHERE digest IN (?)", digests))


def add(connection: Connection, rows: Sequence[tuple[int, bytes, bytes]]) -> dict[int, int]:
    """Add (digest, keys, profile) rows, as yet uncompared, and return their ids by digest."""
    numbered = [
        (number, *row) for number, row in enumerate(rows, properties.take_numbers(connection, len(rows)))
    ]
    insert_rows(connection, union_tables.profiles, numbered)
    insert_rows(connection, union_tables.uncompared, [row[:1] for row in numbered])
    return {row[1]: row[0] for row in numbered}


def load(connection: Connection, ids: Iterable[int]) -> list[tuple[int, bytes]]:
    return fetch_in(connection, "SELECT id, profile FROM union_profiles WHERE id IN (?)", ids)


def keys_of(connection: Connection, ids: Iterable[int]) -> list[tuple[int, bytes]]:
    return fetch_in(connection, "SELECT id, keys FROM union_profiles WHERE id IN (?)", ids)


def keys_page(connection: Connection, after: int, limit: int) -> list[tuple[int, bytes]]:
    return fetch(
        connection, f"SELECT id, keys FROM union_profiles WHERE id > ? ORDER BY id LIMIT {limit:d}", [after]
    )


def remove_unused(connection: Connection, ids: Collection[int]) -> None:
    sql = (
        "SELECT id FROM union_profiles WHERE id IN (?)"
        " AND NOT EXISTS (SELECT 1 FROM union_members WHERE profile_id = union_profiles.id)"
    )
    unused = [row[0] for row in fetch_in(connection, sql, ids)]
    _unmatch(connection, unused)
    fetch_in(connection, "DELETE FROM union_profiles WHERE id IN (?)", unused)
    fetch_in(connection, "DELETE FROM union_uncompared WHERE profile_id IN (?)", unused)


def compare_again(connection: Connection, ids: Collection[int]) -> None:
    _unmatch(connection, ids)
    unsettle(connection, ids)
    sql = "INSERT INTO union_uncompared (profile_id) VALUES (?) ON CONFLICT DO NOTHING"
    run_many(connection, sql, [(one,) for one in ids])


def _unmatch(connection: Connection, ids: Collection[int]) -> None:
    pairs = [(right, left) for left, right, _, _ in matches_of(connection, ids)]
    fetch_in(connection, "DELETE FROM union_matches WHERE left_id IN (?)", ids)
    run_many(connection, "DELETE FROM union_matches WHERE left_id = ? AND right_id = ?", pairs)
    unsettle(connection, {partner for partner, _ in pairs})


def unsettle(connection: Connection, ids: Iterable[int]) -> None:
    """The records that have these profiles need their clusters worked out again."""
    fetch_in(
        connection,
        "INSERT INTO union_unsettled (record_id) SELECT record_id FROM union_members WHERE profile_id IN (?)"
        " ON CONFLICT DO NOTHING",
        ids,
    )


def uncompared(connection: Connection) -> list[int]:
    return [
        row[0] for row in fetch(connection, "SELECT profile_id FROM union_uncompared ORDER BY profile_id")
    ]


def save_matches(connection: Connection, first: int, last: int, rows: Sequence[MatchRow]) -> None:
    """The profiles from `first` to `last` have now been compared, with this result."""
    both_ways = [*rows, *((right, left, verdict, points) for left, right, verdict, points in rows)]
    insert_rows(connection, union_tables.matches, sorted(both_ways))
    unsettle(connection, {row[1] for row in rows})
    fetch(connection, "DELETE FROM union_uncompared WHERE profile_id BETWEEN ? AND ?", [first, last])


def matches_of(connection: Connection, ids: Iterable[int]) -> list[MatchRow]:
    sql = "SELECT left_id, right_id, verdict, points FROM union_matches WHERE left_id IN (?)"
    return fetch_in(connection, sql, ids)


def crowded_keys(connection: Connection) -> set[int]:
    return {row[0] for row in fetch(connection, "SELECT key FROM union_crowded_keys")}


def crowded_among(connection: Connection, keys: Iterable[int]) -> set[int]:
    return {
        row[0] for row in fetch_in(connection, "SELECT key FROM union_crowded_keys WHERE key IN (?)", keys)
    }


def change_crowded_keys(connection: Connection, added: Iterable[int], removed: Iterable[int]) -> None:
    insert_rows(connection, union_tables.crowded_keys, [(key,) for key in added])
    fetch_in(connection, "DELETE FROM union_crowded_keys WHERE key IN (?)", removed)


def clear(connection: Connection) -> None:
    """Forget all matching. Members keep their union records, so identifiers outlive it."""
    for table in ("union_profiles", "union_matches", "union_crowded_keys", "union_uncompared"):
        fetch(connection, f"DELETE FROM {table}")
