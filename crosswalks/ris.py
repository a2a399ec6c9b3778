"""RIS, as reference managers and bibliographic databases write it."""

import re
from collections.abc import Iterator
from typing import BinaryIO, cast

from crosswalks import identifiers
from crosswalks.citation import full_title, page_values, with_numbered_series
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.errors import FileError, RecordError
from crosswalks.loose_values import (
    doi_value,
    link_value,
    listed,
    standard_numbers,
    type_code,
    type_values,
    without_repeats,
)
from crosswalks.model import Item, Name, Original, Record, Rejected, Value
from crosswalks.names import inverted, name_of
from crosswalks.registry import Context, Format, ReadOptions
from crosswalks.terms import AGENTS, Term
from crosswalks.text import clean
from crosswalks.text_stream import MAX_RECORD, MAY_BE_CUT, head_text, text_lines
from crosswalks.vocabularies import TYPES, kind_of_work, type_of

# The standard has two spaces and a hyphen; real files have from none to four, and other dashes.
_TAG = re.compile(r"\s*+(?:([A-Z][A-Z0-9]|PMID|PMCID|DOI)(?:\s{2,4}[-–—]|\s[-–—](?=\s|$))|(TY|ER)-)(.*)")
_START = re.compile(r"^[ \t]*+TY\s{0,4}[-–—]", re.MULTILINE)
_TAGS_OF = {cast(Term, row["term"]): row["tags"].split("|") for row in rows("ris_tags.csv")}
_TERMS: dict[str, Term] = {tag: term for term, tags in _TAGS_OF.items() for tag in tags}
# Tags that say the same thing, the fullest first: only the first that a record has is read.
_ALTERNATIVES = (("JF", "T2", "BT", "JO", "JA", "J2", "J1", "JI"), ("TI", "T1", "CT"), ("AU", "A1"))
# EndNote puts each further value of these on a line of its own, with no tag.
_LISTS = frozenset({"KW", "SN", "UR", "L1", "L2", "AU", "A1", "A2", "A3", "A4", "N1"})
_WHOLE = frozenset({"BOOK", "EBOOK", "EDBOOK", "THES", "RPRT"})
_BY_TYPE: dict[str, dict[str, Term]] = {
    "THES": {"A3": "advisor", "PB": "degree_grantor", "M3": "degree"},
    "BOOK": {"A3": "editor"},
    "PAT": {"A2": "holder", "SN": "patent_number"},
}


def _fields(text: str) -> list[tuple[str, str]]:
    fields: list[tuple[str, list[str]]] = []
    for line in text.replace("\xa0", " ").split("\n"):
        if match := _TAG.match(line):
            fields.append((match[1] or match[2], [match[3].strip()]))
        elif fields and line.strip():
            if fields[-1][0] in _LISTS and not line[0].isspace():
                fields.append((fields[-1][0], []))
            fields[-1][1].append(line.strip())
    return [(tag, text) for tag, lines in fields if (text := clean(" ".join(lines)))]


def read(original: Original) -> Record:
    fields = _fields(original.data.decode(errors="replace"))
    first = dict(reversed(fields))
    code = first.get("TY", "GEN").upper()
    terms = _TERMS | _BY_TYPE.get(code, {})
    if code in _WHOLE:
        terms |= {"T2": "series", "BT": "series" if first.keys() & {"TI", "T1"} else "title"}
        terms |= dict.fromkeys(("JF", "JO"), "source")
    for tags in _ALTERNATIVES:
        for tag in [tag for tag in tags if tag in first and terms[tag] == _TERMS[tag]][1:]:
            del terms[tag]
    values = []
    for tag, text in fields:
        if term := terms.get(tag):
            values += _values(term, text, whole=code in _WHOLE and "EP" not in first)
        elif tag == "SN":
            values += standard_numbers(text, "identifier")
        elif tag in ("PMID", "PMCID"):
            values.append(Value("identifier", text, qualifier=tag.lower()))
        elif tag == "M3" and identifiers.doi(text):
            values.append(doi_value(text))
    if not values:
        raise RecordError("It has no title, author or other field that describes a work.")
    values += _issued(first) + _type(code, first.get("M3", ""))
    return Record(kind_of_work(values), without_repeats(values))


def _values(term: Term, text: str, *, whole: bool) -> list[Value]:
    if term == "start_page":
        return (
            [Value("extent", f"{text} p.")]
            if whole and text.isdigit()
            else page_values(re.sub("^pp? ", "", text))
        )
    if term == "doi":
        return [doi_value(text)]
    if term == "url":
        return [link_value(one) for one in re.split(r";\s*(?=https?://)", text)]
    if term == "keyword":
        return [Value(term, one) for one in listed(text, ";") if one != "n/a"]
    if term in AGENTS and text.endswith(","):  # EndNote's mark for a corporate name
        return [Value(term, text[:-1], name=Name(text[:-1], corporate=True))] if text[:-1] else []
    return [Value(term, text)]


def _issued(first: dict[str, str]) -> list[Value]:
    """The year of `PY`, with month and day if another tag has them for that year."""
    texts = [first[tag] for tag in ("PY", "Y1", "DA") if tag in first]
    dates = [date for text in texts if (date := iso_date(text.rstrip("/")))]
    if not dates:
        return [Value("issued", first["PY"])] if first.get("PY", "").strip("/") else []
    return [Value("issued", max((date for date in dates if date[:4] == dates[0][:4]), key=len))]


def _type(code: str, type_of_work: str) -> list[Value]:
    values = type_values("ris", code)
    narrower = TYPES.find(type_of_work) if type_of_work else None
    if narrower and (not values or TYPES.find(values[0].text) in TYPES.lineage(narrower) or code == "CONF"):
        return [Value("type", narrower.uri)]
    return values


def sniff(head: bytes) -> int:
    text = head_text(head)
    start = _START.search(text)
    if start is None or text.lstrip().startswith(("<", "{", "@")):
        return 0
    following = text[start.start() :].split("\n", 12)[:12]
    return 80 if sum(1 for line in following if _TAG.match(line)) > 1 else 0


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    lines: list[str] = []
    start = size = 0
    for number, line in enumerate(text_lines(stream, options), 1):
        match = _TAG.match(line)
        tag = match and (match[1] or match[2])
        if lines and tag == "TY" and any(map(_START.match, lines)):
            yield _item(lines, start, ("the record has no ER line",))
            lines = []
        if not lines:
            if tag in (None, "ER"):  # exports number their records, or name the provider, in between
                continue
            start, size = number, 0
        lines.append(line)
        size += len(line)
        if size > MAX_RECORD:
            raise FileError(f"The record at line {start} is over {MAX_RECORD >> 20} MiB, which is the limit.")
        if tag == "ER" or line.strip() == "ER":
            yield _item(lines[:-1], start, ())
            lines = []
    if lines and lines[-1].endswith("\n"):
        options.warn(f"The last record, at line {start}, has no ER line. The file may be cut off.")
        yield _item(lines, start, (MAY_BE_CUT,))
    elif lines:
        yield Rejected(place=f"line {start}", reason="It is cut off.", data="".join(lines).encode())
        raise FileError("The file ends inside a record. Get a whole copy, or add the line `ER  - `.")


def _item(lines: list[str], start: int, repairs: tuple[str, ...]) -> Item:
    tagged = (_TAG.match(line) for line in lines if line.lstrip().startswith("ID"))
    own_id = next((clean(match[3]) for match in tagged if match), "")
    original = Original("ris", "".join(lines).rstrip().encode())
    return Item(id=own_id, original=original, place=f"line {start}", repairs=repairs)


_WRITTEN: dict[Term, str] = {term: tags[0] for term, tags in _TAGS_OF.items()} | {
    "advisor": "A3",
    "holder": "A2",
    "degree_grantor": "PB",
    "degree": "M3",
    "subject": "KW",
    "description": "AB",
    "contents": "N1",
    "isbn": "SN",
    "issn": "SN",
    "patent_number": "SN",
    "handle": "UR",
    "urn": "UR",
}


def _text(value: Value) -> str:
    if value.term in AGENTS:
        name = name_of(value)
        return f"{name.family}," if name.corporate else inverted(name)
    if value.term == "doi":
        return identifiers.doi(value.text) or value.text
    if value.term == "handle" and (handle := identifiers.handle(value.text)):
        return f"https://hdl.handle.net/{handle}"
    return value.text


def write(record: Record, context: Context) -> bytes:
    code = type_code("ris", record) or "GEN"
    fields = [("TY", code), ("ID", context.id), ("TI", full_title(record))]
    title = record.first("title")
    for value in with_numbered_series(record.values):
        if value is not title and (tag := "TT" if value.term == "title" else _WRITTEN.get(value.term)):
            fields.append((tag, _text(value)))
    if not record.first("host_title") and (source := record.text("source")):
        fields.append(("N1" if code in _WHOLE else "T2", source))
    if code in _WHOLE and (count := re.match(r"(\d+) (?:p|str|стр|S)\b", record.text("extent"))):
        fields += [] if record.first("start_page") else [("SP", count[1])]
    if date := iso_date(record.text("issued")):
        fields += [("PY", date[:4]), ("DA", date.replace("-", "/") if len(date) > 4 else "")]
    concept = type_of(record)
    if concept and [concept.uri] != [one.text for one in type_values("ris", code)]:
        fields.insert(1, ("M3", concept.label))
    fields += [("CN", mark) for mark in dict.fromkeys(copy.shelf_mark for copy in record.copies)]
    lines = [f"{tag}  - {' '.join(clean(text).split())}\r\n" for tag, text in fields if text.strip()]
    return "".join([*lines, "ER  - \r\n"]).encode()


RIS = Format(
    name="ris",
    title="RIS",
    read=read,
    write=write,
    sniff=sniff,
    scan=scan,
    separator=b"\r\n",
    extension="ris",
    media_type="application/x-research-info-systems",
)
