"""Catalogue entries in ISBD, by heading."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

from crosswalks.model import Record
from oaigateway.reports.base import Report, Request
from oaigateway.reports.description import Isbd, isbd
from oaigateway.reports.documents import Paragraph, count_of, write_document
from oaigateway.reports.ordering import filing_key, in_order


def _describe(record: Record) -> tuple[bytes, Isbd]:
    entry = isbd(record)
    family, _, given = entry.heading.partition(",")
    return filing_key(family, given or "0", entry.paragraph), entry


def _paragraphs(count: int, entries: Iterable[Isbd]) -> Iterator[Paragraph]:
    yield count_of(count)
    for entry in entries:
        yield Paragraph("lead", entry.heading)
        yield Paragraph("body", entry.paragraph)
        for line in (*entry.notes, *entry.numbers, *entry.copies):
            yield Paragraph("detail", line)


def _write(request: Request, stream: BinaryIO) -> int:
    with in_order(request.entries, _describe, Isbd) as (count, entries):
        write_document(stream, request.format, request.title, _paragraphs(count, entries))
    return count


ISBD = Report(
    "isbd",
    "Catalogue",
    ("text", "docx", "html"),
    _write,
    summary="Catalogue entries with their copies, by heading.",
)
