import click

from oaigateway.cli.adapting import orcid_attribute_option, people_option, profile_option, timeout_option
from oaigateway.cli.common import say


@click.command("proxy")
@click.argument("url")
@profile_option
@people_option
@orcid_attribute_option
@click.option("--host", default="127.0.0.1", show_default=True, help="Use 0.0.0.0 to let other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--base-url", metavar="URL", help="The endpoint's public address, if a web server is in front.")
@click.option(
    "--rules-changed",
    metavar="TIME",
    help="Makes harvesters fetch everything again: 'now', or a time like 2025-03-01T14:30:00Z.",
)
@click.option("--cris", is_flag=True, help="List the sets and the description that OpenAIRE asks of a CRIS.")
@timeout_option
@click.option("--workers", type=click.IntRange(1, 256), default=1, show_default=True, help="Processes.")
def command(
    url: str,
    profile: str | None,
    people: str | None,
    orcid_attribute: bool | None,
    host: str,
    port: int,
    base_url: str | None,
    rules_changed: str | None,
    cris: bool,
    timeout: float,
    workers: int,
) -> None:
    """Serve another repository's records, corrected, at /oai.

    It needs no settings and stores nothing.

    \b
    oaigateway proxy https://omeka.example.org/oai --profile omeka-enauka
    """
    import time
    from pathlib import Path

    from oaigateway import logs
    from oaigateway.client import urls
    from oaigateway.client.http import Options
    from oaigateway.proxy.core import LiveProxy
    from oaigateway.proxy.headers import datestamp_of
    from oaigateway.proxy.site import Site
    from oaigateway.proxy.upstream import Upstream
    from oaigateway.rules import command_line_adapter
    from oaigateway.serving.server import run
    from oaigateway.settings.proxies import Proxy

    url = urls.base_url(url)
    if base_url:
        base_url = urls.public_url(urls.base_url(base_url)).rstrip("/")
    if rules_changed == "now":
        rules_changed = datestamp_of(int(time.time()))
        say(f"When you start it again with the same rules, give --rules-changed {rules_changed}.")
    try:
        settings = Proxy(upstream=url, rules_changed=rules_changed, cris=cris)
    except ValueError as error:
        raise click.UsageError(str(error).replace("rules_changed", "--rules-changed")) from None
    adapter = command_line_adapter(profile, people, url)
    if orcid_attribute is not None:
        adapter.orcid_attribute = orcid_attribute
    upstream = Upstream(url, Options(timeout=timeout))
    site = Site(LiveProxy(settings, upstream, adapter), profile and Path(profile).name, base_url)
    logs.log_as_service("text")
    run(
        lambda: site,
        host=host,
        port=port,
        workers=workers,
        on_ready=lambda own: say(f"Serving {upstream.public_url}, corrected, at {own}/oai. Ctrl-C stops it."),
    )
