import click

from oaigateway.cli.common import json_option, open_gateway, print_json, printable, say


@click.group("jobs", invoke_without_command=True)
@json_option
@click.pass_context
def command(context: click.Context, as_json: bool) -> None:
    """List background jobs, or add one for the workers.

    \b
    oaigateway jobs add harvest journals
    oaigateway jobs
    """
    if context.invoked_subcommand:
        return
    from oaigateway.jobs import queue

    rows = queue.recent(open_gateway())
    if as_json:
        shown = ("id", "kind", "arguments", "state", "done", "total", "message", "result")
        print_json([{name: getattr(row, name) for name in shown} for row in rows])
        return
    for row in rows:
        what = f"{row.kind} {row.arguments.get('source', '')}"
        click.echo(printable(f"{row.id:>6}  {what:<30}  {row.state:<9}  {row.message}").rstrip())
    if not rows:
        say("There are no jobs.")


@command.command()
@click.argument("kind", type=click.Choice(["harvest", "merge", "rewrite"]))
@click.argument("sources", nargs=-1)
@click.option("--full", is_flag=True, help="Go through everything, not only what has changed.")
def add(kind: str, sources: tuple[str, ...], full: bool) -> None:
    """Queue a job and print its number. A harvest with no SOURCES takes them all."""
    from oaigateway.harvest import partners
    from oaigateway.jobs import queue

    if sources and kind != "harvest":
        raise click.UsageError("Only a harvest takes sources.")
    gateway = open_gateway()
    each: list[dict[str, object]] = [{}]
    if kind == "harvest":
        known = partners.all_partners(gateway)
        if unknown := [name for name in sources if name not in known]:
            raise click.UsageError(f"There is no source '{unknown[0]}' to harvest. `status` lists them.")
        each = [{"source": name} for name in sources or known]
    for arguments in each:
        click.echo(queue.submit(gateway, kind, arguments | ({"full": True} if full else {}), once=True))


@command.command()
@click.argument("number", type=int)
def cancel(number: int) -> None:
    """Stop a job, or take it out of the queue."""
    from oaigateway.jobs import queue

    gateway = open_gateway()
    row = queue.get(gateway, number)
    if row is None or row.finished is not None:
        raise click.UsageError(f"No job {number} is waiting or running.")
    queue.cancel(gateway, number)
