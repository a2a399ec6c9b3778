"""From BibTeX entries to records."""

import re
from collections.abc import Iterator
from typing import BinaryIO, cast

from crosswalks.bibtex.latex import to_text, verbatim
from crosswalks.bibtex.syntax import START, Entry, blocks, parse
from crosswalks.citation import page_values
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.errors import FileError, RecordError
from crosswalks.loose_values import (
    doi_value,
    link_value,
    listed,
    standard_numbers,
    type_values,
    without_repeats,
)
from crosswalks.model import Item, Name, Original, Record, Rejected, Value
from crosswalks.names import SUFFIX
from crosswalks.registry import ReadOptions
from crosswalks.terms import AGENTS, Term
from crosswalks.text import clean
from crosswalks.text_stream import MAY_BE_CUT, head_text, text_lines
from crosswalks.vocabularies import TYPES, kind_of_work

FIELDS_OF = {cast(Term, row["term"]): row["fields"].split("|") for row in rows("bibtex_fields.csv")}
_TERMS = {field: term for term, fields in FIELDS_OF.items() for field in fields}
# Entries held in memory for `crossref`: those that wait for their volume, and the volumes.
MAX_HELD = 20_000
_VOLUMES = frozenset({"proceedings", "book", "collection", "mvbook", "mvproceedings"})
_INHERITED = frozenset(
    {"editor", "publisher", "address", "location", "year", "month", "date", "series", "volume", "isbn"}
)
_THESES = {"phdthesis": "doctoralThesis", "mathesis": "masterThesis"}


def read(original: Original) -> Record:
    """The original is the entry, after the @strings that it uses and before the volume it refers to."""
    strings: dict[str, str] = {}
    entries = []
    for _, text in blocks(original.data.decode(errors="replace").splitlines(keepends=True)):
        entry = parse(text, strings)
        if entry.type == "string":
            strings.update(entry.fields)
        else:
            entries.append(entry)
    if not entries:
        raise RecordError("It is not a BibTeX entry.")
    return _record(entries[0], entries[1] if len(entries) > 1 else None)


def _record(entry: Entry, volume: Entry | None) -> Record:
    fields = [(name, raw) for name, raw in entry.fields if raw.strip()]
    if volume:
        above = dict(volume.fields)
        inherited = {name: raw for name, raw in above.items() if name in _INHERITED}
        inherited["booktitle"] = above.get("booktitle") or above.get("title", "")
        own = dict(fields)
        fields += [(name, raw) for name, raw in inherited.items() if name not in own]
    first = dict(reversed(fields))
    terms = dict(_TERMS)
    if "publisher" in first:
        terms["institution"] = terms["organization"] = "contributor"
    if "thesis" in entry.type:
        terms["institution"] = "degree_grantor"
    if entry.type == "patent":
        terms["number"] = "patent_number"
    elif "series" in first and entry.type != "article":
        terms["number"] = "series_number"
    if entry.type in _VOLUMES:
        del terms["booktitle"]
    values = [value for name, raw in fields if name in terms for value in _values(terms[name], name, raw)]
    if not values:
        raise RecordError("It has no title, author or other field that describes a work.")
    archive = to_text(first.get("eprinttype") or first.get("archiveprefix", "")).lower()
    for scheme, name in ((archive, "eprint"), ("pmid", "pmid"), ("pmcid", "pmcid")):
        if scheme and name in first:
            values.append(Value("identifier", verbatim(first[name]), qualifier=scheme))
    values += _issued(first) + _type(entry.type, to_text(first.get("type", "")))
    return Record(kind_of_work(values), without_repeats(values))


def _values(term: Term, field: str, raw: str) -> list[Value]:
    if field in ("institution", "organization") or (term not in AGENTS and term != "holder"):
        text = verbatim(raw) if term in ("doi", "url") else to_text(raw)
    else:
        return [value for name in _names(raw) if (value := _agent(term, name))]
    if not text:
        return []
    if term == "doi":
        return [doi_value(text)]
    if term == "url":
        return [link_value(one) for one in re.split(r"[;,]?\s+(?=https?://)", text)]
    if term in ("isbn", "issn"):
        return standard_numbers(text, term)
    if term == "keyword":
        return [Value(term, one) for one in listed(text)]
    if term == "start_page":
        ends = text.split("–")
        return [Value(term, ends[0]), Value("end_page", ends[1])] if _articles(ends) else page_values(text)
    if term == "contributor":
        return [Value(term, text, name=Name(text, corporate=True))]
    return [Value(term, f"{text} p." if term == "extent" and text.isdigit() else text)]


def _articles(ends: list[str]) -> bool:
    """Pages that count within an article, as in `465:1--465:20`."""
    return len(ends) == 2 and all(re.fullmatch(r"\d+:\d+", end) for end in ends)


def _names(raw: str) -> Iterator[str]:
    depth = start = 0
    for mark in re.finditer(r"[{}]|(?<=\s)and(?=\s)", raw, re.IGNORECASE):
        depth = max(0, depth + {"{": 1, "}": -1}.get(mark[0], 0))
        if depth == 0 and len(mark[0]) == 3:
            yield raw[start : mark.start()].strip()
            start = mark.end()
    yield raw[start:].strip()


def _agent(term: Term, raw: str) -> Value | None:
    text = to_text(raw).strip(", ")
    if not text or text == "others":
        return None
    if re.fullmatch(r"\{(?:[^{}]|\{[^{}]*\})*\}", raw):
        return Value(term, text, name=Name(text, corporate=True))
    parts = [part.strip() for part in text.split(",")]
    if len(parts) == 3 and SUFFIX.fullmatch(parts[1]):
        return Value(term, f"{parts[0]}, {parts[2]}, {parts[1]}")
    return Value(term, text)


def _issued(first: dict[str, str]) -> list[Value]:
    year, month, day, date = (to_text(first.get(name, "")) for name in ("year", "month", "day", "date"))
    if date and (not year or date.startswith(year)):
        return [Value("issued", date)]
    if month and year.isdigit():
        year = iso_date(f"{year}-{month}-{day}" if month.isdigit() else f"{day} {month} {year}") or year
    return [Value("issued", year)] if year else []


def _type(entry_type: str, stated: str) -> list[Value]:
    values = type_values("bibtex", entry_type)
    narrower = TYPES.find(_THESES.get(stated, stated)) if stated else None
    thesis = narrower and "thesis" in entry_type and TYPES["thesis"] in TYPES.lineage(narrower)
    if narrower and (not values or thesis or TYPES.find(values[0].text) in TYPES.lineage(narrower)):
        return [Value("type", narrower.uri)]
    return values


def sniff(head: bytes) -> int:
    text = head_text(head)
    start = START.search(text)
    if start is None or text.lstrip().startswith(("<", "{", "[")):
        return 0
    return 70 if re.search(r"\w\s*=\s*[\w{\"]", text[start.end() :]) else 0


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    strings: dict[str, str] = {}
    volumes: dict[str, bytes] = {}
    waiting: list[tuple[str, Item]] = []
    unclosed: Item | None = None
    text = ""
    for line, text in blocks(text_lines(stream, options)):
        if unclosed:
            yield unclosed
        unclosed = None
        try:
            entry = parse(text, strings)
        except RecordError as error:
            yield Rejected(place=f"line {line}", reason=str(error), data=text.encode())
            continue
        if entry.type == "string":
            strings.update(entry.fields)
        if entry.type in ("string", "comment", "preamble"):
            continue
        defined = "".join(
            f"@string{{{name} = {{{strings[name]}}}}}\n" for name in dict.fromkeys(entry.strings)
        )
        data = (defined + text[: entry.end]).encode()
        item = Item(
            id=clean(entry.key),
            original=Original("bibtex", data),
            place=f"line {line}",
            repairs=("its braces do not pair",) if entry.repaired else (),
        )
        if entry.type in _VOLUMES and len(volumes) < MAX_HELD:
            volumes[entry.key.lower()] = data
        crossref = next((raw.strip().lower() for name, raw in entry.fields if name == "crossref"), "")
        if entry.repaired and not re.search(r"(?:\n\s*|\}\s*)\}\s*\Z", text[-200:]):
            unclosed = item
        elif crossref and len(waiting) < MAX_HELD:
            waiting.append((crossref, item))
        else:
            yield item
    for crossref, item in waiting:
        if item.original and crossref in volumes:
            item.original = Original("bibtex", item.original.data + b"\n" + volumes[crossref])
        yield item
    if unclosed:
        yield from _last(unclosed, text, options)


def _last(item: Item, text: str, options: ReadOptions) -> Iterator[Item | Rejected]:
    if text.rstrip().endswith(("}", "},")) and text.count("{") <= text.count("}") + 1:
        options.warn(f"The last entry, at {item.place}, has no closing brace. The file may be cut off.")
        item.repairs = (MAY_BE_CUT,)
        yield item
    else:
        yield Rejected(place=item.place, reason="It is cut off.", data=text.encode(), id=item.id)
        raise FileError("The file ends inside an entry. Get a whole copy of it.")
