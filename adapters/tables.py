"""Small tables that people keep in a spreadsheet: mappings and lists of people."""

import csv
import io
import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from crosswalks import encodings
from crosswalks.errors import FileError, UsageError
from crosswalks.saved_text import MAX_BYTES, read_saved_text
from crosswalks.text import clean, fold, match_key

log = logging.getLogger(__name__)

DROP = "(drop)"
MAX_ROWS = 500_000
HEADER_WITHIN = 10  # rows

_FROM = frozenset(
    {"from", "source", "label", "old", "original", "value", "local", "input", "key", "iz", "od"}
)
_TO = frozenset({"to", "target", "becomes", "new", "mapped", "replacement", "term", "output", "value", "u"})
_IGNORED = re.compile(r"(?<!\d)[^\w+#]+|[^\w+#]+(?!\d)|[\s_]+")
_UTF_8 = re.compile(rb"^\xef\xbb\xbf|[\xc3-\xc5][\x80-\xbf]|(?:[\xd0\xd1][\x80-\xbf]){2}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def blind_key(text: str) -> str:
    """Blind to case, script, accents, spacing and punctuation; but C++ is not C, and 1.1 is not 11."""
    return _IGNORED.sub("", fold(text)) or text.strip()


def read_rows(path: Path) -> list[Row]:
    """The rows that hold something, from CSV with any usual delimiter or from an xlsx file's first sheet."""
    try:
        found = _sheet(path) if path.suffix.lower() in (".xlsx", ".xlsm") else _delimited(path)
    except FileError as error:
        raise UsageError(str(error)) from None
    rows = []
    for line, cells in found:
        cells = [" ".join(clean(cell).translate(_INVISIBLE).split()) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith("# "):
            rows.append(Row(line, cells))
    if len(rows) > MAX_ROWS:
        raise UsageError(f"{path} has more than {MAX_ROWS:,} rows, which is the limit.")
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _text(path: Path) -> str:
    """Excel's plain "CSV" is in the computer's code page. That is taken only if no other one fits as well."""
    try:
        return read_saved_text(path)
    except FileError:
        if not path.is_file() or not os.access(path, os.R_OK) or path.stat().st_size > MAX_BYTES:
            raise
        data = path.read_bytes()
        guess = encodings.guess(data)
        if guess.rivals or not guess.encoding.startswith("cp125") or b"\0" in data or _UTF_8.search(data):
            raise
        log.warning("%s is not UTF-8, and is read as %s.", path, guess.encoding)
        return data.decode(guess.encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")


def _delimited(path: Path) -> list[Row]:
    text = _text(path).lstrip("\ufeff")
    if announced := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = announced[1], "\n" + text[announced.end() :]
    else:
        sample = re.sub(r'"[^"]*"', "", text[:20_000]).splitlines()[:60]
        # Names hold commas and variants hold semicolons, but only the delimiter is on every line.
        delimiter = max("\t;,|", key=lambda mark: sum(mark in line for line in sample))
    reader = csv.reader(io.StringIO(text.replace("\0", "")), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if any(cell.count("\n") and delimiter in cell for cell in cells) and text.count('"') % 2:
                raise csv.Error("a quotation mark is not closed")
            rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise UsageError(f"{path}, line {line}: this is not CSV: {error}.") from None
    return rows


def _sheet(path: Path) -> list[Row]:
    import zipfile

    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
                raise FileError(f"{path} expands to more than {4 * MAX_BYTES >> 20} MiB, which is the limit.")
        with path.open("rb") as file:
            sheet = load_workbook(file, read_only=True, data_only=True).worksheets[0]
            return [
                Row(line, ["" if cell is None else str(cell) for cell in cells])
                for line, cells in enumerate(sheet.iter_rows(values_only=True), 1)
            ]
    except FileError:
        raise
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}.") from None
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise FileError(f"{path} is not an Excel workbook. Save it as xlsx or CSV.") from None


def read_mapping(path: Path) -> dict[str, str]:
    """What each `blind_key` becomes. The first two columns count, unless a header names others."""
    rows = read_rows(path)
    source, target, width = 0, 1, None
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        names = [match_key(cell) for cell in row.cells]
        sources = [column for column, name in enumerate(names) if name in _FROM]
        sources.sort(key=lambda column: names[column] in _TO)
        targets = [column for column, name in enumerate(names) if name in _TO and [column] != sources[:1]]
        if sources and targets:
            source, target, width = sources[0], targets[0], len(names)
            rows = [one for one in rows[at + 1 :] if one.cells != row.cells]
            break
    if not rows:
        raise UsageError(f"{path} has no rows. A table has two columns: from, to.")
    for row in rows:
        where = f"{path}, line {row.line}"
        if width and len(row.cells) > width:
            raise UsageError(f"{where}: there are more cells than columns. Put a text with commas in quotes.")
        if not row.cell(source):
            raise UsageError(f"{where}: the value to map from is missing.")
        if not row.cell(target):
            raise UsageError(
                f"{where}: '{row.cell(source)}' has nothing to become. Fill in the second column;"
                f" {DROP} there removes the value."
            )
    try:
        return checked_mapping((f"line {row.line}", row.cell(source), row.cell(target)) for row in rows)
    except ValueError as error:
        raise UsageError(f"{path}, {error}.") from None


def checked_mapping(entries: Iterable[tuple[str, str, str]]) -> dict[str, str]:
    """From (place, from, to). Raises ValueError if a value has two results, or a result is mapped again."""
    entries = list(entries)
    first: dict[str, tuple[str, str]] = {}
    for place, source, target in entries:
        earlier_place, earlier = first.setdefault(blind_key(source), (place, target))
        if earlier != target:
            raise ValueError(f"{place}: '{source}' becomes '{target}', but '{earlier}' by {earlier_place}")
    for place, _, target in entries:
        other_place, further = first.get(blind_key(target), (place, target))
        if further != target and target != DROP:
            raise ValueError(
                f"{place}: the result '{target}' would be mapped again, to '{further}', by {other_place}."
                " Give the final value in both"
            )
    return {key: target for key, (_, target) in first.items()}
