import click

from oaigateway.cli.files import check_json, counter, finish, input_options, output_options, reading_of


@click.command("convert", short_help="Convert files to another format, with no store.")
@click.argument("files", nargs=-1, metavar="FILE...")
@output_options
@input_options("--format", "--from")
def command(
    files: tuple[str, ...],
    to: str,
    output: str | None,
    table: str | None,
    max_records: int | None,
    max_bytes: int | None,
    as_json: bool,
    input_format: str | None,
    encoding: str | None,
    columns: dict[str, str],
) -> None:
    """Convert files, folders or standard input (-) to another format. No store is used.

    At the end it says how many records and copies came in and went out, and which MARC fields went nowhere.

    \b
    oaigateway convert references.ris --to bibtex
    oaigateway convert pergam.txt --encoding cp852 --to pmb --max-size 4MB -o pmb.xml
    """
    from oaigateway.files.converting import convert, writable
    from oaigateway.files.outputs import destination

    check_json(as_json, output)
    to_where = destination(output, binary=writable(to).name == "xlsx")
    with counter(wanted=output is not None) as progress:
        reading = reading_of(files, input_format, encoding, columns, progress)
        written = convert(reading, to, to_where, table=table, max_records=max_records, max_bytes=max_bytes)
    finish(written, as_json=as_json)
