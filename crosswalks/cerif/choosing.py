"""Choosing and joining values where the model has many and CERIF has room for one."""

from collections.abc import Callable, Sequence

from msgspec import structs

from crosswalks import identifiers
from crosswalks.cerif.profile import ENTITY, label_term
from crosswalks.citation import TITLE_PARTS, with_numbered_series, with_whole_titles
from crosswalks.dates import iso_date
from crosswalks.model import Value
from crosswalks.names import name_of
from crosswalks.registry import Linked
from crosswalks.terms import KINDS, WORKS, Kind, Term
from crosswalks.vocabularies import Concept, best_type

_PLAIN_TYPES = {"publication": "text", "product": "other", "patent": "patent"}
_SCHEME_TERMS: dict[str, Term] = {
    "orcid": "orcid",
    "ror": "ror",
    "doi": "doi",
    "issn": "issn",
    "isbn": "isbn",
}
# The kind of host that each kind of work appears in, by OpenAIRE 3's coarse types.
_HOST_TYPES = {"article": "journal", "bookPart": "book", "conferenceObject": "conferenceProceedings"}

Resolve = Callable[[Value], Linked | None]


def prepared(entity: str, values: Sequence[Value], resolve: Resolve | None) -> Sequence[Value]:
    """The values as the entity's slots take them. A summary has no `resolve`, and must not say more."""
    if entity in ("person", "org_unit"):
        return values
    terms = {value.term for value in values}
    if entity in WORKS:
        found = best_type(tuple([value.text for value in values if value.term == "type"]))
        term = (
            found.term if found and found.kind == entity and found.term != "other" else _PLAIN_TYPES[entity]
        )
        values = [Value("type", term, qualifier=entity.capitalize()), *values]
        if "url" in terms:
            values = _pages_before_files(values)
        if "series_number" in terms:
            values = with_numbered_series(values)
        if entity != "publication" and not TITLE_PARTS.isdisjoint(terms):
            values = with_whole_titles(values)
        if entity == "publication" and "host_title" in terms:
            values = _with_host(values, found, resolve)
    elif entity == "funding":
        duration = Value("start_date", _text(values, "start_date"), end=_text(values, "end_date") or None)
        values = [duration, *values, Value("type", "Grant")]
    elif entity == "project" and "participant" in terms:
        values = [_member(value) if value.term == "participant" else value for value in values]
    elif entity == "event" and "end_date" not in terms:
        # All that is known of many a conference is its year, which is then the period given.
        start = iso_date(_text(values, "start_date") or _text(values, "date"))
        if start:
            end = [Value("end_date", start)] if len(start) < 10 else []
            values = [*values, Value("start_date", start), *end]
    if "embargo_end" in terms:
        last = _text(values, "embargo_end")
        values = [
            structs.replace(one, end=one.end or last) if one.term == "access" else one for one in values
        ]
    return values


def _text(values: Sequence[Value], term: Term) -> str:
    return next((value.text for value in values if value.term == term), "")


def _member(value: Value) -> Value:
    if value.qualifier:
        return value
    person = kind_named(value, "org_unit") == "person"
    return structs.replace(value, qualifier="team_member" if person else "member")


def _pages_before_files(values: Sequence[Value]) -> Sequence[Value]:
    """The one URL should be a page. A file's address is a file location, and the URL if there is no page."""
    files = [value.text for value in values if value.term == "url" and identifiers.is_file_url(value.text)]
    if not files:
        return values
    known = set(files)
    others = [value for value in values if value.term != "url" or value.text not in known]
    known.difference_update(value.text for value in values if value.term == "file")
    return [
        *others,
        Value("url", files[0]),
        *(Value("file", text) for text in dict.fromkeys(files) if text in known),
    ]


def _with_host(values: Sequence[Value], own_type: Concept | None, resolve: Resolve | None) -> list[Value]:
    """An article's ISSN is its journal's. It stays only if the journal has a record that lacks it."""
    host = next(value for value in values if value.term == "host_title")
    own = [value for value in values if value.term == "issn"]
    rest = [value for value in values if value.term != "issn"]
    if resolve is None:
        return rest
    if (host.link or host.ids) and (linked := resolve(host)):
        known = {identifiers.issn(value.text) for value in linked.record.all("issn")}
        return rest + [value for value in own if identifiers.issn(value.text) not in known]
    if not host.text and not host.details:
        return list(values)
    details = [*host.details, *own]
    if own_type and own_type.openaire3 in _HOST_TYPES and not _text(details, "type"):
        details.append(Value("type", _HOST_TYPES[own_type.openaire3]))
    return [structs.replace(host, details=tuple(details)) if value is host else value for value in rest]


def stated_kind(value: Value) -> Kind | None:
    stated = [detail.text for detail in value.details if detail.qualifier == ENTITY]
    return next((kind for kind in KINDS if kind in stated), None) if stated else None


def kind_named(value: Value, usual: Kind) -> Kind:
    """The kind of entity that a value names, when there is no record to ask."""
    if value.link:
        return value.link.kind
    if value.details and (stated := stated_kind(value)):
        return stated
    if usual == "person" or (usual == "org_unit" and value.name):
        return "org_unit" if name_of(value).corporate else "person"
    return usual


def described(kind: Kind, value: Value) -> list[Value]:
    """What a mention says of an entity, as the values of its record."""
    text = value.text or (value.name.family if value.name else "")
    details = [detail for detail in value.details if detail.qualifier != ENTITY]
    named = any(
        detail.term in ("title", "name") or (detail.text == text and detail.term != "part_of")
        for detail in details
    )
    values = []
    if text and not named and not text.startswith("info:eu-repo/"):
        term = identifiers.recognise(text) if kind in WORKS and " " not in text else "identifier"
        if term == "identifier":
            term = label_term(kind)
        values.append(Value(term, text, value.lang, name=value.name, translation=value.translation))
    for one in value.ids:
        known = _SCHEME_TERMS.get(one.scheme)
        values.append(
            Value(known, one.value) if known else Value("identifier", one.value, qualifier=one.scheme)
        )
    return values + details
