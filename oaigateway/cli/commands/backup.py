import click

from oaigateway.cli.common import open_gateway, say


@click.command("backup")
@click.argument("file", type=click.Path(dir_okay=False))
def command(file: str) -> None:
    """Copy the whole store into one file, also while it is in use.

    An earlier backup of that name is replaced once the new one is whole.

    \b
    oaigateway backup monday.backup
    """
    from pathlib import Path

    from oaigateway.store.backup import back_up

    count = back_up(open_gateway().store, Path(file))
    say(f"Wrote {count:,} records, with their tombstones, accounts and history, to {file}.")
