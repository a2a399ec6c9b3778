from typing import Any

import click

from oaigateway.cli import common
from oaigateway.cli.files import counter, input_options, reading_of, selection_options, tell_problems

_FILTERS = ("set_spec", "types", "years", "text")


class _Kinds(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from oaigateway.reports import KINDS

        return list(KINDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        from oaigateway.reports import EXTENSIONS, get_report

        report = get_report(cmd_name)
        example = f"oaigateway report {cmd_name} -o report.{EXTENSIONS[report.formats[0]]}"
        return click.Command(
            cmd_name,
            callback=_run,
            params=[*_shared.params, *report.options],
            short_help=report.summary or report.title,
            help=f"{report.summary or report.title}\n\nFrom the files, or with none from the store."
            f" Formats: {', '.join(report.formats)}.\n\n\b\n{example}",
        )


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE...]")
@click.option("-o", "--output", metavar="FILE", help="Default: standard output.")
@click.option("--to", "--format", "to", metavar="FORMAT", help="Default: by the extension of -o.")
@click.option("--title", metavar="TEXT", help="The report's heading.")
@selection_options
@input_options("--from")
def _shared() -> None:
    """Holds the parameters that every kind of report takes."""


def _run(
    files: tuple[str, ...],
    output: str | None,
    to: str | None,
    title: str | None,
    source: str | None,
    endpoint: str | None,
    input_format: str | None,
    encoding: str | None,
    columns: dict[str, str],
    **options: Any,
) -> None:
    from oaigateway.files.file_links import with_links
    from oaigateway.files.outputs import destination
    from oaigateway.files.selection import Filter, from_files, from_store
    from oaigateway.reports import get_report, make_report
    from oaigateway.reports.base import BINARY
    from oaigateway.reports.making import choose_format

    context = click.get_current_context()
    kind = str(context.command.name)
    if files and (source or endpoint):
        raise click.UsageError("--source and --endpoint choose from the store: leave out the files.")
    output = None if output == "-" else output
    to = choose_format(get_report(kind), to, output)
    where = destination(output, binary=to in BINARY)
    only = {name: options.pop(name) for name in _FILTERS}
    years = only.pop("years") if get_report(kind).picks_years else None
    with counter(wanted=output is not None) as progress:
        reading = gateway = None
        if files:
            reading = reading_of(files, input_format, encoding, columns, None)
            entries = with_links(from_files(reading, Filter(**only)), public_ids=False)
        else:
            gateway = common.open_gateway(refresh=True)
            entries = from_store(gateway, source, endpoint=endpoint, **only)
        count = make_report(kind, entries, where, to, title, progress, gateway, options, reading, years)
    if reading:
        tell_problems(reading)
    if reading is None or reading.complete:
        common.say(f"The report holds {count:,} record{'' if count == 1 else 's'}.")
    context.exit(common.exit_status(complete=reading.complete, rejected=reading.rejected) if reading else 0)


@click.group(
    "report",
    cls=_Kinds,
    subcommand_metavar="KIND [FILE...]",
    short_help="Make a bibliography, a catalogue, a table or an evaluation.",
)
def command() -> None:
    """Make a report from files, or with none from the store.

    \b
    oaigateway report bibliography --year 2020-2024 -o bibliography.docx
    oaigateway report isbd catalogue.mrc
    """
