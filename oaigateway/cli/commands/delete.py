import click

from oaigateway.cli.common import FAILED, open_gateway, say


@click.command("delete")
@click.argument("identifiers", metavar="IDENTIFIER...", nargs=-1, required=True)
@click.option("--source", metavar="NAME", help="The source whose own ids are given, if several have them.")
@click.option("--undo", is_flag=True, help="Bring back records that were deleted here.")
@click.pass_context
def command(context: click.Context, identifiers: tuple[str, ...], source: str | None, undo: bool) -> None:
    """Delete records, leaving tombstones for harvesters.

    Give the identifier as served, or the id that the record has in its source. A later harvest does not
    bring the record back; importing it again does.

    \b
    oaigateway delete oai:repo.example.org:Publications/3fa94c0d5e1b7a682c90
    """
    from oaigateway.ingest import editing
    from oaigateway.ingest.finding import find
    from oaigateway.store import audit

    gateway = open_gateway(refresh=True)
    changed = failed = 0
    for identifier in identifiers:
        try:
            with gateway.batch() as batch:
                old = find(batch.connection, gateway.settings.repository.identifier, identifier, source)
                new = (editing.restore if undo else editing.withdraw)(batch, old.key)
                if new.live != old.live:
                    action, title = "restored" if undo else "deleted", old.record.text("title", "name")
                    audit.add(batch.connection, batch.now, "", action, old.key, title)
        except editing.NoSuchRecordError as error:
            say(f"Error: {error}")
            failed += 1
            continue
        if new.live == old.live:
            say(f"{identifier} {'was not deleted here' if undo else 'was deleted already'}.")
        changed += new.live != old.live
    click.echo(f"{changed:,} {'restored' if undo else 'deleted'}")
    if failed:
        context.exit(FAILED)
