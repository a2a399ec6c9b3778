"""Tables with a record in each row: CSV, TSV and Excel workbooks."""

from crosswalks.registry import Format
from crosswalks.tables import delimited, workbook
from crosswalks.tables.cells import COLUMNS, cells_of
from crosswalks.tables.rows import read

# The byte-order mark makes Excel read the file as UTF-8.
CSV = Format(
    name="csv",
    title="CSV",
    read=read,
    write=lambda record, context: delimited.line(cells_of(record, context.id)),
    sniff=delimited.sniff,
    scan=delimited.scan,
    header="\ufeff".encode() + delimited.line(COLUMNS) + b"\r\n",
    separator=b"\r\n",
    extension="csv",
    media_type="text/csv",
)

TSV = Format(
    name="tsv",
    title="Tab-separated values",
    read=read,
    write=lambda record, context: delimited.line(cells_of(record, context.id), "\t"),
    scan=delimited.scan,
    header="\ufeff".encode() + delimited.line(COLUMNS, "\t") + b"\r\n",
    separator=b"\r\n",
    extension="tsv",
    media_type="text/tab-separated-values",
)

# A workbook is not a run of records, so it has no `write`: its rows are the same `cells_of`.
XLSX = Format(
    name="xlsx",
    title="Excel workbook",
    read=read,
    sniff=workbook.sniff,
    scan=workbook.scan,
    extension="xlsx",
    media_type="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)
