"""From the fields of a MARC 21 bibliographic record to values."""

import re
from collections.abc import Callable
from typing import cast

from msgspec import structs

from crosswalks import identifiers
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.languages import language_tag
from crosswalks.marc import cris_uns, isbd, links
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.marc.marc21_fixed import coded_type
from crosswalks.marc.marc21_names import meeting_details, read_agent
from crosswalks.marc.marc21_values import (
    CLASSIFICATIONS,
    FULL_TEXT,
    LANGUAGE_MARK,
    PATENT_DATES,
    THESAURI,
    TRANSLATION_MARKS,
)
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
from crosswalks.model import Identifier, Value
from crosswalks.terms import PARALLEL, TERMS, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES

_SIMPLE = {
    place[:3]: (cast(Term, row["term"]), place[3:])
    for row in rows("marc21_fields.csv")
    for place in (row["tag"] + row["code"], *row["also_read"].split("|"))
    if place and row["term"] != "status"
}
_SENTENCES = frozenset({"note", "contents", "audience", "source"})
_THESAURI = {indicator: name for name, indicator in THESAURI.items()}
_SCHEMES = {tag: name for name, (tag, _) in CLASSIFICATIONS.items()}
_NUMBER_SCHEMES = {"0": "isrc", "1": "upc", "2": "ismn", "3": "ean", "4": "sici"}
_NUMBER_TERMS: dict[str, Term] = {"doi": "doi", "hdl": "handle", "urn": "urn", "orcid": "orcid", "ror": "ror"}
_TITLE_CODES: dict[str, Term] = {
    "b": "subtitle",
    "n": "part_number",
    "p": "part_title",
    "c": "responsibility",
}
_BODY_CODES: dict[str, Term] = {"a": "extent", "b": "illustrations", "c": "dimensions"}
_RELATIONS = {term.replace("_", " "): term for term in TERMS}
_DATE_ACTIONS = frozenset(
    {"dated", "accessioned", "available", "created", "submitted", "accepted", "modified", "updated", "valid"}
    | {"collected", "withdrawn", "defended", "registered", "approved"}
)
_ABOUT_THE_WORK = re.compile("contents|cover|description|biographical|sample|inhalts", re.IGNORECASE)
_ENUMERATION = re.compile(r"([^:<]+)(?::([^<]+))?(?:<(.+))?")


def translation_of(field: Field) -> str | None:
    return next((code for code, mark in TRANSLATION_MARKS.items() if mark in field.all("7")), None)


def language_of(field: Field) -> str | None:
    for code, text in field.subfields:
        if code == "7" and text.startswith(LANGUAGE_MARK):
            return language_tag(text[len(LANGUAGE_MARK) :])
    return None


def number_values(field: Field) -> list[Value]:
    """Field 024."""
    scheme = field.get("2").strip() or _NUMBER_SCHEMES.get(field.indicators[0])
    term = _NUMBER_TERMS.get((scheme or "").lower(), "identifier")
    texts = filter(None, map(isbd.without_separator, field.all("a")))
    return [Value(term, text, qualifier=scheme if term == "identifier" else None) for text in texts]


def relation_term(field: Field, default: Term) -> Term:
    return _RELATIONS.get(isbd.bare(field.get("i")).lower(), default)


class Reader:
    """Reads one field at a time, in the light of the whole record."""

    def __init__(self, marc: MarcRecord) -> None:
        self.marc = marc
        self.tags = {field.tag for field in marc.fields}
        self.trim = isbd.without_separator if marc.leader[18] in "cn" else isbd.bare
        self.cris_uns = cris_uns.is_dialect(marc)
        imprints = [field for field in marc.fields if field.tag in ("260", "264")]
        self._published = any(field.tag == "260" or field.indicators[1:] == "1" for field in imprints)
        self._dated = any(field.get("c") for field in imprints)
        self._linked_names = {field.get("a") for field in marc.fields if field.tag == "758"}

    def values(self, field: Field) -> list[Value]:
        if not field.indicators:
            return []
        if self.cris_uns and (found := cris_uns.read_field(field, self.marc, self.values)) is not None:
            return found
        if method := _METHODS.get(field.tag):
            values = [value for value in method(self, field) if value.text or value.link or value.ids]
            return links.with_period(values, field) if field.tag[0] in "157" else values
        if field.tag not in _SIMPLE:
            return []
        term, codes = _SIMPLE[field.tag]
        if term == "alternative_title" and field.tag == "130" and "245" not in self.tags:
            term = "title"
        if term in _SENTENCES:
            texts = [" ".join(map(isbd.plain, field.all(codes)))]
        else:
            texts = [self.trim(text) for text in field.all(codes)]
        return [Value(term, text, language_of(field)) for text in texts if text.strip(".")]

    def coded(self, found: list[Value]) -> list[Value]:
        """What the leader and 008 say that the fields do not."""
        fixed, terms = self.marc.control("008"), {value.term for value in found}
        values = []
        if not any(value.term == "type" and value.qualifier == "coar" for value in found):
            values.append(
                Value(
                    "type",
                    TYPES[(self.cris_uns and cris_uns.type_of(self.marc)) or coded_type(self.marc)].label,
                )
            )
        dated = any(value.term == "issued" and iso_date(value.text) for value in found)
        if not dated and fixed[7:11].isdigit() and "1000" < fixed[7:11] < "2200":
            values.append(Value("issued", fixed[7:11]))
        if "language" not in terms:
            values += language_values([fixed[35:38]])
        return values

    def titles(self, field: Field) -> list[Value]:
        variant = field.tag == "246" and field.indicators[1] != "1"
        lang = language_tag(field.get("y")) if field.tag == "242" else language_of(field)
        if variant:
            return [Value("alternative_title", whole_title(field, "abnp", self.trim), lang)]
        if field.tag != "245" and not lang and "245" in self.tags:
            # With no language to tie them together, its subtitle would be taken for that of 245.
            text = whole_title(field, "abnp", self.trim)
            return [Value("title", text, translation="h" if field.tag == "242" else None)]
        values: list[Value] = []
        parallel = False
        for code, raw in field.subfields:
            text = self.trim(raw)
            if code == "a" or (code == "k" and not values and not field.get("a")):
                values += [Value("subtitle" if values else "title", text, lang)] if text != NO_TITLE else []
            elif code == "b" and (parallel or text.startswith("=")):
                values.append(Value("alternative_title", text.lstrip("= "), qualifier=PARALLEL))
            elif code in _TITLE_CODES:
                values.append(Value(_TITLE_CODES[code], text.lstrip(":/; "), None if code == "c" else lang))
            parallel = raw.rstrip().endswith("=")
        return [structs.replace(one, translation="h") for one in values] if field.tag == "242" else values

    def other_script(self, field: Field) -> list[Value]:
        """880 says another field again in its own script."""
        partner = Field(field.get("6")[:3], field.indicators, field.subfields)
        if partner.tag == "245" and "245" in self.tags:
            return [Value("alternative_title", whole_title(field, "abnp", self.trim))]
        unlinked = field.get("6")[4:6] == "00" and partner.tag != "880"
        return self.values(partner) if unlinked or partner.tag == "520" else []

    def agents(self, field: Field) -> list[Value]:
        if field.tag[0] == "7" and field.get("t"):
            return [Value("relation", isbd.bare(" ".join(map(isbd.plain, field.all("abcdtnp")))))]
        return read_agent(field, self.trim)

    def meetings(self, field: Field) -> list[Value]:
        ids, link = links.read_ids(field, "event")
        details = tuple(meeting_details(field))
        role = field.get("j") if field.get("j") in ("output", "coverage") else None
        return [Value("event", self.trim(field.get("a")), None, role, None, ids, link, details)]

    def imprint(self, field: Field) -> list[Value]:
        function = field.indicators[1] if field.tag == "264" else "1"
        if function == "4":
            return [Value("date", iso_date(field.get("c")) or "", qualifier="copyrighted")]
        if function != "1" and self._published:
            return []
        return imprint_values(field, {"a": "place", "b": "publisher", "c": "issued"}, self.trim)

    def body(self, field: Field) -> list[Value]:
        return [
            Value(_BODY_CODES[code], self.trim(text)) for code, text in field.subfields if code in _BODY_CODES
        ]

    def series(self, field: Field) -> list[Value]:
        if field.tag == "830" and not self.tags.isdisjoint(("440", "490")):
            return []
        return series_values(field, "np", self.trim)

    def standard_numbers(self, field: Field) -> list[Value]:
        medium = next((text for text in field.all("q") if text in ("print", "electronic")), None)
        if field.tag == "022":
            return [Value("issn", identifiers.issn(text) or isbd.bare(text)) for text in field.all("a")]
        numbers = map(isbn_text, field.all("a"))
        prices = (Value("price", isbd.bare(text)) for text in field.all("c"))
        return [*(Value("isbn", number, qualifier=medium) for number in numbers), *prices]

    def numbers(self, field: Field) -> list[Value]:
        if field.tag == "024":
            return number_values(field)
        scheme = {"010": "lccn", "015": "nbn", "088": "report"}.get(field.tag)
        return [Value("identifier", isbd.plain(text), qualifier=scheme) for text in field.all("a")]

    def patent(self, field: Field) -> list[Value]:
        statuses = {status: qualifier for qualifier, status in PATENT_DATES.items()}
        values: list[Value] = []
        for code, text in field.subfields:
            text = isbd.bare(text)
            if code in "ab":
                values.append(Value("patent_number" if code == "a" else "country", text))
            elif code == "d":
                values.append(Value("date", _date(text)))
            elif code == "e" and values and values[-1].term == "date":
                values[-1] = structs.replace(values[-1], qualifier=statuses.get(text, text))
        return values

    def languages(self, field: Field) -> list[Value]:
        return language_values(field.all("ad"))

    def countries(self, field: Field) -> list[Value]:
        if field.tag == "257":
            return [Value("country", self.trim(text)) for text in field.all("a")]
        # The German libraries put the continent first: XA-DE-BE.
        return [
            Value("country", re.sub(r"^X[A-Z]-", "", text.strip().upper())[:2]) for text in field.all("c")
        ]

    def dates(self, field: Field) -> list[Value]:
        if field.tag == "046":
            terms: dict[str, Term] = {"m": "start_date", "n": "end_date"}
            return [Value(terms[code], _date(text)) for code, text in field.subfields if code in terms]
        action = field.get("a")
        if action not in _DATE_ACTIONS:
            return []
        return [Value("date", _date(field.get("c")), qualifier=None if action == "dated" else action)]

    def classifications(self, field: Field) -> list[Value]:
        scheme = _SCHEMES.get(field.tag) or field.get("2").strip() or None
        texts = [" ".join(field.all("ab"))] if scheme in ("lcc", "nlm") else field.all("a")
        return [Value("classification", isbd.plain(text), qualifier=scheme) for text in texts]

    def subjects(self, field: Field) -> list[Value]:
        heading = self.trim(" ".join(map(isbd.plain, field.all("abcdnpqt"))))
        text = " -- ".join(filter(None, (heading, *map(self.trim, field.all("vxyz")))))
        scheme = _THESAURI.get(field.indicators[1]) or field.get("2").strip(". ") or None
        if field.tag == "655":
            if scheme == "coar" or field.indicators[1] == "4":
                return [Value("type", heading, qualifier="coar" if scheme else None)]
            return [Value("keyword", text)]
        if field.tag in ("648", "651") and text == heading:
            return [Value("coverage", text, qualifier="temporal" if field.tag == "648" else "spatial")]
        ids = tuple(Identifier("uri", uri) for uri in field.all("0") if identifiers.is_url(uri))
        return [Value("subject", text, language_of(field), scheme, ids=ids[:1])]

    def thesis(self, field: Field) -> list[Value]:
        grantors = [Value("degree_grantor", text) for text in self.trim(field.get("c")).split("; ")]
        return [
            Value("note", isbd.plain(field.get("a"))),
            Value("degree", self.trim(field.get("b"))),
            *grantors,
        ]

    def access(self, field: Field) -> list[Value]:
        found = next(filter(None, map(ACCESS_RIGHTS.find, field.all("uaf"))), None)
        if found is None and field.indicators[0] in "01" and field.all("af"):
            found = ACCESS_RIGHTS["openAccess" if field.indicators[0] == "0" else "restrictedAccess"]
        words = isbd.plain(field.get("a"))
        return [
            Value("access", found.uri if found else ""),
            Value("rights", "" if ACCESS_RIGHTS.find(words) else words),
            *(Value("embargo_end", _date(text)) for text in field.all("g")),
        ]

    def rights(self, field: Field) -> list[Value]:
        address, name = field.get("u").strip(), isbd.plain(field.get("f"))
        return [Value("rights", isbd.plain(field.get("a"))), Value("license", address or name)]

    def summaries(self, field: Field) -> list[Value]:
        term: Term = "abstract" if field.indicators[0] == "3" else "description"
        made = translation_of(field)
        return [Value(term, " ".join(map(isbd.plain, field.all("ab"))), language_of(field), translation=made)]

    def versions(self, field: Field) -> list[Value]:
        return [Value("version", field.get("0") if field.get("2") == "coar" else self.trim(field.get("a")))]

    def funding(self, field: Field) -> list[Value]:
        numbers = [isbd.plain(text) for text in field.all("bcdefgh")]
        text = isbd.plain(field.get("a")) or " ".join(numbers)
        details = tuple(Value("identifier", number) for number in numbers if number)
        linked = field.get("a") in self._linked_names
        return [] if linked else [Value("funding", text, details=details)]

    def host(self, field: Field) -> list[Value]:
        title = self.trim(field.get("t") or field.get("a") or field.get("p"))
        numbering = read_numbering(", ".join(field.all("g")))
        if match := _ENUMERATION.fullmatch(field.get("q").strip()):
            terms: tuple[Term, ...] = ("volume", "issue", "start_page")
            known = {value.term for value in numbering}
            numbering += (
                Value(term, text)
                for term, text in zip(terms, match.groups(), strict=True)
                if text and term not in known
            )
        if self._dated:
            numbering = [value for value in numbering if value.term != "issued"]
        return [
            Value("host_title", title, link=links.link_to(field.get("w"), "publication")),
            *numbering,
            *(Value("issn", identifiers.issn(text) or isbd.bare(text)) for text in field.all("x")),
            *(Value("isbn", isbn_text(text)) for text in field.all("z")),
        ]

    def related(self, field: Field) -> list[Value]:
        is_work = field.tag != "758"
        term = relation_term(field, "relation")
        label = ". ".join(filter(None, map(self.trim, field.all("at")))) or field.get("o") or field.get("n")
        link = links.link_to(field.get("w" if is_work else "0"), "publication")
        if not is_work and term == "relation":
            return []
        return (
            [Value(term, isbd.plain(label), qualifier=field.get("4") or None, link=link)]
            if label or field.get("i")
            else []
        )

    def addresses(self, field: Field) -> list[Value]:
        about: tuple[tuple[Term, str], ...] = (
            ("format", "q"),
            ("extent", "s"),
            ("title", "y"),
            ("access", "l"),
            ("license", "r"),
        )
        details = tuple(Value(term, text) for term, code in about if (text := isbd.plain(field.get(code))))
        related = field.indicators[1] == "2" or _ABOUT_THE_WORK.search(field.get("3")) is not None
        is_file = field.get("3") == FULL_TEXT
        return [address_value(text, details, related, is_file) for text in field.all("u")]


def _date(text: str) -> str:
    text = text.strip()
    return iso_date(f"{text[:4]}-{text[4:]}" if len(text) == 6 and text.isdigit() else text) or text


_METHODS: dict[str, Callable[[Reader, Field], list[Value]]] = {
    tag: method
    for tags, method in (
        ("010 015 024 035 088", Reader.numbers),
        ("013", Reader.patent),
        ("020 022", Reader.standard_numbers),
        ("041", Reader.languages),
        ("044 257", Reader.countries),
        ("046 583", Reader.dates),
        ("050 060 080 082 084", Reader.classifications),
        ("100 110 700 710 720", Reader.agents),
        ("111 711", Reader.meetings),
        ("242 245 246", Reader.titles),
        ("251", Reader.versions),
        ("260 264", Reader.imprint),
        ("300", Reader.body),
        ("440 490 830", Reader.series),
        ("502", Reader.thesis),
        ("506", Reader.access),
        ("520", Reader.summaries),
        ("536", Reader.funding),
        ("540", Reader.rights),
        ("600 610 611 630 648 650 651 655", Reader.subjects),
        ("773", Reader.host),
        ("758 765 767 770 772 774 775 776 780 785 787", Reader.related),
        ("856", Reader.addresses),
        ("880", Reader.other_script),
    )
    for tag in tags.split()
}
