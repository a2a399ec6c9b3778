"""What the commands that read and write files share."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

from oaigateway.cli.common import exit_status, print_json, say

if TYPE_CHECKING:
    from crosswalks.model import Rejected
    from oaigateway.files.converting import Written
    from oaigateway.files.reading import Progress, Reading

_Function = TypeVar("_Function", bound=Callable[..., Any])
_UNITS = {"": 1, "k": 1000, "m": 1000**2, "g": 1000**3, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30}
_CLEAR_LINE = "\r\x1b[K"


def _columns(context: click.Context, option: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    for one in given:
        if "=" not in one:
            raise click.BadParameter(f"'{one}' is not HEADER=FIELD, as in \"Naslov knjige=title\".")
    return {header: field for header, _, field in (one.rpartition("=") for one in given)}


def _size(context: click.Context, option: click.Parameter, given: str | None) -> int | None:
    if given is None:
        return None
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?((?:[kmg]i?)?)b?", given.strip().lower())
    if not match or not (size := int(float(match[1]) * _UNITS[match[2]])):
        raise click.BadParameter(f"'{given}' is not a size, such as 4MB or 500kB.")
    return size


def _years(context: click.Context, option: click.Parameter, given: str | None) -> range | None:
    if given is None:
        return None
    match = re.fullmatch(r"(\d{4})?(?: ?([-–]) ?(\d{4})?)?", given.strip())
    years = match and range(int(match[1] or 0), int(match[3] or (9999 if match[2] else match[1] or -1)) + 1)
    if not years:
        raise click.BadParameter(f"'{given}' is not a year or a span of years, such as 1990-1999.")
    return years


def _together(*options: Callable[[_Function], _Function]) -> Callable[[_Function], _Function]:
    def decorate(function: _Function) -> _Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def input_options(*format_flags: str) -> Callable[[_Function], _Function]:
    return _together(
        click.option(
            *format_flags, "input_format", metavar="F", help="The files' format. Default: detected."
        ),
        click.option("--encoding", metavar="E", help="Such as cp852, cp1250 or marc-8. Default: detected."),
        click.option(
            "--column",
            "columns",
            metavar="HEADER=FIELD",
            multiple=True,
            callback=_columns,
            help="What a table's column holds. May be repeated.",
        ),
    )


def selection_options(function: _Function) -> _Function:
    """The arguments of `files.selection.from_store`."""
    decorate: Callable[[_Function], _Function] = _together(
        click.option("--source", metavar="NAME", help="Only this source's records."),
        click.option(
            "--endpoint", metavar="NAME", help="The records as /oai/NAME serves them, such as union."
        ),
        click.option("--set", "set_spec", metavar="SPEC", help="Only the records in this set."),
        click.option("--type", "types", metavar="TYPE", multiple=True, help="Only this type, such as book."),
        click.option("--year", "years", metavar="YEARS", callback=_years, help="Only 2020, or 1990-1999."),
        click.option("--match", "text", metavar="WORDS", help="Only the records that have all these words."),
    )
    return decorate(function)


def output_options(function: _Function) -> _Function:
    decorate: Callable[[_Function], _Function] = _together(
        click.option(
            "--to",
            metavar="FORMAT",
            required=True,
            help="oai_dc, marc21 (MARCXML), cerif, iso2709, unimarc, pmb, marcxchange, csv, xlsx, ris,"
            " bibtex, jsonl, and more.",
        ),
        click.option("-o", "--output", metavar="FILE", help="Default: standard output."),
        click.option(
            "--table",
            "--migration",
            "table",
            metavar="TABLE",
            help="A migration table for MARC fields: pergam-pmb, none, or a CSV file of your own.",
        ),
        click.option(
            "--max-records", type=click.IntRange(1), metavar="N", help="Cut into files of N records."
        ),
        click.option(
            "--max-size", "max_bytes", metavar="SIZE", callback=_size, help="Cut into files, as in 4MB."
        ),
        click.option("--json", "as_json", is_flag=True, help="Print the reconciliation as JSON. Needs -o."),
    )
    return decorate(function)


def tell(message: str) -> None:
    if sys.stderr.isatty():
        click.echo(_CLEAR_LINE, err=True, nl=False)
    say(message)


def tell_rejected(rejected: Rejected) -> None:
    where = ", ".join(filter(None, (rejected.file, rejected.place)))
    name = f"{where} ({rejected.id[:120]})" if where and rejected.id else where or rejected.id
    tell(f"Rejected: {name}: {rejected.reason}")


@contextmanager
def counter(*, wanted: bool = True) -> Iterator[Progress | None]:
    """A running count, on a terminal only."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    try:
        yield lambda done, total, message: click.echo(f"{_CLEAR_LINE}{done:,} records", err=True, nl=False)
    finally:
        click.echo(_CLEAR_LINE, err=True, nl=False)


def reading_of(
    files: Sequence[str],
    input_format: str | None,
    encoding: str | None,
    columns: dict[str, str],
    progress: Progress | None,
) -> Reading:
    """With no files named, standard input, unless that would be waiting for the keyboard."""
    from oaigateway.files.reading import Reading

    if not files and sys.stdin.isatty():
        raise click.UsageError("Name a file or a folder, or - for standard input.")
    return Reading(
        files or ["-"],
        format=input_format,
        encoding=encoding,
        columns=columns,
        progress=progress,
        warn=lambda message: tell(f"Warning: {message}"),
        on_reject=tell_rejected,
    )


def tell_problems(reading: Reading) -> None:
    if unlisted := reading.rejected - len(reading.rejects):
        say(f"And {unlisted:,} more were rejected.")
    for problem in reading.problems:
        say(f"Error: {problem}")


def check_json(as_json: bool, output: str | None) -> None:
    if as_json and output in (None, "-"):
        raise click.UsageError("With --json the records need a file: add -o FILE.")


def finish(written: Written, *, as_json: bool) -> None:
    if as_json:
        print_json(written.as_dict())
    for line in written.lines():
        say(line)
    click.get_current_context().exit(exit_status(complete=written.complete, rejected=written.rejected))
