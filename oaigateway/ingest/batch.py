"""One transaction's changes to records, with all that follows from them."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from crosswalks.builtin import FORMATS
from crosswalks.model import Foreign
from oaigateway.ingest import linking
from oaigateway.ingest.render import Rendered, Renderer, UnwritableError
from oaigateway.store import Connection, Store, entries, feeds, links, records
from oaigateway.store.sql import chunks
from oaigateway.store.stored import Stored, pack
from oaigateway.views import View, own_sets

log = logging.getLogger(__name__)

REWRITING = "rewriting "

Change = tuple[Stored | None, Stored]


@contextmanager
def open_batch(store: Store, views: Sequence[View]) -> Iterator["Batch"]:
    """All or nothing: records, entries and whatever else is written on `batch.connection`."""
    with store.write() as connection:
        yield Batch(connection, views, store.now(connection))
    store.stamp_commits()


class Batch:
    def __init__(self, connection: Connection, views: Sequence[View], now: int) -> None:
        self.connection = connection
        self.now = now
        self._views = views
        self._feeds = feeds.all_feeds(connection)
        self._feed_ids: dict[tuple[str, str | Foreign], int] = {}

    def save(
        self,
        changes: Sequence[Change],
        *,
        packed: Mapping[str, bytes] | None = None,
        rendered: Mapping[str, list[Rendered]] | None = None,
    ) -> set[int]:
        """Write (old, new) pairs, the old ones as read in this batch; return the ids of what is served anew.

        `packed` and `rendered` hold, by key, work that was done before the write lock was taken.
        Raises UnwritableError if a new record cannot be written in some format.
        """
        if not changes:
            return set()
        self._note_other_settings()
        touched, people = self._write(changes, packed or {})
        derived = linking.derive_persons(self.connection, people) if people else []
        if derived:
            touched |= self._write(derived, {})[0]
        current = {new.key: new for _, new in (*changes, *derived)}
        first_seen = {new.id for old, new in changes if old is None}
        moved = self.serve(list(current.values()), rendered=rendered, first_seen=first_seen, strict=True)
        keys = (
            touched | {linking.SECOND_CHOICE + key for key in touched}
            if links.any_at_all(self.connection)
            else ()
        )
        dependents = links.referrers(self.connection, keys) - {stored.id for stored in current.values()}
        for chunk in chunks(sorted(dependents)):
            self.serve(list(records.by_ids(self.connection, chunk).values()))
        return moved

    def _write(self, changes: Sequence[Change], packed: Mapping[str, bytes]) -> tuple[set[str], set[str]]:
        """Return the keys whose record changed, and the keys that may need a derived person."""
        records.save(
            self.connection, [(old, new, packed.get(new.key) or pack(new.content)) for old, new in changes]
        )
        new_links: dict[int, set[str]] = {}
        new_aliases: dict[int, set[str]] = {}
        touched: set[str] = set()
        people: set[str] = set()
        for old, new in changes:
            before, after = linking.link_keys(old), linking.link_keys(new)
            if before != after:
                new_links[new.id] = after
            if before or after:
                people |= linking.mentions(old).keys() | linking.mentions(new).keys()
            before, after = linking.alias_keys(old), linking.alias_keys(new)
            if before != after:
                new_aliases[new.id] = after
            touched |= {new.key, *before, *after}
            if new.kind == "person" or (old and old.kind == "person"):
                people |= before | after
        links.replace_links(self.connection, new_links)
        links.replace_aliases(self.connection, new_aliases)
        return touched, people

    def serve(
        self,
        stored: Sequence[Stored],
        *,
        views: Sequence[View] | None = None,
        rendered: Mapping[str, list[Rendered]] | None = None,
        first_seen: set[int] | None = None,
        strict: bool = False,
    ) -> set[int]:
        """Bring these records' entries up to date. An entry that would be the same keeps its datestamp."""
        views = self._views if views is None else views
        rendered, first_seen = rendered or {}, first_seen or set()
        keys = {
            key.lstrip(linking.SECOND_CHOICE)
            for one in stored
            if one.key not in rendered
            for key in linking.link_keys(one)
        }
        renderer = Renderer(views, links.targets(self.connection, keys) if keys else None)
        names = {view.name for view in views}
        own_feeds = {feed.id for feed in self._feeds if feed.view in names}
        existing: defaultdict[int, dict[tuple[int, bytes], entries.Existing]] = defaultdict(dict)
        for entry in entries.existing(
            self.connection, (one.id for one in stored if one.id not in first_seen)
        ):
            if entry.feed_id in own_feeds:
                existing[entry.record_id][entry.feed_id, entry.public_id] = entry

        old: list[entries.Existing] = []
        new: list[entries.New] = []
        for one in stored:
            try:
                wanted = rendered[one.key] if one.key in rendered else renderer.render(one)
            except UnwritableError as error:
                if strict:
                    raise
                log.warning("%s, %s stays as it was served. %s", one.source, one.local_id, error)
                continue
            if one.state == "deleted" and one.id in first_seen:
                wanted = self._tombstones(one)
            left = existing.get(one.id)
            for view, prefix, digest, public_id, specs, body in wanted:
                feed_id = self._feed_ids.get((view, prefix)) or self._feed_id(view, prefix)
                if left and (before := left.pop((feed_id, public_id), None)):
                    if before.digest == digest and before.set_specs == specs:
                        continue
                    old.append(before)
                new.append((feed_id, one.id, digest, public_id, specs, body))
            for gone in left.values() if left else ():
                if gone.digest != entries.TOMBSTONE:
                    old.append(gone)
                    new.append((gone.feed_id, one.id, entries.TOMBSTONE, gone.public_id, gone.set_specs, b""))
        entries.replace(self.connection, old, new, self.now)
        return {entry[1] for entry in new}

    def _tombstones(self, stored: Stored) -> list[Rendered]:
        """A deletion is passed on at `/oai` even if the record itself never came here."""
        specs = " ".join(own_sets(stored, stored.record)).encode()
        return [
            (view.name, found.name, entries.TOMBSTONE, stored.public_id.encode(), specs, b"")
            for view in self._views
            for found in view.formats
            if not view.name and stored.kind in found.kinds
        ]

    def _feed_id(self, view: str, wanted: str | Foreign) -> int:
        own = [feed for feed in self._feeds if feed.view == view]
        if isinstance(wanted, str):
            feed = next((feed for feed in own if feed.prefix == wanted), None)
            details = (wanted, "", "")
        else:
            feed = next((feed for feed in own if feed.schema and feed.namespace == wanted.namespace), None)
            prefix = _free_prefix(wanted.prefix, {feed.prefix for feed in own})
            details = (prefix, wanted.namespace, wanted.schema or wanted.namespace or "urn:x-unknown")
        if feed is None:
            feed = feeds.add_feed(self.connection, view, *details)
            self._feeds.append(feed)
        self._feed_ids[view, wanted] = feed.id
        return feed.id

    def _note_other_settings(self) -> None:
        """Mark the views that this program does not know, or knows otherwise, as due for a rewrite."""
        mine = {view.name: view.fingerprint for view in self._views}
        for name, fingerprint in feeds.view_fingerprints(self.connection).items():
            if fingerprint and fingerprint.removeprefix(REWRITING) != mine.get(name):
                feeds.set_view_fingerprint(self.connection, name, "")


def _free_prefix(wanted: str, taken: set[str]) -> str:
    prefix = re.sub(r"[^A-Za-z0-9\-_.!~*'()]", "_", wanted) or "unknown"
    while prefix in taken or prefix in FORMATS or prefix == "all" or prefix.startswith("oai_cerif_openaire"):
        prefix = f"x_{prefix}"
    return prefix
