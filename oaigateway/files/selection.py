"""The records to write out or report on, from files or from the store."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from msgspec import structs

from crosswalks.dates import year_of
from crosswalks.marc.originals import check_describable
from crosswalks.model import Item, Provenance, Record, Rejected, Value
from crosswalks.registry import Context, Linked
from crosswalks.terms import PLURALS, WORKS
from crosswalks.text import match_key, words
from crosswalks.vocabularies import TYPES, is_type
from oaigateway.errors import RecordError, UsageError
from oaigateway.files.likeness import give_id, record_of
from oaigateway.files.reading import Progress, Reading
from oaigateway.gateway import Gateway
from oaigateway.ingest import linking
from oaigateway.ingest.drafts import rejection
from oaigateway.sets import legal_spec, source_spec
from oaigateway.store import links, records
from oaigateway.store.scratch import Scratch
from oaigateway.store.sql import chunks
from oaigateway.store.stored import INTERNAL, Stored


@dataclass(slots=True)
class Entry:
    record: Record
    # Its id, and where its links lead.
    context: Context
    source: str = ""
    sets: tuple[str, ...] = ()
    provenance: Provenance | None = None
    file: str = ""
    place: str = ""
    # A person known only from mentions in works.
    derived: bool = False
    # Not selected itself, but a selected record links to it.
    linked: bool = False

    def named(self) -> Record:
        """The record with a name on each link, for formats that cannot link."""
        values = self.record.values
        if all(value.text or not value.link for value in values):
            return self.record
        return structs.replace(self.record, values=[self._named(value) for value in values])

    def _named(self, value: Value) -> Value:
        target = None if value.text else self.context.resolve(value)
        name = target and target.record.first("name", "title")
        return structs.replace(value, text=name.text, name=value.name or name.name) if name else value


@dataclass(frozen=True, slots=True, kw_only=True)
class Filter:
    set_spec: str | None = None
    types: Sequence[str] = ()
    years: range | None = None
    text: str | None = None

    def admits(self, record: Record, specs: Iterable[str]) -> bool:
        if self.set_spec and not any(f"{spec}:".startswith(f"{self.set_spec}:") for spec in specs):
            return False
        if self.years is not None and (year_of(record.text("issued")) or -1) not in self.years:
            return False
        if self.types and not any(_has_type(record, name) for name in self.types):
            return False
        return not self.text or set(words(self.text)) <= set(words(" ".join(v.text for v in record.values)))


def _has_type(record: Record, name: str) -> bool:
    if concept := TYPES.find(name):
        return is_type(record, concept.term)
    return match_key(name) in map(match_key, (record.kind, *(value.text for value in record.all("type"))))


def counted(entries: Iterable[Entry], progress: Progress | None, message: str) -> Iterator[Entry]:
    for count, entry in enumerate(entries, 1):
        if progress and count % 500 == 0:
            progress(count, None, message)
        yield entry


def from_files(reading: Reading, only: Filter | None = None, *, any_marc: bool = False) -> Iterator[Entry]:
    """What cannot be read is reported to `reading`. Deleted records are counted there.

    `any_marc` lets holdings records and subject authorities through, as if they were works.
    """
    for found in reading:
        if isinstance(found, Item) and found.deleted:
            reading.deleted += 1
            continue
        entry = _entry(found, any_marc) if isinstance(found, Item) else found
        if isinstance(entry, Rejected):
            reading.reject(entry)
        elif only is None or only.admits(entry.record, entry.sets):
            reading.repaired += bool(isinstance(found, Item) and found.repairs)
            yield entry


def _entry(item: Item, any_marc: bool) -> Entry | Rejected:
    try:
        record = record_of(item)
        if not any_marc:
            check_describable(record)
        if not item.id:
            give_id(item)
    except RecordError as error:
        return rejection(item, str(error))
    return Entry(record, Context(item.id), "", item.sets, item.provenance, item.file, item.place)


def from_store(
    gateway: Gateway,
    source: str | None = None,
    *,
    endpoint: str | None = None,
    set_spec: str | None = None,
    types: Sequence[str] = (),
    years: range | None = None,
    text: str | None = None,
) -> Iterator[Entry]:
    """The live records as an endpoint serves them, and then the persons and the like that they link to."""
    with gateway.store.read() as connection:
        sources = [row.name for row in records.sources(connection) if not row.name.startswith(INTERNAL)]
    _check_name("source", source, sources)
    _check_name("endpoint", endpoint, [name for name in gateway.views if name])
    only = Filter(set_spec=set_spec, types=types, years=years, text=text)
    return _Walk(gateway, endpoint or "", only).entries(records.walk(gateway.store, source=source))


def from_keys(gateway: Gateway, keys: Iterable[str], *, endpoint: str = "") -> Iterator[Entry]:
    """The live records with these keys, public ids or OAI identifiers, in this order."""

    def batches() -> Iterator[list[Stored]]:
        for chunk in chunks(key.rpartition("/")[2] for key in keys):
            with gateway.store.read() as connection:
                found = records.by_keys(connection, filter(str.isalnum, chunk))
            yield [found[key] for key in chunk if key in found and found[key].live]

    return _Walk(gateway, endpoint, Filter()).entries(batches())


def _check_name(what: str, name: str | None, names: list[str]) -> None:
    if name is not None and name not in names:
        near = difflib.get_close_matches(name, names, 1)
        hint = f"Did you mean '{near[0]}'?" if near else f"There are: {', '.join(names[:30]) or 'none'}."
        raise UsageError(f"There is no {what} '{name}'. {hint}")


class _Walk:
    def __init__(self, gateway: Gateway, endpoint: str, only: Filter) -> None:
        self._store = gateway.store
        self._view = gateway.views[endpoint]
        self._only = only

    def entries(self, batches: Iterable[list[Stored]]) -> Iterator[Entry]:
        with Scratch() as given:
            with Scratch() as wanted:
                for batch in batches:
                    yield from self._batch(batch, given, wanted, linked=False)
                missing = [key.decode() for key in wanted.in_order_put() if given.get(key) is None]
            while missing:
                with Scratch() as wanted:
                    for keys in chunks(missing):
                        with self._store.read() as connection:
                            found = records.by_keys(connection, keys)
                        batch = [found[key] for key in keys if key in found]
                        yield from self._batch(batch, given, wanted, linked=True)
                    missing = [key.decode() for key in wanted.in_order_put() if given.get(key) is None]

    def _batch(
        self, batch: list[Stored], given: Scratch, wanted: Scratch, *, linked: bool
    ) -> Iterator[Entry]:
        chosen = []
        for stored in batch:
            selection = self._view.select(stored) if stored.live else None
            if selection and (
                linked or self._only.admits(selection.record, _specs(stored, selection.set_specs))
            ):
                chosen.append((stored, selection.record, linking.pointers(selection.record.values)))
        keys = {
            key
            for stored, _, pointers in chosen
            for one in pointers
            for key in linking.keys_of(one, stored.source)
        }
        with self._store.read() as connection:
            targets = links.targets(connection, keys) if keys else {}
        for stored, record, pointers in chosen:
            if not given.add(stored.key.encode()):
                continue
            resolve = self._resolver(stored.source, targets)
            for target in filter(None, map(resolve, pointers)):
                key = target.id.rpartition("/")[2].encode()
                if target.record.kind not in WORKS:
                    wanted.add(key, key)
            content = stored.content
            context = Context(f"{PLURALS[record.kind]}/{stored.key}", resolve, self._view.orcid_attribute)
            yield Entry(
                record,
                context,
                stored.source,
                content.sets,
                content.provenance,
                derived=stored.derived,
                linked=linked,
            )

    def _resolver(self, source: str, targets: dict[str, Stored]) -> Callable[[Value], Linked | None]:
        def resolve(value: Value) -> Linked | None:
            target = linking.resolve(value, source, targets) if value.link or value.ids else None
            selection = self._view.select(target) if target else None
            if target is None or selection is None:
                return None
            return Linked(f"{PLURALS[selection.record.kind]}/{target.key}", selection.record)

        return resolve


def _specs(stored: Stored, served: tuple[str, ...]) -> Iterator[str]:
    """A set may be named as it is served, or as its source names it."""
    yield from served
    yield from stored.content.sets
    yield from (f"{source_spec(stored.source)}:{label}" for label in stored.content.sets)
    yield from map(legal_spec, stored.content.sets)
