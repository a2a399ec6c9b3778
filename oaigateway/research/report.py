"""`report evaluation`."""

from __future__ import annotations

from typing import TYPE_CHECKING, BinaryIO

import click

from oaigateway.errors import UsageError
from oaigateway.messages import N_
from oaigateway.reports.base import Report, Request

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.research.evaluation.scope import Scope

TITLE = N_("Evaluation of research results")


def _scope(gateway: Gateway, person: str | None, unit: str | None) -> Scope:
    from oaigateway.research import naming
    from oaigateway.research.evaluation import scope

    if person is not None and unit is not None:
        raise UsageError("Give --person or --unit, not both.")
    if person is not None:
        found = naming.person(gateway, person)
        if found is None:
            return scope.of_name(person)
    elif unit is not None:
        found = naming.unit(gateway, unit)
    else:
        return scope.Scope()
    with gateway.store.read() as connection:
        return scope.of_record(connection, found)


def _write(request: Request, stream: BinaryIO) -> int:
    from oaigateway.cli.common import open_gateway, say
    from oaigateway.research.evaluation import commissions
    from oaigateway.research.evaluation.documents import write_evaluation
    from oaigateway.research.evaluation.evaluating import Asked, evaluate
    from oaigateway.research.wording import Words
    from oaigateway.store.research import EVER

    options, from_files = request.options, request.gateway is None
    if from_files and options.get("verified"):
        raise UsageError("Only records in the store can be verified: leave out --verified, or the files.")
    # Commissions are in the store even when the records are not.
    gateway = request.gateway or open_gateway()
    commission = commissions.find(gateway, options.get("commission"))
    scope = _scope(gateway, options.get("person"), options.get("unit"))
    by_name = bool(options.get("by_name")) or from_files or not (scope.persons or scope.units)
    asked = Asked(
        commission, scope, request.years or EVER, bool(options.get("verified")), by_name, from_files
    )
    words = Words(options.get("language") or gateway.settings.web.language)
    evaluation = evaluate(gateway, request.entries, asked, words)
    write_evaluation(stream, request.format, words(request.title), evaluation, words)

    if not scope.label:
        say("With no --person or --unit, the report covers every selected work.")
    if not evaluation.size:
        say(f"No results were found{f' for {scope.label}' if scope.label else ''}.")
    if count := sum(score.question is not None for score in evaluation.unclassified):
        say(f"Waiting for a class: {count:,}. See `oaigateway research ranks` and `classify`.")
    return evaluation.size


EVALUATION = Report(
    "evaluation",
    TITLE,
    ("html", "docx", "xlsx", "text", "csv"),
    _write,
    (
        click.Option(["--person"], metavar="WHO", help="A name, an ORCID or a record's id."),
        click.Option(
            ["--unit"], metavar="WHICH", help="An org unit's name or id; units below it are included."
        ),
        click.Option(["--commission"], metavar="ID", help="Needed if there are several."),
        click.Option(["--verified"], is_flag=True, help="Count only what a librarian has verified."),
        click.Option(
            ["--by-name"], is_flag=True, help="Also count works that bear the name but have no link."
        ),
        click.Option(["--language"], type=click.Choice(["en", "sr"]), help="Default: that of the pages."),
    ),
    "A researcher's or a unit's results by type, with points.",
    picks_years=True,  # a paper may have its year from its proceedings
)
