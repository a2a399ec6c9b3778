"""What `oaigateway proxy` serves: one proxy at /oai, a health check, and a page that explains it."""

import html
import json
import logging
import threading
from collections.abc import Iterable
from contextlib import suppress
from wsgiref.types import StartResponse, WSGIEnvironment

from oaigateway.proxy.core import LiveProxy
from oaigateway.serving.forwarding import Forwarding
from oaigateway.serving.oai import oai_app
from oaigateway.serving.replies import Unavailable, reply
from oaigateway.settings.server import Server

log = logging.getLogger(__name__)

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>OAI-PMH proxy</title>
<style>
:root {{ color-scheme: light dark }}
body {{ font: 1rem/1.5 system-ui, sans-serif; max-width: 42rem; margin: 2rem auto; padding: 0 1rem }}
code {{ overflow-wrap: anywhere }}
</style>
<main>
<h1>OAI-PMH proxy</h1>
<p>This server passes on the records of <code>{upstream}</code>, corrected by {rules}. It stores nothing.</p>
<p>Give harvesters the address of <a href="{oai}?verb=Identify"><code>{oai}</code></a> on this server.</p>
<h2>Try it</h2>
<ul>
{links}
</ul>
<p>To see what the rules change and why, run <code>oaigateway adapt</code> with the same arguments.</p>
</main>
</html>"""


class Site:
    def __init__(self, proxy: LiveProxy, profile: str | None, base_url: str | None = None) -> None:
        """`base_url` is the public address of the endpoint, if it is not the one that requests come to."""
        self._proxy = proxy
        self._profile = profile
        self._forwarding = Forwarding(Server().trusted_proxies, base_url and base_url.removesuffix("/oai"))
        self._oai = oai_app(proxy.respond, base_url)

    def start(self) -> None:
        threading.Thread(target=self._greet, name="greeting", daemon=True).start()

    def _greet(self) -> None:
        """A wrong address shows in the log at once, and not at the first harvest."""
        with suppress(Unavailable):
            if name := self._proxy.upstream.ask("Identify", {}).identity().name:
                log.info("The upstream answers: %s", name[:200])

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        self._forwarding.apply(environ)
        route = environ.get("PATH_INFO", "").rstrip("/")
        if route == "/oai":
            return self._oai(environ, start_response)
        if route == "/healthz":
            return reply(start_response, 200, json.dumps({"status": "ok"}), content_type="application/json")
        if route or "verb=" in environ.get("QUERY_STRING", ""):
            return reply(start_response, 404, "There is nothing at this address. OAI-PMH is at /oai.")
        policy = ("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'")
        page = self._page(environ.get("SCRIPT_NAME", "") + "/oai")
        return reply(start_response, 200, page, policy, content_type="text/html; charset=utf-8")

    def _page(self, oai: str) -> str:
        links = {
            "Who the repository is": "Identify",
            "Its formats": "ListMetadataFormats",
            "Its sets": "ListSets",
            "Records in Dublin Core": "ListRecords&metadataPrefix=oai_dc",
        }
        for name, found in self._proxy.passage.formats.added.items():
            links[f"Records in {found.title}"] = f"ListRecords&metadataPrefix={name}"
        return _PAGE.format(
            upstream=html.escape(self._proxy.upstream.public_url),
            rules=f"the profile <code>{html.escape(self._profile)}</code>" if self._profile else "no rules",
            oai=html.escape(oai),
            links="\n".join(
                f'<li><a href="{html.escape(f"{oai}?verb={query}")}">{html.escape(label)}</a></li>'
                for label, query in links.items()
            ),
        )
