"""A record with no id, in a file that comes again: a corrected title, author or year makes no new record."""

import re
from collections import defaultdict
from collections.abc import Iterator

from msgspec import msgpack
from rapidfuzz import fuzz

from crosswalks.model import Item, Record
from oaigateway.files.ids import Ids
from oaigateway.files.likeness import MADE, facts, record_of
from oaigateway.store import Store, records
from oaigateway.store.scratch import Scratch

# A file that shows no sign of having come before is compared with a source of up to this many records.
ALWAYS_COMPARED = 20_000
MAX_MISSING = 100_000
_Facts = tuple[str, ...]
_BY_NUMBERS = -1


class Corrections:
    """Holds back what looks new until it is known which of the file's earlier records did not come again."""

    def __init__(self, store: Store, source: str, ids: Ids, held: Scratch) -> None:
        self._store = store
        self._source = source
        self._ids = ids
        self._held = held
        self._files: set[str] = set()
        with store.read() as connection:
            self._size = sum(row.live for row in records.sources(connection) if row.name == source)

    def hold(self, item: Item) -> bool:
        if not self._size or not item.id.startswith(MADE):
            return False
        self._files.add(item.file)
        self._held.append(msgpack.encode(item))
        return True

    def release(self) -> Iterator[Item]:
        missing = self._missing() if self._files else {}
        for data in self._held.in_order_put():
            item = msgpack.decode(data, type=Item)
            new = facts(record_of(item)) if missing else ()
            numbered = missing.get((_BY_NUMBERS, _own_numbers(record_of(item))), []) if missing else []
            found = {
                name
                for at in range(len(new))
                for name, file, old in missing.get((at, _without(new, at)), ())[:100]
                if _corrects(at, old[at], new[at]) and self._related(item.file, file)
            }
            found |= {name for name, file, _ in numbered[:100] if self._related(item.file, file)}
            if len(found) == 1:
                self._ids.claim(item, found.pop())
            yield item

    def _related(self, file: str, earlier: str) -> bool:
        return file == earlier or self._ids.kinship[file, earlier] > 0

    def _missing(self) -> dict[tuple[int, _Facts], list[tuple[str, str, _Facts]]]:
        """The records that did not come, by their own numbers and by all but one of their facts."""
        kin = {
            earlier
            for (file, earlier), count in self._ids.kinship.items()
            if count > 0 and file in self._files
        }
        missing: defaultdict[tuple[int, _Facts], list[tuple[str, str, _Facts]]] = defaultdict(list)
        if not kin and self._size > ALWAYS_COMPARED:
            return missing
        files, count = kin | self._files, 0
        for batch in records.walk(self._store, source=self._source):
            for stored in batch:
                name, content = stored.local_id, stored.content
                if name.startswith(MADE) and content.file in files and not self._ids.is_taken(name):
                    record = content.uncorrected or content.record
                    old = facts(record)
                    if numbers := _own_numbers(record):
                        missing[_BY_NUMBERS, numbers].append((name, content.file, old))
                    for at in range(len(old)) if old[0] else ():
                        missing[at, _without(old, at)].append((name, content.file, old))
                    count += 1
            if count > MAX_MISSING:
                return {}
        return missing


def _own_numbers(record: Record) -> _Facts:
    """What belongs to one work alone. An address with no digit may be the journal's."""
    texts = [value.text for value in record.all("doi", "handle", "urn", "url", "identifier")]
    texts += [copy.inventory_number for copy in record.copies]
    return tuple(sorted(text for text in texts if re.search(r"\d", text)))


def _without(known: _Facts, at: int) -> _Facts:
    return known[:at] + known[at + 1 :]


def _corrects(at: int, old: str, new: str) -> bool:
    """Whether the one fact that differs was mended or filled in. Another volume is another work."""
    if at == 0:
        return re.sub(r"\D", "", old) == re.sub(r"\D", "", new) and fuzz.ratio(old, new) >= 80
    if at == 1 and old and new:
        return fuzz.token_set_ratio(old, new) >= 70
    return at == 2 or not old or not new
