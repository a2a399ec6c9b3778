"""The options that `proxy` and `adapt` share."""

import click

profile_option = click.option(
    "--profile",
    metavar="NAME|FILE",
    help="generic, omeka-enauka, dspace, ojs, openaire3, or a TOML file of your own rules."
    " Left out, only what is invalid is mended.",
)
people_option = click.option("--people", metavar="FILE", help="A table of names and ORCID iDs.")
orcid_attribute_option = click.option(
    "--orcid-attribute/--no-orcid-attribute",
    default=None,
    help="Whether oai_dc gets ORCID iDs in dc:creator/@id, which eNauka reads and the schema forbids."
    "  [default: only with omeka-enauka]",
)
timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(0, 86400, min_open=True),
    default=120,
    show_default=True,
    help="Seconds to wait for the repository.",
)
