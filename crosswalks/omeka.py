"""Omeka S resources, in the JSON-LD of its REST API."""

import ast
import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import msgspec

from crosswalks import identifiers
from crosswalks.dates import utc_datestamp
from crosswalks.errors import FileError, RecordError
from crosswalks.fields import field_term, read_field, record_of
from crosswalks.model import Item, Name, Original, Record, Rejected, Value
from crosswalks.names import inverted
from crosswalks.registry import Format, ReadOptions
from crosswalks.terms import AGENTS
from crosswalks.text import clean
from crosswalks.text_stream import MAX_RECORD, head_text, text_chunks
from crosswalks.vocabularies import TYPES

Resource = dict[str, Any]

# For these a link's label says more than its address.
_NAMED = AGENTS | {
    *("publisher", "subject", "keyword", "type", "version", "coverage", "language", "access", "format"),
    *("host_title", "series", "part_of", "source", "event", "project", "funder", "degree_grantor"),
}
_OWN_KEY = re.compile(r"@|o:|o-|thumbnail")
_KEPT_KEYS = ("@id", "@type", "o:id", "o:title", "o:media", "o:original_url", "o:media_type", "o:size")
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
_BETWEEN = re.compile(r"[\s,\[\]\ufeff\x1a\0]*")
_LONGEST_DUMP = 1 << 20


def _objects(found: object) -> list[Resource]:
    """The public ones. A caller with a key is shown private values too, and they are not for publishing."""
    listed = found if isinstance(found, list) else [found]
    return [
        one
        for one in listed
        if isinstance(one, dict) and one.get("is_public") is not False and one.get("o:is_public") is not False
    ]


def _text(source: Resource, *keys: str) -> str:
    for key in keys:
        found = source.get(key)
        if isinstance(found, float) and found.is_integer():
            found = int(found)  # some tools write the id 101 as 101.0
        if isinstance(found, str | int | float) and (text := clean(str(found))):
            return text
    return ""


def _properties(resource: Resource) -> Iterator[tuple[str, Resource]]:
    for key, found in resource.items():
        if ":" in key and not _OWN_KEY.match(key):
            yield from ((key, one) for one in _objects(found))


def title_of(resource: Resource) -> str:
    titles = (_text(one, "@value") for key, one in _properties(resource) if key == "dcterms:title")
    return _text(resource, "o:title") or next(titles, "")


def orcids_of(resource: Resource) -> list[str]:
    """As written: in a property named for it, or as an orcid.org address in one that says who this is."""
    found = []
    for key, one in _properties(resource):
        name, text = key.partition(":")[2].lower(), _text(one, "@id", "@value")
        identifies = name in ("identifier", "sameas", "uri", "url", "homepage", "account", "exactmatch")
        if text and ("orcid" in name or (identifies and "orcid.org/" in text)):
            found.append(text)
    return found


def _values(key: str, given: Resource) -> list[Value]:
    """Modules add types of value, so this goes by the keys that are there."""
    lang = _text(given, "@language", "o:lang") or None
    address = _text(given, "@id")
    if text := _text(given, "@value"):
        if "html" in str(given.get("type")):
            text = " ".join(_TAG.sub(" ", text).split())
        return read_field(key, text, lang)
    label = _text(given, "display_title", "o:label")
    if not label and "value_resource_id" in given and (field := field_term(key)) and field.term in AGENTS:
        return []  # a link to someone who is not public
    named = read_field(key, label, lang, address) if label else []
    if named and (named[0].term in _NAMED or not address):
        return named
    return read_field(key, _text(given, "url") or address, lang)


def _files(resource: Resource) -> Iterator[Value]:
    for medium in (resource, *_objects(resource.get("o:media"))):
        if identifiers.is_url(address := _text(medium, "o:original_url")):
            size = _text(medium, "o:size")
            details = (Value("format", _text(medium, "o:media_type")), Value("extent", size))
            yield Value("file", address, details=tuple(one for one in details if one.text))


def _classes(resource: Resource) -> list[str]:
    found = resource.get("@type")
    return [clean(one) for one in (found if isinstance(found, list) else [found]) if isinstance(one, str)]


def _person(resource: Resource) -> Record:
    parts = {key.partition(":")[2].lower(): _text(one, "@value") for key, one in _properties(resource)}
    family = parts.get("familyname") or parts.get("lastname") or parts.get("surname")
    name = Name(family, parts.get("givenname") or parts.get("firstname") or "") if family else None
    text = inverted(name) if name else title_of(resource) or parts.get("name", "")
    values = [Value("name", text, name=name)] if text else []
    values += (
        Value("name_variant", variant)
        for key, one in _properties(resource)
        if key == "dcterms:alternative" and (variant := _text(one, "@value"))
    )
    valid = filter(None, map(identifiers.orcid, orcids_of(resource)))
    return Record("person", values + [Value("orcid", orcid) for orcid in dict.fromkeys(valid)])


def record_from(resource: Resource) -> Record:
    classes = _classes(resource)
    # Belgrade's repository, for one, keeps each researcher as an item set.
    if "foaf:Person" in classes or ("o:ItemSet" in classes and orcids_of(resource)):
        return _person(resource)
    values = [value for key, given in _properties(resource) for value in _values(key, given)]
    if not any(value.term == "title" for value in values) and (title := title_of(resource)):
        values.insert(0, Value("title", title))
    if not any(value.term == "type" and TYPES.find(value.text) for value in values):
        values += (Value("type", one) for one in classes if one and not one.startswith("o:"))
    if identifiers.is_url(address := _text(resource, "@id")):
        values.append(Value("url", address))
    return record_of([*values, *_files(resource)])


def read(original: Original) -> Record:
    try:
        resource = msgspec.json.decode(original.data, type=Resource)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise RecordError(f"It is not an Omeka S resource in JSON: {error}") from None
    return record_from(resource)


def _kept(resource: Resource) -> Resource:
    """Without private values, and without what changes while the description stays the same."""
    kept = {key: resource[key] for key in _KEPT_KEYS if resource.get(key) is not None}
    if "o:media" in kept:
        media = _objects(kept["o:media"])
        kept["o:media"] = [{key: one[key] for key in _KEPT_KEYS if key in one} for one in media]
    for key, one in _properties(resource):
        kept.setdefault(key, []).append({name: one[name] for name in one if not name.startswith("thumbnail")})
    return kept


def item_of(resource: object, place: str = "") -> Item | Rejected:
    """A resource that is not public counts as deleted."""
    if not isinstance(resource, dict) or not (number := _text(resource, "o:id")):
        data = json.dumps(resource, default=repr).encode()
        return Rejected(place=place, reason="It is not an Omeka S resource: it has no o:id.", data=data)
    times = (
        _text(one, "@value") for key in ("o:modified", "o:created") for one in _objects(resource.get(key))
    )
    datestamp = utc_datestamp(next(times, "")) or ""
    if resource.get("o:is_public") is False:
        return Item(id=number, deleted=True, datestamp=datestamp, place=place)
    sets = tuple(filter(None, (_text(one, "o:id") for one in _objects(resource.get("o:item_set")))))
    text = json.dumps(_kept(resource), ensure_ascii=False, separators=(",", ":"), default=repr)
    original = Original("omeka", text.encode(errors="replace"))
    return Item(id=number, original=original, sets=sets, datestamp=datestamp, place=place)


def sniff(head: bytes) -> int:
    text = head_text(head).lstrip()
    omeka = re.search(r"""["']o:id["']\s*:""", text) and re.search(r"""["']@(?:type|context|id)["']""", text)
    return 85 if omeka and text.startswith(("[", "{")) else 0


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    """One object, an array, JSON lines, or the pages of a listing saved one after another."""
    private = 0
    for number, resource in enumerate(_resources(text_chunks(stream, options)), 1):
        item = item_of(resource, f"record {number}")
        private += isinstance(item, Item) and item.deleted
        yield item
    if private:
        options.warn(f"{private:,} of the resources are not public in Omeka S, and count as deleted.")


def _resources(chunks: Iterator[str]) -> Iterator[object]:
    decoder = json.JSONDecoder(strict=False)
    text, at, depth, count, more = "", 0, 0, 0, True
    while True:
        gap = _BETWEEN.match(text, at)
        assert gap is not None
        depth += gap[0].count("[") - gap[0].count("]")
        at = gap.end()
        try:
            resource, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            if more and len(text) - at <= MAX_RECORD:
                chunk = next(chunks, None)
                text, at, more = text[at:] + (chunk or ""), 0, chunk is not None
                continue
            if at == len(text) and depth <= 0:
                return
            if not count and (dumped := _python_dump("[" * depth + text[at:])):
                yield from dumped
                return
            cause = "it is cut off" if at == len(text) else getattr(error, "msg", "it is nested too deep")
            raise FileError(f"The JSON cannot be read past record {count}: {cause}. Save it again.") from None
        count += 1
        yield resource


def _python_dump(text: str) -> list[object]:
    """People save what a Python script printed: single quotes, True and None."""
    try:
        found = ast.literal_eval(text.strip()) if len(text) < _LONGEST_DUMP else []
        found = json.loads(json.dumps(found))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return []
    return found if isinstance(found, list) else [found]


OMEKA = Format(
    name="omeka",
    title="Omeka S JSON",
    read=read,
    sniff=sniff,
    scan=scan,
    extension="json",
    media_type="application/json",
)
