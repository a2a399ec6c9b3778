from typing import Any

import click

from oaigateway.cli import common
from oaigateway.cli.files import check_json, counter, finish, output_options, selection_options, tell_rejected


@click.command("export", short_help="Write the store's records to a file.")
@output_options
@selection_options
def command(
    to: str,
    output: str | None,
    table: str | None,
    max_records: int | None,
    max_bytes: int | None,
    as_json: bool,
    **selection: Any,
) -> None:
    """Write the store's live records to a file, with their corrections and edits.

    \b
    oaigateway export --to marc21 -o catalogue.xml
    oaigateway export --to ris --source journals --year 2020-2024
    """
    from oaigateway.files.converting import export, writable
    from oaigateway.files.outputs import destination, files_of
    from oaigateway.files.selection import from_store

    check_json(as_json, output)
    to_where = destination(output, binary=writable(to).name == "xlsx")
    gateway = common.open_gateway(refresh=True)
    with counter(wanted=output is not None) as progress:
        written = export(
            from_store(gateway, **selection),
            to,
            to_where,
            table=table,
            max_records=max_records,
            max_bytes=max_bytes,
            protected=files_of(gateway),
            progress=progress,
            on_reject=tell_rejected,
        )
    for warning in written.warnings:
        common.say(f"Warning: {warning}")
    finish(written, as_json=as_json)
