"""Excel workbooks: every visible sheet that has a header."""

import re
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date, datetime
from itertools import repeat
from tempfile import TemporaryFile
from typing import Any, BinaryIO

from crosswalks.errors import Error, FileError
from crosswalks.model import Item, Rejected
from crosswalks.registry import ReadOptions
from crosswalks.tables.rows import NoHeaderError, Row, items

MAX_EXPANDED = 2 << 30
MAX_EXPANSION = 400  # times, once past FREE_EXPANSION
FREE_EXPANSION = 64 << 20
MAX_ROWS = 1 << 20  # Excel's own


def sniff(head: bytes) -> int:
    return 85 if head.startswith(b"PK\x03\x04") and b"xl/" in head else 0


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    with ExitStack() as stack, _as_file_errors():
        if not stream.seekable():
            copy = stack.enter_context(TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        has_formulas = _inspect(stream)
        book = _open(stream, stack, results=True)
        formulas = _open(stream, stack, results=False) if has_formulas else None
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        passed: dict[str, NoHeaderError] = {}
        for sheet in sheets:
            rows = _rows(sheet, formulas[sheet.title] if formulas else None)
            try:
                yield from items(rows, options, sheet.title if len(sheets) > 1 else "")
            except NoHeaderError as error:
                passed[sheet.title] = error
        if len(passed) == len(sheets):
            raise next(iter(passed.values()), NoHeaderError([]))
        for title, reason in passed.items():
            if reason.has_cells:
                options.warn(f"The sheet '{title}' is not read. {reason}")
        for sheet in book.worksheets:
            if sheet not in sheets:
                options.warn(f"The sheet '{sheet.title}' is hidden, and is not read.")


@contextmanager
def _as_file_errors() -> Iterator[None]:
    try:
        yield
    except Error:
        raise
    except Exception as error:  # zipfile, zlib, lxml and openpyxl each fail in ways of their own
        raise FileError(f"The workbook is damaged ({error}). Open it and save it again as xlsx.") from None


def _inspect(stream: BinaryIO) -> bool:
    """Refuse a workbook that expands past the limit, and say whether it has formulas."""
    with zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
        size, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
        if size > min(MAX_EXPANDED, max(FREE_EXPANSION, MAX_EXPANSION * packed)):
            raise FileError(f"The workbook expands to {size >> 20:,} MiB, past the limit. Save it as CSV.")
        for part in parts:
            if "worksheets/" in part.filename:
                with archive.open(part) as sheet:
                    while chunk := sheet.read(1 << 20):
                        if re.search(rb"</(?:\w+:)?f>", chunk):
                            return True
    return False


def _open(stream: BinaryIO, stack: ExitStack, *, results: bool) -> Any:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(stream, read_only=True, data_only=results, keep_links=False)
    stack.callback(book.close)
    return book


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    """A formula gives its result; one that was never calculated gives its own text."""
    # Many programs state a sheet's size wrongly.
    for one in filter(None, (sheet, formulas)):
        one.reset_dimensions()
    written = formulas.iter_rows(values_only=True) if formulas else repeat(())
    for number, cells, texts in zip(range(1, MAX_ROWS + 1), sheet.iter_rows(), written, strict=False):
        row = [_text(cell) for cell in cells]
        for at, text in enumerate(texts):
            if isinstance(text, str) and cells[at].value is None and cells[at].data_type == "n":
                row[at] = text
        yield Row(number, row, counted=False)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, str):
        return re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda found: chr(int(found[1], 16)), value)
    shown = (cell.number_format or "").lower()
    if isinstance(value, date):
        text = (value.date() if isinstance(value, datetime) else value).isoformat()
        return text if "d" in shown or "y" not in shown else text[:7] if "m" in shown else text[:4]
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        # An inventory number or an ISBN keeps the zeros that its cell shows.
        return str(int(value)).zfill(len(shown) if not shown.strip("0") else 0)
    return str(value)
