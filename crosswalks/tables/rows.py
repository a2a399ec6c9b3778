"""From rows of cells to records. A row's original is JSON: `[header, meaning, cell]` for each filled cell."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain, islice, zip_longest
from typing import cast
from unicodedata import normalize

from msgspec import DecodeError, json, structs

from crosswalks import identifiers
from crosswalks.citation import page_values
from crosswalks.dates import iso_date, year_of
from crosswalks.errors import FileError, RecordError
from crosswalks.fields import read_field, record_of
from crosswalks.loose_values import doi_value, listed, standard_numbers
from crosswalks.model import Copy, Identifier, Item, Original, Record, Rejected, Value
from crosswalks.name_lists import Commas, split_names
from crosswalks.registry import ReadOptions
from crosswalks.tables.columns import (
    IGNORE,
    chosen_meanings,
    header_key,
    header_score,
    meanings_of,
    split_language,
)
from crosswalks.terms import AGENTS, TERMS, Term
from crosswalks.text import clean
from crosswalks.text_stream import MAY_BE_CUT

HEADER_WITHIN = 50  # rows that are not empty
SEPARATOR = "||"
# Column meanings in the order of a Copy's fields.
COPY_COLUMNS = ("inventory_number", "shelf_mark", "location", "section", "item_type", "copy_note", "library")

_TERMS = frozenset(TERMS)
_NUMBERS = frozenset(
    {"issued", "volume", "issue", "start_page", "end_page", "pages", "id", "isbn", "inventory_number"}
)
_DATES = frozenset({"issued", "date", "embargo_end", "dc.date.issued"})
_TOTAL = re.compile(r"(?i)(?:(?:grand |sub)?totals?|sum|ukupno|svega|укупно|свега|итого|всего|общо|summe):?")
# What R, pandas, databases and spreadsheets write for a missing value.
_MISSING = frozenset({"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "\\N", "-", "–", "—", "/"})
_GUARDED = re.compile(r"'+[=+\-@]")
_AS_TEXT = re.compile(r'="([^"]*)"')
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")
_GROUPED_YEAR = re.compile(r"([12])[,.'’ \xa0\u202f](\d{3})(?:[.,]0+)?")
_NUMBER = re.compile(r"\d+|\d{1,3}(?:[,.'’ \xa0\u202f]\d{3})+", re.ASCII)
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")
_AUTHORITY = re.compile(r"(.+?)::([^:]+|https?://[^:]+)(?:::-?\d+)?", re.DOTALL)
_WITH_ORCID = re.compile(r"(.+?) ?[(\[<]((?:orcid:? ?|https?://orcid\.org/)?[\dX-]{19})[)\]>]", re.IGNORECASE)
_decode = json.Decoder(list[tuple[str, str, str]]).decode


@dataclass(slots=True)
class Row:
    number: int
    cells: list[str]
    # Its quotation marks do not pair.
    mended: bool = False
    # Its cells are told by counting separators, so one too many shifts the rest.
    counted: bool = True
    # A line end follows it.
    ended: bool = True


def tidy(cell: str, meaning: str) -> str:
    """A cell without what spreadsheets put around its text."""
    cell = clean(cell).replace("\xa0", " ")
    if cell.startswith("'") and _GUARDED.match(cell):
        return cell[1:]
    if cell.startswith("=") and (match := _AS_TEXT.fullmatch(cell)):
        return match[1].strip()
    if cell in _MISSING and "title" not in meaning.replace("host_title", ""):
        return ""
    if meaning in _DATES and cell.isdecimal():  # East Asian keyboards type full-width digits
        cell = normalize("NFKC", cell)
    if meaning in _DATES and re.fullmatch("[1-6][0-9]{4}", cell):  # Excel's count of days
        return (date(1899, 12, 30) + timedelta(int(cell))).isoformat()
    if meaning == "inventory_number" and re.fullmatch(r"\d\d?(?:[, ]\d{3})+", cell):
        return re.sub("[, ]", "", cell)
    if meaning in _NUMBERS and not cell.isdigit():
        if meaning == "issued" and (match := _GROUPED_YEAR.fullmatch(cell)):
            return match[1] + match[2]
        if match := _WHOLE_NUMBER.fullmatch(cell):
            return match[1] if meaning not in ("id", "inventory_number") or cell.endswith(".0") else cell
    return cell


def find_header(rows: list[Row], chosen: Mapping[str, str]) -> tuple[int, int]:
    """The best score among the first rows, and which row has it."""
    scores = [header_score(meanings_of(row.cells, chosen)) for row in rows]
    best = max(scores, default=0)
    return best, scores.index(best) if best else 0


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(str.strip, row.cells)))


def items(rows: Iterable[Row], options: ReadOptions, sheet: str = "") -> Iterator[Item | Rejected]:
    chosen = chosen_meanings(options.columns)
    rows = filled(rows)
    first = list(islice(rows, HEADER_WITHIN))
    score, at = find_header(first, chosen)
    if not score:
        raise NoHeaderError(first)
    headers = [clean(cell) for cell in first[at].cells]
    meanings = meanings_of(headers, chosen)
    where = f"sheet {sheet}, " if sheet else ""
    if missing := [name for name in options.columns if header_key(name) not in map(header_key, headers)]:
        options.warn(f"--column names {_quoted(missing)}, but the columns are {_quoted(headers)}.")
    if passed := [row for row in first[:at] if sum(map(bool, row.cells)) >= max(2, len(headers))]:
        options.warn(
            f"The header is in {where}row {first[at].number}. {len(passed)} rows above it are not read."
        )
    unknown: dict[str, None] = {}
    for row in chain(first[at + 1 :], rows):
        cells = [
            (header or f"column {number}", meaning, text)
            for number, (header, meaning, cell) in enumerate(
                zip_longest(headers, meanings, row.cells, fillvalue=""), 1
            )
            if cell and meaning != IGNORE and (text := tidy(cell, meaning))
        ]
        place = f"{where}row {row.number}"
        if all(header == text for header, _, text in cells):
            continue  # only dashes, or the header again where files were joined
        if len(headers) > 1 and _is_remark(cells):
            options.warn(f"{place.capitalize()} is a total or a remark, not a record: {cells[0][2][:60]}")
            continue
        item = item_of(cells, place)
        extra = row.counted and any(map(str.strip, row.cells[len(headers) :]))
        if extra or (row.mended and len(row.cells) < len(headers)):
            reason = (
                f"It has {len(row.cells)} cells, and the header {len(headers)}."
                " Look for a stray separator or quotation mark."
            )
            yield Rejected(place=item.place, reason=reason, data=json.encode(row.cells))
            continue
        item.repairs = ("its quotation marks do not pair",) if row.mended else ()
        if not row.ended and len(row.cells) < len(headers):
            item.repairs += (MAY_BE_CUT,)
            options.warn(f"The last row, {row.number}, stops short. The file may be cut off.")
        for header, meaning, text in cells:
            if not meaning:
                unknown[header] = None
            elif "E+" in text and _ROUNDED.fullmatch(text):
                options.warn(
                    f"A spreadsheet has rounded long numbers in '{header}'. Format it as text there."
                )
        yield item
    warn_of_unknown(list(unknown), options)


def _is_remark(cells: list[tuple[str, str, str]]) -> bool:
    (_, first_meaning, first), *rest = cells
    if not rest and first.startswith(("# ", "```")):
        return True
    # A book may be called Total, and then it has a year or an ISBN.
    telling = ("issued", "isbn") if first_meaning != "id" else ("title",)
    sums = (meaning not in telling and not re.search(r"[^\W\d]", text) for _, meaning, text in rest)
    return _TOTAL.fullmatch(first) is not None and all(sums)


def warn_of_unknown(names: list[str], options: ReadOptions) -> None:
    if names:
        options.warn(
            f"Unknown columns, not used: {_quoted(names)}."
            f' To use one, say what it is, as in --column "{names[0][:60]}=note".'
        )


def item_of(cells: list[tuple[str, str, str]], place: str) -> Item:
    # DSpace marks a new item with a plus.
    own_id = next((text for _, meaning, text in cells if meaning == "id" and text != "+"), "")
    sets = [one for _, meaning, text in cells if meaning == "set" for one in _parts(text)]
    return Item(id=own_id, original=Original("csv", json.encode(cells)), sets=tuple(sets), place=place)


class NoHeaderError(FileError):
    def __init__(self, rows: list[Row]) -> None:
        widest = max(rows[:5], key=lambda row: sum(map(bool, row.cells)), default=Row(1, []))
        names = [cell for cell in widest.cells if cell.strip()]
        self.has_cells = bool(names)
        super().__init__(
            f"No row names columns that are known, such as title and author. Row {widest.number} has"
            f' {_quoted(names)}. Say what they are, as in --column "{names[0][:60]}=title".'
            if names
            else "The table is empty."
        )


def _quoted(names: list[str]) -> str:
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return ", ".join(f"'{name[:60]}'" for name in names[:30]) + more


def _parts(text: str) -> list[str]:
    return [part for part in map(str.strip, text.split(SEPARATOR)) if part]


def read(original: Original) -> Record:
    try:
        cells = _decode(original.data)
    except DecodeError:
        raise RecordError("It is not a row of a table.") from None
    values: list[Value] = []
    copies: dict[str, list[str]] = {}
    for header, meaning, text in cells:
        name, lang = split_language(meaning) if meaning.endswith("]") else (meaning, None)
        if name in COPY_COLUMNS:
            listing = name == "inventory_number" and SEPARATOR not in text
            copies.setdefault(name, []).extend(listed(text, ";\n,") if listing else text.split(SEPARATOR))
        elif name in _TERMS or name == "pages":
            found = plain_values(name, text, plural=name in AGENTS and _is_plural(header))
            values += [structs.replace(value, lang=lang) for value in found] if lang else found
        elif name not in ("", "id", "set"):
            values += _field_values(name, text, lang)
    if not values and not copies:
        raise RecordError("None of its known columns is filled in.")
    record = record_of(_one_issue_date(values))
    record.copies = _copies(copies)
    return record


def _one_issue_date(values: list[Value]) -> list[Value]:
    """Exports often have a year column and a date column, which say the same."""
    dates = [value for value in values if value.term == "issued"]
    if len(dates) < 2 or len({year_of(value.text) for value in dates}) > 1:
        return values
    fullest = max(dates, key=lambda value: len(iso_date(value.text) or ""))
    return [value for value in values if value.term != "issued" or value is fullest]


def _is_plural(header: str) -> bool:
    """Authors, autori, Autoren: under such a header, two full names around a comma are two people."""
    return header_key(header).endswith(("s", "i", "y", "en"))


def plain_values(name: str, text: str, *, plural: bool = True) -> list[Value]:
    """A cell that has `||` is split there and nowhere else."""
    exact, parts = SEPARATOR in text, _parts(text)
    if name == "pages":
        return [value for part in parts for value in page_values(part)]
    term = cast(Term, name)
    if term in AGENTS:
        return [
            _agent(term, one) for one in (parts if exact else _people(text, "lists" if plural else "auto"))
        ]
    if term in ("isbn", "issn"):
        return [value for part in parts for value in standard_numbers(_as_typed(part, term), term)]
    if term == "doi":
        return [doi_value(part) for part in parts]
    if term == "identifier":
        return [Value(identifiers.recognise(part), part) for part in parts]
    if not exact and term in ("keyword", "subject", "language"):
        parts = listed(text, ";\n" if term == "subject" else ";\n,")
    return [Value(term, part) for part in parts]


def _as_typed(text: str, term: Term) -> str:
    """An ISBN or ISSN that a spreadsheet took for a number: its zeros dropped, or its thousands grouped."""
    if not _NUMBER.fullmatch(text):
        return text
    digits = re.sub(r"\D", "", text)
    length, check = (10, identifiers.isbn) if term == "isbn" else (8, identifiers.issn)
    return (check(digits.zfill(length)) or text) if len(digits) >= length - 3 else text


def _people(text: str, commas: Commas) -> list[str]:
    lines = text.splitlines()
    # A line break parts names, unless it only wraps a list that has separators of its own.
    if len(lines) > 1 and (";" in text or " and " in text):
        lines = [" ".join(lines)]
    return [name for line in lines for name in split_names(line.strip(" ,;"), commas)]


def _agent(term: Term, text: str) -> Value:
    match = _WITH_ORCID.fullmatch(text) if text[-1:] in ")]>" and len(text) < 500 else None
    if match and (orcid := identifiers.orcid(match[2])):
        return Value(term, match[1], ids=(Identifier("orcid", orcid),))
    return Value(term, text)


def _field_values(name: str, text: str, lang: str | None) -> list[Value]:
    values = []
    for part in _parts(text):
        match = (
            _AUTHORITY.fullmatch(part)
            if "::" in part and re.search(r"::-?\d{1,3}$|-\d{3}[\dX]$", part)
            else None
        )
        values += read_field(name, match[1], lang, match[2]) if match else read_field(name, part, lang)
    if len(values) == 1 and values[0].term in AGENTS and not values[0].ids and SEPARATOR not in text:
        return [structs.replace(values[0], text=one) for one in split_names(values[0].text)]
    return values


def _copies(columns: dict[str, list[str]]) -> tuple[Copy, ...]:
    """One shelf mark or place beside several inventory numbers holds for them all."""
    count = max(map(len, columns.values()), default=0)
    lists = [columns.get(name, []) for name in COPY_COLUMNS]
    if len(lists[1]) == 1 and lists[1][0].count(";") == count - 1:
        lists[1] = lists[1][0].split(";")
    lists[1:] = [texts * count if len(texts) == 1 else texts for texts in lists[1:]]
    fields = ([text.strip() for text in texts] for texts in zip_longest(*lists, fillvalue=""))
    return tuple(Copy(*texts) for texts in fields if any(texts))
