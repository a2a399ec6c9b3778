"""From the record model to a MARC 21 bibliographic record."""

import re
from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter

from crosswalks import identifiers
from crosswalks.citation import numbering
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.fields import is_unknown_field
from crosswalks.marc import links, marc21_fixed
from crosswalks.marc.codes import RELATOR_OF, material_of
from crosswalks.marc.copies import marc21_copies
from crosswalks.marc.fields import Field, MarcRecord, Subfields
from crosswalks.marc.marc21_fixed import language_code
from crosswalks.marc.marc21_names import agent_field, meeting_subfields
from crosswalks.model import Record, Value
from crosswalks.registry import Context
from crosswalks.terms import Term
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES, VERSIONS, best_type

# In $7, the provenance code for "language of the data element".
LANGUAGE_MARK = "(dpeloe)"
THESAURI = {"lcsh": "0", "lcshac": "1", "mesh": "2", "nal": "3", "cash": "5", "rvm": "6"}
CLASSIFICATIONS = {"ddc": ("082", "04"), "udc": ("080", "  "), "lcc": ("050", " 4"), "nlm": ("060", " 4")}
HOST_TERMS = frozenset({"host_title", "volume", "issue", "article_number", "start_page", "end_page"})
PATENT_DATES = {"registered": "effective", "approved": "granted"}
# MARC 21 requires a 245.
NO_TITLE = "[Untitled]"

_SIMPLE = {
    row["term"]: (row["tag"], row["indicators"].replace("#", " "), row["code"][0])
    for row in rows("marc21_fields.csv")
}
_WITH_LANGUAGE = frozenset({"210", "246", "500", "505", "653"})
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


@lru_cache(maxsize=512)
def in_language(lang: str | None) -> Subfields:
    code = language_code(lang) if lang else ""
    return [("7", LANGUAGE_MARK + code)] if code else []


def non_filing(title: str, language: str) -> int:
    """How many characters of a title are an article, to be skipped in sorting."""
    match = _ARTICLES[language].match(title) if language in _ARTICLES else None
    return match.end() if match else 0


class Writer:
    """Writes the data fields. Each method takes all the values of one term."""

    def __init__(self, record: Record, context: Context) -> None:
        self.record = record
        self.context = context
        self.grouped = grouped = record.by_term()
        self.fields: list[Field] = []
        self.has_host = not HOST_TERMS.isdisjoint(grouped)
        self.concept = best_type(tuple([value.text for value in grouped.get("type", ())]))
        self.material = material_of(self.concept, record.kind, self.has_host)
        self._host_numbers: Subfields = []

    def write(self) -> list[Field]:
        grouped, fields = self.grouped, self.fields
        for term, values in grouped.items():
            if method := _METHODS.get(term):
                method(self, values)
            elif term in _SIMPLE:
                tag, indicators, code = _SIMPLE[term]
                for value in values:
                    if value.text and not (value.qualifier and is_unknown_field(value)):
                        more = in_language(value.lang) if value.lang and tag in _WITH_LANGUAGE else ()
                        fields.append(Field(tag, indicators, [(code, value.text), *more]))
        for terms, write in _COMPOSED:
            if not terms.isdisjoint(grouped):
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

    def labels(self, term: Term) -> list[str]:
        values = self.grouped.get(term, ())
        return [links.label_of(value, links.target_of(value, self.context)) for value in values]

    def agents(self, values: list[Value]) -> None:
        block = "1" if values[0].term == "creator" else "7"
        for value in values:
            if field := agent_field(value, self.context, block):
                self.fields.append(field)
                block = "7"

    def linked_bodies(self, values: list[Value]) -> None:
        if linked := [value for value in values if value.link or value.ids]:
            self.agents(linked)

    def titles(self) -> None:
        titles = [one for term in ("title", "name") for one in self.grouped.get(term, ()) if one.text]
        titles.sort(key=lambda value: value.translation is not None)
        languages = [title.lang for title in titles]
        parts = [
            one for term in ("part_number", "part_title", "subtitle") for one in self.grouped.get(term, ())
        ]
        for at, title in enumerate(titles or [Value("title", "")]):
            mine = [one for one in parts if (languages.index(one.lang) if one.lang in languages else 0) == at]
            subfields = [
                ("a", title.text),
                *(
                    ("n" if one.term == "part_number" else "p", one.text)
                    for one in mine
                    if one.term != "subtitle"
                ),
                ("b", " : ".join(one.text for one in mine if one.term == "subtitle")),
            ]
            code = language_code(title.lang) if title.lang else ""
            if at == 0:
                skip = non_filing(title.text, code or marc21_fixed.main_language(self.grouped))
                entry = int(any(field.tag[0] == "1" for field in self.fields))
                subfields.append(("c", " ; ".join(self.texts("responsibility"))))
                self.add("245", f"{entry}{skip}", *subfields, *in_language(title.lang))
            elif title.translation:
                self.add("242", f"1{non_filing(title.text, code)}", *subfields, ("y", code))
            else:
                self.add("246", "31", *subfields, *in_language(title.lang))

    def imprint(self) -> None:
        dates = [iso_date(text) or text if text[13:14] == ":" else text for text in self.texts("issued")]
        self.add(
            "264",
            " 1",
            *[("a", text) for text in self.texts("place")],
            *[("b", text) for text in self.labels("publisher")],
            *[("c", text) for text in dates],
        )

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
            statements[-1].append(("a" if value.term == "series" else "v", value.text))
        for subfields in statements:
            self.add("490", "0 ", *subfields)

    def thesis(self) -> None:
        grantors = self.labels("degree_grantor")
        self.add(
            "502", "  ", ("b", "; ".join(self.texts("degree"))), ("c", "; ".join(filter(None, grantors)))
        )

    def access(self) -> None:
        ends = [("g", (iso_date(text) or "").replace("-", "") or text) for text in self.texts("embargo_end")]
        for text in dict.fromkeys(self.texts("access")):
            found = ACCESS_RIGHTS.find(text)
            if found is None:
                self.add("506", "  ", ("a", text), *ends)
            elif not any(field.tag == "506" and field.get("u") == found.uri for field in self.fields):
                is_open = found.term == "openAccess"
                star = [("f", "Unrestricted online access"), ("2", "star")] if is_open else []
                self.add("506", "0 " if is_open else "1 ", ("a", found.label), *ends, ("u", found.uri), *star)
            ends = []
        self.add("506", "1 ", *ends)

    def _host(self) -> None:
        first, *others = self.grouped.get("host_title") or [Value("host_title", "")]
        text = {
            term: self.grouped[term][0].text
            for term in ("volume", "issue", "start_page")
            if term in self.grouped
        }
        enumeration = ""
        if "volume" in text:
            enumeration = text["volume"] + "".join(
                mark + text[term] for mark, term in ((":", "issue"), ("<", "start_page")) if term in text
            )
        numbers = [("g", numbering(self.record)), ("q", enumeration), *self._host_numbers]
        for value, more in ((first, numbers), *((other, []) for other in others)):
            target = links.target_of(value, self.context)
            number = links.link_number(value, target, self.context)
            if target and "issn" not in self.grouped:
                more = [*more, ("x", identifiers.issn(target.record.text("issn")) or "")]
            self.add("773", "0 ", ("t", links.label_of(value, target)), *more, ("w", number))

    def standard_numbers(self, values: list[Value]) -> None:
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

    def identifiers(self, values: list[Value]) -> None:
        for value in values:
            text, scheme, address = (
                value.text,
                value.qualifier if value.term == "identifier" else value.term,
                "",
            )
            if scheme == "doi" and (found := identifiers.doi(text)):
                text, address = found, identifiers.doi_url(found)
            elif scheme == "handle" and (found := identifiers.handle(text)):
                text, scheme, address = found, "hdl", f"https://hdl.handle.net/{found}"
            elif value.term in ("doi", "handle"):
                self.add("024", "7 ", ("z", text), ("2", "doi" if scheme == "doi" else "hdl"))
                continue
            if not text:
                continue
            if scheme == "lccn":
                field = Field("010", "  ", [("a", text)])
            elif scheme:
                field = Field("024", "7 ", [("a", text), ("2", scheme)])
            else:
                field = Field(*(("035", "  ") if text[0] == "(" else ("024", "8 ")), [("a", text)])
            if field not in self.fields:
                self.fields.append(field)
                self.add("856", "40", ("u", address))

    def addresses(self, values: list[Value]) -> None:
        for value in values:
            method = "4" if value.text[:4].lower() == "http" else "1" if value.text[:4] == "ftp:" else " "
            if value.term == "url":
                self.add("856", method + "0", ("u", value.text))
            elif value.text:
                about = {detail.term: detail.text for detail in value.details}
                access = ACCESS_RIGHTS.find(about.get("access", ""))
                self.add(
                    "856",
                    method + "0",
                    ("3", "Full text"),
                    ("u", value.text),
                    ("q", about.get("format")),
                    ("s", about.get("extent")),
                    ("y", about.get("title")),
                    ("l", access and access.uri),
                    ("r", about.get("license")),
                    ("7", access and ("0" if access.term == "openAccess" else "1")),
                )

    def languages(self, values: list[Value]) -> None:
        codes = [language_code(value.text) for value in values]
        self.add("041", "  ", *[("a", code) for code in dict.fromkeys(codes)])
        for value, code in zip(values, codes, strict=True):
            if not code:
                self.add("546", "  ", ("a", value.text))

    def types(self, values: list[Value]) -> None:
        if self.concept:
            self.add("655", " 7", ("a", self.concept.label), ("2", "coar"), ("0", self.concept.uri))
        for value in values:
            if TYPES.find(value.text) is None:
                self.add("655", " 4", ("a", value.text))

    def versions(self, values: list[Value]) -> None:
        for found in dict.fromkeys(VERSIONS.find(value.text) or value.text for value in values):
            if isinstance(found, str):
                self.add("251", "  ", ("a", found))
            else:
                self.add("251", "  ", ("a", found.label), ("2", "coar"), ("0", found.uri))

    def subjects(self, values: list[Value]) -> None:
        for value in values:
            text, scheme = value.text, (value.qualifier or "").lower()
            if not text:
                continue
            if scheme in CLASSIFICATIONS:
                self.add(*CLASSIFICATIONS[scheme], ("a", text))
            elif value.term == "classification":
                self.add("084", "  ", ("a", text), ("2", value.qualifier))
            elif value.term == "coverage":
                temporal = scheme == "temporal" or (not scheme and text[0].isdigit())
                self.add("648" if temporal else "651", " 4", ("a", text))
            else:
                thesaurus = THESAURI.get(scheme, "7") if scheme else "4"
                subfields = [("a", text)]
                if scheme and " -- " in text:
                    subfields = [("x" if at else "a", part) for at, part in enumerate(text.split(" -- "))]
                if thesaurus == "7":
                    subfields.append(("2", value.qualifier or ""))
                if value.ids and (uri := value.id("uri")):
                    subfields.append(("0", uri))
                self.fields.append(Field("650", " " + thesaurus, subfields + in_language(value.lang)))

    def summaries(self, values: list[Value]) -> None:
        for value in values:
            if value.text:
                indicators = "3 " if value.term == "abstract" else "  "
                self.fields.append(Field("520", indicators, [("a", value.text), *in_language(value.lang)]))

    def rights(self, values: list[Value]) -> None:
        for value in values:
            if identifiers.is_url(value.text):
                self.add("540", "  ", ("u", value.text))
            else:
                self.add(
                    "540", "  ", ("f" if value.term == "license" else "a", value.text), ("u", value.id("uri"))
                )

    def dates(self, values: list[Value]) -> None:
        for value in values:
            text = iso_date(value.text) or value.text
            if value.term != "date":
                self.add("046", "  ", ("m" if value.term == "start_date" else "n", text))
            elif value.qualifier in PATENT_DATES and self.record.kind == "patent":
                self.add("013", "  ", ("d", text.replace("-", "")), ("e", PATENT_DATES[value.qualifier]))
            elif value.qualifier == "copyrighted":
                self.add("264", " 4", ("c", f"©{text}"))
            elif text:
                action = Field("583", "  ", [("a", value.qualifier or "dated"), ("c", text.replace("-", ""))])
                if action not in self.fields[-len(values) :]:
                    self.fields.append(action)

    def countries(self, values: list[Value]) -> None:
        codes = [value.text.lower() for value in values if len(value.text) == 2]
        self.add("044", "  ", *[("c", code) for code in codes])
        self.add("257", "  ", *[("a", value.text) for value in values if len(value.text) != 2])

    def patent_numbers(self, values: list[Value]) -> None:
        for value in values:
            self.add("013", "  ", ("a", value.text))

    def events(self, values: list[Value]) -> None:
        for value in values:
            target = links.target_of(value, self.context)
            details = value.details or (target.record.values if target else ())
            ids = links.id_subfields(value, target, self.context)
            self.add("711", "2 ", *meeting_subfields(links.label_of(value, target), details), *ids)

    def related(self, values: list[Value]) -> None:
        """Other works go in 787, and whatever is not a work in 758. $i says what the relation is."""
        for value in values:
            target = links.target_of(value, self.context)
            label, number = links.label_of(value, target), links.link_number(value, target, self.context)
            if not (label or number):
                continue
            relation = [("i", relation_label(value)), ("4", value.qualifier)]
            if value.term in ("project", "funding"):
                self.add("536", "  ", ("a", label))
                if not number:
                    continue
            if value.term in ("relation", "part_of", "references"):
                code = "o" if identifiers.is_url(label) else "t" if number else "n"
                self.add("787", "08", *relation, (code, label), ("w", number))
            else:
                self.add("758", "  ", *relation, ("a", label), ("0", number))


def relation_label(value: Value) -> str:
    return value.term.replace("_", " ").capitalize()


_METHODS: dict[str, Callable[[Writer, list[Value]], None]] = {
    term: method
    for terms, method in (
        (RELATOR_OF, Writer.agents),
        (("publisher", "degree_grantor"), Writer.linked_bodies),
        (("isbn", "issn"), Writer.standard_numbers),
        (("doi", "handle", "urn", "identifier", "orcid", "ror"), Writer.identifiers),
        (("url", "file"), Writer.addresses),
        (("language",), Writer.languages),
        (("type",), Writer.types),
        (("version",), Writer.versions),
        (("subject", "classification", "coverage"), Writer.subjects),
        (("abstract", "description"), Writer.summaries),
        (("license", "rights"), Writer.rights),
        (("date", "start_date", "end_date"), Writer.dates),
        (("country",), Writer.countries),
        (("patent_number",), Writer.patent_numbers),
        (("event",), Writer.events),
        (("relation", "part_of", "references", "project", "funding"), Writer.related),
        (("equipment", "affiliation", "participant"), Writer.related),
    )
    for term in terms
}
_SIMPLE["acronym"] = _SIMPLE["name_variant"] = _SIMPLE["alternative_title"]
TITLE_TERMS = frozenset({"title", "name", "subtitle", "part_number", "part_title", "responsibility"})
IMPRINT_TERMS = frozenset({"place", "publisher", "issued"})
BODY_TERMS = frozenset({"extent", "illustrations", "dimensions"})
SERIES_TERMS = frozenset({"series", "series_number"})
_COMPOSED = (
    (TITLE_TERMS, Writer.titles),
    (IMPRINT_TERMS, Writer.imprint),
    (BODY_TERMS, Writer.body),
    (SERIES_TERMS, Writer.series),
    (frozenset({"degree", "degree_grantor"}), Writer.thesis),
    (frozenset({"access", "embargo_end"}), Writer.access),
)


def data_fields(record: Record, context: Context) -> list[Field]:
    return Writer(record, context).write()


def write_bibliographic(record: Record, context: Context) -> MarcRecord:
    writer = Writer(record, context)
    grouped, material = writer.grouped, writer.material
    if material.content:
        content = [("a", _CONTENT_TYPES[material.content]), ("b", material.content), ("2", "rdacontent")]
        writer.fields.append(Field("336", "  ", content))
    writer.fields += marc21_copies(record.copies) if record.copies else ()
    if not any(title.text for term in ("title", "name") for title in grouped.get(term, ())):
        grouped["title"] = [Value("title", NO_TITLE)]
    fixed = Field("008", data=marc21_fixed.field_008(grouped, writer.concept, material))
    fields = [*links.control_fields(record, context), fixed, *writer.write()]
    return MarcRecord(marc21_fixed.leader(material), fields)
