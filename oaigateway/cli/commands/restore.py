import click

from oaigateway.cli.common import open_gateway, say


@click.command("restore")
@click.argument("file", type=click.Path(exists=True, dir_okay=False))
@click.option("--replace", is_flag=True, help="Discard what the store holds now.")
@click.option("--new-datestamps", is_flag=True, help="Make harvesters fetch every record again.")
def command(file: str, replace: bool, new_datestamps: bool) -> None:
    """Fill the store from a backup, on either database.

    Identifiers, datestamps and tombstones stay as they were. It is all or nothing.

    \b
    OAIGATEWAY_DATABASE=postgresql://localhost/oaigateway oaigateway restore monday.backup
    """
    from pathlib import Path

    from oaigateway.store.backup import restore

    store = open_gateway().store
    count = restore(store, Path(file), replace=replace, new_datestamps=new_datestamps)
    say(f"Restored {count:,} records to {store}.")
    if replace:
        say("Whoever harvested after this backup was made needs a full harvest to drop the later records.")
