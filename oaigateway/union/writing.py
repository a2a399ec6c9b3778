"""The last step of a merge: writing the union records. All that can be is done before the write lock."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec import structs

from crosswalks.builtin import FORMATS
from crosswalks.model import Link, Value
from crosswalks.terms import WORKS
from oaigateway.ingest import linking
from oaigateway.ingest.batch import Batch, Change
from oaigateway.ingest.render import Rendered, Renderer, UnwritableError
from oaigateway.store import Connection, feeds, links, records, union, union_decisions, union_profiles
from oaigateway.store.stored import UNION, Content, Stored, digest, pack, record_key
from oaigateway.union import settling, view
from oaigateway.union.fusing import fuse, ranked
from oaigateway.union.settling import Cluster, Neighbourhood

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

BATCH_SIZE = 1000


def priorities(gateway: Gateway) -> dict[str, int]:
    return {name: one.priority for name, one in gateway.settings.sources.items() if one.priority is not None}


def write_clusters(gateway: Gateway, tally: Counter[str]) -> Iterator[int]:
    """Settle every waiting record, a neighbourhood to a transaction. Yields the size of each."""
    with gateway.store.read() as connection:
        crowded = union_profiles.crowded_keys(connection)
    while True:
        with gateway.store.snapshot() as connection:
            waiting = union.unsettled(connection, BATCH_SIZE)
            if not waiting:
                return
            plan = _Plan(gateway, connection, settling.neighbourhood(connection, waiting), crowded)
        while True:
            try:
                with gateway.batch() as batch:
                    written = plan.write(batch, waiting)
                break
            except UnwritableError as error:
                if plan.rendered.get(error.key) == []:
                    raise
                log.warning("The union record %s is not served. %s", error.key, error)
                plan.rendered[error.key] = []
        tally.update(written)
        yield len(plan.near.members)


class _Plan:
    def __init__(
        self, gateway: Gateway, connection: Connection, near: Neighbourhood, crowded: set[int]
    ) -> None:
        self.near = near
        self._gateway = gateway
        self._priorities = priorities(gateway)
        self._stored = records.by_ids(connection, near.members)
        self._clusters, self._doubts = settling.cluster(connection, near, self._stored, crowded)
        self._dropped = settling.name_clusters(connection, self._clusters, near)
        self._any_links = links.any_at_all(connection)
        self._targets = self._link_targets(connection) if self._any_links else {}
        self._new = [self._union_record(cluster) for cluster in self._clusters]
        changed = [
            (cluster, new)
            for cluster, new in zip(self._clusters, self._new, strict=True)
            if cluster.old is None or _successor(cluster.old, new) != cluster.old
        ]
        self._changed = [(cluster.old, new) for cluster, new in changed]
        self._packed = {new.key: pack(new.content) for _, new in changed}
        self.rendered = self._render(connection, changed)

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

    def write(self, batch: Batch, waiting: Sequence[int]) -> Counter[str]:
        connection = batch.connection
        # Only a merge adds union records, but a person may have edited or withdrawn one meanwhile.
        existing = [*(old for old, _ in self._changed if old), *self._dropped]
        current = records.by_ids(connection, (old.id for old in existing))
        changes: list[Change] = []
        packed, rendered = dict(self._packed), dict(self.rendered)
        for old, new in self._changed:
            successor = _successor(current[old.id], new) if old else new
            if not successor.live or successor.content.edits:
                del packed[new.key]
                rendered.pop(new.key, None)
            changes.append((old and current[old.id], successor))
        changes += (
            (current[old.id], structs.replace(current[old.id], state="deleted")) for old in self._dropped
        )
        batch.save(changes, packed=packed, rendered=rendered)

        ids = {new.key: new.id for _, new in changes}
        moved, merged = [], []
        for cluster, new in zip(self._clusters, self._new, strict=True):
            union_id = cluster.old.id if cluster.old else ids[new.key]
            moved += [
                (one.id, union_id) for one in cluster.members if self.near.members[one.id][2] != union_id
            ]
            if len(cluster.members) > 1:
                merged.append(union_id)
        rows = self.near.members.values()
        gone = [record_id for record_id, profile_id, _ in rows if not profile_id]
        union.settle(connection, {*waiting, *self.near.members}, moved, gone)
        union.replace_clusters(connection, {union_id for _, _, union_id in rows if union_id}, merged)
        union_decisions.replace_doubts(connection, self.near.members, self._doubts)
        if self._any_links:
            self._unsettle_referrers(connection, [*gone, *(record_id for record_id, _ in moved)])
        return Counter(
            "deleted" if new.state == "deleted" else "updated" if old and old.state != "deleted" else "added"
            for old, new in changes
        )

    def _unsettle_referrers(self, connection: Connection, record_ids: Sequence[int]) -> None:
        """What points to these works now has to point to other union records."""
        keys = set()
        for record_id in record_ids:
            keys |= {self._stored[record_id].key, *linking.alias_keys(self._stored[record_id])}
        union.unsettle(connection, links.referrers(connection, keys) - self.near.members.keys())


def _successor(old: Stored, new: Stored) -> Stored:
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
