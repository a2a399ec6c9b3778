"""What people say about pairs of records. It outranks matching, and takes effect at the next merge."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from crosswalks.terms import WORKS
from oaigateway.errors import Error
from oaigateway.store import Connection, records, union, union_decisions
from oaigateway.store.stored import UNION, Stored, record_key
from oaigateway.store.union_decisions import DecisionRow

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


class DecisionError(Error):
    pass


class Decision(NamedTuple):
    left: Stored
    right: Stored
    same: bool
    user: str
    decided_at: int


def label(stored: Stored) -> str:
    return f"{stored.source}:{stored.local_id}"


def find(gateway: Gateway, name: str) -> Stored:
    """The record called `SOURCE:ID`, or by its OAI identifier or the end of that."""
    name = name.strip()
    keys = [record_key(name[:at], name[at + 1 :]) for at, mark in enumerate(name[:200]) if mark == ":"]
    if (last := name.rpartition("/")[2]).isalnum() and last.isascii():
        keys.append(last)
    with gateway.store.read() as connection:
        found = records.by_keys(connection, keys)
    if not found:
        raise DecisionError(f"There is no record {name}. Name one as SOURCE:ID, or by its OAI identifier.")
    return found[next(key for key in keys if key in found)]


def _work(connection: Connection, key: str) -> Stored:
    """A source's work. A union record stands for its oldest member."""
    stored = records.get(connection, key)
    if stored and stored.source == UNION:
        members = union.members_of(connection, [stored.id]).get(stored.id, [])
        stored = next(iter(records.by_ids(connection, members[:1]).values()), None)
    if stored is None:
        raise DecisionError(f"There is no record {key} in the store.")
    if stored.kind not in WORKS:
        raise DecisionError(f"{label(stored)} is not a work; only works are merged.")
    return stored


def _pair(connection: Connection, left_key: str, right_key: str) -> tuple[Stored, Stored]:
    left, right = _work(connection, left_key), _work(connection, right_key)
    if left.id == right.id:
        raise DecisionError(f"Both name the record {label(left)}. A decision is about two records.")
    return left, right


def _tied(connection: Connection, record_id: int, but: set[int]) -> tuple[set[int], set[DecisionRow]]:
    """The records that people have called the same as this one, and the decisions on them, bar one pair."""
    tied: set[int] = set()
    rows: set[DecisionRow] = set()
    new = {record_id}
    while new:
        tied |= new
        rows |= {row for row in union_decisions.about(connection, new) if set(row[:2]) != but}
        new = {one for row in rows if row.same for one in row[:2]} - tied
    return tied, rows


def decide(gateway: Gateway, left_key: str, right_key: str, same: bool, *, user: str = "") -> None:
    """It replaces an earlier decision on this pair, and is refused if it contradicts those on others."""
    with gateway.store.write() as connection:
        left, right = _pair(connection, left_key, right_key)
        if dead := next((one for one in (left, right) if not one.live), None):
            raise DecisionError(f"{label(dead)} is deleted.")
        pair = {left.id, right.id}
        ours, rows = _tied(connection, left.id, pair)
        theirs, _ = _tied(connection, right.id, pair)
        if same:
            across = [row for row in rows if {*row[:2]} & ours and {*row[:2]} & (theirs - ours)]
            against = [row for row in across if not row.same]
        else:
            against = [row for row in rows if row.same and left.id in row[:2] and ours == theirs]
        if against:
            row = min(against)
            names = union.names(connection, row[:2]).values()
            raise DecisionError(
                f"That contradicts the decision that {' and '.join(map(':'.join, names))}"
                f" are {'' if row.same else 'not '}the same. Take that one back first."
            )
        union_decisions.put(connection, [(left.id, right.id)], same, user, gateway.store.now(connection))


def forget(gateway: Gateway, left_key: str, right_key: str) -> None:
    """Leave a pair to matching again."""
    with gateway.store.write() as connection:
        left, right = _pair(connection, left_key, right_key)
        if not any(right.id in row[:2] for row in union_decisions.about(connection, [left.id])):
            raise DecisionError(f"Nothing has been decided about {label(left)} and {label(right)}.")
        union_decisions.put(connection, [(left.id, right.id)], None, "", gateway.store.now(connection))


def separate(gateway: Gateway, key: str, *, user: str = "") -> None:
    """Say that a record is not the same as any other member of its cluster."""
    with gateway.store.write() as connection:
        stored = _work(connection, key)
        if stored.key != key:
            raise DecisionError("That is a union record. Name the member to take out of it.")
        union_ids = union.union_ids(connection, [stored.id]).values()
        others = [row[0] for row in union.members_in_unions(connection, union_ids) if row[0] != stored.id]
        if not others:
            raise DecisionError(f"{label(stored)} is not merged with any other record.")
        pairs = [(stored.id, other) for other in others]
        union_decisions.put(connection, pairs, False, user, gateway.store.now(connection))


def recent(gateway: Gateway, *, offset: int = 0, limit: int = 50) -> list[Decision]:
    with gateway.store.snapshot() as connection:
        rows = list(union_decisions.recent(connection, offset, limit))
        stored = records.by_ids(connection, {record_id for row in rows for record_id in row[:2]})
    return [Decision(stored[row.left_id], stored[row.right_id], *row[2:]) for row in rows]
