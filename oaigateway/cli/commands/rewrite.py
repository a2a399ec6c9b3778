import click

from oaigateway.cli.common import json_option, open_gateway, print_json, say


@click.command("rewrite")
@click.option("--due", is_flag=True, help="Only the sources and endpoints whose settings have changed.")
@json_option
def command(due: bool, as_json: bool) -> None:
    """Run today's rules over the kept originals, and write every endpoint again.

    Only records that come out differently get a new datestamp. Other commands do this by themselves when
    the settings have changed; this one also notices a changed profile file that was given with --profile,
    and asks Omeka S sources again for their authors' ORCID iDs.

    \b
    oaigateway rewrite
    """
    from oaigateway.harvest.partners import all_partners
    from oaigateway.ingest import rewrite
    from oaigateway.rules import take_notes

    gateway = open_gateway()
    if not due:
        for name, partner in all_partners(gateway).items():
            rules = gateway.rules_for(name)
            rules.follow_links_to(partner.source.url or "")
            rules.links.renew(everything=True)
    moved = rewrite.refresh(gateway, everything=not due)
    for line in take_notes(gateway).lines():
        say(line)
    for name, view in gateway.views.items():
        for line in view.notes.lines():
            say(f"/oai/{name}: {line}")
    if as_json:
        print_json({"changed": moved})
    else:
        click.echo(f"{moved:,} changed")
