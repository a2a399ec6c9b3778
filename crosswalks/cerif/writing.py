"""Records as OpenAIRE CERIF 1.2.

An embedded entity has an `id` only when the context resolves it to a live record. It is then written from
that record by the same code that writes the record itself, with fewer children, and so is a subset of it.
"""

from collections.abc import Callable, Sequence
from functools import cache

from msgspec import structs

from crosswalks import identifiers
from crosswalks.cerif.elements import SHAPES, period, person_name
from crosswalks.cerif.profile import (
    ELEMENTS,
    ENTITY,
    MAX_DEPTH,
    NAMESPACE,
    RELATOR_OF,
    RELATORS,
    SLOTS,
    USUAL_KIND,
    Slot,
    label_term,
)
from crosswalks.citation import with_whole_titles
from crosswalks.model import Record, Value
from crosswalks.names import name_of
from crosswalks.registry import Context, Linked
from crosswalks.terms import AGENTS, KINDS, WORKS, Kind, Term
from crosswalks.vocabularies import best_type
from crosswalks.xml import attribute, escape

MAX_ID = 128
_PLAIN_TYPES = {"publication": "text", "product": "other", "patent": "patent"}
_NAMES_AN_ENTITY = frozenset({*RELATOR_OF, *USUAL_KIND, "name_variant", "part_of"})
_SCHEME_TERMS: dict[str, Term] = {
    "orcid": "orcid",
    "ror": "ror",
    "doi": "doi",
    "issn": "issn",
    "isbn": "isbn",
}
_FUNDED_BY = Slot(0, "", "By", False, "named_link", ("funder",), None, ("org_unit", "person"), False)
_FUNDED_AS = Slot(0, "", "As", False, "link", ("funding",), None, ("funding",), False)
_AFFILIATION = Slot(0, "", "Affiliation", True, "named_link", ("affiliation",), None, ("org_unit",), False)


@cache
def _routes(entity: str, summary: bool) -> dict[Term, list[Slot]]:
    """The slots that each term may go to, in the order they are tried."""
    routes: dict[Term, list[Slot]] = {}
    for slot in sorted(SLOTS[entity], key=lambda slot: slot.qualifier is None):
        for term in slot.terms:
            routes.setdefault(term, []).append(slot)
    return {
        term: slots for term, slots in routes.items() if not summary or any(slot.summary for slot in slots)
    }


def write(record: Record, context: Context) -> bytes:
    element = ELEMENTS[record.kind]
    own_id = context.id or (record.aliases[0] if record.aliases else "")
    identity = f' id="{attribute(own_id)}"' if 0 < len(own_id) <= MAX_ID else ""
    children = _Writer(context.resolve).children(record.kind, record.values, 0)
    return f'<{element} xmlns="{NAMESPACE}"{identity}>{children}</{element}>'.encode()


class _Writer:
    def __init__(self, resolve: Callable[[Value], Linked | None]) -> None:
        self._resolve = resolve

    def children(self, entity: str, values: Sequence[Value], depth: int, summary: bool = False) -> str:
        routes = _routes(entity, summary)
        filled: dict[int, list[str]] = {}
        links = []
        for value in self._prepared(entity, values, summary):
            placed = None
            for slot in routes.get(value.term, ()):
                if slot.qualifier and slot.qualifier != value.qualifier:
                    continue
                taken = filled.get(slot.position)
                if taken and not slot.repeats:
                    if slot.shape == "code" and SHAPES["code"](slot, value) in taken:
                        break
                    continue
                shape = SHAPES.get(slot.shape)
                if xml := shape(slot, value) if shape else self._nested(slot, value, depth):
                    if taken is None:
                        filled[slot.position] = [xml]
                    elif not shape or xml not in taken:
                        taken.append(xml)
                    placed = slot
                    if slot.shape != "uri" or value.term != "subject" or identifiers.is_url(value.text):
                        break
            # A role that the element does not say is said again, in a generic link.
            unsaid = not placed or (value.qualifier and not placed.qualifier and placed.targets)
            if unsaid and not summary and (value.term in _NAMES_AN_ENTITY or value.term == "relation"):
                links.append(self._generic_link(entity, value, depth))
        parts, wrapper, slots = [], "", SLOTS[entity]
        for position in sorted(filled):
            slot = slots[position]
            if summary and not slot.summary:
                continue
            if slot.wrapper != wrapper:
                parts.append((wrapper and f"</{wrapper}>") + (slot.wrapper and f"<{slot.wrapper}>"))
                wrapper = slot.wrapper
            parts += filled[position]
        return "".join(parts) + (wrapper and f"</{wrapper}>") + "".join(links)

    def _prepared(self, entity: str, values: Sequence[Value], summary: bool) -> Sequence[Value]:
        """The values with those joined or chosen that share one element."""
        if entity in ("person", "org_unit"):
            return values
        terms = {value.term for value in values}
        if entity in WORKS:
            found = best_type(tuple([value.text for value in values if value.term == "type"]))
            term = found.term if found and found.kind == entity and found.term != "other" else None
            chosen = Value("type", term or _PLAIN_TYPES[entity], qualifier=entity.capitalize())
            values = [chosen, *values]
            if entity != "publication" and "subtitle" in terms:
                values = with_whole_titles(values)
            if entity == "publication" and "host_title" in terms and "issn" in terms:
                values = self._issn_to_host(values, summary)
        elif entity == "funding":
            end = next((value.text for value in values if value.term == "end_date"), None)
            start = next((value.text for value in values if value.term == "start_date"), "")
            values = [Value("start_date", start, end=end), *values, Value("type", "Grant")]
        elif entity == "project" and "participant" in terms:
            values = [self._member(value) if value.term == "participant" else value for value in values]
        if "embargo_end" in terms:
            end = next(value.text for value in values if value.term == "embargo_end")
            values = [
                structs.replace(one, end=one.end or end) if one.term == "access" else one for one in values
            ]
        return values

    def _member(self, value: Value) -> Value:
        if value.qualifier:
            return value
        person = _kind_named(value, "org_unit") == "person"
        return structs.replace(value, qualifier="team_member" if person else "member")

    def _issn_to_host(self, values: Sequence[Value], summary: bool) -> list[Value]:
        """An article's ISSN is its journal's. It stays only if the journal has a record that lacks it."""
        host = next(value for value in values if value.term == "host_title")
        own = [value for value in values if value.term == "issn"]
        rest = [value for value in values if value.term != "issn"]
        if summary:
            return rest
        if linked := self._linked(host):
            known = {identifiers.issn(value.text) for value in linked.record.all("issn")}
            return rest + [value for value in own if identifiers.issn(value.text) not in known]
        types = [value.text for value in values if value.term == "type"]
        found = best_type(tuple(types))
        journal = [Value("type", "journal")] if found and found.openaire3 == "article" else []
        with_issn = structs.replace(host, details=(*host.details, *own, *journal))
        return [with_issn if value is host else value for value in rest]

    def _linked(self, value: Value) -> Linked | None:
        return self._resolve(value) if value.link or value.ids else None

    def _nested(self, slot: Slot, value: Value, depth: int) -> str:
        if depth >= MAX_DEPTH:
            return ""
        if slot.shape == "medium":
            children = self.children("medium", [Value("url", value.text), *value.details], MAX_DEPTH)
            return children and f"<Medium>{children}</Medium>"
        if slot.shape == "funded":
            return self._funded(value, depth)
        if slot.shape == "grant":
            value = Value("funding", "", details=(value,))
        return self._link(slot, value, depth)

    def _funded(self, value: Value, depth: int) -> str:
        funder = (
            value if value.term == "funder" else next((d for d in value.details if d.term == "funder"), None)
        )
        parts = self._link(_FUNDED_BY, funder, depth) if funder else ""
        if value.term == "funding":
            others = tuple(detail for detail in value.details if detail is not funder)
            parts += self._link(_FUNDED_AS, structs.replace(value, details=others), depth)
        return parts and f"<Funded>{parts}</Funded>"

    def _link(self, slot: Slot, value: Value, depth: int) -> str:
        element, linked = slot.element, self._linked(value)
        if linked:
            kind = linked.record.kind
            if kind not in slot.targets:
                return ""
        else:
            kind = _kind_named(value, slot.targets[0])
            if kind not in slot.targets:
                kind = slot.targets[0]
        affiliations = ""
        if value.details and slot.shape == "agent" and kind == "person":
            affiliations = "".join(
                self._link(_AFFILIATION, structs.replace(detail, start=None, end=None), depth + 1)
                for detail in value.details
                if detail.term == "affiliation"
            )
            value = structs.replace(value, details=tuple(d for d in value.details if d.term != "affiliation"))
        entity = self._entity(kind, value, linked, depth)
        if not entity:
            return ""
        shown = (
            f"<DisplayName>{escape(value.text)}</DisplayName>" if value.text and slot.shape in _SHOWN else ""
        )
        return f"<{element}{period(value.start, value.end)}>{shown}{entity}{affiliations}</{element}>"

    def _entity(self, kind: Kind, value: Value, linked: Linked | None, depth: int) -> str:
        element = ELEMENTS[kind]
        if linked:
            children = self.children(kind, linked.record.values, MAX_DEPTH, summary=True)
            return f'<{element} id="{attribute(linked.id)}">{children}</{element}>'
        if kind == "person" and not value.ids and not value.details:
            children = person_name(name_of(value))
        else:
            values = _described(kind, value)
            children = self.children(kind, values, depth + 1) if values else ""
        return children and f"<{element}>{children}</{element}>"

    def _generic_link(self, entity: str, value: Value, depth: int) -> str:
        if depth >= MAX_DEPTH or entity == "medium":
            return ""
        linked = self._linked(value)
        if value.term == "relation" and not (value.link or _stated_kind(value)):
            return ""
        own = next(kind for kind in KINDS if kind == entity)
        usual = "person" if value.term in AGENTS else USUAL_KIND.get(value.term, own)
        kind = (
            linked.record.kind
            if linked
            else own
            if value.term == "name_variant"
            else _kind_named(value, usual)
        )
        xml = self._entity(kind, value, linked, depth)
        return (
            xml
            and f'<Link type="{attribute(_link_type(value))}"{period(value.start, value.end)}>{xml}</Link>'
        )


_SHOWN = ("agent", "named_link")


def _link_type(value: Value) -> str:
    term, qualifier = value.term, value.qualifier
    if term == "relation":
        return qualifier or term
    if term == "contributor" and qualifier and len(qualifier) == 3 and qualifier.isalpha():
        return RELATORS + qualifier
    if qualifier:
        return f"{term}/{qualifier}"
    return RELATORS + RELATOR_OF[term] if term in RELATOR_OF else term


def _stated_kind(value: Value) -> Kind | None:
    stated = [detail.text for detail in value.details if detail.qualifier == ENTITY]
    return next((kind for kind in KINDS if kind in stated), None) if stated else None


def _kind_named(value: Value, usual: Kind) -> Kind:
    """The kind of entity that a value names, when there is no record to ask."""
    if value.link:
        return value.link.kind
    if value.details and (stated := _stated_kind(value)):
        return stated
    if usual == "person" or (usual == "org_unit" and value.name):
        return "org_unit" if name_of(value).corporate else "person"
    return usual


def _described(kind: Kind, value: Value) -> list[Value]:
    """What a mention says of an entity, as the values of its record."""
    details = [detail for detail in value.details if detail.qualifier != ENTITY]
    named = any(
        detail.term in ("title", "name")
        or (detail.text == value.text and detail.term in ("acronym", "identifier"))
        for detail in details
    )
    values = []
    if (value.text or value.name) and not named:
        text = value.text or (value.name.family if value.name else "")
        values.append(
            Value(label_term(kind), text, value.lang, name=value.name, translation=value.translation)
        )
    for one in value.ids:
        term = _SCHEME_TERMS.get(one.scheme)
        values.append(
            Value(term, one.value) if term else Value("identifier", one.value, qualifier=one.scheme)
        )
    return values + details
