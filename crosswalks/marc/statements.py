"""Statements that MARC 21 and UNIMARC word alike: imprints, languages, numbering and addresses."""

import re
from collections.abc import Callable, Iterable, Mapping

from crosswalks import identifiers
from crosswalks.citation import page_values
from crosswalks.marc import isbd
from crosswalks.marc.fields import Field
from crosswalks.model import Value
from crosswalks.terms import Term

_UNKNOWN = re.compile(
    r"(?:[sб]\. ?[lndaмиг]\.?|n\. ?[pd]\.?|b\. ?[mig]\.?|o\. ?[OJ]\.?|.*not identified|.*nicht ermittelbar)",
    re.IGNORECASE,
)
_ONE_YEAR = re.compile(r"(?:c|p|©|℗|cop\.|DL|impr\.|copyright)? ?(\d{4})\.?")
# Codes that ISO 639-2 and MARC have withdrawn, and that older catalogues are full of.
_WITHDRAWN = {"scc": "srp", "scr": "hrv", "mol": "rum", "esp": "epo", "iri": "gle", "tag": "tgl"}
_NUMBER = r"\s*:?\s*([^\s,;:()]*\d[^\s,;:()]*|[IVXLC]+\b)"
_LABELS: dict[Term, str] = {
    "volume": "volume|vol|v|bd|band|jg|jahrg|t|tome|god|knj|год|књ",
    "issue": "number|no|nr|n°|nº|issue|iss|heft|h|br|sv|бр|св",
    "article_number": "article|art",
}
_LABELLED = [
    (term, re.compile(rf"\b(?i:{labels})(?![^\W\d])\.?{_NUMBER}")) for term, labels in _LABELS.items()
]
_PAGES = re.compile(
    r"\b(?:pages?|pp?|str|стр|S|Seiten?)(?:[.:]\s*|\s+)(\[?\w[\w.\]]*(?:\s*[-–]+\s*\w[\w.]*)?)"
)
_YEAR = re.compile(r"(?:\((?:[^()]*\D)?|year:)((?:1[5-9]|20)\d\d)\b")
_VOLUME_YEAR_ISSUE = re.compile(r"(\d+) ?\(\d{4}\)(?:, ?([\d/-]+)(?=,|$))?")
_QUALIFIED_ISBN = re.compile(r"(\d[\d-]{8,15}[\dXx]) ?\(")
_DOCUMENT = re.compile(r"\.(?:pdf|epub|docx?|odt|djvu)$", re.IGNORECASE)


def imprint_values(field: Field, terms: Mapping[str, Term], trim: Callable[[str], str]) -> list[Value]:
    values = []
    for code, raw in field.subfields:
        if code not in terms:
            continue
        text = isbd.unbracketed(trim(raw))
        if terms[code] == "issued" and (match := _ONE_YEAR.fullmatch(text)):
            text = match[1]
        if text and not is_unknown(text):
            values.append(Value(terms[code], text))
    return values


def is_unknown(text: str) -> bool:
    """`[s.l.]`, `(S. n.,)` and the like, which only say that there is nothing to say."""
    return _UNKNOWN.fullmatch(text.strip("()[],:; ")) is not None


def whole_title(field: Field, codes: str, trim: Callable[[str], str]) -> str:
    """A title in one piece. `codes` are those of the title, its subtitle, and a part's number and name."""
    title = ""
    for code, raw in field.subfields:
        if code in codes and (text := trim(raw.strip("\u200e\u200f "))):
            mark = " : " if code in codes[:2] else " " if title.endswith(".") else ". "
            title += mark + text if title else text
    return title


def series_values(field: Field, subseries: str, trim: Callable[[str], str]) -> list[Value]:
    """A subseries, in the subfields with these codes, is joined to its series."""
    values: list[Value] = []
    for code, raw in field.subfields:
        if code not in "av" + subseries or not (text := trim(raw)):
            continue
        if code in subseries and values and values[-1].term == "series":
            text = f"{values.pop().text.removesuffix('.')}. {text}"
        values.append(Value("series_number" if code == "v" else "series", text))
    return values


def isbn_text(text: str) -> str:
    """The number without the binding or volume after it, even if its check digit is wrong."""
    text = isbd.bare(text)
    return identifiers.isbn(text) or (match[1] if (match := _QUALIFIED_ISBN.match(text)) else text)


def language_values(texts: Iterable[str]) -> list[Value]:
    """Older records run their codes together: `engfre`."""
    texts = [text.strip().lower() for text in texts]
    codes = [code for text in texts for code in (re.findall("...", text) if len(text) % 3 == 0 else [text])]
    return [
        Value("language", _WITHDRAWN.get(code, code))
        for code in codes
        if code.isalpha() and code not in ("und", "zxx")
    ]


def read_numbering(text: str) -> list[Value]:
    """`Vol. 3, no. 2 (2020), p. 10-19`, in several languages."""
    text = text[:300]
    values = [Value(term, match[1].rstrip(".")) for term, label in _LABELLED if (match := label.search(text))]
    if not values and (match := _VOLUME_YEAR_ISSUE.match(text)):
        values = [Value("volume", match[1]), *([Value("issue", match[2])] if match[2] else [])]
    if match := _PAGES.search(text):
        values += page_values(match[1].replace("[", "").replace("]", ""))
    if match := _YEAR.search(text):
        values.append(Value("issued", match[1]))
    return values


def address_value(text: str, details: tuple[Value, ...], related: bool, is_file: bool) -> Value:
    text = isbd.plain(text)
    if related:
        return Value("relation", text)
    if is_file or _DOCUMENT.search(text):
        return Value("file", text, details=details)
    term = identifiers.recognise(text)
    text = text.partition("?")[0] if term == "doi" else text
    found = identifiers.doi(text) if term == "doi" else identifiers.handle(text) if term == "handle" else None
    return Value(term, found) if found else Value("urn" if term == "urn" else "url", text)
