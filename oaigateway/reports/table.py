"""A row for each record, by title."""

from typing import BinaryIO

from crosswalks.citation import full_title, host_citation
from crosswalks.model import Record
from oaigateway.reports import description
from oaigateway.reports.base import Report, Request
from oaigateway.reports.description import one_line, texts
from oaigateway.reports.ordering import filing_key, in_order
from oaigateway.reports.sheets import Column, Rows, write_sheet

COLUMNS = (
    Column("No.", 7),
    Column("Title", 46),
    Column("Authors", 28),
    Column("Edition", 12),
    Column("Place", 14),
    Column("Publisher", 22),
    Column("Year", 9),
    Column("Extent", 18),
    Column("Series", 22),
    Column("Notes", 40),
    Column("ISBN", 19),
    Column("Inventory numbers", 20),
    Column("Shelf marks", 18),
)


def _describe(record: Record) -> tuple[bytes, list[str]]:
    title, authors = one_line(full_title(record)), description.names(record.all("creator"))
    host = [f"In: {one_line(host_citation(record))}"] if record.first("host_title") else []
    numbers = [copy.inventory_number for copy in record.copies]
    marks = [copy.shelf_mark for copy in record.copies]
    cells = [
        title,
        authors,
        "; ".join(texts(record, "edition")),
        "; ".join(texts(record, "place")),
        "; ".join(description.publishers(record)),
        description.year(record),
        description.physical(record),
        "; ".join(description.series(record)),
        "\n".join(host + texts(record, "note")),
        "; ".join(texts(record, "isbn")),
        "; ".join(numbers) if any(numbers) else "",
        # In the order of the inventory numbers, or once if all copies stand together.
        "; ".join(marks if len(set(marks)) > 1 else marks[:1]),
    ]
    return filing_key(title, authors), cells


def _write(request: Request, stream: BinaryIO) -> int:
    with in_order(request.entries, _describe, list[str]) as (count, rows):
        numbered: Rows = ([number, *cells] for number, cells in enumerate(rows, 1))
        write_sheet(stream, request.format, request.title, COLUMNS, numbered)
    return count


TABLE = Report(
    "table", "Catalogue", ("xlsx", "csv", "html"), _write, summary="A row for each record, by title."
)
