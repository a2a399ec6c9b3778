import click

from oaigateway.cli import common


@click.group("partner")
def command() -> None:
    """Look at a repository, and keep partners without a settings file.

    \b
      oaigateway partner probe https://journals.example.org/oai
      oaigateway partner add journals https://journals.example.org/oai --every 6h
    """


@command.command()
@click.argument("url")
@common.json_option
def probe(url: str, as_json: bool) -> None:
    """Show a repository's name, formats and sets."""
    from dataclasses import asdict

    from oaigateway.cli.table import print_table
    from oaigateway.harvest import probe

    found = probe.probe(common.open_gateway(), url)
    if as_json:
        formats, sets = [one._asdict() for one in found.formats], dict(found.sets)
        common.print_json(asdict(found) | {"formats": formats, "sets": sets})
        return
    click.echo(
        common.printable(f"{found.name}\nDeletions are reported: {found.deleted_record or 'unknown'}\n")
    )
    uses = {True: "read", False: "passed on as it is"}
    print_table(
        ("Prefix", "Use", "Namespace"),
        [(one.prefix, uses[one.readable], one.namespace) for one in found.formats],
    )
    if found.sets:
        click.echo()
        print_table(("Set", "Name"), found.sets)
    if found.more_sets:
        common.say("It has more sets than these.")


@command.command()
@click.argument("name")
@click.argument("url")
@click.option("--prefix", metavar="P", help="The metadata format to ask for. Default: oai_dc.")
@click.option("--set", "sets", metavar="S", multiple=True, help="Only this set; may be given several times.")
@click.option("--every", metavar="DURATION", help="How often the worker harvests it, such as 6h or 1d.")
@click.option("--profile", metavar="P", help="Correct its records with this profile.")
@click.option("--priority", type=int, metavar="N", help="In the union catalogue 1 wins over 2.")
@click.option("--replace", is_flag=True, help="Change a partner that is there already.")
def add(name: str, replace: bool, **keys: object) -> None:
    """Keep a partner in the store."""
    from oaigateway.harvest import partners

    added = partners.add(common.open_gateway(), name, replace=replace, **keys)
    common.say(f"'{added.name}' is a partner. `oaigateway harvest` fetches its records.")


@command.command()
@click.argument("name")
@click.option("--delete-records", is_flag=True, help="Delete its records too, leaving tombstones.")
def remove(name: str, delete_records: bool) -> None:
    """Stop harvesting a partner that is kept in the store."""
    from oaigateway.harvest import partners

    deleted = partners.remove(
        common.open_gateway(refresh=delete_records), name, delete_records=delete_records
    )
    records = f"{deleted:,} records were deleted" if delete_records else "Its records stay"
    common.say(f"'{name}' is no longer harvested. {records}.")
