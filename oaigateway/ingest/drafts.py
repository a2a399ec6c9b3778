"""From an item to a record ready to store: reading, rules and XML. It needs no write lock."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from lxml import etree
from msgspec import msgpack, structs

from crosswalks.builtin import READERS_VERSION
from crosswalks.errors import RecordError
from crosswalks.marc.originals import check_describable
from crosswalks.model import Item, Original, Record, Rejected, Value
from crosswalks.registry import format_for_namespace, read_original
from crosswalks.terms import PLURALS, WORKS, Kind
from crosswalks.xml import legal, namespace_of, parse
from oaigateway.ingest.linking import pointers
from oaigateway.ingest.render import Rendered, Renderer
from oaigateway.rules import SourceRules
from oaigateway.store.sql import chunks
from oaigateway.store.stored import Content, Stored, digest, pack
from oaigateway.views import View

# An item, its key and its digest.
Task = tuple[Item, str, int]
# Records that take each step together, which is a fifth faster than one by one.
CHUNK = 50


class Draft(NamedTuple):
    stored: Stored
    packed: bytes | None
    # Right for a record that no person has edited or verified. None if it has links to look up.
    rendered: list[Rendered] | None


def item_digest(item: Item, rules: SourceRules) -> int:
    original = item.original or (item.record.original if item.record else None)
    how = repr(
        (
            READERS_VERSION,
            rules.fingerprint,
            sorted(item.sets),
            original and (original.format, original.encoding),
        )
    )
    if original is None:
        return digest(how.encode() + msgpack.encode(item.record))
    # An item is asked for its digest several times on its way in.
    known: tuple[str, bytes, int] | None = original.cache.get("digest")
    if known is None or known[0] != how or known[1] is not original.data:
        known = original.cache["digest"] = (how, original.data, digest(how.encode() + original.data))
    return known[2]


def stored_item(source: str, item: Item, key: str, item_digest: int, content: Content) -> Stored:
    return Stored(
        key=key,
        source=source,
        local_id=legal(item.id),
        content=content,
        digest=item_digest,
        source_datestamp=legal(item.datestamp),
    )


class Drafter:
    def __init__(self, source: str, profile: str | None, rules: SourceRules, views: Sequence[View]) -> None:
        self._source = source
        self._profile = profile
        self._rules = rules
        self._renderer = Renderer(views)

    def draft(self, item: Item, key: str, item_digest: int) -> Draft | Rejected:
        return self.finish([item], [self.correct(item, key, item_digest)])[0]

    def draft_all(self, tasks: Sequence[Task]) -> list[Draft | Rejected]:
        drafts: list[Draft | Rejected] = []
        for some in chunks(tasks, CHUNK):
            drafts += self.finish([task[0] for task in some], [self.correct(*task) for task in some])
        return drafts

    def correct(self, item: Item, key: str, item_digest: int) -> Stored | Rejected:
        """The first step: reading, and the source's rules."""
        try:
            return self._correct(item, key, item_digest)
        except Exception as error:  # a fault in a reader or an added rule costs this record alone
            return _refusal(item, "read", error)

    def finish(self, items: Sequence[Item], corrected: Sequence[Stored | Rejected]) -> list[Draft | Rejected]:
        """The second step: XML and packing."""
        try:
            kept = [one for one in corrected if isinstance(one, Stored) and one.state != "deleted"]
            plain = [one for one in kept if not pointers(one.content.record.values)]
            rendered = dict(zip(map(id, plain), self._renderer.render_all(plain), strict=True))
            packed = {id(one): pack(one.content) for one in kept}
        except Exception as error:
            if len(items) == 1:
                return [_refusal(items[0], "written", error)]
            return [self.finish([item], [one])[0] for item, one in zip(items, corrected, strict=True)]
        return [
            one if isinstance(one, Rejected) else Draft(one, packed.get(id(one)), rendered.get(id(one)))
            for one in corrected
        ]

    def _correct(self, item: Item, key: str, item_digest: int) -> Stored:
        content = Content(_read(item), item.sets, item.provenance, self._profile, legal(item.file))
        stored = stored_item(self._source, item, key, item_digest, content)
        if item.deleted:
            stored.state = "deleted"
            return stored
        read = content.record
        check_describable(read)
        is_shell = read.original and read.original.foreign and len(read.values) == 1
        corrected = read if is_shell else self._rules.correct(read, item.sets)
        if corrected is None:
            stored.state = "filtered"
        elif corrected is not read:
            content.record = corrected
            content.uncorrected = None if read.original else read
        return stored


def _refusal(item: Item, step: str, error: Exception) -> Rejected:
    return rejection(
        item, str(error) if isinstance(error, RecordError) else f"It cannot be {step}: {error!r}"
    )


def _read(item: Item) -> Record:
    if item.deleted:
        return Record(_kind_in(item.id), [])
    if item.record is not None:
        if item.original and not item.record.original:
            return structs.replace(item.record, original=item.original)
        return item.record
    if item.original is None:
        raise RecordError("It has no metadata.")
    if item.original.foreign:
        inner = _embedded(item.original) or Record("publication", [Value("identifier", item.id)])
        return structs.replace(inner, original=item.original)
    return read_original(item.original)


def _embedded(wrapper: Original) -> Record | None:
    """The first record that we can read inside one that we cannot, as in DIDL and METS."""
    for element in parse(wrapper.data).iter(etree.Element):
        found = format_for_namespace(namespace_of(element)) if len(element) else None
        if found and found.read_element:
            with suppress(RecordError):
                record = found.read_element(element)
                if record.kind in WORKS and record.first("title"):
                    return record
    return None


def _kind_in(identifier: str) -> Kind:
    return next((kind for kind, plural in PLURALS.items() if f":{plural}/" in identifier), "publication")


def rejection(item: Item, reason: str) -> Rejected:
    original = item.original or (item.record.original if item.record else None)
    data = original.data if original else b""
    return Rejected(place=item.place, reason=reason, data=data, id=item.id, file=item.file)
