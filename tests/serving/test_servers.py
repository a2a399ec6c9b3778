"""The real servers, as users start them."""

import re
import shutil
import signal
import socket
import sys
import time

import pytest
import requests
from oaipmh_scythe import Scythe
from sickle import Sickle

from tests.support.cerif import check_integrity
from tests.support.http import free_port
from tests.support.oai import Answer, RemoteEndpoint
from tests.support.partner import Partner
from tests.support.processes import running, serve, wait_for
from tests.support.records import item, put
from tests.support.shared import ROOT

PREFIXES = ("oai_dc", "marc21", "oai_cerif_openaire")


def test_real_pages_are_imported_served_valid_and_harvested_whole(cli, corpus, assert_valid):
    pages = [
        file
        for folder in ("dspace", "bepress")
        for file in sorted((corpus / "oai" / folder).rglob("*.xml*"))
        if "ListRecords" in file.name or b"<ListRecords" in file.read_bytes()
    ]
    assert cli("import", *pages).exit_code == 0
    with serve("--page-size", 200, "--no-worker") as (process, url):
        oai = RemoteEndpoint(f"{url}/oai")
        served = {prefix: list(oai.pages(prefix=prefix)) for prefix in PREFIXES}
        works = [header.identifier for page in served["oai_dc"] for header in page.headers]
        by_sickle = Sickle(f"{url}/oai", http_method="POST").ListRecords(metadataPrefix="marc21")
        assert [one.header.identifier for one in by_sickle] == works
        with Scythe(f"{url}/oai") as scythe:
            assert [one.header.identifier for one in scythe.list_records(metadata_prefix="oai_dc")] == works
        assert "placeholder" in process.output()
    identifier = re.compile(rb"<header[^>]*>\s*<identifier>\s*(.*?)\s*<")
    originals = {found for file in pages for found in identifier.findall(file.read_bytes())}
    assert len(set(works)) == len(works) == len(originals) > 500
    for page in (page for prefix in PREFIXES for page in served[prefix]):
        assert_valid(page.data)
    assert check_integrity(page.data for page in served["oai_cerif_openaire"]) == []


def test_serve_harvests_on_schedule_and_stops_gracefully(tmp_path):
    with Partner(3).running() as partner:
        (tmp_path / "oaigateway.toml").write_text(f'[sources.a]\nurl = "{partner.url}"\nevery = "1h"')
        with serve("--workers", 2) as (process, url):
            wait_for(lambda: len(RemoteEndpoint(f"{url}/oai").headers()) == 3)
            for _ in range(20):
                requests.get(f"{url}/healthz")
            assert 'route="/healthz",status="200"} 20.0' in requests.get(f"{url}/metrics").text
            with socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as caller:
                caller.sendall(b"POST /oai HTTP/1.1\r\nHost: a\r\nContent-Length: 13\r\n\r\nverb=")
                time.sleep(1)
                process.send_signal(signal.SIGTERM)
                time.sleep(0.3)
                caller.sendall(b"Identify")
                assert caller.recv(100).startswith(b"HTTP/1.1 200")
            assert process.wait(60) == 0
            assert "Traceback" not in process.output()


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("serve", "--workers", 1, "--port", taken.getsockname()[1])
    assert result.exit_code == 1
    assert "--port" in result.stderr


def test_gunicorn_under_a_prefix_behind_the_documented_nginx(make_gateway, tmp_path):
    if not shutil.which("nginx"):
        pytest.skip("needs nginx")
    put(make_gateway(), item("1"))
    back, front = free_port(), free_port()
    documented = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)[1]
    site = documented.replace("127.0.0.1:8000", f"127.0.0.1:{back}").replace(
        "listen 80", f"listen 127.0.0.1:{front}"
    )
    folders = "".join(
        f"{name}_temp_path {tmp_path};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f" http {{ access_log off; {folders} {site} }}"
    )
    with (
        running(sys.executable, "-m", "gunicorn", "-b", f"127.0.0.1:{back}", "wsgi:application", port=back),
        running("nginx", "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf", port=front),
    ):
        url = f"http://127.0.0.1:{front}/gateway"
        assert Answer(requests.get(f"{url}/oai?verb=Identify").content).texts("baseURL") == [f"{url}/oai"]
        assert RemoteEndpoint(f"{url}/oai").titles() == ["Work 1"]
        links = re.findall(r'(?:href|action|src)="(/[^"]*)"', requests.get(f"{url}/").text)
        assert links
        assert all(link.startswith("/gateway/") for link in links)
        assert requests.get(f"{url}/metrics").status_code == 403
