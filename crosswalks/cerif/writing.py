"""Records as OpenAIRE CERIF 1.2.

An embedded entity has an `id` only when the context resolves it to a live record. It is then written from
that record by the same code that writes the record itself, with fewer children, and so is a subset of it.
"""

from collections.abc import Sequence
from functools import cache

from msgspec import structs

from crosswalks import identifiers
from crosswalks.cerif.choosing import Resolve, described, kind_named, prepared, stated_kind
from crosswalks.cerif.elements import SHAPES, period, person_name
from crosswalks.cerif.profile import (
    ELEMENTS,
    MAX_DEPTH,
    NAMESPACE,
    RELATOR_OF,
    RELATORS,
    SLOTS,
    USUAL_KIND,
    Slot,
)
from crosswalks.model import Record, Value
from crosswalks.names import name_of, parse_name
from crosswalks.registry import Context, Linked
from crosswalks.terms import AGENTS, KINDS, Kind, Term
from crosswalks.xml import attribute, escape

MAX_ID = 128
_SHOWN = ("agent", "named_link")
_NAMES_AN_ENTITY = frozenset({*RELATOR_OF, *USUAL_KIND, "name_variant", "part_of", "relation"})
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


@cache
def _short_cuts(entity: str) -> dict[Term, Slot]:
    """Where keywords, titles, abstracts and names end up when nothing is known of them but their text."""
    firsts = {
        term: next(slot for slot in slots if slot.shape != "uri" or term != "subject")
        for term, slots in _routes(entity, False).items()
    }
    return {
        term: slot
        for term, slot in firsts.items()
        if slot.repeats
        and not slot.qualifier
        and (slot.shape in ("multilingual", "prose") or (slot.wrapper and slot.targets))
    }


def write(record: Record, context: Context) -> bytes:
    element = ELEMENTS[record.kind]
    own_id = context.id or (record.aliases[0] if record.aliases else "")
    identity = f' id="{attribute(own_id)}"' if 0 < len(own_id) <= MAX_ID else ""
    children = _Writer(context.resolve).children(record.kind, record.values, 0)
    return f'<{element} xmlns="{NAMESPACE}"{identity}>{children}</{element}>'.encode()


class _Writer:
    def __init__(self, resolve: Resolve) -> None:
        self._resolve = resolve

    def children(self, entity: str, values: Sequence[Value], depth: int, summary: bool = False) -> str:
        routes = _routes(entity, summary)
        filled: dict[int, list[str]] = {}
        said: set[str] = set()
        links = []
        short_cuts = {} if summary or depth >= MAX_DEPTH else _short_cuts(entity)
        for value in prepared(entity, values, None if summary else self._resolve):
            term, text = value.term, value.text
            # Most of what a harvest writes takes this way, which gives the same as `_place`.
            if (
                (slot := short_cuts.get(term))
                and text
                and "://" not in text[:8]
                and value == Value(term, text)
            ):
                if slot.targets:
                    xml = _named_only(slot.element, slot.targets, text)
                elif (xml := f"<{slot.element}>{escape(text)}</{slot.element}>") in said:
                    continue
                said.add(xml)
                filled.setdefault(slot.position, []).append(xml)
                continue
            slots = routes.get(term)
            placed = self._place(value, slots, filled, said, depth) if slots else None
            # A role that the element does not say is said again, in a generic link.
            unsaid = not placed or (value.qualifier and not placed.qualifier and placed.targets)
            if unsaid and value.term in _NAMES_AN_ENTITY and not summary:
                links.append(self._generic_link(entity, value, depth))
        return _in_order(SLOTS[entity], filled, summary) + "".join(links)

    def _place(
        self, value: Value, slots: list[Slot], filled: dict[int, list[str]], said: set[str], depth: int
    ) -> Slot | None:
        """Put a value in the first of its slots that has room and accepts it."""
        for slot in slots:
            if slot.qualifier and slot.qualifier != value.qualifier:
                continue
            taken, shape = filled.get(slot.position), SHAPES.get(slot.shape)
            if taken and not slot.repeats:
                if shape and slot.shape == "code" and shape(slot, value) in said:
                    return slot
                continue
            xml = shape(slot, value) if shape else self._nested(slot, value, depth)
            if not xml:
                continue
            if shape:
                if xml in said:
                    return slot
                said.add(xml)
            if taken:
                taken.append(xml)
            else:
                filled[slot.position] = [xml]
            # A subject with both a URI and a label is a keyword as well.
            if slot.shape != "uri" or value.term != "subject" or identifiers.is_url(value.text):
                return slot
        return None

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
            kind = kind_named(value, slot.targets[0])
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
            values = described(kind, value)
            children = self.children(kind, values, depth + 1) if values else ""
        return children and f"<{element}>{children}</{element}>"

    def _generic_link(self, entity: str, value: Value, depth: int) -> str:
        if depth >= MAX_DEPTH or entity == "medium":
            return ""
        linked = self._linked(value)
        if value.term == "relation" and not (value.link or stated_kind(value)):
            return ""
        own = next(kind for kind in KINDS if kind == entity)
        usual = "person" if value.term in AGENTS else USUAL_KIND.get(value.term, own)
        kind = (
            linked.record.kind
            if linked
            else own
            if value.term == "name_variant"
            else kind_named(value, usual)
        )
        xml = self._entity(kind, value, linked, depth)
        return (
            xml
            and f'<Link type="{attribute(_link_type(value))}"{period(value.start, value.end)}>{xml}</Link>'
        )


def _in_order(slots: list[Slot], filled: dict[int, list[str]], summary: bool) -> str:
    parts, wrapper = [], ""
    for position in sorted(filled):
        slot = slots[position]
        if summary and not slot.summary:
            continue
        if slot.wrapper != wrapper:
            parts.append((wrapper and f"</{wrapper}>") + (slot.wrapper and f"<{slot.wrapper}>"))
            wrapper = slot.wrapper
        parts += filled[position]
    return "".join(parts) + (wrapper and f"</{wrapper}>")


def _named_only(element: str, targets: tuple[Kind, ...], text: str) -> str:
    """An author or a publisher of whom only the name is known."""
    shown = escape(text)
    if targets[0] == "org_unit" or ((name := parse_name(text)).corporate and "org_unit" in targets):
        entity = f"<OrgUnit><Name>{shown}</Name></OrgUnit>"
    else:
        entity = f"<Person>{person_name(name)}</Person>"
    return f"<{element}><DisplayName>{shown}</DisplayName>{entity}</{element}>"


def _link_type(value: Value) -> str:
    term, qualifier = value.term, value.qualifier
    if term == "relation":
        return qualifier or term
    if term == "contributor" and qualifier and len(qualifier) == 3 and qualifier.isalpha():
        return RELATORS + qualifier
    if qualifier:
        return f"{term}/{qualifier}"
    return RELATORS + RELATOR_OF[term] if term in RELATOR_OF else term
