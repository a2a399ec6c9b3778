"""Which record is which, when files give the same id to different records.

A 001, a row number or a citation key means something only within its own file.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from crosswalks.marc.originals import FORMATS as MARC_FORMATS
from crosswalks.model import Item
from oaigateway.errors import RecordError
from oaigateway.files.inputs import STANDARD_INPUT
from oaigateway.files.likeness import MADE, content_digest, likeness, record_of
from oaigateway.ingest.drafts import item_digest
from oaigateway.rules import SourceRules
from oaigateway.store import Store, records
from oaigateway.store.scratch import Scratch
from oaigateway.store.stored import Stored, record_key

# Records that share an id become ID, ID~2, ID~3 and so on. Past this many, their content tells them apart.
MAX_NUMBERED = 50
# How far the evidence may speak against it while a file still counts as a new version of an earlier one.
BENEFIT_OF_SAME_NAME, BENEFIT_OF_NAMED_SOURCE = 5, 1


def numbered(own_id: str, number: int) -> str:
    return own_id if number == 1 else f"{own_id}~{number}"


def claim_free(taken: Scratch, own_id: str) -> str:
    """The first id of the series that is not taken; a counter spares trying them all."""
    if taken.add(own_id.encode(errors="replace")):
        return own_id
    counter = b"\0" + own_id.encode(errors="replace")
    number = int(taken.get(counter) or 1) + 1
    while not taken.add(numbered(own_id, number).encode(errors="replace")):
        number += 1
    taken.put(counter, b"%d" % number)
    return numbered(own_id, number)


@dataclass(slots=True)
class Cases:
    """Something that the user must be told of: how often it happened, and the first time."""

    count: int = 0
    first: str = ""

    def add(self, own_id: str) -> None:
        self.count += 1
        self.first = self.first or own_id


@dataclass(slots=True)
class _Series:
    """The stored records that have one id, or a numbered form of it."""

    digests: dict[str, int] = field(default_factory=dict)
    stored: dict[str, Stored] = field(default_factory=dict)


class Ids:
    """Gives the items of an import their ids in the store.

    An id is never given twice in a run. With `trusted`, an id means the same record in every file of the
    source. Otherwise it does only if the records resemble each other, or most of their files' records do.
    """

    def __init__(
        self, store: Store, source: str, rules: SourceRules, taken: Scratch, *, trusted: bool, named: bool
    ) -> None:
        self._store = store
        self._source = source
        self._rules = rules
        self._taken = taken
        self._trusted = trusted
        self._benefit = BENEFIT_OF_NAMED_SOURCE if named else 0
        # For a file being read and a file read earlier: how much more their records agree than differ.
        self.kinship: Counter[tuple[str, str]] = Counter()
        # Records that got a numbered id, by whether the other holder came in this run or was stored before.
        self.apart_in_run, self.apart_from_stored = Cases(), Cases()
        # Records that took the place of one that they do not resemble.
        self.unlike = Cases()

    def assign(self, items: Sequence[Item]) -> set[str]:
        """Set each item's id; a mere repeat of an item gets the same id as that one. Returns the new ids."""
        series = self._series({item.id for item in items})
        pending = [item for item in items if not self._as_before(item, series[item.id])]
        waiting = {id(item) for item in pending}
        if not pending:
            # One record speaks for a batch that has not changed, which spares loading them all.
            with self._store.read() as connection:
                if last := records.get(connection, record_key(self._source, items[-1].id)):
                    self.kinship[items[-1].file, last.content.file] += sum(
                        one.file == items[-1].file for one in items
                    )
        elif any(one.digests for one in series.values()):
            loaded = self._load(series)
            for item in items:
                if id(item) not in waiting:
                    self.kinship[item.file, loaded[item.id].content.file] += 1
            pending = [item for item in pending if not self._as_version(item, series[item.id])]
            pending = [item for item in pending if not self._as_correction(item, series[item.id])]
        return {item.id for item in pending if self._as_new(item, series[item.id])}

    def is_taken(self, name: str) -> bool:
        return self._taken.get(name.encode(errors="replace")) is not None

    def claim(self, item: Item, name: str) -> bool:
        if not self._taken.add(name.encode(errors="replace"), self._mark(item)):
            return False
        item.id = name
        return True

    def _series(self, own_ids: set[str]) -> dict[str, _Series]:
        series = {own_id: _Series() for own_id in own_ids}
        with self._store.read() as connection:
            for number in range(1, MAX_NUMBERED + 1):
                keys = {record_key(self._source, numbered(own_id, number)): own_id for own_id in own_ids}
                known = records.summaries(connection, keys)
                for key, summary in known.items():
                    series[keys[key]].digests[numbered(keys[key], number)] = summary.digest
                if not (own_ids := {keys[key] for key in known}):
                    break
        return series

    def _load(self, series: dict[str, _Series]) -> dict[str, Stored]:
        keys = {record_key(self._source, name): name for one in series.values() for name in one.digests}
        with self._store.read() as connection:
            loaded = {keys[key]: stored for key, stored in records.by_keys(connection, keys).items()}
        for one in series.values():
            one.stored = {name: loaded[name] for name in one.digests}
        return loaded

    @staticmethod
    def _mark(item: Item) -> bytes:
        return content_digest(item) + item.file.encode(errors="replace")

    def _as_before(self, item: Item, series: _Series) -> bool:
        digest = item_digest(item, self._rules) if series.digests else None
        return any(self.claim(item, name) for name, old in series.digests.items() if old == digest)

    def _likeness(self, item: Item, stored: Stored) -> int:
        if stored.derived or not stored.content.record.values:  # a mention, or a bare tombstone
            return 1
        old = stored.content.uncorrected or stored.content.record
        try:
            record = record_of(item)
        except RecordError:
            return 1  # it is rejected, under the id that it most likely has
        if item.id.startswith(MADE):
            return int(old.values == record.values and old.copies == record.copies)
        return likeness(record, old)

    def _as_version(self, item: Item, series: _Series) -> bool:
        if not series.stored or self._repeats(item, item.id):
            return False
        # The file's own records first: another file may describe the same work.
        for name, stored in sorted(series.stored.items(), key=lambda one: one[1].content.file != item.file):
            alike = self._likeness(item, stored)
            self.kinship[item.file, stored.content.file] += alike
            if alike > 0 and self.claim(item, name):
                return True
        return False

    def _as_correction(self, item: Item, series: _Series) -> bool:
        own_id = item.id
        if not series.stored or self._repeats(item, own_id):
            return False
        for name, stored in sorted(series.stored.items(), key=lambda one: one[1].content.file != item.file):
            file = stored.content.file
            benefit = BENEFIT_OF_SAME_NAME if file == item.file != STANDARD_INPUT else self._benefit
            if (self._trusted or self.kinship[item.file, file] + benefit >= 0) and self.claim(item, name):
                if stored.live and not own_id.startswith(MADE):
                    self.unlike.add(own_id)
                return True
        return False

    def _repeats(self, item: Item, name: str) -> bool:
        """Equal records are one, except within a file that gives no ids, or a catalogue that has both."""
        mark = self._taken.get(name.encode(errors="replace"))
        if mark is None or not mark.startswith(content_digest(item)):
            return False
        catalogued = item.original is not None and item.original.format in MARC_FORMATS
        return not (catalogued or item.id.startswith(MADE)) or mark != self._mark(item)

    def _as_new(self, item: Item, series: _Series) -> bool:
        own_id = item.id
        for number in range(1, MAX_NUMBERED + 1):
            name = numbered(own_id, number)
            if name not in series.digests and self.claim(item, name):
                break
            if self._repeats(item, name):
                item.id = name
                return False
        else:
            item.id = claim_free(self._taken, f"{own_id}~{content_digest(item).decode()}")
        if item.id != own_id and not own_id.startswith(MADE):
            (self.apart_in_run if self.is_taken(own_id) else self.apart_from_stored).add(own_id)
        return item.id == own_id
