"""CSV and its relatives, with whatever separator."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import BinaryIO

from crosswalks.model import Item, Rejected
from crosswalks.registry import ReadOptions
from crosswalks.tables.columns import chosen_meanings
from crosswalks.tables.rows import HEADER_WITHIN, Row, filled, find_header, items
from crosswalks.text_stream import MAX_RECORD, head_text, text_lines
from crosswalks.xml import legal

SEPARATORS = ",;\t|"
MAX_ROW_LINES = 5_000
_FORMULA = re.compile(r"\s*'*[=+\-@]")

csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD))


def guarded(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula. Our reader takes it off."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def line(cells: Iterable[str], separator: str = ",") -> bytes:
    texts = (guarded(legal(cell)) if cell else "" for cell in cells)
    # Semicolons are quoted too: where that is Excel's separator, what follows one would start a cell.
    quoted = (
        '"' + text.replace('"', '""') + '"' if text and re.search('[",;\t\r\n]', text) else text
        for text in texts
    )
    return separator.join(quoted).encode()


def split_rows(lines: Iterator[str], separator: str) -> Iterator[Row]:
    """A quotation mark that is never closed costs its own line, not the rows after it."""
    again: deque[str] = deque()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while len(taken) < MAX_ROW_LINES and (text := again.popleft() if again else next(lines, "")):
            taken.append(text)
            yield text

    number = 0
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
                number += 1
                ended = taken[-1].endswith("\n")
                taken.clear()
                yield Row(number, cells, ended=ended)
        except csv.Error:
            number += 1
            cells, paired = _loosely("".join(taken), separator)
            if not paired:
                again.extendleft(reversed(taken[1:]))
                cells, _ = _loosely(taken[0], separator)
            ended = taken[0].endswith("\n")
            taken.clear()
            yield Row(number, cells, mended=not paired, ended=ended)
        else:
            return


def _loosely(text: str, separator: str) -> tuple[list[str], bool]:
    """The cells, and whether spaces after closing quotation marks were the only fault."""
    mark = re.escape(separator)
    quoted = re.compile(rf' *+"((?:[^"]|"")*+)" *+(?={mark}|\Z)')
    closing = re.compile(rf'" *+(?={mark}|\Z)')
    text, cells, at, paired, closable = text.removesuffix("\n"), [], 0, True, True
    while at <= len(text):
        end = found if (found := text.find(separator, at)) >= 0 else len(text)
        cell = text[at:end].lstrip(" ")
        if match := quoted.match(text, at):
            cell, end = match[1].replace('""', '"'), match.end()
        elif cell.startswith('"'):
            paired, start = False, end - len(cell) + 1
            # `"Seobe" i druge priče` only begins with a quotation; it is not a quoted cell.
            if closable and (cell.count('"') % 2 or cell.endswith('"')):
                match = closing.search(text, start)
                closable = match is not None
                cell, end = (text[start : match.start()], match.end()) if match else (cell, end)
        cells.append(cell)
        at = end + 1
    return cells, paired


def _separator(lines: list[str], chosen: Mapping[str, str]) -> tuple[int, str]:
    """The header's score with the separator that suits it best, and that separator."""
    found = []
    for separator in SEPARATORS:
        rows = list(islice(filled(split_rows(iter(lines), separator)), HEADER_WITHIN))
        score, at = find_header(rows, chosen)
        width = max((len(row.cells) for row in (rows[at : at + 1] if score else rows[:5])), default=0)
        # A table of one column has no separator, and its commas are text.
        found.append((score, width, -SEPARATORS.index(separator), separator if width > 1 else "\x1f"))
    score, _, _, separator = max(found)
    return score, separator


def sniff(head: bytes) -> int:
    text = head_text(head)
    if text.lstrip().startswith(("<", "{", "[", "PK\x03")) or "\x1e" in text:
        return 0
    return 45 if _separator(text.splitlines(keepends=True)[:300], {})[0] else 0


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    lines = text_lines(stream, options)
    first = list(islice(lines, 300))
    _, separator = _separator(first, chosen_meanings(options.columns))
    return items(split_rows(chain(first, lines), separator), options)
