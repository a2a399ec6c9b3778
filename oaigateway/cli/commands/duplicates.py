"""`oaigateway duplicates`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from oaigateway.cli import common

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

Names = tuple[str, str] | None


@click.command("duplicates")
@click.option("--doubtful", is_flag=True, help="List the pairs that wait for a decision.")
@click.option("--decisions", is_flag=True, help="List the decisions made so far.")
@click.option("--explain", metavar="RECORD", help="Say why its cluster is one, and where each value is from.")
@click.option("--same", nargs=2, metavar="RECORD RECORD", help="Decide that two records are one work.")
@click.option("--not-same", nargs=2, metavar="RECORD RECORD", help="Decide that they are different works.")
@click.option("--separate", metavar="RECORD", help="Take a record out of its cluster.")
@click.option("--forget", nargs=2, metavar="RECORD RECORD", help="Take back the decision on two records.")
@common.json_option
def command(
    doubtful: bool,
    decisions: bool,
    explain: str | None,
    same: Names,
    not_same: Names,
    separate: str | None,
    forget: Names,
    as_json: bool,
) -> None:
    """List the records that `merge` found to be one work, and decide on doubtful pairs.

    A RECORD is SOURCE:ID, as the lists show it, or an OAI identifier. A decision is merged in at once and
    lasts through every later merge. With --json, the clusters are lists of {"source", "id"}.

    \b
    Examples:
      oaigateway duplicates
      oaigateway duplicates --doubtful
      oaigateway duplicates --same city:1042 faculty:77
    """
    from oaigateway.union import catalogue, listing

    if sum(map(bool, (doubtful, decisions, explain, same, not_same, separate, forget))) > 1:
        raise click.UsageError("Give one of these options at a time.")
    deciding = bool(same or not_same or separate or forget)
    gateway = common.open_gateway(refresh=deciding)
    if deciding:
        shown = listing.clusters_of(gateway, _decide(gateway, same, not_same, separate, forget))
    elif explain:
        shown = listing.explanation(gateway, explain)
    else:
        shown = (listing.doubtful if doubtful else listing.decided if decisions else listing.clusters)(
            gateway
        )
    if as_json:
        common.print_json(shown.data())
    else:
        for line in shown.lines():
            click.echo(common.printable(line))
    if catalogue.totals(gateway).behind:
        common.say("Records have changed since the last merge. Run `oaigateway merge` to take them in.")


def _decide(gateway: Gateway, same: Names, not_same: Names, separate: str | None, forget: Names) -> list[str]:
    from oaigateway.cli.commands.merge import run_merge
    from oaigateway.union import decisions

    keys = [decisions.find(gateway, name).key for name in same or not_same or forget or [separate or ""]]
    if separate:
        decisions.separate(gateway, keys[0])
    elif forget:
        decisions.forget(gateway, keys[0], keys[1])
    else:
        decisions.decide(gateway, keys[0], keys[1], bool(same))
    run_merge(gateway)
    return keys
