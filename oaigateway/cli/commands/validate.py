from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from oaigateway.cli import common

if TYPE_CHECKING:
    from oaigateway.validate import Report

_SECONDS = click.FloatRange(0, 30 * 86400)
_SOME_SECONDS = click.FloatRange(0, 30 * 86400, min_open=True)


def _output(name: str, what: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        f"--{name}",
        is_flag=False,
        flag_value="-",
        metavar="[FILE]",
        help=f"Write {what}; with no FILE, print it.",
    )


@click.command("validate")
@click.argument("url", required=False, metavar="URL")
@click.option(
    "--profile",
    default="oai",
    metavar="P",
    help="Whose rules apply: oai (the default), openaire3, openaire4, openaire-cris or enauka.",
)
@click.option("--full", is_flag=True, help="Harvest everything instead of a sample.")
@click.option(
    "--schemas",
    metavar="DIR",
    help="A folder with schemas and their catalog.xml, or 'off'. Default: fetch them once.",
)
@click.option("--prefix", metavar="P", help="The format to harvest. Default: the profile's.")
@click.option("--base-url", metavar="URL", help="The public address, when testing a copy under another one.")
@common.json_option
@_output("html", "the report as one web page")
@_output("junit", "the report as JUnit XML")
@_output("suggest", "a profile with which `proxy` mends what it can")
@click.option("--verbose", "-v", is_flag=True, help="Show every check, and more findings of each.")
@click.option(
    "--interop/--no-interop", default=True, help="Also harvest with Sickle and oaipmh-scythe, if installed."
)
@click.option("--timeout", type=_SOME_SECONDS, metavar="S", help="Seconds for one response. Default: 60.")
@click.option(
    "--max-wait", type=_SECONDS, metavar="S", help="The longest Retry-After to sit out. Default: 60."
)
@click.option("--delay", type=_SECONDS, metavar="S", help="Seconds to pause between requests.")
@click.option("--max-pages", type=click.IntRange(1), metavar="N", help="For one list. Default: 20,000.")
@click.option(
    "--time-limit",
    type=_SOME_SECONDS,
    metavar="S",
    help="For the run. Default: half an hour; with --full, a day.",
)
def command(url: str | None, as_json: bool, verbose: bool, **options: Any) -> None:
    """Judge any OAI-PMH endpoint, and say how to fix what is wrong.

    The exit status is 1 if a check fails. Warnings do not change it.

    \b
      oaigateway validate https://repository.example.org/oai
      oaigateway validate https://repository.example.org/oai --profile openaire3 --full --html report.html
    """
    from oaigateway.validate import NoEndpointError

    outputs = {name: options.pop(name) for name in ("html", "junit", "suggest")}
    for name, file in outputs.items():
        if url is None and file and file.startswith(("http://", "https://")):  # as in `--suggest URL`
            url, outputs[name] = file, "-"
    if url is None:
        raise click.UsageError("Give the endpoint's address, such as https://repository.example.org/oai.")
    files = {name: file for name, file in outputs.items() if file}
    _check_outputs(files, as_json)

    try:
        report = _validate(url, {name: value for name, value in options.items() if value is not None})
    except NoEndpointError as error:
        files.pop("suggest", None)
        _write(error.report, files, as_json)
        raise
    if not as_json:
        from rich.console import Console

        from oaigateway.validate.output.terminal import show

        show(report, Console(stderr="-" in files.values(), highlight=False), verbose=verbose)
    _write(report, files, as_json)
    sys.exit(common.FAILED if report.failed else common.DONE)


def _check_outputs(files: dict[str, str], as_json: bool) -> None:
    """Before a run that may take hours."""
    from pathlib import Path

    printed = [name for name, file in files.items() if file == "-" and not (as_json and name == "suggest")]
    if len(printed) + as_json > 1:
        raise click.UsageError(f"Only one output can be printed. Give --{printed[-1]} a file.")
    for name, file in files.items():
        if file != "-" and (Path(file).is_dir() or not Path(file).absolute().parent.is_dir()):
            raise click.UsageError(f"--{name} needs a file in a folder that exists, not '{file}'.")
    if "suggest" in files and Path(files["suggest"]).name == "oaigateway.toml":
        raise click.UsageError(
            "--suggest writes a profile, not the settings file. Name it suggested.toml, say."
        )


def _validate(url: str, options: dict[str, Any]) -> Report:
    from oaigateway.validate import validate

    if not sys.stderr.isatty():
        return validate(url, **options)
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting")

        def tell(done: int, total: int, message: str) -> None:
            bar.update(task, completed=done, total=total, description=message)

        return validate(url, progress=tell, **options)


def _write(report: Report, files: dict[str, str], as_json: bool) -> None:
    from pathlib import Path

    from oaigateway.validate.output.html import page
    from oaigateway.validate.output.junit import junit
    from oaigateway.validate.suggest import settings_text

    result = report.as_dict()
    for name, file in files.items():
        if name == "suggest":
            text = result["suggested"] = settings_text(report) if file == "-" else settings_text(report, file)
        else:
            text = page(report) if name == "html" else junit(report).decode()
        if file != "-":
            Path(file).write_text(text, "utf-8")
            common.say(f"Wrote {file}.")
        elif not as_json:
            click.echo(text, nl=False)
    if as_json:
        common.print_json(result)
