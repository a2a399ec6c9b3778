"""From the fields of a UNIMARC bibliographic record to values. COMARC, BISIS and PMB are read as UNIMARC."""

import re
from collections.abc import Callable
from typing import cast

from crosswalks import identifiers
from crosswalks.dates import iso_date
from crosswalks.languages import language_tag
from crosswalks.marc import isbd, links
from crosswalks.marc.codes import RELATOR_OF, UNIMARC_RELATORS, leader_type, thesis_type
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.marc.marc21_write import NO_TITLE
from crosswalks.marc.statements import (
    address_value,
    imprint_values,
    isbn_text,
    language_values,
    read_numbering,
    series_values,
    whole_title,
)
from crosswalks.marc.unimarc_write import CLASSIFICATIONS, FIELD_ROWS
from crosswalks.model import Identifier, Name, Value
from crosswalks.names import SUFFIX, inverted
from crosswalks.terms import PARALLEL, Kind, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES

_TERM_AT = {
    (place[:3], place[3]): cast(Term, row["term"])
    for row in FIELD_ROWS
    for place in (row["tag"] + row["code"], *row["also_read"].split("|"))
    if place
}
_SCHEMES = {tag: name for name, tag in CLASSIFICATIONS.items()}
_NUMBER_TERMS: dict[str, Term] = {"doi": "doi", "hdl": "handle", "urn": "urn", "patent": "patent_number"}
_NUMBER_SCHEMES = {"013": "ismn", "016": "isrc", "020": "nbn", "072": "upc", "073": "ean"}
# Where a field embedded with $1 has what the standard subfields of a linking field say.
_EMBEDDED = {("200", "a"): "t", ("530", "a"): "t", ("011", "a"): "x", ("010", "a"): "y", ("200", "v"): "v"}
_NOT_SORTED = re.compile(r"^([^@]{0,8}[\s'’]|)@(?=\w)")


def _trim(text: str) -> str:
    """UNIMARC leaves punctuation to the display. The Sudoc marks where sorting starts with @."""
    text = isbd.without_separator(text).lstrip("= ")
    return _NOT_SORTED.sub(r"\1", text) if "@" in text[:10] else text


def _standard_subfields(field: Field) -> Field:
    if not field.get("1"):
        return field
    subfields = []
    tag = ""
    for code, text in field.subfields:
        if code == "1":
            tag = text[:3]
            subfields += [("0", text[3:])] if tag == "001" else []
        elif (tag, code) in _EMBEDDED or not tag:
            subfields.append((_EMBEDDED.get((tag, code), code), text))
    return Field(field.tag, field.indicators, subfields)


class Reader:
    def __init__(self, marc: MarcRecord) -> None:
        self.marc = marc
        self.tags = {field.tag for field in marc.fields}
        # 200 is repeated to say the title again in another script.
        self._other_scripts = [field for field in marc.fields if field.tag == "200" and field.get("a")][1:]

    def values(self, field: Field) -> list[Value]:
        if any(field is other for other in self._other_scripts):
            title = whole_title(field, "aehi", _trim)
            return [Value("alternative_title", title)] if title else []
        if field.tag == "225":
            return series_values(field, "hi", lambda text: isbd.bare(_trim(text)))
        method = _METHODS.get(field.tag)
        values = method(self, field) if method and field.indicators else []
        titled = False
        for code, text in field.subfields:
            term = _TERM_AT.get((field.tag, code))
            if term and text != NO_TITLE and not (field.tag == "371" and field.indicators[0] == "0"):
                # A second title proper is another work by the same author.
                term, titled = (
                    ("alternative_title", True)
                    if term == "title" and titled
                    else (term, titled or term == "title")
                )
                lang = language_tag(field.get("z")) if field.tag in ("330", "510", "541", "610") else None
                text = _trim(text)
                values.append(
                    Value(term, text, lang, PARALLEL if field.tag + code in ("200d", "510a") else None)
                )
        return [value for value in values if value.text or value.link]

    def coded(self, found: list[Value]) -> list[Value]:
        values = []
        if not any(value.term == "type" and value.qualifier == "coar" for value in found):
            values.append(Value("type", TYPES[self._type()].label))
        general = self.marc.first("100")
        year = (general.get("a")[9:13].strip() or general.get("c")) if general else ""
        dated = any(value.term == "issued" and iso_date(value.text) for value in found)
        if not dated and len(year) == 4 and year.isdigit() and "1000" < year < "2200":
            values.append(Value("issued", year))
        return values

    def _type(self) -> str:
        found = leader_type(self.marc.leader, unimarc=True)
        text, serial = (field.get("a") if (field := self.marc.first(tag)) else "" for tag in ("105", "110"))
        if found == "book":
            if "328" in self.tags or "m" in text[4:8]:
                return thesis_type(self.marc.first("328"))
            return "conferenceProceedings" if text[8:9] == "1" else found
        if found == "bookPart" and "461" in self.tags:
            return "journalArticle"
        return {"a": "journal", "c": "newspaper"}.get(serial[:1], found) if found == "periodical" else found

    def standard_numbers(self, field: Field) -> list[Value]:
        if field.tag == "010":
            return [Value("isbn", isbn_text(text)) for text in field.all("a")]
        return [Value("issn", identifiers.issn(text) or _trim(text)) for text in field.all("a")]

    def numbers(self, field: Field) -> list[Value]:
        scheme = _NUMBER_SCHEMES.get(field.tag) or field.get("2").strip() or None
        term = _NUMBER_TERMS.get((scheme or "").lower(), "identifier")
        texts = field.all("b" if field.tag == "020" else "a")
        return [
            Value(term, _trim(text), qualifier=scheme if term == "identifier" else None) for text in texts
        ]

    def languages(self, field: Field) -> list[Value]:
        return language_values(field.all("a"))

    def imprint(self, field: Field) -> list[Value]:
        if field.tag == "214" and field.indicators[1] not in " 01":
            return []
        return imprint_values(field, {"a": "place", "c": "publisher", "d": "issued"}, _trim)

    def thesis(self, field: Field) -> list[Value]:
        terms: dict[str, Term] = {"a": "note", "b": "degree", "e": "degree_grantor"}
        return [Value(terms[code], _trim(text)) for code, text in field.subfields if code in terms]

    def policy(self, field: Field) -> list[Value]:
        if field.indicators[0] != "0":
            return [Value("license", _trim(field.get("c")))]
        found = ACCESS_RIGHTS.find(field.get("a"))
        return [Value("access", found.uri) if found else Value("rights", _trim(field.get("a")))]

    def linked(self, field: Field) -> list[Value]:
        field = _standard_subfields(field)
        title, link = _trim(field.get("t") or field.get("u")), links.link_to(field.get("0"), "publication")
        if field.tag == "410":
            stated = "225" in self.tags
            return [] if stated else [Value("series", title), Value("series_number", _trim(field.get("v")))]
        if field.tag not in ("461", "463"):
            return [Value("relation", title, link=link)] if title or field.tag == "488" else []
        if self.marc.leader[7] != "a" and field.indicators != " 1":
            return [Value("part_of", title, link=link)]
        # An article may name its journal in 461 and the issue in 463.
        is_issue = field.tag == "463" and "461" in self.tags
        return [
            *(() if is_issue else [Value("host_title", title, link=link)]),
            *read_numbering(", ".join(field.all("vhp"))),
            *(Value("issn", identifiers.issn(text) or _trim(text)) for text in field.all("x")),
            *(Value("isbn", isbn_text(text)) for text in field.all("y")),
        ]

    def subjects(self, field: Field) -> list[Value]:
        heading = ", ".join(filter(None, map(_trim, field.all("abcft"))))
        text = " -- ".join(filter(None, (heading, *map(_trim, field.all("jxyzw")))))
        scheme = field.get("2").strip() or None
        if field.tag == "608":
            return [
                Value("type", text, qualifier=scheme) if scheme in (None, "coar") else Value("keyword", text)
            ]
        if field.tag == "607" and text == heading:
            return [Value("coverage", text, qualifier="spatial")]
        return [Value("subject", text, qualifier=scheme)]

    def classifications(self, field: Field) -> list[Value]:
        scheme = _SCHEMES.get(field.tag) or field.get("2").strip() or None
        return [Value("classification", _trim(text), qualifier=scheme) for text in field.all("a")]

    def agents(self, field: Field) -> list[Value]:
        corporate = field.tag[1] == "1"
        if corporate and field.indicators[0] == "1":
            about: tuple[tuple[Term, str], ...] = (("part_number", "d"), ("place", "e"), ("start_date", "f"))
            details = tuple(
                Value(term, text) for term, code in about if (text := _trim(field.get(code)).strip("()"))
            )
            return [
                Value(
                    "event",
                    _trim(field.get("a")),
                    link=links.link_to(field.get("3"), "event"),
                    details=details,
                )
            ]
        if corporate:
            name = Name(". ".join(filter(None, map(_trim, field.all("ab")))), corporate=True)
        else:
            family, _, given = _trim(field.get("a")).partition(",")
            suffix = next((text for text in map(_trim, field.all("c")) if SUFFIX.fullmatch(text)), "")
            given = (_trim(field.get("b")) or given).strip(", ")
            name = Name(family.strip(), given, suffix, _trim(field.get("f")).strip("()."))
        link = links.link_to(field.get("3"), "org_unit" if corporate else "person")
        ids = tuple(found for text in field.all("o") if (found := _identifier(text)))
        units = tuple(
            Value("affiliation", unit) for text in field.all("p") for unit in _trim(text).split(" ; ") if unit
        )
        roles: dict[Term, str | None] = {}
        for code in field.all("4"):
            if relator := UNIMARC_RELATORS.get(code.strip()):
                roles.setdefault(relator.term, None if relator == RELATOR_OF[relator.term] else relator.code)
        roles = roles or {"contributor" if field.tag[2] in "23" else "creator": None}
        return [
            Value(term, inverted(name), None, role, name, ids, link, units) for term, role in roles.items()
        ]

    def addresses(self, field: Field) -> list[Value]:
        details = tuple(Value("format", _trim(text)) for text in field.all("q") if text.strip())
        related, is_file = field.indicators[1] == "2", field.get("2") == "Full text"
        return [address_value(text, details, related, is_file) for text in field.all("u")]


def authority_kind(marc: MarcRecord) -> Kind | None:
    """The entity of a UNIMARC/Authorities record. None for any other record."""
    if marc.leader[6] not in "xyz":
        return None
    if body := marc.first("210"):
        return "event" if body.indicators[:1] == "1" else "org_unit"
    return "person" if marc.first("200") else None


class AuthorityReader(Reader):
    """Reads the heading and its variants, which have the subfields of 700 and 710."""

    def values(self, field: Field) -> list[Value]:
        if field.tag == "010":
            return [
                Value("identifier", text.strip(), qualifier="isni") for text in field.all("a") if text.strip()
            ]
        if field.tag not in ("200", "210", "400", "410") or not field.get("a").strip():
            return []
        first = self.agents(Field("7" + field.tag[1:], field.indicators, field.subfields))[0]
        name = first.name if field.tag[1] == "0" else None
        return [
            Value("name" if field.tag[0] == "2" else "name_variant", first.text, name=name),
            *first.details,
        ]

    def coded(self, found: list[Value]) -> list[Value]:
        return []


def _identifier(text: str) -> Identifier | None:
    """$o begins with the scheme's name, or is an address."""
    text = text.strip()
    if "orcid" in text.lower():
        found = identifiers.orcid(text)
        return Identifier("orcid", found) if found else None
    if "ror.org" in text and (found := identifiers.ror(text)):
        return Identifier("ror", found)
    return Identifier("isni", text[4:].strip()) if text[:4] == "ISNI" else None


_METHODS: dict[str, Callable[[Reader, Field], list[Value]]] = {
    tag: method
    for tags, method in (
        ("010 011", Reader.standard_numbers),
        ("013 016 017 020 035 072 073", Reader.numbers),
        ("101", Reader.languages),
        ("210 214", Reader.imprint),
        ("328", Reader.thesis),
        ("371", Reader.policy),
        ("410 421 422 423 430 440 451 452 453 454 461 463 464 488", Reader.linked),
        ("600 601 602 604 605 606 607 608", Reader.subjects),
        ("675 676 680 686", Reader.classifications),
        ("700 701 702 703 710 711 712 713 720 721 722", Reader.agents),
        ("856", Reader.addresses),
    )
    for tag in tags.split()
}
