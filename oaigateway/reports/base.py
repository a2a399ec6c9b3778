"""What a kind of report is, and what it is asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

if TYPE_CHECKING:
    import click

    from oaigateway.files.selection import Entry
    from oaigateway.gateway import Gateway

EXTENSIONS = {"docx": "docx", "html": "html", "text": "txt", "xlsx": "xlsx", "csv": "csv"}
MEDIA_TYPES = {
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "html": "text/html; charset=utf-8",
    "text": "text/plain; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}
BINARY = ("docx", "xlsx")


class Request(NamedTuple):
    entries: Iterable[Entry]
    format: str
    title: str
    # The values of the report's own `options`, by name.
    options: Mapping[str, Any]
    # None when the records come from files.
    gateway: Gateway | None
    # Given only to a report that `picks_years`.
    years: range | None = None


class Report(NamedTuple):
    name: str
    title: str
    # The first is the default.
    formats: tuple[str, ...]
    # Returns how many records it holds.
    write: Callable[[Request, BinaryIO], int]
    options: tuple[click.Parameter, ...] = ()
    summary: str = ""
    # It gets the entries of all years, and chooses among them itself.
    picks_years: bool = False
