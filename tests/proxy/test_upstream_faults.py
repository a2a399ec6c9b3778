"""A fault of the upstream is an HTTP error, and a damaged record costs that record alone."""

import threading

import pytest
import requests
from sickle import Sickle

from tests.proxy.asking import fields
from tests.support.http import free_port
from tests.support.partner import DC, Answer, Partner, envelope, error

HTML = b"<html><title>Error</title></html>"
SECOND_PAGE = {"verb": "ListRecords", "resumptionToken": "2|||"}


@pytest.mark.parametrize(
    ("answer", "status", "wait"),
    [
        (Answer(HTML, 500), 502, "30"),
        (Answer(HTML, 200), 502, "30"),
        (Answer(HTML, 404), 502, "30"),
        (Answer(b"", 200), 502, "30"),
        (Answer(HTML, 401), 502, "30"),
        (lambda body: body[: body.rindex(b"<dc:title>")], 502, "30"),
        (lambda body: body.replace(b"<OAI-PMH", b'<!DOCTYPE a [<!ENTITY e "x">]><OAI-PMH'), 502, "30"),
        (error("internalError"), 502, "30"),
        (envelope("<Identify/>"), 502, "30"),
        (Answer(b"", 503, {"Retry-After": "7"}), 503, "7"),
        (Answer(b"", 429, {"Retry-After": "86400"}), 503, "86400"),
        (Answer(HTML, 504), 504, "30"),
    ],
)
def test_a_bad_page_is_never_a_short_list(proxy_of, over_http, answer, status, wait):
    partner = Partner(5)
    partner.fail_page(2, answer)
    url = over_http(proxy_of(partner, profile="generic"))
    reply = requests.get(url, SECOND_PAGE, timeout=30)
    assert (reply.status_code, reply.headers["Retry-After"]) == (status, wait)
    partner.heal()
    assert b"r4" in requests.get(url, SECOND_PAGE, timeout=30).content


def test_an_upstream_that_is_down_or_silent(proxy_of, over_http):
    down = over_http(proxy_of(f"http://127.0.0.1:{free_port()}/oai"))
    assert requests.get(down, SECOND_PAGE, timeout=30).status_code == 502
    partner, released = Partner(5), threading.Event()
    partner.fault = lambda arguments, body: released.wait(30) and body
    reply = requests.get(over_http(proxy_of(partner, timeout=0.2)), SECOND_PAGE, timeout=30)
    released.set()
    assert (reply.status_code, "Retry-After" in reply.headers) == (504, True)


@pytest.mark.parametrize("status", [200, 500, None])
def test_credentials_reach_the_upstream_and_nobody_else(proxy_of, over_http, monkeypatch, caplog, status):
    monkeypatch.setenv("PASSWORD", "hunter-two")
    monkeypatch.setenv("KEY", "open-sesame")
    partner, quoted = Partner(1), b"open-sesame hunter-two"
    answer = Answer(quoted, status) if status else error("badVerb").replace(b"An invented error", quoted)
    partner.fault = lambda arguments, body: answer
    url = over_http(proxy_of(partner, username="u", password_env="PASSWORD", query_env={"key": "KEY"}))
    shown = "".join(requests.get(url, {"verb": verb}, timeout=30).text for verb in ("ListSets", "Identify"))
    assert (partner.requests[0]["key"], partner.environs[0]["HTTP_AUTHORIZATION"][:5]) == (
        "open-sesame",
        "Basic",
    )
    assert "sesame" not in shown + caplog.text
    assert "hunter" not in shown + caplog.text


def test_repairs_lose_no_text_and_are_logged(proxy_of, assert_valid, caplog):
    partner = Partner(page_size=3)
    for name, title in (("a", "R&D"), ("b", "Salt &amp; Sand"), ("c", "caf\udce9 a < b"), ("d", "Čačak")):
        partner.put(name, title)
    pages = list(proxy_of(partner).pages())
    assert [title for page in pages for title in page.texts("title")] == [
        "R&D",
        "Salt & Sand",
        "café a < b",
        "Čačak",
    ]
    assert "repaired a." in caplog.text
    assert_valid(pages[0].data)


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21", "oai_cerif_openaire"])
@pytest.mark.parametrize(
    ("payload", "words"),
    [
        (DC.format(f"<dc:title>{'<i>' * 300}Deep{'</i>' * 300}</dc:title>"), b">Deep"),
        ("Only words", b"Only words"),
        ("<work>No namespace</work>", b"No namespace"),
        (" ", b"no metadata"),
    ],
    ids=["beyond repair", "bare text", "no namespace", "empty"],
)
def test_a_damaged_record_is_sent_and_said_to_be_so(
    proxy_of, over_http, assert_valid, caplog, prefix, payload, words
):
    partner = Partner(4, page_size=3)
    partner.put("r2", payload=payload, sets=("s",), datestamp="2024-03-02T00:00:00Z")
    proxied = proxy_of(partner, profile="generic")
    page = next(proxied.pages(prefix=prefix))
    assert page.headers[1][:4] == ("r2", "2024-03-02T00:00:00Z", ["s"], False)
    assert words in page.data
    assert "damaged" in fields(page.root.find(".//{*}about")[0])[0][1]
    assert "r2 is damaged" in caplog.text
    assert_valid(page.data)
    assert len(list(Sickle(over_http(proxied)).ListRecords(metadataPrefix=prefix))) == 4


def test_a_record_with_no_identifier_leaves_a_trace(proxy_of, assert_valid, caplog):
    partner = Partner(1)
    partner.put("")
    (page,) = proxy_of(partner).pages()
    assert (len(page.headers), b"no identifier" in page.data, "no identifier" in caplog.text) == (
        1,
        True,
        True,
    )
    assert_valid(page.data)
