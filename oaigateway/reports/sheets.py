"""Rows as a workbook, CSV or a web page, written as they come. Text stays text: no cell is a formula."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from tempfile import TemporaryDirectory
from typing import BinaryIO, NamedTuple

from crosswalks.errors import FileError
from crosswalks.tables import delimited
from crosswalks.xml import escape, legal
from oaigateway.reports import pages

# Excel's own limits.
MAX_CELL, MAX_ROWS, MAX_HEIGHT = 32_767, 1 << 20, 409
LINE_HEIGHT = 15  # points

Cell = str | int | float
Rows = Iterable[Sequence[Cell]]


class Column(NamedTuple):
    title: str
    width: int = 16  # characters


def write_sheet(stream: BinaryIO, format: str, title: str, columns: Sequence[Column], rows: Rows) -> None:
    {"xlsx": write_workbook, "csv": _write_csv, "html": _write_html}[format](stream, title, columns, rows)


def _write_csv(stream: BinaryIO, title: str, columns: Sequence[Column], rows: Rows) -> None:
    stream.write("\ufeff".encode() + delimited.line(column.title for column in columns) + b"\r\n")
    for row in rows:
        stream.write(delimited.line(map(str, row)) + b"\r\n")


def _write_html(stream: BinaryIO, title: str, columns: Sequence[Column], rows: Rows) -> None:
    headers = "".join(
        f'<th scope="col" style="min-width: {column.width * 0.55:.0f}ch">{escape(column.title)}</th>'
        for column in columns
    )
    stream.write(
        pages.start(title, wide=True) + f"<table>\n<thead><tr>{headers}</tr></thead>\n<tbody>\n".encode()
    )
    for row in rows:
        stream.write(f"<tr><td>{'</td><td>'.join(escape(str(cell)) for cell in row)}</td></tr>\n".encode())
    stream.write(b"</tbody>\n</table>\n" + pages.END)


def write_workbook(
    stream: BinaryIO, title: str, columns: Sequence[Column], rows: Rows, *, wrap: bool = True
) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        book = Workbook(stream, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"title": legal(title)})
        sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", legal(title))[:31].strip() or None)
        # The format `@` keeps a cell text even when someone edits it.
        text = book.add_format({"valign": "top", "text_wrap": wrap, "num_format": "@"})
        long_text = book.add_format({"valign": "top", "text_wrap": wrap})  # Excel shows `@` as ### past 255
        header = book.add_format({"bold": True, "bg_color": "#E9EDF2", "bottom": 1})
        for at, column in enumerate(columns):
            sheet.set_column(at, at, column.width)
            sheet.write_string(0, at, column.title, header)
        number = 0
        try:
            for number, row in enumerate(_fitting(rows), 1):
                if number == MAX_ROWS:
                    raise FileError(f"A sheet holds {MAX_ROWS - 1:,} rows. Choose CSV, or fewer records.")
                if wrap and (lines := _lines(row, columns)) > 1:
                    sheet.set_row(number, min(lines * LINE_HEIGHT, MAX_HEIGHT))
                for at, cell in enumerate(row):
                    if not isinstance(cell, str):
                        sheet.write_number(number, at, cell, long_text)
                    elif cell:
                        # XlsxWriter takes text between <r> and </r> for markup of its own.
                        safe = legal(cell) + (" " if cell.startswith("<r>") else "")
                        sheet.write_string(number, at, safe, text if len(cell) < 255 else long_text)
        except BaseException:
            sheet.row_data_fh.close()
            raise
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, number, len(columns) - 1)
        sheet.set_landscape()
        sheet.set_margins(0.3, 0.3, 0.5, 0.6)
        sheet.hide_gridlines(0)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_footer("&C&P")
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _lines(row: Sequence[Cell], columns: Sequence[Column]) -> int:
    """About how many lines the row needs. LibreOffice does not work it out when it prints."""
    return max(
        sum(len(line) * 8 // (column.width * 7) + 1 for line in str(cell).split("\n")) if cell else 1
        for cell, column in zip(row, columns, strict=False)
    )


def _fitting(rows: Rows) -> Iterator[Sequence[Cell]]:
    """Text too long for a cell goes on in the row below."""
    for row in rows:
        if all(len(cell) < MAX_CELL for cell in row if isinstance(cell, str)):
            yield row
            continue
        size = MAX_CELL - 1
        pieces: list[Sequence[Cell]] = [
            [cell[at : at + size] for at in range(0, len(cell), size)] if isinstance(cell, str) else [cell]
            for cell in row
        ]
        yield from zip_longest(*pieces, fillvalue="")
