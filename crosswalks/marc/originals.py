"""From a record's own bytes to its fields, and from its fields to the record model."""

from typing import NamedTuple, Protocol

from crosswalks.errors import RecordError
from crosswalks.marc import authority, cris_uns, links, marc21_read, marcxml
from crosswalks.marc.copies import Held, read_copies
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.model import Original, Record, Value
from crosswalks.terms import WORKS
from crosswalks.vocabularies import kind_of_work
from crosswalks.xml import legal, parse

XML_FORMATS = frozenset({"marc21", "marcxchange", "marc21_authority", "marc21_linked"})
FORMATS = XML_FORMATS | {"iso2709", "unimarc", "pmb", "bisis"}


class FieldReader(Protocol):
    def values(self, field: Field) -> list[Value]: ...

    def coded(self, found: list[Value]) -> list[Value]: ...


class Reading(NamedTuple):
    """A record as read, with the values that each field gave."""

    marc: MarcRecord
    reader: FieldReader
    by_field: list[list[Value]]
    copies: list[Held]
    record: Record


def parsed(original: Original) -> MarcRecord:
    cache = original.cache
    if "marc" not in cache:
        cache["marc"] = _parse(original)
    marc: MarcRecord = cache["marc"]
    return marc


def _parse(original: Original) -> MarcRecord:
    if original.format in XML_FORMATS:
        element = original.cache.pop("element", None)
        return marcxml.from_element(parse(original.data) if element is None else element)
    from crosswalks.marc import bisis, iso2709, pmb

    if original.format == "pmb":
        return pmb.from_element(parse(original.data))
    if original.format == "bisis":
        return bisis.from_json(original.data)
    return iso2709.parse(original.data, original.encoding, [], original.format == "unimarc")


def marc_of(record: Record) -> MarcRecord | None:
    """The fields that a record was read from, if it was read from any MARC."""
    original = record.original
    return parsed(original) if original and original.format in FORMATS and not original.foreign else None


def reading_of(original: Original) -> Reading:
    cache = original.cache
    if "reading" not in cache:
        cache["reading"] = read_fields(parsed(original))
    reading: Reading = cache["reading"]
    return reading


def read_fields(marc: MarcRecord) -> Reading:
    reader: FieldReader
    if marc.unimarc:
        from crosswalks.marc import unimarc_read

        kind = unimarc_read.authority_kind(marc)
        reader = unimarc_read.AuthorityReader(marc) if kind else unimarc_read.Reader(marc)
    else:
        kind = authority.kind_of(marc)
        reader = authority.Reader(marc, kind) if kind else marc21_read.Reader(marc)
    by_field = [reader.values(field) for field in marc.fields]
    found = [value for values in by_field for value in values]
    values = _once_each(found + reader.coded(found))
    copies = read_copies(marc)
    record = Record(
        kind or kind_of_work(values), values, tuple(held.copy for held in copies), links.aliases_of(marc)
    )
    return Reading(marc, reader, by_field, copies, record)


_REPEATED_WITH_REASON = frozenset({"creator", "editor", "contributor", "series_number"})
_SAID_TWICE = frozenset({"publisher", "degree_grantor"})


def _once_each(values: list[Value]) -> list[Value]:
    """MARC says much twice: a DOI in 024 and 856, a publisher in the imprint and as a heading."""
    headings = {(value.term, value.text) for value in values if value.name and value.term in _SAID_TWICE}
    seen: set[Value] = set()
    kept = []
    for value in values:
        if value.term not in _REPEATED_WITH_REASON or value.link:
            if value in seen or (headings and not value.name and (value.term, value.text) in headings):
                continue
            seen.add(value)
        kept.append(value)
    # The title proper comes before translations and parallel titles, whose tags may be lower.
    first = next((at for at, value in enumerate(kept) if value.term == "title" and not value.translation), 0)
    early = [value for value in kept[:first] if value.translation]
    return [value for value in kept if value not in early] + early if early else kept


def check_describable(record: Record) -> None:
    """Refuse holdings, subject headings and the like, which only their own MARC has a place for."""
    marc = marc_of(record) if record.kind in WORKS else None
    if marc is None or marc.leader[6] not in "quvwxyz" or marc.first("200" if marc.unimarc else "245"):
        return
    if marc.leader[6] == "z" and not marc.unimarc and marc.first("130") and cris_uns.is_dialect(marc):
        return
    if (number := marc.control("004").strip()) or (marc.leader[6] in "uvxy" and not marc.unimarc):
        of = f" of record {legal(number)[:60]}" if number else ""
        raise RecordError(
            f"It is a holdings record{of}, and describes no work."
            " Export the catalogue with the copies inside their bibliographic records."
        )
    raise RecordError(
        "It is an authority record for a subject, a title or a class, and describes no work, person or body."
        " It can only be converted within its own MARC."
    )


def read(original: Original) -> Record:
    record = reading_of(original).record
    return Record(record.kind, list(record.values), record.copies, record.aliases, original)
