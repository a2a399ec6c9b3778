"""What is known about one record besides its own values: its sources, its links and where it is served."""

from __future__ import annotations

from typing import NamedTuple

from flask import abort
from msgspec import structs

from crosswalks.model import Copy, Record, Value
from oaigateway.ingest import linking
from oaigateway.store import Connection, entries, feeds, links, records, union
from oaigateway.store.stored import UNION, Stored
from oaigateway.web.frame import current_gateway


class Served(NamedTuple):
    view: str
    prefix: str


class Details:
    def __init__(self, connection: Connection, stored: Stored) -> None:
        self.stored = stored
        self.record = stored.record
        self.identifier = current_gateway().oai_identifier(stored.public_id)
        union_id = (
            stored.id if stored.source == UNION else union.union_ids(connection, [stored.id]).get(stored.id)
        )
        member_ids = union.members_of(connection, [union_id]).get(union_id, []) if union_id else []
        found = records.by_ids(connection, {*member_ids, *filter(None, [union_id])})
        together = [found[member] for member in member_ids if found[member].live]
        # The records that it is made of; a source's record is made of itself.
        self.members = together if stored.source == UNION else [stored]
        self.merged_into = (
            found[union_id] if union_id and union_id != stored.id and len(together) > 1 else None
        )
        keys = {key.lstrip(linking.SECOND_CHOICE) for key in linking.link_keys(stored)}
        self._targets = links.targets(connection, keys) if keys else {}
        self.served = _served(connection, stored)

    def target(self, value: Value) -> Stored | None:
        return linking.resolve(value, self.stored.source, self._targets)

    @property
    def named(self) -> Record:
        """The record with a name on each link that has none of its own, for citing."""
        values = [
            structs.replace(value, text=name.text, name=name.name)
            if (name := self._name_behind(value))
            else value
            for value in self.record.values
        ]
        return self.record if values == self.record.values else structs.replace(self.record, values=values)

    def _name_behind(self, value: Value) -> Value | None:
        target = None if value.text else self.target(value)
        return target.record.first("name", "title") if target else None

    @property
    def copies(self) -> list[tuple[Stored, Copy]]:
        """Each with the source's record that holds it."""
        return [(member, copy) for member in self.members for copy in member.record.copies]


def _served(connection: Connection, stored: Stored) -> list[Served]:
    rows, views = entries.of_item(connection, stored.public_id), current_gateway().views
    live = {feed_id for feed_id, row in rows.items() if row[-1]}
    return sorted(
        Served(feed.view, feed.prefix)
        for feed in feeds.all_feeds(connection)
        if feed.id in live and feed.view in views
    )


def details_of(key: str, *, deleted_too: bool = False) -> Details:
    with current_gateway().store.snapshot() as connection:
        stored = records.get(connection, key) or abort(404)
        if not stored.live and not deleted_too:
            abort(410)
        return Details(connection, stored)
