"""Making a report: choosing its format, and writing its file whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crosswalks.errors import UsageError
from oaigateway.reports.base import BINARY, EXTENSIONS, Report, Request
from oaigateway.reports.kinds import get_report

if TYPE_CHECKING:
    from oaigateway.files.outputs import Destination
    from oaigateway.files.reading import Progress, Reading
    from oaigateway.files.selection import Entry
    from oaigateway.gateway import Gateway

_SPELLINGS = {"txt": "text", "htm": "html", "word": "docx", "excel": "xlsx"}


def choose_format(report: Report, asked: str | None, file: str | os.PathLike[str] | None) -> str:
    """The one asked for, or that of the file's extension. With no file it is one that can be shown."""
    extension = Path(file).suffix[1:].lower() if file else ""
    name = _SPELLINGS.get((asked or extension).lower(), (asked or extension).lower())
    if name in report.formats:
        return name
    if asked or name in (*EXTENSIONS, "pdf", "doc", "xls", "odt", "ods", "rtf"):
        raise UsageError(f"The {report.name} report is made as {', '.join(report.formats)}; not as {name}.")
    shown = [one for one in ("text", "csv", *report.formats) if one in report.formats and one not in BINARY]
    return shown[0] if shown and not file else report.formats[0]


def make_report(
    kind: str,
    entries: Iterable[Entry],
    output: Destination,
    format: str | None = None,
    title: str | None = None,
    progress: Progress | None = None,
    gateway: Gateway | None = None,
    options: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
    years: range | None = None,
) -> int:
    """Returns how many records the report holds. Give the `reading` that the entries come from, if any."""
    from oaigateway.files.outputs import Output, files_of, files_read
    from oaigateway.files.selection import counted

    report = get_report(kind)
    format = choose_format(report, format, output if isinstance(output, str | os.PathLike) else None)
    inputs = [*(files_read(reading.inputs) if reading else ()), *(files_of(gateway) if gateway else ())]
    with Output(output, inputs=inputs) as files:
        entries = counted(entries, progress, "Making the report")
        first = list(islice(entries, 1))
        if reading and not first and not reading.complete:
            return 0
        request = Request(chain(first, entries), format, title or report.title, options or {}, gateway, years)
        count = report.write(request, files.next_file())
        kept = files.keep(complete=reading is None or reading.complete)
    if reading and kept and not reading.complete:
        reading.problems.append(f"The report {kept[0]} is incomplete.")
    return count
