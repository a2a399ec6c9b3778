"""`oaigateway merge`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from oaigateway.cli import common

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.union.merging import Outcome


@click.command("merge")
@click.option("--full", is_flag=True, help="Compare all records again. Identifiers and decisions stay.")
@common.json_option
def command(full: bool, as_json: bool) -> None:
    """Build the union catalogue: one record per work across all sources.

    It takes in what was added, edited or deleted since the last merge, and leaves the sources' own records
    as they are. `oaigateway serve` serves the result at /oai/union.

    \b
    Example:
      oaigateway merge
    """
    outcome = run_merge(common.open_gateway(refresh=True), full=full)
    if as_json:
        common.print_json(outcome.as_dict())
        return
    click.echo(
        f"{outcome.read:,} source records read; union records: {outcome.added:,} added,"
        f" {outcome.updated:,} updated, {outcome.deleted:,} deleted."
    )
    click.echo(f"Works: {outcome.works:,}, of them merged from several records: {outcome.merged:,}.")
    if outcome.doubtful:
        click.echo(f"Doubtful pairs: {outcome.doubtful:,}. See them with `oaigateway duplicates --doubtful`.")


def run_merge(gateway: Gateway, *, full: bool = False) -> Outcome:
    from oaigateway.union import merging

    shown = ""

    def show(step: str, done: int, total: int) -> None:
        nonlocal shown
        if sys.stderr.isatty():
            click.echo(f"\r\x1b[K{step}" + (f" {done:,} of {total:,}" if total else ""), nl=False, err=True)
        elif step == merging.WAITING != shown:
            common.say(f"{step} to end.")
        shown = step

    try:
        return merging.merge(gateway, full=full, progress=show)
    finally:
        if shown and sys.stderr.isatty():
            click.echo("\r\x1b[K", nl=False, err=True)
