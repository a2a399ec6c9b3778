"""Reading the union catalogue: clusters, why they are clusters, and the pairs that wait for a person."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from oaigateway.store import Connection, records, union, union_decisions
from oaigateway.store.stored import UNION, Stored
from oaigateway.union import fusing, reading
from oaigateway.union.comparing import compare
from oaigateway.union.fusing import Origin
from oaigateway.union.planning import priorities
from oaigateway.union.profiles import profile_of

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

DECIDED = "a person decided that they are the same"
MAX_EXPLAINED = 20  # earlier members among which each one's best match is sought


class Totals(NamedTuple):
    works: int
    merged: int  # works with several members
    doubtful: int
    behind: bool  # whether a merge has anything to do


class Cluster(NamedTuple):
    union: Stored
    members: list[Stored]  # highest priority first


class Pair(NamedTuple):
    left: Stored
    right: Stored
    reasons: tuple[str, ...]


def totals(gateway: Gateway) -> Totals:
    with gateway.store.snapshot() as connection:
        works = next((source.live for source in records.sources(connection) if source.name == UNION), 0)
        behind = (
            union.unsettled(connection, 1)
            or union.changes(connection, reading.position(connection, reading.RECORDS_READ), 1)
            or union_decisions.changed_since(connection, reading.position(connection, reading.DECISIONS_READ))
        )
        return Totals(
            works, union.count_clusters(connection), union_decisions.count_doubts(connection), bool(behind)
        )


def _clusters(gateway: Gateway, connection: Connection, union_ids: Sequence[int]) -> list[Cluster]:
    members = union.members_of(connection, union_ids)
    stored = records.by_ids(connection, [*members, *(one for own in members.values() for one in own)])
    order = priorities(gateway)
    return [
        Cluster(stored[union_id], fusing.ranked((stored[one] for one in members[union_id]), order))
        for union_id in union_ids
        if union_id in members
    ]


def cluster_of(gateway: Gateway, key: str) -> Cluster | None:
    """The cluster of a member or of a union record, as of the last merge."""
    with gateway.store.snapshot() as connection:
        stored = records.get(connection, key)
        if stored is None:
            return None
        ids = (
            [stored.id] if stored.source == UNION else list(union.union_ids(connection, [stored.id]).values())
        )
        return next(iter(_clusters(gateway, connection, ids)), None)


def clusters(gateway: Gateway, *, after: int = 0, limit: int = 50) -> list[Cluster]:
    """Those with several members. The next page is after the last one's `union.id`."""
    with gateway.store.snapshot() as connection:
        return _clusters(gateway, connection, union.clusters(connection, after, limit))


def member_names(gateway: Gateway) -> Iterator[list[tuple[str, str]]]:
    """Each cluster with several members, as their sources and own ids. It reads no record."""
    with gateway.store.snapshot() as connection:
        page = [0]
        while page := union.clusters(connection, page[-1], 1000):
            members = union.members_of(connection, page)
            names = union.names(connection, (one for own in members.values() for one in own))
            yield from (sorted(names[one] for one in members[union_id]) for union_id in page)


def origins(gateway: Gateway, cluster: Cluster) -> list[Origin]:
    """Each value of the union record with the member it came from."""
    return fusing.origins(fusing.ranked(cluster.members, priorities(gateway)))


def reasons(gateway: Gateway, cluster: Cluster) -> list[Pair]:
    """For each member but the first, the member that ties it to the cluster, and by what."""
    with gateway.store.read() as connection:
        rows = union_decisions.about(connection, [member.id for member in cluster.members])
    decided = {frozenset(row[:2]) for row in rows if row.same}
    profiles = {member.id: profile_of(member.record) for member in cluster.members}

    def tie(left: Stored, right: Stored) -> tuple[tuple[bool, int, int], Pair]:
        found = compare(profiles[left.id], profiles[right.id])
        by_person = frozenset((left.id, right.id)) in decided
        said = (DECIDED,) if by_person else tuple(found.reasons)
        return (by_person, found.verdict, found.points), Pair(left, right, said)

    # Prim's spanning tree: the best tie to those already placed comes next.
    best = {member.id: tie(cluster.members[0], member) for member in cluster.members[1:]}
    pairs: list[Pair] = []
    while best:
        _, pair = best.pop(max(best, key=lambda member_id: best[member_id][0]))
        pairs.append(pair)
        if len(pairs) < MAX_EXPLAINED:
            for member_id, known in best.items():
                best[member_id] = max(known, tie(pair.right, known[1].right), key=lambda one: one[0])
    return pairs


def doubtful(gateway: Gateway, *, offset: int = 0, limit: int = 50) -> list[Pair]:
    """The likeliest first."""
    with gateway.store.snapshot() as connection:
        rows = union_decisions.doubts(connection, offset, limit)
        stored = records.by_ids(connection, {record_id for row in rows for record_id in row[:2]})
    pairs = []
    for left_id, right_id, _, reason in rows:
        left, right = stored[left_id], stored[right_id]
        found = compare(profile_of(left.record), profile_of(right.record))
        pairs.append(Pair(left, right, tuple(filter(None, (*found.reasons, reason)))))
    return pairs
