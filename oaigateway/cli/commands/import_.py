import click

from oaigateway.cli import common
from oaigateway.cli.files import counter, input_options, reading_of, tell_problems


@click.command("import", short_help="Read files into the store.")
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option("--source", metavar="NAME", default="local", show_default=True, help="Whose records they are.")
@input_options("--format", "--from")
@click.option("--set", "sets", metavar="SPEC", multiple=True, help="Put the records in this set too.")
@click.option("--profile", metavar="P", help="Correct the records by this profile.")
@click.option("--replace", is_flag=True, help="Delete the source's records that the files no longer have.")
@click.option("--same-ids", is_flag=True, help="Update the record with the same id, however unlike it is.")
@common.json_option
def command(
    files: tuple[str, ...],
    source: str,
    input_format: str | None,
    encoding: str | None,
    columns: dict[str, str],
    sets: tuple[str, ...],
    profile: str | None,
    replace: bool,
    same_ids: bool,
    as_json: bool,
) -> None:
    """Read files, folders or standard input (-) into the store.

    Format and encoding are detected: saved OAI-PMH responses, MARC 21, UNIMARC, Dublin Core, CERIF and
    other XML, CSV, xlsx, RIS, BibTeX and JSON, gzipped or not. Importing a file again changes only what
    changed in it.

    \b
    oaigateway import catalogue.mrc --source library
    oaigateway import books.csv --column "Naslov knjige=title" --set books
    """
    from oaigateway.files.importing import import_files

    with counter() as progress:
        reading = reading_of(files, input_format, encoding, columns, progress)
        gateway = common.open_gateway(refresh=True)
        result = import_files(gateway, reading, source, sets, profile, replace, same_ids)
    for note in result["notes"]:
        common.say(note)
    tell_problems(reading)
    if as_json:
        common.print_json(result)
    else:
        counts = {name: count for name, count in result.items() if type(count) is int}
        state = "" if reading.complete else ". The import is incomplete."
        click.echo(f"{source}: {common.summary(counts)}{state}")
    click.get_current_context().exit(
        common.exit_status(complete=reading.complete, rejected=result["rejected"])
    )
