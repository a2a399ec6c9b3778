"""`oaigateway demo`: a small library, a partner on loopback, a harvest and a merge, all served. Internal."""

import os
import shutil
import socket
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

from oaigateway import accounts
from oaigateway.demo import samples
from oaigateway.errors import Error
from oaigateway.gateway import Gateway
from oaigateway.ingest.intake import Intake
from oaigateway.ingest.rewrite import refresh
from oaigateway.jobs import queue, runner
from oaigateway.provider.core import Provider
from oaigateway.serving.oai import oai_app
from oaigateway.serving.server import serve
from oaigateway.settings import Settings, settings_from

HOST, USUAL_PORT = "127.0.0.1", 8000
_WELCOME = """
The demo is running. Its records are invented, and go when it stops (Ctrl-C).

  Catalogue            {url}/
  Console              {url}/admin    user: admin    password: {password}
  OAI-PMH              {url}/oai?verb=ListRecords&metadataPrefix=oai_dc
  Union catalogue      {url}/oai/union?verb=ListRecords&metadataPrefix=marc21
  A partner as it is   {partner}?verb=ListRecords&metadataPrefix=oai_dc
  ...and corrected     {url}/proxy/partner?verb=ListRecords&metadataPrefix=oai_dc
"""


class _PartnerServer(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class _Quiet(WSGIRequestHandler):
    def log_message(self, *arguments: object) -> None:
        pass


def run_demo(port: int | None, tell: Callable[[str], None]) -> None:
    # The partner is on this machine, whatever proxy the user's network has.
    os.environ["no_proxy"] = f"{HOST},{os.environ.get('no_proxy', os.environ.get('NO_PROXY', ''))}"
    owner, folder = os.getpid(), Path(tempfile.mkdtemp(prefix="oaigateway-demo-"))
    try:
        partner = _start_partner(folder)
        settings = _settings(folder, partner)
        password = accounts.random_password()
        with Gateway(settings) as gateway:
            _fill(gateway)
            accounts.create(gateway, "admin", password, "administrator")
        serve(
            settings,
            HOST,
            _usual_or_free_port() if port is None else port,
            lambda url: tell(_WELCOME.format(url=url, password=password, partner=partner)),
        )
    finally:
        if os.getpid() == owner:  # the server's processes leave through here too
            shutil.rmtree(folder, ignore_errors=True)


def _start_partner(folder: Path) -> str:
    repository = {"name": "Sample partner", "identifier": "partner.example.org", "formats": ["oai_dc"]}
    gateway = Gateway(settings_from({"database": "partner.db", "repository": repository}, folder / "partner"))
    Intake(gateway, "journals").add(samples.items("partner"))
    application = oai_app(Provider(gateway, gateway.views[""]).respond)
    server = make_server(HOST, 0, application, _PartnerServer, _Quiet)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://{HOST}:{server.server_port}/oai"


def _settings(folder: Path, partner: str) -> Settings:
    return settings_from(
        {
            "repository": {
                "name": "Sample library",
                "identifier": "demo.example.org",
                "admin_email": "library@example.org",
                "description": "Invented records, to show oaigateway at work.",
            },
            "sources": {
                "library": {"priority": 1},
                "partner": {"url": partner, "every": "1h", "profile": "generic", "priority": 2},
            },
            "proxies": {"partner": {"upstream": partner, "profile": "generic"}},
            "union": {"after_harvest": True},
            "research": {"enabled": True},
            "lending": {"enabled": True},
            "server": {"workers": 1},
        },
        folder / "oaigateway.toml",
    )


def _fill(gateway: Gateway) -> None:
    refresh(gateway)
    Intake(gateway, "library").add(samples.items("library"))
    queue.submit(gateway, "harvest", {"source": "partner"})
    while waiting := runner.runnable(gateway):
        runner.run(gateway, waiting[0].id)
    for job in queue.recent(gateway):
        if job.state != "done":
            raise Error(f"The demo's {job.kind} failed. {job.message}")


def _usual_or_free_port() -> int:
    try:
        socket.create_server((HOST, USUAL_PORT)).close()
    except OSError:
        return 0
    return USUAL_PORT
