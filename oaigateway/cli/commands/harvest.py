from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any

import click

from oaigateway.cli import common

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.harvest.partners import Partner
    from oaigateway.harvest.run import Outcome, Wishes


@click.command("harvest")
@click.argument("targets", nargs=-1, metavar="[NAME or URL]...")
@click.option("--source", "name", metavar="NAME", help="The source that an address is harvested into.")
@click.option("--prefix", metavar="P", help="The metadata format to ask for. Default: oai_dc.")
@click.option("--set", "sets", metavar="S", multiple=True, help="Only this set; may be given several times.")
@click.option("--profile", metavar="P", help="Correct the records with this profile.")
@click.option(
    "--full", is_flag=True, help="Fetch everything again, and delete what the partner no longer has."
)
@click.option("--sweep", is_flag=True, help="Compare all identifiers now, to find unannounced deletions.")
@click.option("--allow-deletions", is_flag=True, help="Let a sweep delete a large share of a source.")
@click.option("--due", is_flag=True, help="Only the sources whose `every` has passed; for cron.")
@click.option("--ignore-wait", is_flag=True, help="Ask even though the partner has told us to wait.")
@click.option(
    "--retries", type=click.IntRange(0, 100), metavar="N", help="Further tries of a request. Default: 5."
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 86400, min_open=True),
    metavar="S",
    help="Seconds for one response. Default: 120.",
)
@click.option(
    "--parallel", type=click.IntRange(1, 200), default=32, metavar="N", help="Sources at once. Default: 32."
)
@common.json_option
def command(
    targets: tuple[str, ...],
    name: str | None,
    prefix: str | None,
    sets: tuple[str, ...],
    profile: str | None,
    due: bool,
    parallel: int,
    as_json: bool,
    **wished: Any,
) -> None:
    """Fetch what has changed at partner repositories.

    With no argument, all sources are harvested. An address needs no settings, and is remembered.
    A run that was stopped goes on where it was.

    \b
      oaigateway harvest https://repository.example.org/oai
      oaigateway harvest --due
    """
    from oaigateway.harvest import partners, schedule
    from oaigateway.harvest.run import Wishes
    from oaigateway.jobs.kinds import after_harvest

    if len(targets) != 1 and (name or prefix or sets):
        raise click.UsageError("--source, --prefix and --set need exactly one name or address.")
    if math.isnan(wished["timeout"] or 0):
        raise click.UsageError("--timeout must be a number of seconds.")
    gateway = common.open_gateway(refresh=True)
    chosen = {} if targets else partners.all_partners(gateway)
    for target in targets or list(chosen if profile else ()):
        partner = partners.resolve(
            gateway, target, name=name, prefix=prefix, sets=sets, profile=profile, beside=chosen
        )
        chosen[partner.name] = partner
    if due:
        chosen = {one: chosen[one] for one in schedule.due_sources(gateway) if one in chosen}
    elif not chosen:
        raise click.UsageError(
            "There is nothing to harvest. Give a repository's address, or add [sources.NAME] with a url to"
            " the settings."
        )
    wishes = Wishes(**wished)
    outcomes = _harvest(gateway, list(chosen.values()), wishes, parallel)
    if not as_json and not due:
        outcomes = [_confirm(gateway, chosen[one.source], wishes, one) for one in outcomes]
    _report(outcomes, as_json)
    if any(one.changed for one in outcomes) and not wishes.stop.is_set():
        after_harvest(gateway)
    if any(one.wrong_settings for one in outcomes):
        sys.exit(common.WRONG_USAGE)
    complete = all(one.complete for one in outcomes)
    sys.exit(common.exit_status(complete=complete, rejected=sum(one.tally.rejected for one in outcomes)))


def _harvest(gateway: Gateway, partners: list[Partner], wishes: Wishes, parallel: int) -> list[Outcome]:
    from dataclasses import replace

    from oaigateway.harvest.run import harvest_many

    if not sys.stderr.isatty():
        return harvest_many(gateway, partners, wishes, parallel=parallel)
    from oaigateway.cli.harvest_progress import Bars

    with Bars() as bars:
        wishes = replace(wishes, on_progress=bars.show)
        return harvest_many(
            gateway, partners, wishes, parallel=parallel, on_outcome=lambda one: bars.remove(one.source)
        )


def _confirm(gateway: Gateway, partner: Partner, wishes: Wishes, outcome: Outcome) -> Outcome:
    """Ask about held deletions, if someone is there to answer."""
    from oaigateway.harvest.run import Wishes
    from oaigateway.ingest.intake import Tally

    if not (outcome.held_deletions and sys.stdin.isatty() and sys.stderr.isatty()):
        return outcome
    question = (
        f"{outcome.source}: {outcome.held_deletions:,} stored records are no longer listed. Delete them?"
    )
    if not click.confirm(question, err=True):
        return outcome
    allowed = Wishes(allow_deletions=True, retries=wishes.retries, timeout=wishes.timeout, stop=wishes.stop)
    [again] = _harvest(gateway, [partner], allowed, 1)
    first, second = outcome.tally, again.tally
    first.add(Tally(added=second.added, updated=second.updated, deleted=second.deleted))
    again.tally = first
    return again


def _report(outcomes: list[Outcome], as_json: bool) -> None:
    from oaigateway.ingest.intake import Tally

    total = Tally()
    for one in outcomes:
        total.add(one.tally)
        if not as_json:
            state = "" if one.complete else " (incomplete)"
            click.echo(f"{one.source}: {common.summary(one.tally.as_dict())}{state}")
        for what, count in one.repairs.items():
            common.say(f"{one.source}: Repaired ({count:,}): {what}")
        for note in one.notes:
            common.say(f"{one.source}: {note}")
        if one.relinked:
            common.say(f"{one.source}: {one.relinked:,} stored records changed with the people they link to.")
        if not one.complete:
            common.say(f"Error: {one.source}: {one.message}")
    if total.rejected:
        common.say("To see the records that were set aside, run `oaigateway rejects`.")
    if as_json:
        complete = all(one.complete for one in outcomes)
        common.print_json(
            total.as_dict() | {"complete": complete, "sources": [one.as_dict() for one in outcomes]}
        )
