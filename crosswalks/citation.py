"""Volume, issue and pages in a line of text, for formats that have no fields for them."""

import re
from collections.abc import Sequence

from msgspec import structs

from crosswalks.dates import year_of
from crosswalks.model import Record, Value
from crosswalks.terms import Term

TITLE_PARTS = frozenset({"subtitle", "part_number", "part_title"})
_NUMBER = r"[\w/–-]+"
_RANGE = r"(?P<pages>[A-Za-z]?\d+(?: ?[-–] ?[A-Za-z]?\d+)?)"
_CITATIONS = [
    re.compile(pattern)
    for pattern in (
        # Open Journal Systems, in any of its languages: Journal; Vol. 3 No. 2 (2020): Theme; 10-19
        rf"(?P<host>[^;]+); (?:(?i:vol|v|bd|год|god|том|tom|cilt|año)\.? (?P<volume>{_NUMBER}),? ?)?"
        rf"(?:(?i:no|núm|n|nr|br|бр|№|sayı|issue)\.? (?P<issue>{_NUMBER}) ?)?"
        rf"\(\d{{4}}\)(?:: [^;]*)?(?:; {_RANGE})?",
        # Ours: Journal, vol. 3, no. 2 (2020), p. 10-19
        rf"(?P<host>.+?)(?:, vol\. (?P<volume>{_NUMBER}))?(?:, no\. (?P<issue>{_NUMBER}))?(?: \(\d{{4}}\))?"
        rf"(?:, pp?\. {_RANGE})?",
        # Zenodo: Journal, 3(2), 10-19, (2020-05-01)
        rf"(?P<host>.+), (?P<volume>\d+)(?:\((?P<issue>{_NUMBER})\))?, {_RANGE}, \(\d{{4}}[\d-]*\)",
    )
]
_CITED: dict[str, Term] = {"host": "host_title", "volume": "volume", "issue": "issue"}
_PAGES = re.compile(r"(?:(?:pp?|str|стр|S)\.\s*)?([\w.]+?)\s*(?:[-‐‑–—]+\s*([\w.]+?))?\.?")


def page_values(text: str) -> list[Value]:
    """`pp. 10-19` as a start and an end page. What is no simple range stays whole, as the start page."""
    text = text.strip()
    match = _PAGES.fullmatch(text) if len(text) < 60 else None
    if match is None:
        return [Value("start_page", text)] if text else []
    return [Value("start_page", match[1]), *([Value("end_page", match[2])] if match[2] else [])]


def cited_values(source: str) -> list[Value]:
    """The journal, volume, issue and pages in a `dc:source` that a program wrote. Any other gives nothing."""
    if len(source) > 500:
        return []
    for pattern in _CITATIONS:
        if (match := pattern.fullmatch(source)) and (match["volume"] or match["issue"]):
            said = [Value(term, match[name]) for name, term in _CITED.items() if match[name]]
            return said + page_values(match["pages"] or "")
    return []


def pages(record: Record) -> str:
    return "-".join(filter(None, (record.text("start_page"), record.text("end_page"))))


def numbering(record: Record) -> str:
    """`vol. 3, no. 2 (2020), p. 10-19`, or as much of it as is known."""
    labelled = (("vol. ", record.text("volume")), ("no. ", record.text("issue")))
    volume = ", ".join(label + text for label, text in labelled if text)
    if volume and (year := year_of(record.text("issued"))):
        volume += f" ({year})"
    labelled = (("art. ", record.text("article_number")), ("p. ", pages(record)))
    return ", ".join(filter(None, (volume, *(label + text for label, text in labelled if text))))


def host_citation(record: Record) -> str:
    return ", ".join(filter(None, (record.text("host_title"), numbering(record))))


def places_and_publishers(record: Record) -> list[Value]:
    """Each place before its own publisher if the record pairs them so, and else the places first."""
    values = record.all("place", "publisher")
    if values and (values[0].term, values[-1].term) == ("place", "publisher"):
        return values
    return sorted(values, key=lambda value: value.term == "publisher")


def full_title(record: Record) -> str:
    """The first title with its subtitle and part."""
    title = record.first("title", "name")
    if title is None:
        return ""
    text = title.text
    for value in record.all("subtitle", "part_number", "part_title"):
        if value.lang in (title.lang, None):
            text = join_title(text, value)
    return text


def join_title(title: str, more: Value) -> str:
    mark = ":" if more.term == "subtitle" else "."
    return f"{title}{'' if title.endswith(('?', '!', mark)) else mark} {more.text}"


def with_numbered_series(values: Sequence[Value]) -> list[Value]:
    """The values with each series number joined to its series: `Phoenix fiction ; 12`."""
    joined: list[Value] = []
    series = None
    for value in values:
        if value.term == "series_number" and series is not None:
            joined[series] = structs.replace(joined[series], text=f"{joined[series].text} ; {value.text}")
        else:
            series = len(joined) if value.term == "series" and value.text else series
            joined.append(value)
    return joined


def with_whole_titles(values: Sequence[Value]) -> list[Value]:
    """The values with subtitles and parts joined to their titles, and series numbers to their series."""
    joined: list[Value] = []
    titles: dict[str | None, int] = {}
    parts = []
    for value in with_numbered_series(values):
        if value.term in TITLE_PARTS:
            parts.append(value)
        else:
            if value.term == "title":
                titles.setdefault(value.lang, len(joined))
            joined.append(value)
    if not titles:
        return joined + parts
    for part in parts:
        at = titles.get(part.lang, min(titles.values()))
        joined[at] = structs.replace(joined[at], text=join_title(joined[at].text, part))
    return joined
