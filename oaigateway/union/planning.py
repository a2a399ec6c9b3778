"""Working out a neighbourhood's union records and their XML. It only reads, so any process may do it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec import Struct, structs

from crosswalks.builtin import FORMATS
from crosswalks.model import Link, Value
from crosswalks.terms import WORKS
from oaigateway.ingest import linking
from oaigateway.ingest.render import Rendered, Renderer, UnwritableError
from oaigateway.store import Connection, feeds, links, records, union
from oaigateway.store.stored import UNION, Content, Stored, digest, pack, record_key
from oaigateway.store.union_decisions import DoubtRow
from oaigateway.union import settling, view
from oaigateway.union.fusing import fuse, ranked
from oaigateway.union.settling import Cluster, Neighbourhood

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


class Plan(Struct, array_like=True):
    # Each cluster's union record by key and by id, which is 0 for a new one, and its members' ids.
    clusters: list[tuple[str, int, list[int]]]
    # Union records as they should be, each after the id it has.
    changed: list[tuple[int, Stored]]
    dropped: list[int]
    doubts: list[DoubtRow]
    packed: dict[str, bytes]
    rendered: dict[str, list[Rendered]]
    # By member's id, the keys by which other records may point to it. Empty in a store with no links.
    aliases: dict[int, list[str]]


def priorities(gateway: Gateway) -> dict[str, int]:
    return {name: one.priority for name, one in gateway.settings.sources.items() if one.priority is not None}


def plan(gateway: Gateway, near: Neighbourhood) -> Plan:
    with gateway.store.snapshot() as connection:
        return _Planner(gateway, connection, near).plan()


class _Planner:
    def __init__(self, gateway: Gateway, connection: Connection, near: Neighbourhood) -> None:
        self._gateway = gateway
        self._connection = connection
        self._priorities = priorities(gateway)
        self._stored = records.by_ids(connection, near.members)
        self._clusters, self._doubts = settling.cluster(connection, near, self._stored)
        self._dropped = settling.name_clusters(connection, self._clusters, near)
        self._any_links = links.any_at_all(connection)
        self._targets = self._link_targets(connection) if self._any_links else {}

    def plan(self) -> Plan:
        named = [(cluster, self._union_record(cluster)) for cluster in self._clusters]
        changed = [(one, new) for one, new in named if one.old is None or successor(one.old, new) != one.old]
        linked = self._stored.values() if self._any_links else ()
        return Plan(
            [
                (new.key, one.old.id if one.old else 0, [member.id for member in one.members])
                for one, new in named
            ],
            [(one.old.id if one.old else 0, new) for one, new in changed],
            [old.id for old in self._dropped],
            self._doubts,
            {new.key: pack(new.content) for _, new in changed},
            self._render(self._connection, changed),
            {one.id: [one.key, *linking.alias_keys(one)] for one in linked},
        )

    def _link_targets(self, connection: Connection) -> dict[str, Link]:
        """For each key of a work that a member points to, a link to that work's union record."""
        keys = {
            linking.keys_of(value, member.source)[0]
            for member in self._stored.values()
            for value in linking.pointers(member.record.values)
            if value.link
        }
        works = {key: one for key, one in links.targets(connection, keys).items() if one.kind in WORKS}
        union_ids = union.union_ids(connection, (one.id for one in works.values()))
        names = union.names(connection, set(union_ids.values()))
        local_ids = {record_id: names[union_id][1] for record_id, union_id in union_ids.items()}
        local_ids |= {member.id: cluster.local_id for cluster in self._clusters for member in cluster.members}
        return {
            key: Link(one.kind, local_ids[one.id], UNION) for key, one in works.items() if one.id in local_ids
        }

    def _relink(self, value: Value, member: Stored) -> Value:
        link = value.link
        if link:
            own = structs.replace(link, source=link.source or member.source)
            link = self._targets.get(linking.keys_of(value, member.source)[0], own)
        details = tuple(self._relink(detail, member) for detail in value.details)
        return structs.replace(value, link=link, details=details)

    def _union_record(self, cluster: Cluster) -> Stored:
        members = cluster.members if len(cluster.members) == 1 else ranked(cluster.members, self._priorities)
        sources = tuple(sorted({member.source for member in members}))
        return Stored(
            key=record_key(UNION, cluster.local_id),
            source=UNION,
            local_id=cluster.local_id,
            content=Content(fuse(members, self._relink), sources, members[0].content.provenance),
            # So that those who follow changes learn of new members, even if no value is new.
            digest=digest("".join([member.key for member in cluster.members]).encode()),
        )

    def _render(
        self, connection: Connection, changed: Sequence[tuple[Cluster, Stored]]
    ) -> dict[str, list[Rendered]]:
        """The XML of those that point to no other record. The others' is written under the lock."""
        plain = [(cluster, new) for cluster, new in changed if not linking.pointers(new.record.values)]
        rendered = _borrowed(self._gateway, connection, [pair for pair in plain if len(pair[0].members) == 1])
        renderer = Renderer(self._gateway.all_views)
        for _, new in plain:
            if new.key not in rendered:
                try:
                    rendered[new.key] = renderer.render(new)
                except UnwritableError:
                    continue  # it fails again under the lock, and is dealt with there
        return rendered


def successor(old: Stored, new: Stored) -> Stored:
    """The new version, with what people here did to the old one."""
    content = structs.replace(new.content, edits=old.content.edits) if old.content.edits else new.content
    withdrawn = old.state == "withdrawn"
    return structs.replace(
        old, content=content, digest=new.digest, state="withdrawn" if withdrawn else "live"
    )


def _borrowed(
    gateway: Gateway, connection: Connection, alone: Sequence[tuple[Cluster, Stored]]
) -> dict[str, list[Rendered]]:
    """A union record with one member reads as that member does at `/oai`, but for its id: copy the XML.

    Most union records are such, and writing XML is most of their cost.
    """
    main, own = gateway.views[""], gateway.views[view.NAME]
    current = feeds.view_fingerprints(connection).get("") == main.fingerprint
    if not current or any(found.name not in FORMATS for found in own.formats):
        return {}
    prefixes = {feed.id: feed.prefix for feed in feeds.all_feeds(connection) if not feed.view}
    wanted = {}
    for cluster, new in alone:
        member, selection = cluster.members[0], own.select(new)
        if selection and member.key not in "".join([value.text for value in selection.record.values]):
            wanted[member.id] = (member.key.encode(), new, " ".join(selection.set_specs).encode())
    rendered: dict[str, list[Rendered]] = {}
    start = len(b"<metadata>")
    for record_id, feed_id, body in union.served(connection, wanted):
        if feed_id in prefixes:
            member_key, new, specs = wanted[record_id]
            payload, end, about = body.rpartition(b"</metadata>")
            payload = payload.replace(member_key, new.key.encode())
            entry = (
                own.name,
                prefixes[feed_id],
                digest(payload[start:]) or 1,
                new.public_id.encode(),
                specs,
                payload + end + about,
            )
            rendered.setdefault(new.key, []).append(entry)
    return rendered
