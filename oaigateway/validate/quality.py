"""How useful the metadata is, in any format we can read. None of this breaks the protocol: it only warns."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from lxml import etree
from lxml.etree import _Element

from crosswalks import identifiers
from crosswalks.dates import year_of
from crosswalks.errors import RecordError
from crosswalks.languages import find_language
from crosswalks.model import Record, Value
from crosswalks.name_lists import split_names
from crosswalks.registry import get_format
from crosswalks.terms import AGENTS, WORKS, Term
from crosswalks.vocabularies import type_of
from crosswalks.xml import local_name, text_of
from oaigateway.client.payloads import format_of
from oaigateway.validate.catalogue import catalogue, group_of
from oaigateway.validate.ledger import Evidence, Ledger, listed, quoted, shortened
from oaigateway.validate.report import Quality
from oaigateway.validate.session import Seen

IDENTIFIERS: tuple[Term, ...] = ("url", "doi", "handle", "urn", "isbn", "issn", "identifier")
FIELDS: dict[str, tuple[Term, ...]] = {
    "title": ("title",),
    "creator": ("creator", "editor"),
    "date": ("issued", "date"),
    "type": ("type",),
    "identifier": IDENTIFIERS,
    "language": ("language",),
    "subject": ("subject", "keyword", "classification"),
    "description": ("abstract", "description"),
    "publisher": ("publisher",),
    "source": ("host_title", "source"),
    "access": ("access",),
    "license": ("license",),
    "DOI": ("doi",),
}
ESSENTIAL = ("title", "creator", "date", "type", "identifier")
MAX_KINDS = 200

ISO_DATE = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01]))?)?", re.ASCII)
API_ADDRESS = re.compile(
    r"https?://\S*/(?:api/(?:v\d+/|core/)?(?:items|item_sets|records)|rest/items)/[^/\s]+/?"
)
_ORCID = re.compile(r"(?:orcid\.org/|orcid::?\s*)(\d[\w-]*)", re.IGNORECASE)
_CLAIMS_DOI = re.compile(r"doi\s*:|(?:https?://)?(?:dx\.|www\.)?doi\.org/|10\.\d{1,9}/", re.IGNORECASE)
_CLAIMS_ISSN = re.compile(r"(?:urn:)?[ep]?-?issn[:\s]\s*[\dX -]+|\d{4}-\d{3}[\dX]", re.IGNORECASE)
_CLAIMS_ISBN = re.compile(r"(?:urn:)?isbn[:\s]\s*[\dX -]+|97[89][\d-]{10,14}", re.IGNORECASE)
_YEARS = re.compile(r"(?:1\d|20)\d\d-(?:1\d|20)\d\d")
_MARKUP = re.compile(
    r"</(?:p|i|b|em|strong|su[bp]|span|div|a|li|jats:\w+)>|<br ?/?>|&(?:[a-zA-Z]{2,8}|#\d+|#x\w+);"
)
# The lead byte of a UTF-8 letter and its follower, as Windows-1252 or Latin-1 shows them.
_FOLLOWER = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
_GARBLED = re.compile(
    f"\ufffd|â€{_FOLLOWER}|[a-z][ÂÃÄÅ]{_FOLLOWER}|[ÃÄÅ](?![\xa0’–—]){_FOLLOWER}[a-z]|(?:[ÂÃÄÅÎÏÐÑ]{_FOLLOWER}){{2}}"
    "|(?:[РС][\u0402-\u040f\u0451-\u045f\xa0-\xbf\u2013-\u203a]){3}"
)


def read(payload: _Element) -> Record | None:
    name = format_of(payload)
    reader = get_format(name).read_element if name else None
    try:
        return reader(payload) if reader else None
    except RecordError:
        return None


def bad_orcids(payload: _Element) -> Iterator[tuple[str, _Element]]:
    for element in payload.iter(etree.Element):
        attributes = [value for _, value in element.items()]
        declared = local_name(element) == "ORCID" or any(one.upper() == "ORCID" for one in attributes)
        if declared and (text := text_of(element)) and element.find("*") is None:
            claims = [text]
        else:
            claims = [found for one in (element.text or "", *attributes) for found in _ORCID.findall(one)]
        yield from ((claim, element) for claim in claims if not identifiers.orcid(claim))


def name_lists(record: Record) -> list[Value]:
    """Never on the strength of one comma, which may part two surnames from two given names."""
    return [
        one
        for one in record.all(*AGENTS)
        if not one.name and len(split_names(one.text, "never" if one.text.count(",") == 1 else "auto")) > 1
    ]


def element_with(seen: Seen, text: str) -> Evidence:
    """Points to the element that a value was read from."""
    leaves = (one for one in seen.payload.iter(etree.Element) if not len(one))
    return seen.evidence.at(next((one for one in leaves if text in text_of(one)), None))


class Survey:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._records = 0
        self._fields = Counter(dict.fromkeys([*FIELDS, "ORCID"], 0))
        self._types: Counter[str] = Counter()
        self._unmapped: Counter[str] = Counter()
        self._years: Counter[int] = Counter()
        self._checks = [one for one in catalogue().checks if group_of(one) == "quality"]
        for check, name in (("doi", "DOI"), ("issn", "ISSN"), ("isbn", "ISBN"), ("languages", "language")):
            ledger.otherwise_skip(f"No {name} was seen.", f"quality.{check}")
        ledger.otherwise_skip("No ORCID iD was seen.", "quality.orcid")

    def result(self) -> Quality:
        return Quality(
            records=self._records,
            fields=dict(self._fields),
            types=dict(self._types.most_common()),
            unmapped_types=dict(self._unmapped.most_common()),
            years={str(year): count for year, count in sorted(self._years.items())},
        )

    def take(self, seen: Seen) -> None:
        record = read(seen.payload)
        if record is None:
            self._ledger.skip("Some metadata is in a form that we cannot read.", *self._checks)
            return
        self._orcids(seen, record)
        self._texts(seen, record)
        if record.kind in WORKS:
            self._records += 1
            self._coverage(seen, record)
            self._type(seen, record)
            self._names(seen, record)
            self._identifiers(seen, record)
            self._codes(seen, record)

    def _warn(self, check: str, problem: str, seen: Seen, text: str) -> None:
        self._ledger.warn(check, f"{quoted(text)} {problem}.", element_with(seen, text))

    def _coverage(self, seen: Seen, record: Record) -> None:
        terms = {value.term for value in record.values}
        present = [name for name, wanted in FIELDS.items() if not terms.isdisjoint(wanted)]
        self._fields.update(present)
        missing = [name for name in ESSENTIAL if name not in present]
        self._ledger.prefer(not missing, "quality.fields", f"It has no {listed(missing)}.", seen.evidence)
        if year := year_of(record.text("issued")):
            self._years[year] += 1

    def _type(self, seen: Seen, record: Record) -> None:
        if not (text := record.text("type")):
            return
        self._ledger.looked("quality.types")
        if concept := type_of(record):
            self._types[concept.label] += 1
            return
        label = shortened(text, 100)
        if label in self._unmapped or len(self._unmapped) < MAX_KINDS:
            self._unmapped[label] += 1
        self._warn("quality.types", "is not a type that can be mapped", seen, text)

    def _names(self, seen: Seen, record: Record) -> None:
        if record.all(*AGENTS):
            self._ledger.looked("quality.authors", "quality.linked-names")
        for value in name_lists(record):
            self._warn("quality.authors", "holds several names", seen, value.text)
        for element in linked_names(seen.payload):
            message = f"The {local_name(element)} is an address, not a name."
            self._ledger.warn("quality.linked-names", message, seen.evidence.at(element))

    def _orcids(self, seen: Seen, record: Record) -> None:
        if any(value.term == "orcid" or value.id("orcid") for value in record.values):
            self._ledger.looked("quality.orcid")
            self._fields["ORCID"] += record.kind in WORKS
        for claim, element in bad_orcids(seen.payload):
            self._ledger.warn(
                "quality.orcid", f"{quoted(claim)} is not a valid iD.", seen.evidence.at(element)
            )

    def _texts(self, seen: Seen, record: Record) -> None:
        self._ledger.looked("quality.encoding", "quality.markup")
        for value in record.values:
            text = value.text
            if not text.isascii() and (match := _GARBLED.search(text)):
                self._warn("quality.encoding", "looks garbled", seen, _around(match))
            if ("<" in text or "&" in text) and (match := _MARKUP.search(text)):
                self._warn("quality.markup", "holds markup", seen, _around(match))

    def _identifiers(self, seen: Seen, record: Record) -> None:
        for value in record.all(*IDENTIFIERS, "source"):
            text = value.text
            if value.term == "url":
                self._ledger.looked("quality.api-address")
                if API_ADDRESS.fullmatch(text):
                    self._warn("quality.api-address", "is an API address", seen, text)
            for name, claimed, valid in _SCHEMES:
                if value.term == name or (claimed(text) and not _YEARS.fullmatch(text)):
                    self._ledger.looked(f"quality.{name}")
                    if not valid(text):
                        self._warn(f"quality.{name}", f"is not a valid {name.upper()}", seen, text)

    def _codes(self, seen: Seen, record: Record) -> None:
        for value in record.all("issued", "date"):
            self._ledger.looked("quality.dates")
            if not all(ISO_DATE.fullmatch(part.partition("T")[0]) for part in value.text.split("/")):
                self._warn("quality.dates", "is not an ISO date", seen, value.text)
        for value in record.all("language"):
            self._ledger.looked("quality.languages")
            if not re.fullmatch(r"[A-Za-z]{2,3}([-_][\w-]+)?|http\S+", value.text) or not find_language(
                value.text
            ):
                self._warn("quality.languages", "is not a language code", seen, value.text)


def linked_names(payload: _Element) -> list[_Element]:
    agents = payload.iterchildren("{*}creator", "{*}contributor")
    return [one for one in agents if identifiers.is_url(text_of(one))]


def _around(match: re.Match[str]) -> str:
    return match.string[max(match.start() - 30, 0) : match.end() + 30].strip()


_SCHEMES: tuple[tuple[str, Callable[[str], object], Callable[[str], object]], ...] = (
    ("doi", _CLAIMS_DOI.match, lambda text: identifiers.doi(re.sub("%2[Ff]", "/", text))),
    ("issn", _CLAIMS_ISSN.fullmatch, identifiers.issn),
    ("isbn", _CLAIMS_ISBN.fullmatch, identifiers.isbn),
)
