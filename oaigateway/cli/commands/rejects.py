import click

from oaigateway.cli import common


@click.command("rejects")
@click.argument("key", required=False, metavar="[KEY or IDENTIFIER]")
@click.option("--source", metavar="NAME", help="Only this source's.")
@click.option("--limit", type=click.IntRange(1, 10**9), default=1000, metavar="N", help="Default: 1000.")
@click.option("--forget", is_flag=True, help="Throw away the one named, or all of the --source.")
@common.json_option
def command(key: str | None, source: str | None, limit: int, forget: bool, as_json: bool) -> None:
    """List the records that were set aside, or print one as it came.

    \b
      oaigateway rejects --source journals
      oaigateway rejects oai:journals.example.org:17 > record.xml
    """
    import sys

    from oaigateway.cli.table import print_table
    from oaigateway.harvest import set_aside
    from oaigateway.harvest.moments import datestamp

    if forget and not (key or source):
        raise click.UsageError("--forget needs a key, an identifier or --source.")
    store = common.open_gateway().store
    if forget:
        common.say(f"{set_aside.forget(store, source, key):,} forgotten.")
        return
    found, total = set_aside.listing(store, source, key, limit)
    if as_json:
        common.print_json([one._asdict() | {"rejected_at": datestamp(one.rejected_at)} for one in found])
    elif key:
        one, data = found[0], set_aside.data(store, found[0])
        common.say(f"{one.source}, {one.local_id or one.place}: {one.reason}")
        click.echo(
            common.printable(data.decode(errors="replace")) if sys.stdout.isatty() else data,
            nl=sys.stdout.isatty(),
        )
    elif found:
        rows = [
            (one.key, one.source, one.local_id or one.place, str(one.attempts), one.reason) for one in found
        ]
        print_table(("Key", "Source", "Record", "Tries", "Reason"), rows, right=("Tries",))
    else:
        common.say("No record has been set aside.")
    if total > len(found):
        common.say(f"These are {len(found):,} of {total:,}; --limit shows more.")
