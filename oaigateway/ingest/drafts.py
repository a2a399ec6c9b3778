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
from oaigateway.store.stored import Content, Stored, digest, pack
from oaigateway.views import View


class Draft(NamedTuple):
    stored: Stored
    packed: bytes | None
    # Right for a record that no person has edited or verified. None if it has links to look up.
    rendered: list[Rendered] | None


def item_digest(item: Item, rules: SourceRules) -> int:
    original = item.original or (item.record.original if item.record else None)
    data = original.data if original else msgpack.encode(item.record)
    how = (
        READERS_VERSION,
        rules.fingerprint,
        sorted(item.sets),
        original and (original.format, original.encoding),
    )
    return digest(repr(how).encode() + data)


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
        try:
            return self._draft(item, key, item_digest)
        except RecordError as error:
            return rejection(item, str(error))
        except Exception as error:  # a fault in a reader or an added rule costs this record alone
            return rejection(item, f"It cannot be read: {error!r}")

    def _draft(self, item: Item, key: str, item_digest: int) -> Draft:
        content = Content(_read(item), item.sets, item.provenance, self._profile, legal(item.file))
        stored = stored_item(self._source, item, key, item_digest, content)
        if item.deleted:
            stored.state = "deleted"
            return Draft(stored, None, None)
        read = content.record
        check_describable(read)
        is_shell = read.original and read.original.foreign and len(read.values) == 1
        corrected = read if is_shell else self._rules.correct(read, item.sets)
        if corrected is None:
            stored.state = "filtered"
        elif corrected is not read:
            content.record = corrected
            content.uncorrected = None if read.original else read
        rendered = None if pointers(content.record.values) else self._renderer.render(stored)
        return Draft(stored, pack(content), rendered)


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
