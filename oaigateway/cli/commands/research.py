"""`oaigateway research`."""

from __future__ import annotations

from typing import Any

import click

from oaigateway.cli import common
from oaigateway.cli.common import open_gateway, say
from oaigateway.cli.table import print_table

_LISTED = 20
_KINDS = {"persons": "person", "units": "org_unit", "conferences": "event", "projects": "project"}
_commission = click.option("--commission", "wanted", metavar="ID", help="Needed if there are several.")


def _particulars(function: Any) -> Any:
    for option in (
        click.option("--members", metavar="TEXT"),
        click.option("--appointed-on", metavar="DATE"),
        click.option("--appointed-by", metavar="TEXT"),
        click.option("--name", metavar="TEXT", help="What reports call it."),
    ):
        function = option(function)
    return function


@click.group("research", short_help="Commissions, rank lists and classes, for `report evaluation`.")
def command() -> None:
    """Keep what `report evaluation` needs: commissions, and the classes that they give.

    \b
    oaigateway research commission add physics --area natural
    oaigateway research ranks journals.csv --year 2024
    oaigateway research classify "Symposium on Thin Films" international
    oaigateway report evaluation --person "Alfa, Ana" -o evaluation.docx
    """


@command.command("rule-books")
@click.argument("name", required=False)
def rule_books(name: str | None) -> None:
    """List the rule books, or print a supplied one to start your own from."""
    from oaigateway.research.evaluation import rule_book
    from oaigateway.research.wording import Words

    settings = common.settings()
    if name:
        path = rule_book.SUPPLIED / f"{rule_book.find_rule_book(settings, name).id}.toml"
        if not path.exists():
            raise click.UsageError(f"{name} is your own: its file is named in [research] rule_books.")
        click.echo(path.read_bytes(), nl=False)
        return
    rows = [
        (book.id, Words().pick(book.name), f"{book.valid_from}–{book.valid_to}", ", ".join(book.areas))
        for book in rule_book.rule_books(settings).values()
    ]
    print_table(("Id", "Name", "Valid", "Areas"), rows)


@command.group()
def commission() -> None:
    """Add, list, change and remove commissions."""


@commission.command()
@click.argument("id")
@click.option("--area", required=True, help="Its science area: see `research rule-books`.")
@click.option("--rule-book", default="serbia-2025", show_default=True, metavar="ID")
@_particulars
def add(**given: str | None) -> None:
    """Add a commission. It scores by one rule book, in one science area."""
    from oaigateway.research.evaluation import commissions
    from oaigateway.store.research import Commission

    new = Commission(**{name: text or "" for name, text in given.items()})
    saved = commissions.save(open_gateway(), new, new=True)
    say(f"Added the commission {saved.id}: {saved.area}, by the rule book {saved.rule_book}.")


@commission.command()
@click.argument("id")
@click.option("--area")
@click.option("--rule-book", metavar="ID")
@_particulars
def change(id: str, **given: str | None) -> None:
    """Change what is given. Its classes and rank lists stay."""
    from oaigateway.research.evaluation import commissions

    gateway = open_gateway()
    changes = {name: text for name, text in given.items() if text is not None}
    saved = commissions.save(gateway, commissions.find(gateway, id)._replace(**changes), new=False)
    say(f"Changed the commission {saved.id}.")


@commission.command("list")
@common.json_option
def list_commissions(as_json: bool) -> None:
    """List the commissions."""
    from oaigateway.research.evaluation import commissions

    found = commissions.everyone(open_gateway())
    if as_json:
        common.print_json([one._asdict() for one in found])
    elif found:
        print_table(("Id", "Name", "Rule book", "Area"), [one[:4] for one in found])
    else:
        say("There are no commissions. Add one with `oaigateway research commission add ID --area AREA`.")


@commission.command()
@click.argument("id")
@click.confirmation_option(prompt="Remove it with all its classes and rank lists?")
def remove(id: str) -> None:
    """Remove a commission with its classes and rank lists."""
    from oaigateway.research.evaluation import commissions

    gateway = open_gateway()
    commissions.remove(gateway, commissions.find(gateway, id))
    say(f"Removed the commission {id}.")


@command.command()
@click.argument("file", type=click.File("rb"))
@_commission
@click.option("--year", type=click.IntRange(1900, 2199), metavar="YEAR", help="For rows that have none.")
@click.option("--encoding", metavar="NAME", help="Default: detected.")
@click.option("--replace", is_flag=True, help="First drop what was loaded for the same years.")
def ranks(file: Any, wanted: str | None, year: int | None, encoding: str | None, replace: bool) -> None:
    """Load a CSV list of journals with their ranks, impact factors or classes.

    \b
    ISSN,Title,Year,Discipline,Rank
    1234-5679,Journal of Thin Films,2024,Physics,12/250
    """
    from crosswalks.encodings import canonical
    from oaigateway.errors import Error, FileError
    from oaigateway.research.evaluation import commissions, rank_lists
    from oaigateway.research.wording import Words

    gateway, encoding = open_gateway(), encoding and canonical(encoding)
    chosen = commissions.find(gateway, wanted)
    book, name = commissions.rule_book_of(gateway, chosen), str(getattr(file, "name", "-"))
    try:
        found = rank_lists.read_rank_list(file, book, Words(), year, encoding)
    except Error as error:
        raise FileError(f"{name}: {error} Nothing was loaded.") from None
    for messages in (found.warnings, found.rejected):
        for message in messages[:_LISTED]:
            say(f"{name}: {message}")
    if not found.lines:
        raise FileError(f"{name}: no journal could be read, and nothing was loaded.")
    rank_lists.save_rank_list(gateway, chosen, found, name, replace=replace)
    years = ", ".join(map(str, found.years))
    say(f"{found.lines:,} loaded for {chosen.id} ({years}), {len(found.rejected):,} rejected.")
    click.get_current_context().exit(common.exit_status(complete=True, rejected=len(found.rejected)))


@command.command()
@click.argument("what")
@click.argument("code", metavar="CLASS", required=False)
@_commission
@click.option("--year", "years", default="", metavar="YEARS", help="2024, or 2020-2024. Default: all.")
@click.option("--remove", is_flag=True, help="Take the class away.")
def classify(what: str, code: str | None, wanted: str | None, years: str, remove: bool) -> None:
    """Give a journal, a conference or a monograph a class, or a single result its type.

    WHAT is an ISSN, an ISBN, a DOI, a record's id, or a title.

    \b
    oaigateway research classify 1234-5679 M51 --year 2020-2024
    """
    from oaigateway.research import naming
    from oaigateway.research.evaluation import commissions

    if remove == (code is not None):
        raise click.UsageError("Give either a class or --remove.")
    gateway = open_gateway()
    chosen, span = commissions.find(gateway, wanted), commissions.read_years(years)
    subject, label = naming.subject(gateway, what)
    changed = commissions.classify(gateway, chosen, subject, label, code, span)
    outcome = (code or "class removed") if changed else "unchanged"
    say(f"{label}: {outcome} ({chosen.id}, {years or 'all years'}).")


@command.command()
@_commission
@common.json_option
def classes(wanted: str | None, as_json: bool) -> None:
    """List the classes that a commission has given, and the years of its rank lists."""
    from oaigateway.research.evaluation import commissions
    from oaigateway.store import research

    gateway = open_gateway()
    chosen = commissions.find(gateway, wanted)
    with gateway.store.read() as connection:
        verdicts = research.verdicts_of(connection, chosen.id)
        lists = research.journals_by_year(connection, chosen.id)
    if as_json:
        common.print_json({"classes": [one._asdict() for one in verdicts], "ranked_journals": lists})
        return
    rows = [(one.code, commissions.years_text(one.years) or "all", one.label) for one in verdicts]
    rows += [("by list", str(year), f"journals: {count:,}") for year, count in lists.items()]
    print_table(("Class", "Years", "Of"), rows)


@command.command("list")
@click.argument("what", type=click.Choice(list(_KINDS)))
def list_(what: str) -> None:
    """List persons, units, conferences or projects with their ids."""
    from crosswalks.terms import KINDS
    from oaigateway.research import naming
    from oaigateway.store import records

    batches = records.walk(open_gateway().store, kinds=[kind for kind in KINDS if kind == _KINDS[what]])
    rows = sorted((naming.told_apart(one), one.public_id) for batch in batches for one in batch)
    if rows:
        print_table(("Id", "Name"), [row[::-1] for row in rows])
    else:
        say(f"The store holds no {what}. Import them as CERIF or MARC 21, or enter them in the console.")
