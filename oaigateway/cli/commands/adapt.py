from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from oaigateway.cli.adapting import orcid_attribute_option, people_option, profile_option, timeout_option
from oaigateway.cli.common import FAILED, SOME_REJECTED, json_option, print_json, printable, say, settings

if TYPE_CHECKING:
    from collections.abc import Iterator

    from oaigateway.proxy.diff import Summary, Trial

URL_LIMIT = 500
_COLOURS = {"old": "red", "new": "green", "warning": "yellow"}


@click.command("adapt", short_help="Show what the rules would change in a file or a repository.")
@click.argument("source", metavar="FILE|URL|PROXY")
@profile_option
@people_option
@click.option("--xml", "as_xml", is_flag=True, help="Print the rewritten response instead of the changes.")
@click.option("--summary", "brief", is_flag=True, help="Print the summary alone.")
@json_option
@click.option("--prefix", metavar="P", help="The format to ask a repository for.  [default: oai_dc]")
@click.option("--set", "set_spec", metavar="SPEC", help="Only this set of a repository.")
@click.option("--identifier", metavar="ID", help="Only this record of a repository.")
@click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help=f"Stop after N records; 0 for all.  [default: {URL_LIMIT} of a repository, all of a file]",
)
@click.option("--upstream", metavar="URL", help="Where a saved file came from, to look up Omeka S's links.")
@orcid_attribute_option
@timeout_option
def command(
    source: str,
    profile: str | None,
    people: str | None,
    as_xml: bool,
    brief: bool,
    as_json: bool,
    prefix: str | None,
    set_spec: str | None,
    identifier: str | None,
    limit: int | None,
    upstream: str | None,
    orcid_attribute: bool | None,
    timeout: float,
) -> None:
    """A dry run: show each change that the rules would make, and why. Nothing is stored.

    It takes a saved response or any file that `import` reads, a repository's address, or the name of a
    proxy in the settings.

    \b
    oaigateway adapt https://omeka.example.org/oai --profile omeka-enauka
    oaigateway adapt page.xml --profile generic --people people.csv --xml
    """
    from oaigateway.proxy import dry_run
    from oaigateway.proxy.diff import Summary
    from oaigateway.proxy.subjects import subject_of

    if as_xml and (as_json or brief or limit is not None):
        raise click.UsageError("--xml prints one whole response: leave out --json, --summary and --limit.")
    subject = subject_of(source, profile, people, upstream, timeout, settings)
    click.get_current_context().call_on_close(subject.close)
    if orcid_attribute is not None:
        subject.adapter.orcid_attribute = orcid_attribute
    wanted = {"metadataPrefix": prefix, "set": set_spec, "identifier": identifier}
    if not subject.url and any(wanted.values()):
        raise click.UsageError("--prefix, --set and --identifier are for a repository, not for a file.")
    if subject.file and not upstream and subject.adapter.follows_links:
        say("Linked persons are not looked up for a file. To have them, name the repository with --upstream.")
    summary = Summary()
    if as_xml:
        _write_xml(dry_run.rewritten(subject, wanted, summary.add), summary)
    else:
        limit = (URL_LIMIT if subject.url else 0) if limit is None else limit
        _show(_at_most(limit, dry_run.trials(subject, wanted, say)), summary, brief=brief, as_json=as_json)
    if summary.states["damaged"]:
        raise SystemExit(SOME_REJECTED)


def _style(text: str, part: str) -> str:
    return click.style(
        printable(text), _COLOURS.get(part), bold=part == "title" or None, dim=part == "why" or None
    )


def _at_most(limit: int, trials: Iterator[Trial]) -> Iterator[Trial]:
    for number, trial in enumerate(trials, 1):
        if 0 < limit < number:
            say(f"Stopped after {limit:,} records. There are more: --limit 0 reads them all.")
            return
        yield trial


def _write_xml(pieces: Iterator[bytes], summary: Summary) -> None:
    output = sys.stdout.buffer
    output.writelines(pieces)
    output.flush()
    if summary.states:
        click.echo("\n".join(summary.lines(_style)), err=True)


def _show(trials: Iterator[Trial], summary: Summary, *, brief: bool, as_json: bool) -> None:
    from oaigateway.errors import Error, UsageError
    from oaigateway.proxy.diff import record_lines

    listed, failure = [], ""
    try:
        for trial in trials:
            summary.add(trial)
            if as_json and not brief:
                listed.append(trial.as_dict())
            elif not brief and (lines := record_lines(trial, _style)):
                click.echo("\n".join(lines))
    except Error as error:
        if isinstance(error, UsageError) or not summary.states:
            raise
        failure = str(error)
    if as_json:
        print_json({**summary.as_dict(), "complete": not failure, "details": listed})
    else:
        click.echo("\n".join(summary.lines(_style)))
    if failure:
        say(f"The run is incomplete. {failure}")
        raise SystemExit(FAILED)
