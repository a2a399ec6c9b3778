"""Values from formats that hold only text under a label: tables, RIS and BibTeX."""

import re
from functools import cache

from crosswalks import identifiers
from crosswalks.data_files import rows
from crosswalks.model import Record, Value
from crosswalks.terms import Term
from crosswalks.vocabularies import TYPES, type_of

_NUMBER = re.compile(
    r"(?<![\dX-])(?:(97[89](?:[- ]?\d){10}|\d(?:-?\d){8}-?[\dX])|(\d{4})-?(\d{3}[\dX]))(?![\dX-])"
    r"(?:\s*\((\w*)[^()]{0,40}\))?",
    re.IGNORECASE | re.ASCII,
)
_MEDIA = {"print": "print", "electronic": "electronic", "online": "electronic"}


def standard_numbers(text: str, fallback: Term) -> list[Value]:
    """Each ISBN and ISSN in a text. A text that holds anything else as well is kept whole."""
    if re.search(r"[^\W_]", re.sub(r"(?i)[ep]?-?is[bs]n", "", _NUMBER.sub("", text))):
        parts = [part for part in map(str.strip, text.split(";")) if part]
        if len(parts) > 1:
            return [value for part in parts for value in standard_numbers(part, fallback)]
        return [Value(fallback, text)]
    return [
        Value(
            "isbn" if found[1] else "issn",
            found[1] or f"{found[2]}-{found[3].upper()}",
            qualifier=_MEDIA.get((found[4] or "").lower()),
        )
        for found in _NUMBER.finditer(text)
    ]


def doi_value(text: str) -> Value:
    found = identifiers.doi(text)
    return Value("doi", found) if found else Value(identifiers.recognise(text), text)


def link_value(text: str) -> Value:
    """A DOI or a handle given as an address is still a DOI or a handle."""
    term = identifiers.recognise(text)
    return doi_value(text) if term == "doi" else Value(term if term in ("handle", "urn") else "url", text)


def listed(text: str, marks: str = ";,") -> list[str]:
    """The parts between the first of these marks that the text has."""
    mark = next((mark for mark in marks if mark in text), marks[0])
    return [part for part in map(str.strip, text.split(mark)) if part]


def without_repeats(values: list[Value]) -> list[Value]:
    """Exports often say one thing under two labels. Two authors may well have one name."""
    kept: dict[object, Value] = {}
    for at, value in enumerate(values):
        kept.setdefault(at if value.term == "creator" else value, value)
    return list(kept.values())


@cache
def _types(column: str) -> tuple[dict[str, str], dict[str, str]]:
    table = {row["term"]: row[column].split("|") for row in rows("citation_types.csv")}
    read = {code.lower(): TYPES[term].uri for term, codes in reversed(table.items()) for code in codes}
    read.pop("misc", None)
    return read, {term: codes[0] for term, codes in table.items()}


def type_values(column: str, code: str) -> list[Value]:
    """The COAR type for a `ris` or `bibtex` type. An unknown one stays as it is written."""
    text = _types(column)[0].get(code.lower(), "" if code.lower() in ("gen", "misc") else code)
    return [Value("type", text)] if text else []


def type_code(column: str, record: Record) -> str | None:
    """The nearest `ris` or `bibtex` type; for a record that has none, what its other values suggest."""
    concept = type_of(record)
    terms = [one.term for one in TYPES.lineage(concept)] if concept else []
    if concept is None or concept.term == "text":
        if record.first("host_title"):
            terms = ["bookPart" if record.first("isbn") else "journalArticle"]
        elif record.first("isbn") or record.copies:
            terms = ["book"]
    codes = _types(column)[1]
    return next((codes[term] for term in (*terms, record.kind) if term in codes), None)
