"""The pairs that wait for a person, and what people have decided."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from oaigateway.store import properties, union_tables
from oaigateway.store.sql import fetch, fetch_in, insert_rows, run_many

# Left and right record, points, reason.
DoubtRow = tuple[int, int, int, str]


class DecisionRow(NamedTuple):
    left_id: int
    right_id: int
    same: bool
    decided_by: str
    decided_at: int


_DECISIONS = (
    "SELECT left_id, right_id, same, decided_by, decided_at FROM union_decisions WHERE same IS NOT NULL"
)
# A decision takes its pair off the list before any merge has seen it.
_OPEN = (
    "FROM union_doubts AS doubt WHERE NOT EXISTS (SELECT 1 FROM union_decisions AS decision"
    " WHERE decision.left_id = doubt.left_id AND decision.right_id = doubt.right_id AND same IS NOT NULL)"
)


def replace_doubts(connection: Connection, record_ids: Collection[int], rows: Sequence[DoubtRow]) -> None:
    for side in ("left_id", "right_id"):
        fetch_in(connection, f"DELETE FROM union_doubts WHERE {side} IN (?)", record_ids)
    insert_rows(connection, union_tables.doubts, [(*sorted(row[:2]), *row[2:]) for row in rows])


def doubts(connection: Connection, offset: int, limit: int) -> list[DoubtRow]:
    order = f"ORDER BY points DESC, left_id, right_id LIMIT {limit:d} OFFSET {offset:d}"
    return fetch(connection, f"SELECT left_id, right_id, points, reason {_OPEN} {order}")


def count_doubts(connection: Connection) -> int:
    return int(fetch(connection, f"SELECT count(*) {_OPEN}")[0][0])


def put(
    connection: Connection, pairs: Sequence[tuple[int, int]], same: bool | None, user: str, now: int
) -> None:
    revision = properties.take_numbers(connection, 1)
    run_many(
        connection,
        "INSERT INTO union_decisions (left_id, right_id, same, decided_by, decided_at, revision)"
        " VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (left_id, right_id) DO UPDATE SET same = excluded.same,"
        " decided_by = excluded.decided_by, decided_at = excluded.decided_at, revision = excluded.revision",
        [(*sorted(pair), same, user, now, revision) for pair in pairs],
    )


def _decision(row: tuple[int, int, int, str, int]) -> DecisionRow:
    return DecisionRow(row[0], row[1], bool(row[2]), row[3], row[4])


def about(connection: Connection, record_ids: Collection[int]) -> set[DecisionRow]:
    if not fetch(connection, "SELECT 1 FROM union_decisions LIMIT 1"):
        return set()
    return {
        _decision(row)
        for side in ("left_id", "right_id")
        for row in fetch_in(connection, f"{_DECISIONS} AND {side} IN (?)", record_ids)
    }


def recent(connection: Connection, offset: int, limit: int) -> Iterable[DecisionRow]:
    order = f"ORDER BY revision DESC, left_id, right_id LIMIT {limit:d} OFFSET {offset:d}"
    return [_decision(row) for row in fetch(connection, f"{_DECISIONS} {order}")]


def changed_since(connection: Connection, revision: int) -> list[tuple[int, int, int]]:
    """Both records and the revision of each decision that was made or taken back."""
    sql = "SELECT left_id, right_id, revision FROM union_decisions WHERE revision > ?"
    return fetch(connection, sql, [revision])
