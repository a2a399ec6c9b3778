"""From the record model to a UNIMARC bibliographic record."""

from collections.abc import Iterator

from crosswalks import identifiers
from crosswalks.citation import pages, places_and_publishers
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.fields import is_unknown_field
from crosswalks.marc import links
from crosswalks.marc.codes import RELATOR_OF, material_of, relator_for
from crosswalks.marc.copies import unimarc_copies
from crosswalks.marc.fields import Field, MarcRecord, Subfields, data_field
from crosswalks.marc.marc21_fixed import date_entered, issue_date, language_code
from crosswalks.marc.marc21_names import meeting_subfields, name_for
from crosswalks.marc.marc21_write import HOST_TERMS, NO_TITLE
from crosswalks.model import Record, Value
from crosswalks.registry import Context
from crosswalks.terms import PARALLEL, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES, type_of

FIELD_ROWS = rows("unimarc_fields.csv")
CLASSIFICATIONS = {"udc": "675", "ddc": "676", "lcc": "680"}
_PLACES = {row["term"]: (row["tag"], row["indicators"].replace("#", " "), row["code"]) for row in FIELD_ROWS}
_PLACES |= {
    "name": _PLACES["title"],
    "description": _PLACES["abstract"],
    "project": _PLACES["funding"],
    **dict.fromkeys(("acronym", "name_variant"), _PLACES["alternative_title"]),
    **dict.fromkeys(("source", "status", "version"), _PLACES["note"]),
}
# Fields that take several terms, and the order of their subfields.
_SHARED = {"102": "a", "200": "ahief", "215": "acd"}
_IMPRINT = {"place": "a", "publisher": "c", "issued": "d"}
# The number, date and place of a meeting, from MARC 21's codes.
_MEETING = {"a": "a", "n": "d", "d": "f", "c": "e"}
_NUMBERS = {"doi": "doi", "handle": "hdl", "urn": "urn", "patent_number": "patent"}


def general_data(entered: str, year: str, serial: bool) -> str:
    """100 $a. Positions 26-27 say that the record is in Unicode."""
    year = year if len(year) == 4 and year.isdigit() else ""
    dates = f"c{year:4}    " if serial else f"d{year}    " if year else "u        "
    return f"{entered if len(entered) == 8 else '20000101'}{dates}u  u0undy50      ||"


def _agent(value: Value, context: Context, first: bool) -> Field:
    target = links.target_of(value, context)
    name = name_for(value, target)
    level = "0" if first else "1" if value.term == "creator" else "2"
    ids = [text for code, text in links.id_subfields(value, target, context) if code == "1"]
    units = (
        links.label_of(one, links.target_of(one, context))
        for one in value.details
        if one.term == "affiliation"
    )
    subfields = [
        ("a", name.family or name.given),
        ("b", name.given if name.family else ""),
        ("c", name.suffix),
        ("f", name.dates),
        ("p", " ; ".join(filter(None, units))),
        *(("o", text) for text in ids),
        ("3", links.link_number(value, target, context)),
    ]
    role = relator_for(value.term, value.qualifier).unimarc or RELATOR_OF[value.term].unimarc
    field = data_field(*((f"71{level}", "02") if name.corporate else (f"70{level}", " 1")), subfields)
    field.subfields += [("4", role)] if field.subfields else []
    return field


def _subject(value: Value) -> Field:
    scheme = (value.qualifier or "").lower()
    if scheme in CLASSIFICATIONS:
        return data_field(CLASSIFICATIONS[scheme], "  ", [("a", value.text)])
    if value.term == "classification":
        return data_field("686", "  ", [("a", value.text), ("2", value.qualifier)])
    if value.term == "coverage":
        return data_field(*(("610", "0 ") if scheme == "temporal" else ("607", "  ")), [("a", value.text)])
    parts = [("x" if at else "a", part) for at, part in enumerate(value.text.split(" -- "))]
    return data_field("606", "  ", [*parts, ("2", value.qualifier)])


def _own_field(value: Value, context: Context, is_part: bool) -> Field | None:
    """The field of a value that shares it with no other."""
    term, text = value.term, value.text
    if term in ("relation", "part_of", "references", "event"):
        target = links.target_of(value, context)
        label, number = links.label_of(value, target), links.link_number(value, target, context)
        if term == "event":
            name = meeting_subfields(label, value.details or (target.record.values if target else ()))
            return data_field("712", "12", [*((_MEETING[code], part) for code, part in name), ("3", number)])
        return data_field("488", " 0", [("0", number), ("u" if identifiers.is_url(label) else "t", label)])
    if not text or is_unknown_field(value):
        return None
    if term in ("isbn", "issn"):
        valid = identifiers.isbn(text) if term == "isbn" else identifiers.issn(text)
        if valid and (is_part or value.qualifier == "source"):
            return None
        return Field("010" if term == "isbn" else "011", "  ", [("a", valid) if valid else ("z", text)])
    if term in _NUMBERS or term == "identifier":
        scheme = _NUMBERS.get(term, value.qualifier)
        bare = (
            identifiers.doi(text) if term == "doi" else identifiers.handle(text) if term == "handle" else None
        )
        return data_field("017", "70" if scheme else "80", [("a", bare or text), ("2", scheme)])
    if term in ("subject", "classification", "coverage"):
        return _subject(value)
    if term in ("url", "file"):
        about = {detail.term: detail.text for detail in value.details}
        marked = "Full text" if term == "file" else None
        return data_field("856", "4 ", [("u", text), ("q", about.get("format")), ("2", marked)])
    if term == "type":
        found = TYPES.find(text)
        return data_field("608", "  ", [("a", found.label if found else text), ("2", found and "coar")])
    if term == "access":
        access = ACCESS_RIGHTS.find(text)
        return data_field("371", "0 ", [("a", access.label if access else text)])
    if term == "license":
        return Field("371", "1 ", [("c", text)])
    if term == "degree":
        return Field("328", " 0", [("b", text)])
    if (term, value.qualifier) == ("alternative_title", PARALLEL):
        return data_field("510", "1 ", [("a", text), ("z", language_code(value.lang or ""))])
    if term in _PLACES:
        tag, indicators, code = _PLACES[term]
        return Field(tag, indicators, [(code, text)])
    return None


def _host(record: Record, context: Context, is_part: bool) -> Field:
    host = record.first("host_title") or Value("host_title", "")
    target = links.target_of(host, context)
    labelled = (
        ("vol. ", record.text("volume")),
        ("no. ", record.text("issue")),
        ("art. ", record.text("article_number")),
        ("p. ", pages(record)),
    )
    numbers = (
        ("x", identifiers.issn(one.text)) if one.term == "issn" else ("y", identifiers.isbn(one.text))
        for one in record.all("issn", "isbn")
        if is_part or one.qualifier == "source"
    )
    subfields = [
        ("0", links.link_number(host, target, context)),
        ("t", links.label_of(host, target)),
        *numbers,
        ("v", ", ".join(label + text for label, text in labelled if text)),
    ]
    return data_field("461" if record.first("volume", "issue", "issn") else "463", " 1", subfields)


def _imprint(record: Record, context: Context) -> Field:
    subfields: Subfields = []
    for value in (*places_and_publishers(record), *record.all("issued")):
        text = links.label_of(value, links.target_of(value, context))
        text = iso_date(text) or text if value.term == "issued" and text[13:14] == ":" else text
        subfields.append((_IMPRINT[value.term], text))
    return data_field("210", "  ", subfields)


def _fields(record: Record, context: Context) -> Iterator[Field]:
    is_part = any(value.term in HOST_TERMS for value in record.values)
    shared: dict[str, Field] = {}
    series: list[Field] = []
    first_author = record.first("creator")
    for value in record.values:
        if value.term in _IMPRINT:
            continue
        if value.term in RELATOR_OF:
            yield _agent(value, context, value is first_author)
            first_author = None if value is first_author else first_author
        elif field := _own_field(value, context, is_part):
            code = field.subfields[0][0] if field.subfields else ""
            if (field.tag, code) == ("200", "a") and "200" in shared and shared["200"].get("a"):
                yield data_field("510", "1 ", [("a", value.text), ("z", language_code(value.lang or ""))])
            elif field.tag in _SHARED:
                shared.setdefault(
                    field.tag, Field(field.tag, field.indicators, [])
                ).subfields += field.subfields
            elif (field.tag, code) == ("225", "v") and series:
                series[-1].subfields += field.subfields
            elif field.tag == "225":
                series.append(field)
            else:
                yield field
    for tag, field in shared.items():
        yield Field(
            tag, field.indicators, sorted(field.subfields, key=lambda pair: _SHARED[tag].index(pair[0]))
        )
    yield from series
    yield _imprint(record, context)
    codes = dict.fromkeys(language_code(value.text) for value in record.all("language"))
    yield data_field("101", "0 ", [("a", code) for code in codes])
    yield _host(record, context, is_part)


def data_fields(record: Record, context: Context) -> list[Field]:
    fields: list[Field] = []
    for field in _fields(record, context):
        if field.subfields and (field.tag != "608" or field not in fields):
            fields.append(field)
    return sorted(fields, key=lambda field: field.tag)


def write_bibliographic(record: Record, context: Context) -> MarcRecord:
    if not record.text("title", "name"):
        record = Record(
            record.kind, [Value("title", NO_TITLE), *record.values], record.copies, record.aliases
        )
    grouped: dict[Term, list[Value]] = record.by_term()
    material = material_of(type_of(record), record.kind, not HOST_TERMS.isdisjoint(grouped))
    issued = issue_date(grouped)
    general = general_data(date_entered(grouped, issued), issued[:4], material.unimarc[1] in "si")
    fields = [
        *data_fields(record, context),
        Field("100", "  ", [("a", general)]),
        Field("801", " 2", [("b", links.AGENCY)]),
        *unimarc_copies(record.copies),
    ]
    if not any(field.tag == "101" for field in fields):
        fields.append(Field("101", "| ", [("a", "und")]))
    if number := links.own_number(record, context):
        fields.append(Field("001", data=number))
    fields.sort(key=lambda field: field.tag)
    return MarcRecord(f"00000n{material.unimarc}  22000003i 450 ", fields, unimarc=True)
