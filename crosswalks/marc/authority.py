"""Persons, org units, events, projects, funding and equipment as MARC 21 authority records."""

from collections.abc import Iterator
from typing import cast

from msgspec import structs

from crosswalks import identifiers
from crosswalks.data_files import rows
from crosswalks.languages import language_tag
from crosswalks.marc import cris_uns, isbd, links
from crosswalks.marc.fields import Field, MarcRecord, data_field
from crosswalks.marc.marc21_fixed import NO_DATE_ENTERED, language_code
from crosswalks.marc.marc21_names import heading, meeting_details, meeting_subfields, name_for, read_name
from crosswalks.marc.marc21_read import language_of, number_values, relation_term, translation_of
from crosswalks.marc.marc21_values import language_marks
from crosswalks.marc.marc21_write import NO_TITLE, relation_label
from crosswalks.model import Name, Record, Value
from crosswalks.names import inverted, name_of
from crosswalks.registry import Context
from crosswalks.terms import KINDS, WORKS, Kind, Term

ENTITIES: frozenset[Kind] = frozenset(KINDS) - WORKS
LEADER = "00000nz  a2200000oc 4500"
_ROWS = rows("marc21_authority_fields.csv")
_SIMPLE = {row["term"]: (row["tag"], row["code"]) for row in _ROWS}
_TERM_AT = {place: cast(Term, term) for term, place in _SIMPLE.items()}
_HEADINGS: dict[Kind, str] = {"person": "00", "event": "11", "equipment": "50"}
_KINDS: dict[str, Kind] = {"100": "person", "110": "org_unit", "111": "event"}
_LINKING = frozenset(
    {"affiliation", "part_of", "participant", "relation", "references", "event", "project", "funding"}
    | {"funder", "equipment", "holder", "issuer", "creator", "contributor", "editor", "publisher"}
)
_NUMBERS = frozenset({"orcid", "ror", "doi", "handle", "urn", "identifier"})
_VARIANTS = ("name_variant", "acronym", "alternative_title", "short_title")


def kind_of(marc: MarcRecord) -> Kind | None:
    """The entity that an authority record describes. None for a work, or a subject heading."""
    if marc.leader[6] != "z" or marc.first("245"):
        return None
    for field in marc.fields:
        if field.tag == "075" and field.get("b") in ENTITIES:
            return cast(Kind, field.get("b"))
    main = next((field for field in marc.fields if field.tag in _KINDS), None)
    if main is None or main.get("t"):
        return None
    # CRIS UNS keeps the kind outside the record, but gives only projects dates or an abstract.
    if main.tag == "110" and cris_uns.is_dialect(marc) and (main.get("y") or marc.first("680")):
        return "project"
    return _KINDS[main.tag]


def _heading(kind: Kind, name: Name, block: str) -> Field:
    if kind == "person" and not name.corporate:
        return heading(name, block)
    ending = _HEADINGS.get(kind, "10")
    return Field(block + ending, {"50": "  ", "00": "0 "}.get(ending, "2 "), [("a", inverted(name))])


def _name_field(value: Value, kind: Kind, block: str) -> Field:
    field = _heading(kind, name_of(value) if kind == "person" else Name(value.text, corporate=True), block)
    if block == "4":
        field.subfields.insert(0, ("i", relation_label(value)))
    more = (("x", value.qualifier if block == "4" else None), ("y", links.period(value)))
    field.subfields += [(code, text) for code, text in more if text] + language_marks(value)
    return field


def _link_field(value: Value, context: Context) -> Field:
    """A "see also" tracing. Its tag follows from the other record's kind, and $i names the relation."""
    target = links.target_of(value, context)
    kind: Kind = target.record.kind if target else value.link.kind if value.link else "org_unit"
    if kind == "person" or (value.name and not value.name.corporate):
        field = _heading("person", name_for(value, target), "5")
    elif kind in WORKS:
        field = Field("530", " 0", [("a", links.label_of(value, target))])
    else:
        field = _heading(kind, Name(links.label_of(value, target), corporate=True), "5")
    ids = links.id_subfields(value, target, context)
    if not field.get("a") and not ids:
        return Field(field.tag, field.indicators)
    relation = [("w", "r"), ("i", relation_label(value))]
    about = [("y", links.period(value)), ("4", value.qualifier)]
    return data_field(field.tag, field.indicators, [*relation, *field.subfields, *about, *ids])


def _fields(record: Record, context: Context) -> Iterator[Field]:
    names = [value for value in record.all("name", "title") if value.text or value.name]
    main = next((value for value in names if not value.translation), names[0] if names else None)
    for value in record.values:
        term, text = value.term, value.text
        if value is main:
            field = _name_field(value, record.kind, "1")
            if record.kind == "event":
                field.subfields[:1] = meeting_subfields(text, record.values)
            yield field
        elif term in _LINKING:
            yield _link_field(value, context)
        elif not text and not value.name:
            continue
        elif term in ("name", "title") or term in _VARIANTS:
            yield _name_field(value, record.kind, "4")
        elif term in _NUMBERS:
            scheme = value.qualifier if term == "identifier" else "hdl" if term == "handle" else term
            bare = identifiers.orcid(text) if term == "orcid" else None
            yield data_field("024", "7 " if scheme else "8 ", [("a", bare or text), ("2", scheme)])
        elif term == "url":
            yield Field("856", "4 ", [("u", text)])
        elif term == "language":
            yield Field("377", "  ", [("a", language_code(text) or text)])
        elif term in _SIMPLE:
            tag, code = _SIMPLE[term]
            yield data_field(tag, "  ", [(code, text), ("2", value.qualifier), *language_marks(value)])
        else:
            # What authority records have no field for stays readable, under its own label.
            note = [("i", relation_label(value)), ("a", text), ("2", value.qualifier)]
            yield data_field("680", "  ", [*note, *language_marks(value)])


def data_fields(record: Record, context: Context) -> list[Field]:
    return sorted((field for field in _fields(record, context) if field.subfields), key=lambda one: one.tag)


def write_authority(record: Record, context: Context) -> MarcRecord:
    fields = data_fields(record, context)
    if not any(field.tag[0] == "1" for field in fields):
        fields.append(_heading(record.kind, Name(record.text("acronym") or NO_TITLE), "1"))
    fields.append(
        Field("075", "  ", [("a", record.kind.replace("_", " ")), ("b", record.kind), ("2", "local")])
    )
    traced = "a" if any(field.tag[0] in "45" for field in fields) else "n"
    personal = "a" if record.kind == "person" else "n"
    fixed = Field("008", data=f"{NO_DATE_ENTERED}nn|aznnnaabn          |{traced} a{personal}c     d")
    fields.sort(key=lambda field: field.tag)
    return MarcRecord(LEADER, [*links.control_fields(record, context), fixed, *fields])


class Reader:
    def __init__(self, marc: MarcRecord, kind: Kind) -> None:
        self.kind = kind
        self._tags = {field.tag for field in marc.fields}
        self._trim = isbd.without_separator if marc.leader[18] == "c" else isbd.bare
        self._name_term: Term = "title" if kind == "project" else "name"
        self._cris_uns = cris_uns.is_dialect(marc)
        agency = marc.first("040")
        # In CRIS UNS, 040 $b is the language of everything that is not a translation.
        self._lang = language_tag(agency.get("b")) if agency and self._cris_uns else None

    def coded(self, found: list[Value]) -> list[Value]:
        return []

    def values(self, field: Field) -> list[Value]:
        found = [one for one in self._values(field) if one.text or one.link] if field.indicators else []
        made = translation_of(field) if found else None
        return [structs.replace(one, translation=made) for one in found] if made else found

    def _values(self, field: Field) -> list[Value]:
        tag, lang = field.tag, language_of(field) or self._lang
        if tag == "880":
            return cris_uns.read_translation(field, self.values) or []
        if tag[:1] in ("1", "4") and tag[1:] in ("00", "10", "11", "50"):
            return self._names(field, lang)
        if tag in ("500", "510", "511", "530", "550"):
            return [self._link(field)]
        if tag == "024":
            return number_values(field)
        if tag == "373":
            _, link = links.read_ids(field, "org_unit")
            start, end = field.get("s") or None, field.get("t") or None
            return [
                Value("affiliation", self._trim(one), link=link, start=start, end=end)
                for one in field.all("a")
            ]
        if tag == "680" and field.get("a") and relation_term(field, "note") != "note":
            return [Value(relation_term(field, "note"), field.get("a"), lang, field.get("2") or None)]
        values = []
        for code, text in field.subfields:
            if term := _TERM_AT.get((tag, code)):
                if term == "description" and self.kind == "project" and "075" not in self._tags:
                    term = "abstract"
                worded = term in ("description", "abstract", "keyword", "note")
                values.append(Value(term, isbd.plain(text), lang if worded else None, field.get("2") or None))
        return values

    def _name(self, field: Field) -> tuple[str, Name | None]:
        name = read_name(field, self._trim)
        if name.corporate:
            return name.family, None
        # CRIS UNS writes `family, other names, first names`.
        other, comma, first = name.given.partition(", ")
        if comma and self._cris_uns:
            name = Name(name.family, f"{first} {other}", name.suffix, name.dates)
        return inverted(name), name

    def _names(self, field: Field, lang: str | None) -> list[Value]:
        text, name = self._name(field)
        start, end = links.read_period(field.get("y"))
        lang = None if name else lang
        if field.tag[0] == "4":
            acronym = name is None and " " not in text and text.isupper()
            term = relation_term(field, "acronym" if acronym else "name_variant")
            return [Value(term, text, lang, field.get("x") or None, name, start=start, end=end)]
        values = [Value(self._name_term, text, lang, name=name)] if text != NO_TITLE else []
        if field.tag == "111" and "075" not in self._tags:
            values += [*meeting_details(field), Value("price", self._trim(field.get("g")))]
        elif field.tag == "100" and "075" not in self._tags:
            values.append(Value("affiliation", self._trim(field.get("g"))))
        elif field.tag == "111":
            values += [one for one in meeting_details(field) if one.term == "part_number"]
        return [*values, Value("start_date", start or ""), Value("end_date", end or "")]

    def _link(self, field: Field) -> Value:
        kinds: dict[str, Kind] = {"500": "person", "511": "event", "530": "publication", "550": "equipment"}
        ids, link = links.read_ids(field, kinds.get(field.tag, "org_unit"))
        default: Term = "affiliation" if (self.kind, field.tag) == ("person", "510") else "relation"
        text, name = self._name(field)
        start, end = links.read_period(field.get("y"))
        role = field.get("4") or None
        return Value(relation_term(field, default), text, None, role, name, ids, link, start=start, end=end)
