"""Which records a change can affect, how they cluster, and which union record each cluster gets."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import count

from oaigateway.store import Connection, records, union, union_decisions, union_profiles
from oaigateway.store.stored import UNION, Stored, record_key
from oaigateway.store.union import MemberRow
from oaigateway.store.union_decisions import DoubtRow
from oaigateway.union.clustering import Clustering, Match, Ruling
from oaigateway.union.evidence import Verdict
from oaigateway.union.profiles import decode, title_key


@dataclass(slots=True)
class Neighbourhood:
    """Some members, with every member that a match, a decision or a union record ties to them."""

    waiting: list[int]
    members: dict[int, MemberRow] = field(default_factory=dict)
    matches: list[Match] = field(default_factory=list)
    decisions: set[union_decisions.DecisionRow] = field(default_factory=set)
    with_instalments: set[int] = field(default_factory=set)


@dataclass(slots=True)
class Cluster:
    members: list[Stored]
    # The union record's id within its source, and the record as it is now, which may be a tombstone.
    local_id: str = ""
    old: Stored | None = None


def neighbourhood(connection: Connection, record_ids: Collection[int]) -> Neighbourhood:
    found = Neighbourhood(list(record_ids))
    seen_profiles: set[int] = set()
    seen_unions: set[int] = set()
    rows = union.members(connection, record_ids)
    matched: set[int] = set()
    while (new := {row[0]: row for row in rows if row[0] not in found.members}) or matched:
        found.members |= new
        profiles = ({row[1] for row in new.values() if row[1]} | matched) - seen_profiles
        unions = {row[2] for row in new.values() if row[2]} - seen_unions
        seen_profiles |= profiles
        seen_unions |= unions
        matched = set()
        for left, right, verdict, points in union_profiles.matches_of(connection, profiles):
            if verdict == Verdict.INSTALMENTS:
                found.with_instalments.add(left)
                continue
            if right not in seen_profiles:
                matched.add(right)
            if left < right:
                found.matches.append(Match(left, right, verdict, points))
        decisions = union_decisions.about(connection, new)
        found.decisions |= decisions
        rows = union.members_with_profiles(connection, profiles) + union.members_in_unions(connection, unions)
        rows += union.members(connection, {one for row in decisions if row.same for one in row[:2]})
    return found


def cluster(
    connection: Connection, near: Neighbourhood, stored: dict[int, Stored]
) -> tuple[list[Cluster], list[DoubtRow]]:
    live = {record_id: profile_id for record_id, profile_id, _ in near.members.values() if profile_id}
    rulings = [row for row in near.decisions if row.left_id in live and row.right_id in live]
    tied = {profile_id for profile_id, size in Counter(live.values()).items() if size > 1}
    tied.update(profile_id for match in near.matches for profile_id in match[:2])
    tied.update(live[record_id] for row in rulings for record_id in row[:2])
    profiles = {profile_id: decode(data) for profile_id, data in union_profiles.load(connection, tied)}
    crowded = union_profiles.crowded_among(connection, set(map(title_key, profiles.values())))
    by_key = {stored[record_id].key: stored[record_id] for record_id in live if live[record_id] in tied}
    groups, doubts = Clustering(
        {key: live[one.id] for key, one in by_key.items()},
        profiles,
        lambda one: one in near.with_instalments or title_key(profiles[one]) in crowded,
    ).run(
        near.matches, [Ruling(stored[row.left_id].key, stored[row.right_id].key, row.same) for row in rulings]
    )
    clusters = [Cluster([by_key[key] for key in group]) for group in groups]
    clusters += (Cluster([stored[record_id]]) for record_id in live if live[record_id] not in tied)
    clusters.sort(key=lambda one: min(member.id for member in one.members))
    return clusters, [(by_key[one.left].id, by_key[one.right].id, one.points, one.reason) for one in doubts]


def name_clusters(connection: Connection, clusters: Sequence[Cluster], near: Neighbourhood) -> list[Stored]:
    """Give each cluster its union record, and return the union records that none has kept.

    A union record stays with most of its members. When several meet in one cluster, the oldest survives.
    A new one is named after a member, so the same sources merged at once give the same identifiers.
    """
    earlier = records.by_ids(connection, {row[2] for row in near.members.values() if row[2]})
    claims = []
    for number, one in enumerate(clusters):
        held = [(union_id, member.key) for member in one.members if (union_id := near.members[member.id][2])]
        sizes = Counter(union_id for union_id, _ in held) if held else {}
        for union_id, key in held:
            founder = earlier[union_id].local_id.startswith(key)
            claims.append((union_id, -sizes[union_id], not founder, key, number))
    for union_id, *_, number in sorted(claims):
        if union_id in earlier and clusters[number].old is None:
            old = clusters[number].old = earlier.pop(union_id)
            clusters[number].local_id = old.local_id

    unnamed = [one for one in clusters if one.old is None]
    for attempt in count(1):
        if not unnamed:
            break
        for one in unnamed:
            one.local_id = one.members[0].key + (f"/{attempt}" if attempt > 1 else "")
        keys = [record_key(UNION, one.local_id) for one in unnamed]
        existing = records.by_keys(connection, keys)
        in_use = union.members_of(connection, (old.id for old in existing.values()))
        for one, key in zip(unnamed, keys, strict=True):
            one.old = existing.get(key)
        unnamed = [one for one in unnamed if one.old and one.old.id in in_use]
    return list(earlier.values())
