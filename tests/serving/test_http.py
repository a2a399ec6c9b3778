"""OAI-PMH over HTTP, and the routes for operators."""

import gzip
import json
import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest
import requests

from oaigateway import logs
from oaigateway.app import create_app
from oaigateway.provider.core import Provider
from tests.support.http import serving
from tests.support.oai import Answer, identifier_of
from tests.support.records import item, put


@pytest.fixture
def site(make_gateway, clock):
    gateway = make_gateway(clock=clock)
    put(gateway, item("1", title="Чачак"))
    with serving(create_app(gateway)) as url:
        yield gateway, url


def base_url(url, **headers):
    reply = requests.get(f"{url}?verb=Identify", headers={k.replace("_", "-"): v for k, v in headers.items()})
    return Answer(reply.content).texts("baseURL")[0]


def test_get_and_post_give_the_same_answer(site):
    gateway, url = site
    arguments = {"identifier": identifier_of(gateway, "1"), "metadataPrefix": "oai_dc", "verb": "GetRecord"}
    got, posted = requests.get(f"{url}/oai", arguments), requests.post(f"{url}/oai", arguments)
    assert got.content == posted.content
    assert got.headers["Content-Type"] == "text/xml; charset=utf-8"
    assert Answer(got.content).texts("title") == ["Чачак"]


def test_protocol_errors_are_200_and_transport_errors_are_not(site):
    _, url = site
    assert requests.get(f"{url}/oai?junk").status_code == 200
    assert requests.head(f"{url}/oai?verb=Identify").status_code == 200
    assert requests.put(f"{url}/oai").status_code == 405
    assert requests.get(f"{url}/oai/unknown?verb=Identify").status_code == 404
    assert requests.post(f"{url}/oai", {"verb": "x" * 70_000}).status_code == 413


@pytest.mark.parametrize(
    ("accepted", "compressed"),
    [("identity", False), ("gzip", True), ("br, GZIP;q=0.5", True), ("gzip;q=0", False), ("deflate", False)],
)
def test_gzip_only_on_request(site, accepted, compressed):
    connection = HTTPConnection(site[1].removeprefix("http://"))
    connection.request("GET", "/oai?verb=Identify", headers={"Accept-Encoding": accepted})
    reply = connection.getresponse()
    body = reply.read()
    assert (reply.getheader("Content-Encoding") == "gzip") == compressed
    assert Answer(gzip.decompress(body) if compressed else body).texts("protocolVersion") == ["2.0"]


def test_the_base_url_is_the_one_that_was_asked(site):
    _, url = site
    assert base_url(f"{url}/oai") == f"{url}/oai"
    assert base_url(f"{url}/oai/") == f"{url}/oai/"
    assert base_url(f"{url}/oai", Host='"><x') == f"{url}/oai"
    forwarded = {
        "X_Forwarded_Proto": "https",
        "X_Forwarded_Host": "a.example.org",
        "X_Forwarded_Prefix": "/g",
    }
    for path in ("/oai", "/g/oai"):
        assert base_url(url + path, **forwarded) == "https://a.example.org/g/oai"


def test_forwarded_headers_of_strangers_are_ignored(make_gateway):
    with serving(create_app(make_gateway(server={"trusted_proxies": ["192.0.2.1"]}))) as url:
        assert base_url(f"{url}/oai", X_Forwarded_Host="a.example.org") == f"{url}/oai"


@pytest.mark.parametrize("given", ["https://a.example.org/g", "https://a.example.org/g/oai/"])
def test_a_base_url_in_the_settings_wins(make_gateway, given):
    with serving(create_app(make_gateway(repository={"base_url": given}))) as url:
        assert base_url(f"{url}/oai") == base_url(f"{url}/g/oai") == "https://a.example.org/g/oai"


def test_health_and_metrics(site):
    _, url = site
    requests.get(f"{url}/oai?verb=Identify")
    assert requests.get(f"{url}/healthz").json() == {"status": "ok"}
    metrics = requests.get(f"{url}/metrics").text
    assert 'oaigateway_records{source="local"} 1.0' in metrics
    assert 'oaigateway_requests_total{route="/oai",status="200"}' in metrics


def test_an_overloaded_server_says_when_to_come_back(make_gateway, monkeypatch):
    entered, leave = threading.Event(), threading.Event()
    monkeypatch.setattr(Provider, "respond", lambda *_: (entered.set(), leave.wait(30), b"<done/>")[2])
    with serving(create_app(make_gateway(server={"max_requests": 1}))) as url, ThreadPoolExecutor() as pool:
        first = pool.submit(requests.get, f"{url}/oai")
        assert entered.wait(30)
        refused = requests.get(f"{url}/oai")
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "10")
        assert requests.get(f"{url}/healthz").ok
        leave.set()
        assert first.result().ok
        assert requests.get(f"{url}/oai").ok


def test_the_json_log_has_one_object_a_line(make_gateway, capsys):
    logs.log_as_service("json")
    with serving(create_app(make_gateway(server={"access_log": True}))) as url:
        requests.get(f"{url}/oai?verb=Identify", headers={"X-Forwarded-For": "203.0.113.9, 192.0.2.7"})
    logging.getLogger("oaigateway").warning("two\nlines")
    logs.log_to_terminal()
    request, warning = map(json.loads, capsys.readouterr().err.splitlines())
    assert (request["route"], request["status"], request["client"]) == ("/oai", 200, "192.0.2.7")
    assert (warning["level"], warning["message"]) == ("warning", "two\nlines")
