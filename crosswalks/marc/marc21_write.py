"""From the record model to a MARC 21 bibliographic record."""

import re
from collections.abc import Callable
from functools import cache
from operator import attrgetter

from crosswalks import identifiers
from crosswalks.citation import numbering, places_and_publishers
from crosswalks.dates import iso_date
from crosswalks.marc import links, marc21_fixed
from crosswalks.marc.codes import RELATOR_OF, material_of
from crosswalks.marc.copies import marc21_copies
from crosswalks.marc.fields import Field, MarcRecord, Subfields
from crosswalks.marc.marc21_fixed import language_code
from crosswalks.marc.marc21_names import agent_field, meeting_subfields
from crosswalks.marc.marc21_values import WRITERS, access_fields, in_language
from crosswalks.marc.marcxml import Template, ready
from crosswalks.model import Record, Value
from crosswalks.names import parse_name
from crosswalks.registry import Context
from crosswalks.terms import AGENTS, Term
from crosswalks.vocabularies import best_type

HOST_TERMS = frozenset({"host_title", "volume", "issue", "article_number", "start_page", "end_page"})
# MARC 21 requires a 245.
NO_TITLE = "[Untitled]"

_TITLE_PARTS: dict[Term, str] = {"part_number": "n", "part_title": "p", "subtitle": "b"}
_ONLY_TITLE = frozenset({"name", "responsibility", *_TITLE_PARTS})
_CONTENT_TYPES = {
    "txt": "text", "ntm": "notated music", "cri": "cartographic image", "prm": "performed music",
    "tdi": "two-dimensional moving image", "snd": "sounds", "sti": "still image",
    "cod": "computer dataset", "cop": "computer program", "xxx": "other",
}  # fmt: skip
_ARTICLES = {
    "eng": re.compile(r"[\[\"“']?(?:The|An?) (?=\w)"),
    "fre": re.compile(r"(?:Les?|La|Une?) (?=\w)|L['’]"),
    "ger": re.compile(r"(?:Der|Die|Das|Eine?) (?=\w)"),
    "spa": re.compile(r"(?:El|Las?|Los|Una?) (?=\w)"),
    "ita": re.compile(r"(?:Il|L[aeo]|Gli|I|Un[ao]?) (?=\w)|L['’]"),
    "por": re.compile(r"(?:[OA]s?|Uma?) (?=\w)"),
    "und": re.compile(r"The (?=\w)"),
}
_TAG = attrgetter("tag")
# For the usual person: a family and a given name, and nothing else.
_PERSONS = {
    (term, block): Template(
        block + "00", "1 ", "a", ("e", RELATOR_OF[term].label), ("4", RELATOR_OF[term].code)
    )
    for term in AGENTS
    for block in "17"
}


def non_filing(title: str, language: str) -> int:
    """How many characters of a title are an article, to be skipped in sorting."""
    match = _ARTICLES[language].match(title) if language in _ARTICLES else None
    return match.end() if match else 0


def relation_label(value: Value) -> str:
    return value.term.replace("_", " ").capitalize()


@cache
def _content_type(code: str) -> Field:
    return ready(Field("336", "  ", [("a", _CONTENT_TYPES[code]), ("b", code), ("2", "rdacontent")]))


class Writer:
    """Writes the data fields. Its methods are for those that take several terms, or follow links."""

    def __init__(self, record: Record, context: Context) -> None:
        self.record = record
        self.context = context
        self.grouped = grouped = record.by_term()
        self.fields: list[Field] = []
        self.has_host = not HOST_TERMS.isdisjoint(grouped)
        self.concept = best_type(tuple([value.text for value in grouped.get("type", ())]))
        self.material = material_of(self.concept, record.kind, self.has_host)
        self.language = marc21_fixed.main_language(grouped)
        self._has_main_entry = False
        self._host_numbers: Subfields = []

    def write(self) -> list[Field]:
        fields = self.fields
        composed: dict[Callable[[Writer], None], None] = {}
        for term, values in self.grouped.items():
            if term in WRITERS:
                fields += WRITERS[term](values)
                continue
            if term in _METHODS:
                _METHODS[term](self, values)
            if term in _COMPOSED:
                composed[_COMPOSED[term]] = None
        for write in composed:
            write(self)
        if self.has_host or self._host_numbers:
            self._host()
        fields.sort(key=_TAG)
        return fields

    def add(self, tag: str, indicators: str, *subfields: tuple[str, str | None]) -> None:
        if kept := [(code, text) for code, text in subfields if text]:
            self.fields.append(Field(tag, indicators, kept))

    def texts(self, term: Term) -> list[str]:
        return [value.text for value in self.grouped.get(term, ()) if value.text]

    def label(self, value: Value) -> str:
        return value.text or links.label_of(value, links.target_of(value, self.context))

    def agents(self, values: list[Value]) -> None:
        block = "1" if values[0].term == "creator" else "7"
        for value in values:
            name = value.name or parse_name(value.text)
            template = _PERSONS.get((value.term, block))
            more = value.link or value.ids or value.details or value.qualifier or name.suffix or name.dates
            if (
                template
                and name.family
                and name.given
                and not (more or name.corporate or value.start or value.end)
            ):
                field: Field | None = template.field(f"{name.family}, {name.given}")
            else:
                field = agent_field(value, self.context, block)
            if field:
                self.fields.append(field)
                if block == "1":
                    self._has_main_entry, block = True, "7"

    def linked_bodies(self, values: list[Value]) -> None:
        for value in values:
            if value.link or value.ids:
                self.agents([value])

    def titles(self) -> None:
        grouped = self.grouped
        titles = grouped.get("title", [])
        if len(titles) == 1 and titles[0].text and _ONLY_TITLE.isdisjoint(grouped):
            self._title_proper(titles[0], [("a", titles[0].text)])
            return
        titles = [one for one in (*titles, *grouped.get("name", ())) if one.text]
        titles.sort(key=lambda value: value.translation is not None)
        places = {title.lang: at for at, title in reversed(list(enumerate(titles)))}
        parts = [one for term in _TITLE_PARTS for one in grouped.get(term, ())]
        for at, title in enumerate(titles or [Value("title", "")]):
            mine = [one for one in parts if places.get(one.lang, 0) == at]
            statement = [
                ("a", title.text),
                *((_TITLE_PARTS[one.term], one.text) for one in mine if one.term != "subtitle"),
                ("b", " : ".join(one.text for one in mine if one.term == "subtitle")),
                ("c", "" if at else " ; ".join(self.texts("responsibility"))),
            ]
            subfields = [pair for pair in statement if pair[1]]
            if at and title.translation:
                code = language_code(title.lang or "")
                self.add("242", f"1{non_filing(title.text, code)}", *subfields, ("y", code))
            elif at:
                self.add("246", "31", *subfields, *in_language(title.lang))
            elif subfields:
                self._title_proper(title, subfields)

    def _title_proper(self, title: Value, subfields: Subfields) -> None:
        language = self.language
        if title.lang:
            language = language_code(title.lang) or language
            subfields += in_language(title.lang)
        self.fields.append(
            Field("245", f"{self._has_main_entry:d}{non_filing(title.text, language)}", subfields)
        )

    def imprint(self) -> None:
        grouped = self.grouped
        subfields = []
        for value in (
            places_and_publishers(self.record) if "place" in grouped else grouped.get("publisher", ())
        ):
            if text := self.label(value):
                subfields.append(("a" if value.term == "place" else "b", text))
        for value in grouped.get("issued", ()):
            if text := value.text:
                subfields.append(("c", iso_date(text) or text if text[13:14] == ":" else text))
        if subfields:
            self.fields.append(Field("264", " 1", subfields))

    def body(self) -> None:
        self.add(
            "300",
            "  ",
            *[("a", text) for text in self.texts("extent")],
            ("b", ", ".join(self.texts("illustrations"))),
            *[("c", text) for text in self.texts("dimensions")],
        )

    def series(self) -> None:
        statements: list[Subfields] = []
        for value in self.record.all("series", "series_number"):
            if value.term == "series" or not statements:
                statements.append([])
            statements[-1].append(("a" if value.term == "series" else "v", self.label(value)))
        for subfields in statements:
            self.add("490", "0 ", *subfields)

    def thesis(self) -> None:
        grantors = filter(None, map(self.label, self.grouped.get("degree_grantor", ())))
        self.add("502", "  ", ("b", "; ".join(self.texts("degree"))), ("c", "; ".join(grantors)))

    def access(self) -> None:
        self.fields += access_fields([*self.grouped.get("access", ()), *self.grouped.get("embargo_end", ())])

    def _host(self) -> None:
        first, *others = self.grouped.get("host_title") or [Value("host_title", "")]
        volume, issue, page = (
            self.grouped[term][0].text if term in self.grouped else "" for term in _ENUMERATED
        )
        enumeration = volume and volume + (issue and f":{issue}") + (page and f"<{page}")
        numbers = [("g", numbering(self.record)), ("q", enumeration), *self._host_numbers]
        for value, more in ((first, numbers), *((other, []) for other in others)):
            target = links.target_of(value, self.context)
            number = links.link_number(value, target, self.context)
            if target and "issn" not in self.grouped:
                more = [*more, ("x", identifiers.issn(target.record.text("issn")) or "")]
            title = links.label_of(value, target)
            period = links.period_subfields(value) if title or number else []
            self.add("773", "0 ", ("t", title), *more, ("w", number), *period)

    def standard_numbers(self, values: list[Value]) -> None:
        """The ISSN of an article and the ISBN of a chapter are their host's."""
        is_part = self.has_host or self.material.marc21[1] in "ab"
        for value in values:
            is_isbn = value.term == "isbn"
            found = identifiers.isbn(value.text) if is_isbn else identifiers.issn(value.text)
            if found and (is_part or value.qualifier == "source"):
                self._host_numbers.append(("z" if is_isbn else "x", found))
            elif is_isbn:
                medium = value.qualifier if value.qualifier in ("print", "electronic") else None
                self.add("020", "  ", ("a", found) if found else ("z", value.text), ("q", medium))
            else:
                self.add("022", "  ", ("a", found) if found else ("y", value.text))

    def events(self, values: list[Value]) -> None:
        for value in values:
            target = links.target_of(value, self.context)
            details = value.details or (target.record.values if target else ())
            ids = links.id_subfields(value, target, self.context)
            name = meeting_subfields(links.label_of(value, target), details)
            if name or ids:
                self.add("711", "2 ", *name, ("j", value.qualifier), *ids, *links.period_subfields(value))

    def related(self, values: list[Value]) -> None:
        """Other works go in 787, and whatever is not a work in 758. $i says what the relation is."""
        for value in values:
            target = links.target_of(value, self.context)
            label, number = links.label_of(value, target), links.link_number(value, target, self.context)
            if not (label or number):
                continue
            relation = [("i", relation_label(value)), ("4", value.qualifier)]
            period = links.period_subfields(value)
            if value.term in ("project", "funding"):
                grant = next((one.text for one in value.details if one.term == "identifier"), None)
                self.add("536", "  ", ("a", label), ("c", grant), *([] if number else period))
                if not number:
                    continue
            if value.term in ("relation", "part_of", "references"):
                code = "o" if identifiers.is_url(label) else "t" if number else "n"
                self.add("787", "08", *relation, (code, label), ("w", number), *period)
            else:
                self.add("758", "  ", *relation, ("a", label), ("0", number), *period)


_ENUMERATED: tuple[Term, ...] = ("volume", "issue", "start_page")
# Called with the values of each of these terms.
_METHODS: dict[str, Callable[[Writer, list[Value]], None]] = {
    **dict.fromkeys(RELATOR_OF, Writer.agents),
    **dict.fromkeys(("publisher", "degree_grantor"), Writer.linked_bodies),
    **dict.fromkeys(("isbn", "issn"), Writer.standard_numbers),
    **dict.fromkeys(("relation", "part_of", "references", "project", "funding"), Writer.related),
    **dict.fromkeys(("equipment", "affiliation", "participant"), Writer.related),
    "event": Writer.events,
}
# Called once, if the record has any of these terms.
_COMPOSED: dict[str, Callable[[Writer], None]] = {
    **dict.fromkeys(("title", *_ONLY_TITLE), Writer.titles),
    **dict.fromkeys(("place", "publisher", "issued"), Writer.imprint),
    **dict.fromkeys(("extent", "illustrations", "dimensions"), Writer.body),
    **dict.fromkeys(("series", "series_number"), Writer.series),
    **dict.fromkeys(("degree", "degree_grantor"), Writer.thesis),
    **dict.fromkeys(("access", "embargo_end"), Writer.access),
}


def data_fields(record: Record, context: Context) -> list[Field]:
    """Fields of the caller's own, which it may compare and change."""
    return [Field(one.tag, one.indicators, list(one.subfields)) for one in Writer(record, context).write()]


def write_bibliographic(record: Record, context: Context) -> MarcRecord:
    writer = Writer(record, context)
    grouped, material = writer.grouped, writer.material
    if material.content:
        writer.fields.append(_content_type(material.content))
    if record.copies:
        writer.fields += marc21_copies(record.copies)
    titled = "title" in grouped and grouped["title"][0].text
    if not titled and not any(title.text for title in record.all("title", "name")):
        grouped["title"] = [Value("title", NO_TITLE)]
    fields = links.control_fields(record, context)
    fields.append(
        Field("008", data=marc21_fixed.field_008(grouped, writer.concept, material, writer.language))
    )
    fields += writer.write()
    return MarcRecord(marc21_fixed.leader(material), fields)
