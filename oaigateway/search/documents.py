"""What the index holds of a record."""

from collections.abc import Sequence

from crosswalks import identifiers
from crosswalks.dates import year_of
from crosswalks.languages import find_language
from crosswalks.model import Record, Value
from crosswalks.names import inverted, name_of
from crosswalks.terms import AGENTS, WORKS, Term
from crosswalks.vocabularies import access_of, type_of
from oaigateway.search.words import MARKS, whole_title, words_of
from oaigateway.store.search import GAP, Document, FacetValue
from oaigateway.store.stored import INTERNAL, Stored

# Raise it when the same record would give another document: stores then index all again.
VERSION = 1
# A tsvector holds 1 MB with its positions. A field's share is room for some 4,000 authors.
MAX_BYTES = 400_000
MAX_FIELD_BYTES = 80_000
SORT_TITLE_LENGTH = 48

_FIELDS: dict[Term, str] = {
    "title": "title",
    "subtitle": "title",
    "alternative_title": "title",
    "short_title": "title",
    "part_title": "title",
    "name": "title",
    "name_variant": "title",
    "acronym": "title",
    **dict.fromkeys(AGENTS, "author"),
    "subject": "keyword",
    "keyword": "keyword",
    "classification": "keyword",
    "publisher": "publisher",
    "degree_grantor": "publisher",
    "doi": "identifier",
    "handle": "identifier",
    "isbn": "identifier",
    "issn": "identifier",
    "urn": "identifier",
    "orcid": "identifier",
    "ror": "identifier",
    "patent_number": "identifier",
    "identifier": "identifier",
}
_NOT_SEARCHED: frozenset[Term] = frozenset(
    {
        "access",
        "license",
        "rights",
        "format",
        "language",
        "version",
        "file",
        "price",
        "dimensions",
        "gender",
        "address",
    }
)
_WHOLE: frozenset[Term] = frozenset({"title", "name", "name_variant"})
_ONLINE: frozenset[Term] = frozenset({"file", "url", "doi", "handle"})
_GAP = f" {GAP} "


def document(shown: Stored, members: Sequence[Stored]) -> Document:
    """A merged record is found by its members' words. Any other is its own only member."""
    record = shown.record
    records = [record if member is shown else member.record for member in members]
    sort_title = " ".join(words_of(record.text("title", "name")[:100]))[:SORT_TITLE_LENGTH] or "~"
    facets = [*_facets(record, records, members), ("initial", min(sort_title[0], "~"))]
    return Document(shown.id, sort_title, _words(records), facets)


def _spellings(value: Value) -> list[str]:
    spellings = [value.text or (inverted(value.name) if value.name else "")]
    if value.term == "isbn":
        spellings.append(identifiers.isbn13(value.text) or "")
    elif value.term in ("name", "name_variant") and (name := name_of(value)).given:
        spellings += [f"{name.given} {name.family}", f"{name.family} {name.given}"]
    return spellings


def _words(records: Sequence[Record]) -> str:
    # Dictionaries keep the order and drop what several members say alike.
    fields: dict[str, dict[str, None]] = {field: {} for field in (*MARKS, "")}
    titles = set()
    for record in records:
        for value in record.values:
            term = value.term
            if term in _NOT_SEARCHED:
                continue
            for spelling in _spellings(value):
                if words := words_of(spelling):
                    fields[_FIELDS.get(term, "")][" ".join(words)] = None
                    if term in _WHOLE:
                        titles.add(whole_title(words))
            if value.ids and (orcid := value.id("orcid")):
                fields["identifier"][" ".join(words_of(orcid))] = None
        for copy in record.copies:
            for text in (copy.inventory_number, copy.shelf_mark):
                fields["identifier"][" ".join(words_of(text))] = None
    parts = sorted(titles)
    for field, texts in fields.items():
        if joined := _GAP.join(filter(None, texts)):
            # Thousands of authors must leave room for the other fields.
            joined = _first(joined, MAX_FIELD_BYTES)
            parts.append(joined)
            if field:
                mark = MARKS[field]
                parts.append((mark + joined.replace(" ", f" {mark}")).replace(f" {mark}{GAP} ", _GAP))
    return _first(_GAP.join(parts), MAX_BYTES)


def _first(words: str, size: int) -> str:
    """The whole words within so many bytes."""
    if 4 * len(words) <= size or len(data := words.encode()) <= size:
        return words
    return data[: size + 1].rpartition(b" ")[0].decode()


def _facets(record: Record, records: Sequence[Record], members: Sequence[Stored]) -> set[FacetValue]:
    kind = record.kind
    facets = {
        ("kind", kind),
        ("scope", "works" if kind in WORKS else "people" if kind == "person" else "other"),
    }
    if year := year_of(record.text("issued", "date", "start_date")):
        facets.add(("year", str(year)))
    if concept := type_of(record):
        facets.add(("type", concept.term))
    if concept := access_of(record):
        facets.add(("access", concept.term))
    for member, own in zip(members, records, strict=True):
        for value in own.values:
            if value.term == "language" and (language := find_language(value.text)):
                facets.add(("language", language.code))
            elif value.term in _ONLINE:
                facets.add(("has", "online"))
        if own.copies:
            facets.add(("has", "copies"))
        if not member.source.startswith(INTERNAL):
            facets.add(("source", member.source))
        facets.add(("status", "verified" if member.verified else "unverified"))
        if member.content.edits:
            facets.add(("status", "edited"))
    if len(members) > 1:
        facets.add(("status", "merged"))
    return facets
