"""The MARC 21 fields that follow from the values of one term alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from crosswalks import identifiers
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.fields import is_unknown_field
from crosswalks.marc.fields import Field, Subfields, data_field
from crosswalks.marc.marc21_fixed import language_code
from crosswalks.marc.marcxml import Template, ready
from crosswalks.model import Value
from crosswalks.terms import PARALLEL
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES, VERSIONS, best_type

# In $7, the provenance code for "language of the data element".
LANGUAGE_MARK = "(dpeloe)"
# Notes on the making of a field, in the same subfield.
TRANSLATION_MARKS = {"h": "(dpenmw)human translation", "m": "(dpenmw)machine translation"}
THESAURI = {"lcsh": "0", "lcshac": "1", "mesh": "2", "nal": "3", "cash": "5", "rvm": "6"}
CLASSIFICATIONS = {"ddc": ("082", "04"), "udc": ("080", "  "), "lcc": ("050", " 4"), "nlm": ("060", " 4")}
PATENT_DATES = {"registered": "effective", "approved": "granted"}
FULL_TEXT = "Full text"

_SIMPLE = {
    row["term"]: (row["tag"], row["indicators"].replace("#", " "), row["code"][0])
    for row in rows("marc21_fields.csv")
}
_SIMPLE["acronym"] = _SIMPLE["name_variant"] = _SIMPLE["alternative_title"]
_WITH_LANGUAGE = frozenset({"210", "246", "500", "505", "653"})
_WEB_ADDRESS = Template("856", "40", "u")
_RESOLVABLE = {
    True: Template("024", "7 ", "a", ("2", "doi")),
    False: Template("024", "7 ", "a", ("2", "hdl")),
}

Write = Callable[[Sequence[Value]], Sequence[Field]]


def remembered(write: Callable[[Sequence[Value]], Iterable[Field]]) -> Write:
    """For terms that have the same few values in most records of a source."""
    cached = lru_cache(maxsize=256)(lambda values: [ready(one) for one in write(values) if one.subfields])
    return lambda values: cached(tuple(values))


def _each(write: Callable[[Value], Field]) -> Write:
    return lambda values: [write(value) for value in values if value.text]


def _mostly(template: Template, write: Callable[[Value], Field]) -> Write:
    """The template serves the usual value, which is bare text."""
    usual = template.field
    return lambda values: [
        write(value) if value.lang or value.qualifier or value.ids else usual(value.text)
        for value in values
        if value.text
    ]


@lru_cache(maxsize=512)
def in_language(lang: str | None) -> Subfields:
    code = language_code(lang) if lang else ""
    return [("7", LANGUAGE_MARK + code)] if code else []


def language_marks(value: Value) -> Subfields:
    """The language of a text, and who translated it if it is a translation."""
    made = [("7", TRANSLATION_MARKS[value.translation])] if value.translation in TRANSLATION_MARKS else []
    return [*in_language(value.lang), *made]


def _simple(value: Value) -> Field:
    tag, indicators, code = _SIMPLE[value.term]
    if tag == "246" and value.qualifier == PARALLEL:
        indicators = "31"
    more = in_language(value.lang) if value.lang and tag in _WITH_LANGUAGE else ()
    return Field(tag, indicators, [(code, value.text), *more])


def _each_simple(values: Sequence[Value]) -> list[Field]:
    return [_simple(one) for one in values if one.text and not (one.qualifier and is_unknown_field(one))]


def _summary(value: Value) -> Field:
    indicators = "3 " if value.term == "abstract" else "  "
    return Field("520", indicators, [("a", value.text), *language_marks(value)])


def _resolvable(values: Sequence[Value]) -> list[Field]:
    """A DOI or a handle is a number in 024 and an address in 856."""
    fields = []
    is_doi = values[0].term == "doi"
    scheme = ("2", "doi" if is_doi else "hdl")
    for value in values:
        found = identifiers.doi(value.text) if is_doi else identifiers.handle(value.text)
        field = _RESOLVABLE[is_doi].field(found) if found else Field("024", "7 ", [("z", value.text), scheme])
        if value.text and field not in fields:
            fields.append(field)
            if found:
                address = identifiers.doi_url(found) if is_doi else f"https://hdl.handle.net/{found}"
                fields.append(_WEB_ADDRESS.field(address))
    return fields


def _number(value: Value) -> Field:
    text, scheme = value.text, value.qualifier if value.term == "identifier" else value.term
    if scheme in ("lccn", "patent_number"):
        return Field("010" if scheme == "lccn" else "013", "  ", [("a", text)])
    if scheme:
        return Field("024", "7 ", [("a", text), ("2", scheme)])
    return Field("035", "  ", [("a", text)]) if text[0] == "(" else Field("024", "8 ", [("a", text)])


def _address(value: Value) -> Field:
    start = value.text[:4].lower()
    indicators = "40" if start == "http" else "10" if start == "ftp:" else " 0"
    if value.term == "url":
        return (
            _WEB_ADDRESS.field(value.text)
            if start == "http"
            else Field("856", indicators, [("u", value.text)])
        )
    about = {detail.term: detail.text for detail in value.details}
    access = ACCESS_RIGHTS.find(about.get("access", ""))
    subfields = (
        ("3", FULL_TEXT),
        ("u", value.text),
        ("q", about.get("format")),
        ("s", about.get("extent")),
        ("y", about.get("title")),
        ("l", access.uri if access else None),
        ("r", about.get("license")),
        ("7", ("0" if access.term == "openAccess" else "1") if access else None),
    )
    return data_field("856", indicators, subfields)


def _languages(values: Sequence[Value]) -> Iterator[Field]:
    codes = [language_code(value.text) for value in values]
    yield data_field("041", "  ", [("a", code) for code in dict.fromkeys(codes)])
    for value, code in zip(values, codes, strict=True):
        if not code:
            yield data_field("546", "  ", [("a", value.text)])


def _types(values: Sequence[Value]) -> Iterator[Field]:
    if concept := best_type(tuple(value.text for value in values)):
        yield Field("655", " 7", [("a", concept.label), ("2", "coar"), ("0", concept.uri)])
    for value in values:
        if TYPES.find(value.text) is None:
            yield data_field("655", " 4", [("a", value.text)])


def _versions(values: Sequence[Value]) -> Iterator[Field]:
    for found in dict.fromkeys(VERSIONS.find(value.text) or value.text for value in values):
        if isinstance(found, str):
            yield data_field("251", "  ", [("a", found)])
        else:
            yield Field("251", "  ", [("a", found.label), ("2", "coar"), ("0", found.uri)])


def _subject(value: Value) -> Field:
    text, scheme = value.text, (value.qualifier or "").lower()
    if scheme in CLASSIFICATIONS:
        return Field(*CLASSIFICATIONS[scheme], [("a", text)])
    if value.term == "classification":
        return data_field("084", "  ", [("a", text), ("2", value.qualifier)])
    if value.term == "coverage":
        temporal = scheme == "temporal" or (not scheme and text[0].isdigit())
        return Field("648" if temporal else "651", " 4", [("a", text)])
    thesaurus = THESAURI.get(scheme, "7") if scheme else "4"
    subfields = (
        [("x" if at else "a", part) for at, part in enumerate(text.split(" -- "))]
        if scheme
        else [("a", text)]
    )
    if thesaurus == "7":
        subfields.append(("2", value.qualifier or ""))
    if value.ids and (uri := value.id("uri")):
        subfields.append(("0", uri))
    return Field("650", " " + thesaurus, subfields + in_language(value.lang))


def _rights(value: Value) -> Field:
    if identifiers.is_url(value.text):
        return Field("540", "  ", [("u", value.text)])
    return data_field(
        "540", "  ", [("f" if value.term == "license" else "a", value.text), ("u", value.id("uri"))]
    )


def _dates(values: Sequence[Value]) -> list[Field]:
    fields = []
    for value in values:
        text = iso_date(value.text[:10] if value.text[13:14] == ":" else value.text)
        digits = text.replace("-", "") if text else value.text
        if value.term != "date":
            field = Field("046", "  ", [("m" if value.term == "start_date" else "n", text or digits)])
        elif value.qualifier in PATENT_DATES:
            field = Field("013", "  ", [("d", digits), ("e", PATENT_DATES[value.qualifier])])
        elif value.qualifier == "copyrighted":
            field = Field("264", " 4", [("c", f"©{text or digits}")])
        else:
            field = Field("583", "  ", [("a", value.qualifier or "dated"), ("c", digits)])
        if digits and field not in fields:
            fields.append(field)
    return fields


def _countries(values: Sequence[Value]) -> Iterator[Field]:
    yield data_field("044", "  ", [("c", value.text.lower()) for value in values if len(value.text) == 2])
    yield data_field("257", "  ", [("a", value.text) for value in values if len(value.text) != 2])


@remembered
def access_fields(values: Sequence[Value]) -> Iterator[Field]:
    """From the access rights together with the end of an embargo."""
    dates = (value.text for value in values if value.term == "embargo_end")
    ends = [("g", (iso_date(text) or "").replace("-", "") or text) for text in dates]
    texts = (value.text for value in values if value.term == "access")
    for found in dict.fromkeys(ACCESS_RIGHTS.find(text) or text for text in texts):
        if isinstance(found, str):
            yield data_field("506", "  ", [("a", found), *ends])
        else:
            is_open = found.term == "openAccess"
            star = [("f", "Unrestricted online access"), ("2", "star")] if is_open else []
            yield data_field(
                "506", "0 " if is_open else "1 ", [("a", found.label), *ends, ("u", found.uri), *star]
            )
        ends = []
    yield data_field("506", "1 ", ends)


WRITERS: dict[str, Write] = {
    **dict.fromkeys(_SIMPLE, _each_simple),
    "format": remembered(_each_simple),
    "keyword": _mostly(Template("653", "  ", "a"), _simple),
    "subject": _mostly(Template("650", " 4", "a"), _subject),
    "abstract": _mostly(Template("520", "3 ", "a"), _summary),
    "description": _mostly(Template("520", "  ", "a"), _summary),
    **dict.fromkeys(("classification", "coverage"), _each(_subject)),
    **dict.fromkeys(("license", "rights"), remembered(_each(_rights))),
    **dict.fromkeys(("doi", "handle"), _resolvable),
    **dict.fromkeys(("urn", "identifier", "orcid", "ror", "patent_number"), _each(_number)),
    **dict.fromkeys(("url", "file"), _each(_address)),
    **dict.fromkeys(("date", "start_date", "end_date"), _dates),
    "language": remembered(_languages),
    "type": remembered(_types),
    "version": remembered(_versions),
    "country": remembered(_countries),
}
