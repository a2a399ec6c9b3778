"""Records from OpenAIRE CERIF 1.1 and 1.2. Elements are found by local name, in any order."""

from collections.abc import Iterator
from functools import cache
from typing import cast
from urllib.parse import unquote

from lxml.etree import _Element
from msgspec import structs

from crosswalks import identifiers
from crosswalks.cerif.profile import (
    ENTITY,
    KIND_OF,
    MAX_DEPTH,
    MEDIUM,
    RELATOR_OF,
    RELATORS,
    SLOTS,
    UNSPECIFIED,
    USUAL_KIND,
    Slot,
    label_term,
)
from crosswalks.errors import RecordError
from crosswalks.model import Identifier, Link, Name, Record, Value
from crosswalks.names import inverted
from crosswalks.terms import AGENTS, TERMS, Kind, Term
from crosswalks.xml import XML_LANG, local_name, text_of

_MEDIA = {f"{MEDIUM}Print": "print", f"{MEDIUM}Online": "electronic"}
_ROLES = {RELATORS + code: term for term, code in RELATOR_OF.items()}
_DURATION: tuple[Term, Term] = ("start_date", "end_date")
# What names an entity that has no name.
_STAND_INS = ("acronym", "identifier", "doi", "handle", "url", "urn", "issn", "isbn")
_IDENTIFYING = ("doi", "handle", "url", "orcid", "ror")


@cache
def _paths(entity: str) -> dict[tuple[str, str], Slot]:
    return {(slot.wrapper, slot.element): slot for slot in reversed(SLOTS[entity])}


@cache
def _wrappers(entity: str) -> frozenset[str]:
    return frozenset(slot.wrapper for slot in SLOTS[entity] if slot.wrapper)


def read(root: _Element) -> Record:
    kind = KIND_OF.get(local_name(root))
    if kind is None:
        raise RecordError(f"<{local_name(root)}> is not one of the nine CERIF entities that can be a record.")
    values = _values(kind, root, 0)
    for at, host in enumerate(values):
        if host.term == "host_title":
            # Other formats give an article its journal's ISSN.
            own = {value.text for value in values if value.term == "issn"}
            values[at] = structs.replace(host, details=tuple(d for d in host.details if d.term != "issn"))
            values += [detail for detail in host.details if detail.term == "issn" and detail.text not in own]
            break
    own_id = root.get("id", "").strip()
    return Record(kind, values, aliases=(own_id,) if own_id else ())


def _values(entity: str, element: _Element, depth: int) -> list[Value]:
    paths, wrappers = _paths(entity), _wrappers(entity)
    values: list[Value] = []
    for child in element:
        name = local_name(child)
        if name in wrappers:
            for inner in child:
                if slot := paths.get((name, local_name(inner))):
                    values += _read_slot(slot, inner, depth)
        elif slot := paths.get(("", name)):
            values += _read_slot(slot, child, depth)
        elif name == "Link":
            _add_generic_link(values, entity, child, depth)
        elif name and not len(child) and (text := text_of(child)):
            # Systems add elements of their own. The text is kept.
            values.append(Value("note", text, child.get(XML_LANG), name))
    return _event_year(values) if entity == "event" else values


def _event_year(values: list[Value]) -> list[Value]:
    """An event from the first to the last day of a year is one of which only the year is known."""
    dates = {value.term: value.text for value in values if value.term in _DURATION}
    year = dates.get("start_date", "")[:4]
    if dates != {"start_date": f"{year}-01-01", "end_date": f"{year}-12-31"}:
        return values
    return [
        Value(one.term, year) if one.term == "start_date" else one for one in values if one.term != "end_date"
    ]


def _read_slot(slot: Slot, element: _Element, depth: int) -> Iterator[Value]:
    shape, term = slot.shape, slot.terms[0]
    start, end = element.get("startDate"), element.get("endDate")
    if slot.targets:
        if value := _mention(term, slot.qualifier, element, slot.targets[0], depth):
            yield value
    elif shape == "funded":
        yield from _funded(element, depth)
    elif shape == "medium":
        details = _values("medium", element, MAX_DEPTH)
        if address := next((detail for detail in details if detail.term == "url"), None):
            yield Value(term, address.text, details=tuple(one for one in details if one is not address))
    elif shape == "person_name":
        parts = {local_name(child): text_of(child) for child in element}
        name = Name(parts.get("FamilyNames", ""), parts.get("FirstNames", ""), parts.get("OtherNames", ""))
        if text := inverted(name) or text_of(element):
            yield Value(term, text, name=name if inverted(name) else None)
    elif shape == "duration":
        yield from (Value(one, date) for one, date in zip(_DURATION, (start, end), strict=True) if date)
    elif shape == "period":
        if date := start or end or text_of(element):
            yield Value(term, date, qualifier=slot.qualifier, end=end if start else None)
    elif shape == "mandate":
        yield Value(term, element.get("uri") or element.get("mandated") or "true", start=start, end=end)
    elif text := text_of(element):
        yield _simple(slot, element, text)
        if shape == "access" and end:
            yield Value("embargo_end", end)


def _simple(slot: Slot, element: _Element, text: str) -> Value:
    shape, term = slot.shape, slot.terms[0]
    if shape in ("multilingual", "prose", "with_language"):
        lang, translation = element.get(XML_LANG), element.get("trans")
        return Value(
            term,
            text,
            None if lang in ("", "und") else lang,
            slot.qualifier,
            translation=translation if translation in ("h", "m") else None,
        )
    if shape in ("class", "uri"):
        start, end = element.get("startDate"), element.get("endDate")
        return Value(term, _plain(text), qualifier=_scheme(element.get("scheme")), start=start, end=end)
    if shape == "identifier":
        scheme = _scheme(element.get("type"))
        if scheme in _IDENTIFYING:
            return Value(cast(Term, scheme), text)
        return Value(term, text, qualifier=scheme)
    if term == "urn" and identifiers.is_url(text):
        # DSpace-CRIS puts the handle's address here.
        return Value(identifiers.recognise(text), text)
    if shape == "amount":
        return Value(term, text, qualifier=element.get("currency") or None)
    if term == "orcid":
        text = identifiers.orcid(text) or text
    return Value(term, text, qualifier=slot.qualifier or _MEDIA.get(element.get("medium", "")))


def _plain(text: str) -> str:
    """Text that was encoded only to pass for a URI."""
    return text if "%" not in text or identifiers.is_url(text) else unquote(text)


def _scheme(text: str | None) -> str | None:
    return _plain(text) if text and text != UNSPECIFIED else None


def _funded(element: _Element, depth: int) -> Iterator[Value]:
    parts = {local_name(child): child for child in element}
    funder = _mention("funder", None, parts["By"], "org_unit", depth) if "By" in parts else None
    funding = _mention("funding", None, parts["As"], "funding", depth) if "As" in parts else None
    if funding and funder:
        yield structs.replace(funding, details=(funder, *(one for one in funding.details if one != funder)))
    elif found := funding or funder:
        yield found


def _mention(term: Term, qualifier: str | None, element: _Element, usual: Kind, depth: int) -> Value | None:
    """The value for a link element: its dates, the name shown, and the entity inside."""
    if depth >= MAX_DEPTH:
        return None
    shown, kind, link = "", usual, None
    values: list[Value] = []
    for child in element:
        name = local_name(child)
        if name == "DisplayName":
            shown = text_of(child)
        elif name == "Affiliation":
            values += filter(None, [_mention("affiliation", None, child, "org_unit", depth + 1)])
        elif name in KIND_OF:
            kind = KIND_OF[name]
            values += _values(kind, child, depth + 1)
            link = Link(kind, target) if (target := child.get("id", "").strip()) else None
    if term == "project" and kind == "funding":
        term = "funding"
    labels = [value for value in values if value.term == label_term(kind)]
    label = labels[0] if labels else next((v for v in values if v.term in _STAND_INS), None)
    text = shown or (label.text if label else "")
    if not (text or link or values):
        return None
    if len(labels) == 1 and (labels[0].text == text or labels[0].name):
        values.remove(labels[0])
    name_parts = label.name if label else None
    ids: tuple[Identifier, ...] = ()
    if kind in ("person", "org_unit"):
        ids, values = _ids(values)
        if kind == "org_unit" and term in AGENTS:
            name_parts = Name(text, corporate=True)
    if not link and (term == "relation" or (kind != usual and term not in (*AGENTS, "funding"))):
        values.append(Value("type", kind, qualifier=ENTITY))
    return Value(
        term,
        text,
        label.lang if label and label.text == text else None,
        qualifier,
        name_parts,
        ids,
        link,
        tuple(values),
        element.get("startDate"),
        element.get("endDate"),
    )


def _ids(values: list[Value]) -> tuple[tuple[Identifier, ...], list[Value]]:
    """The identifiers among the values, and the other values."""
    ids, rest = [], []
    for value in values:
        if value.term == "orcid" and (orcid := identifiers.orcid(value.text)):
            ids.append(Identifier("orcid", orcid))
        elif value.term == "ror" and (ror := identifiers.ror(value.text)):
            ids.append(Identifier("ror", ror))
        elif value.term == "identifier" and value.qualifier:
            ids.append(Identifier(value.qualifier, value.text))
        else:
            rest.append(value)
    return tuple(ids), rest


def _role(link_type: str) -> tuple[Term, str | None]:
    if link_type in _ROLES:
        return _ROLES[link_type], None
    if link_type.startswith(RELATORS):
        return "contributor", link_type.removeprefix(RELATORS)
    term, _, qualifier = link_type.partition("/")
    if term in TERMS and (term in RELATOR_OF or term in USUAL_KIND or term in ("name_variant", "part_of")):
        return term, qualifier or None
    return "relation", None if link_type in ("", "relation") else link_type


def _add_generic_link(values: list[Value], entity: str, element: _Element, depth: int) -> None:
    term, qualifier = _role(element.get("type", ""))
    usual = "person" if term in AGENTS else USUAL_KIND.get(term, cast(Kind, entity))
    value = _mention(term, qualifier, element, usual, depth)
    if value is None:
        return
    for at, said in enumerate(values if qualifier and term not in ("relation", "contributor") else ()):
        # The link may only add the role to an element that has no room for one.
        same = (
            said.link == value.link if value.link else (said.name or said.text) == (value.name or value.text)
        )
        if (
            said.term == term
            and not said.qualifier
            and same
            and (said.start, said.end) == (value.start, value.end)
        ):
            values[at] = structs.replace(said, qualifier=qualifier)
            return
    values.append(value)
