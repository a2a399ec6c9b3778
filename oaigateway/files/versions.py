"""Records with an OAI identifier, which means the same record on every page of one repository."""

import re
from collections.abc import Iterator, Sequence

from msgspec import msgpack

from crosswalks.model import Item, Provenance
from oaigateway.errors import RecordError
from oaigateway.files.ids import Cases
from oaigateway.files.likeness import content_digest, likeness, record_of
from oaigateway.ingest.drafts import item_digest
from oaigateway.rules import SourceRules
from oaigateway.store import Store, records
from oaigateway.store.scratch import Scratch
from oaigateway.store.stored import record_key

_DIGEST = 16  # characters


class Versions:
    """Lets through the newest version of each record.

    One that would change a stored record waits for the end, since a later page may bring back the stored
    version. So importing the same pages again moves nothing.
    """

    def __init__(self, store: Store, source: str, rules: SourceRules, seen: Scratch, held: Scratch) -> None:
        self._store = store
        self._source = source
        self._rules = rules
        self._seen = seen
        self._held = held
        self.superseded = 0
        self.differing, self.apart = Cases(), Cases()

    def sift(self, items: Sequence[Item]) -> list[Item]:
        """The items that can be stored now."""
        ready: list[Item] = []
        first: dict[str, Item] = {}
        known = self._summaries(items)
        for item in items:
            old = known.get(record_key(self._source, item.id)) if known else None
            same = self._same(item, old)
            if (old and not same) or item.id in first:
                own_id = item.id
                self._keep_repositories_apart(item, first.get(item.id))
                if item.id != own_id:
                    old = self._summaries([item]).get(record_key(self._source, item.id))
                    same = self._same(item, old)
            first.setdefault(item.id, item)
            if self._is_older(item):
                self.superseded += 1
            elif old and not same:
                self._held.put(item.id.encode(errors="replace"), msgpack.encode(item))
            else:
                ready.append(item)
        return ready

    def release(self) -> Iterator[Item]:
        return (msgpack.decode(data, type=Item) for data in self._held.in_order_put())

    def _summaries(self, items: Sequence[Item]) -> dict[str, records.Summary]:
        with self._store.read() as connection:
            return records.summaries(connection, {record_key(self._source, item.id) for item in items})

    def _same(self, item: Item, old: records.Summary | None) -> bool:
        if old is None:
            return False
        return old.state == "deleted" if item.deleted else old.digest == item_digest(item, self._rules)

    def _is_older(self, item: Item) -> bool:
        """Note the item, and drop any version of it that is held, unless a newer one came before."""
        key = item.id.encode(errors="replace")
        mark = content_digest(item) + item.datestamp.encode(errors="replace")
        if self._seen.add(key, mark):
            return False
        before = self._seen.get(key) or b""
        if before[:_DIGEST] != mark[:_DIGEST]:
            self.differing.add(item.id)
        if item.datestamp and mark[_DIGEST:] < before[_DIGEST : len(mark)]:
            return True
        self._seen.put(key, mark)
        self.superseded += self._held.remove(key)
        return False

    def _keep_repositories_apart(self, item: Item, earlier: Item | None) -> None:
        """Repositories that were never given a name all call their records `oai:localhost:1`."""
        host = _host(item.provenance)
        if not host:
            return
        apart = f"{item.id}~{host}"
        keys = [record_key(self._source, name) for name in (item.id, apart)]
        with self._store.read() as connection:
            found = records.by_keys(connection, keys)
        holder = found.get(keys[0])
        origin = holder.content.provenance if holder else earlier.provenance if earlier else None
        if _host(origin) in ("", host):
            return
        if keys[1] not in found:
            try:
                other = holder.content.record if holder else record_of(earlier or item)
                if likeness(record_of(item), other) > 0:
                    return
            except RecordError:
                pass
            self.apart.add(item.id)
        item.id = apart


def _host(provenance: Provenance | None) -> str:
    match = re.match(r"\w+://(?:www\.)?([^/:?#]+)", provenance.base_url) if provenance else None
    return match[1].lower() if match else ""
