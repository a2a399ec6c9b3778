"""Importing and converting uploads, and writing out the results of a search.

An `output` is a format's name, or a report's kind and format with a dot between.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import PurePath
from typing import Any
from urllib.parse import parse_qsl

from werkzeug.datastructures import MultiDict

from crosswalks.registry import get_format
from oaigateway import search
from oaigateway.errors import FileError
from oaigateway.files.converting import Written, convert, export
from oaigateway.files.importing import import_files
from oaigateway.files.inputs import Upload
from oaigateway.files.reading import Reading
from oaigateway.files.selection import from_files, from_keys
from oaigateway.gateway import Gateway
from oaigateway.jobs.job import Job
from oaigateway.reports import EXTENSIONS, make_report
from oaigateway.store.stored import UNION
from oaigateway.web.catalogue.queries import query_from


@contextmanager
def _reading(job: Job) -> Iterator[Reading]:
    given = job.arguments
    with ExitStack() as stack:
        paths = {name: stack.enter_context(job.input_file(name)) for name in given["files"]}
        yield Reading(
            [Upload(name, stack.enter_context(path.open("rb"))) for name, path in paths.items()],
            format=given["format"] or None,
            encoding=given["encoding"] or None,
            columns=given["columns"],
            progress=job.progress,
        )


def _file_name(stem: str, output: str) -> str:
    kind, _, report_format = output.partition(".")
    return f"{stem}-{kind}.{EXTENSIONS[report_format] if report_format else get_format(kind).extension}"


def _account(written: Written) -> dict[str, Any]:
    lines = [line for line in written.lines() if not line.startswith("Error")]
    return written.as_dict() | {"written": written.written, "deleted": None, "lines": lines}


def _refuse_if_nothing_read(reading: Reading) -> None:
    if not reading.count and reading.problems:
        raise FileError("\n".join(reading.problems))


def import_uploads(gateway: Gateway, job: Job) -> dict[str, Any]:
    given = job.arguments
    with _reading(job) as reading:
        result = import_files(
            gateway, reading, given["source"], given["sets"], given["profile"] or None, given["replace"]
        )
    _refuse_if_nothing_read(reading)
    return result


def convert_uploads(gateway: Gateway, job: Job) -> dict[str, Any]:
    output, stem = job.arguments["output"], PurePath(job.arguments["files"][0]).stem[:60]
    kind, _, report_format = output.partition(".")
    with _reading(job) as reading, job.output_file(_file_name(stem, output)) as path, path.open("wb") as file:
        if report_format:
            count = make_report(kind, from_files(reading), file, report_format, reading=reading)
            result = reading.as_dict() | {"written": count, "rejected": reading.rejected}
        else:
            result = _account(convert(reading, kind, file))
        _refuse_if_nothing_read(reading)
    return result


def download_results(gateway: Gateway, job: Job) -> dict[str, Any]:
    output = job.arguments["output"]
    kind, _, report_format = output.partition(".")
    own: list[str] = []
    merged: list[str] = []
    hits = search.all_hits(gateway, query_from(MultiDict(parse_qsl(job.arguments["search"]))))
    for count, stored in enumerate(hits, 1):
        (merged if stored.source == UNION else own).append(stored.key)
        job.progress(count)
    entries = chain(from_keys(gateway, own), from_keys(gateway, merged, endpoint="union"))
    with job.output_file(_file_name("results", output)) as path, path.open("wb") as file:
        if report_format:
            return {"written": make_report(kind, entries, file, report_format, progress=job.progress)}
        return _account(export(entries, kind, file, progress=job.progress))
