"""A numbered list of references, by year."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from crosswalks.dates import year_of
from crosswalks.model import Record
from oaigateway.reports.base import Report, Request
from oaigateway.reports.description import Reference, reference_parts
from oaigateway.reports.documents import Paragraph, count_of, write_document
from oaigateway.reports.ordering import filing_key, in_order


class _Line(NamedTuple):
    year: str
    parts: Reference


def _describe(record: Record) -> tuple[bytes, _Line]:
    year, parts = str(year_of(record.text("issued")) or ""), reference_parts(record)
    return filing_key(year, "".join(parts)), _Line(year, parts)


def _paragraphs(count: int, lines: Iterable[_Line]) -> Iterator[Paragraph]:
    yield count_of(count)
    current = None
    for number, (year, parts) in enumerate(lines, 1):
        if year != current:
            current = year
            yield Paragraph("heading", year or "No date")
        yield Paragraph("reference", f"{number}. {parts.before}", parts.italic, parts.after)


def _write(request: Request, stream: BinaryIO) -> int:
    with in_order(request.entries, _describe, _Line) as (count, lines):
        write_document(stream, request.format, request.title, _paragraphs(count, lines))
    return count


BIBLIOGRAPHY = Report(
    "bibliography", "Bibliography", ("docx", "html", "text"), _write, summary="References, by year."
)
