from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from oaigateway.cli import common

if TYPE_CHECKING:
    from oaigateway.harvest.health import Health, Run

_TIMES = ("started", "finished", "last_success", "next_due")


@click.command("status")
@click.argument("source", required=False)
@click.option(
    "--runs",
    "limit",
    type=click.IntRange(0, 10_000),
    default=10,
    metavar="N",
    help="Harvests to list. Default: 10.",
)
@common.json_option
def command(source: str | None, limit: int, as_json: bool) -> None:
    """Show each source, and the latest harvests.

    \b
      oaigateway status
      oaigateway status journals --runs 50
    """
    from oaigateway.errors import UsageError
    from oaigateway.harvest import health

    gateway = common.open_gateway()
    sources = [one for one in health.overview(gateway) if source in (None, one.name)]
    runs = health.history(gateway, source, limit)
    if source and not sources and not runs:
        raise UsageError(f"There is no source '{source}'. Run `oaigateway status` to see them all.")
    totals = {
        "records": sum(one.live for one in sources),
        "deleted": sum(one.deleted for one in sources),
        "rejected": sum(one.rejected for one in sources),
    }
    if as_json:
        details = {"sources": [_plain(one) for one in sources], "runs": [_plain(run) for run in runs]}
        common.print_json({"store": str(gateway.store), **totals, **details})
        return
    click.echo(f"{gateway.store}: {totals['records']:,} records, {totals['deleted']:,} deleted")
    if sources:
        _print_sources(sources)
    else:
        click.echo("There are no sources yet. Run `oaigateway harvest URL` or `oaigateway import FILE`.")
    if runs:
        _print_runs(runs, explain=bool(source))


def _plain(thing: Health | Run) -> dict[str, Any]:
    from dataclasses import asdict

    from oaigateway.harvest.moments import datestamp

    def with_times(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {
            key: datestamp(value) if key in _TIMES and value is not None else value for key, value in pairs
        }

    return asdict(thing, dict_factory=with_times)


def _time(moment: int | None) -> str:
    from oaigateway.harvest.moments import for_people

    return "" if moment is None else for_people(moment)


def _print_sources(sources: list[Health]) -> None:
    from oaigateway.cli.table import print_table

    heads = ("Source", "State", "Records", "Deleted", "Set aside", "Last complete", "Next", "Address")
    rows = [
        [
            *(one.name, one.state, f"{one.live:,}", f"{one.deleted:,}", f"{one.rejected:,}"),
            *(_time(one.last_success), _time(one.next_due), one.url or ""),
        ]
        for one in sources
    ]
    click.echo()
    print_table(heads, rows, right=heads[2:5])
    remarks = [f"{one.name}: {one.message}" for one in sources if one.message]
    if any(one.rejected for one in sources):
        remarks.append("To see the records that were set aside, run `oaigateway rejects`.")
    if remarks:
        click.echo(common.printable("\n" + "\n".join(remarks)))


def _print_runs(runs: list[Run], *, explain: bool) -> None:
    from oaigateway.cli.table import print_table

    counted = ("added", "updated", "unchanged", "deleted", "rejected", "repaired")
    heads = ("Started", "Source", "Result", "Seconds", *(name.capitalize() for name in counted), "")
    rows = []
    for run in runs:
        progress = f" {run.done:,}" + (f" of {run.total:,}" if run.total else "")
        rows.append(
            [
                *(_time(run.started), run.source, run.state + (progress if run.state == "running" else "")),
                "" if run.finished is None else f"{run.finished - run.started:,}",
                *(f"{run.counts.get(name, 0):,}" for name in counted),
                run.message if explain else "",
            ]
        )
    click.echo()
    print_table(heads, rows, right=heads[3:-1])
