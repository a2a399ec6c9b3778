import gzip
import shutil
import socket
import ssl
import subprocess
import threading
import time
import tracemalloc
import zlib
from contextlib import contextmanager, suppress
from itertools import repeat

import pytest

from oaigateway.client import urls
from oaigateway.client.errors import (
    ClientError,
    CutOffError,
    LimitError,
    StatusError,
    TimedOutError,
    UnreachableError,
)
from oaigateway.client.http import Client, Options, Reply
from oaigateway.errors import UsageError
from tests.support.http import free_port
from tests.support.partner import Answer, Partner

OK = b"HTTP/1.1 200 OK\r\n"


@contextmanager
def raw_server(chunks, pause=0.0, tls=None):
    """Answers one connection with these bytes. Yields its address and, in a list, the request."""
    requests = []
    with socket.create_server(("127.0.0.1", 0)) as listener:

        def serve():
            with suppress(OSError):
                connection = listener.accept()[0]
                with tls.wrap_socket(connection, server_side=True) if tls else connection as connection:
                    requests.append(connection.recv(65536))
                    for chunk in chunks:
                        connection.sendall(chunk)
                        time.sleep(pause)

        threading.Thread(target=serve, daemon=True).start()
        yield f"http{'s' if tls else ''}://127.0.0.1:{listener.getsockname()[1]}/", requests


def get(url, params=(), **options):
    with Client(Options(**options)) as client:
        return client.get(url, params)


@pytest.mark.parametrize(
    "start", [b"HTTP/1.1 200 O", OK + b"X-Slow: ", OK + b"\r\n", OK + b"Content-Length: 9999\r\n\r\n"]
)
def test_a_server_that_drips_bytes_meets_the_deadline(start):
    with raw_server([start, *repeat(b"x", 2000)], 0.02) as (url, _), pytest.raises(TimedOutError):
        get(url, timeout=0.3)


def test_a_large_response_earns_more_time():
    with raw_server([OK + b"\r\n", *repeat(b"x" * 65536, 15)], 0.1) as (url, _):
        assert len(get(url, timeout=1).body) == 15 * 65536


@pytest.mark.parametrize(
    "answer",
    [
        OK + b"Content-Length: 100\r\n\r\nshort",
        OK + b"Transfer-Encoding: chunked\r\n\r\n5\r\nshort\r\n",
        OK + b"\r\n" + gzip.compress(bytes(range(256)))[:-20],
        OK + b"\r\n\x1f\x8bnot gzip at all",
    ],
)
def test_a_body_that_stops_early_is_cut_off(answer):
    with raw_server([answer]) as (url, _), pytest.raises(CutOffError):
        get(url)


@pytest.mark.parametrize("answer", [b"", b"not HTTP\r\n\r\n"])
def test_no_http_answer(answer):
    with raw_server([answer]) as (url, _), pytest.raises(UnreachableError, match=r"127\.0\.0\.1"):
        get(url)


@pytest.mark.parametrize(
    "chunks",
    [
        [OK + b"Content-Length: 99999999999\r\n\r\n"],
        [OK + b"\r\n", *repeat(b"x" * 65536, 2000)],
        [OK + b"\r\n", gzip.compress(bytes(30 << 20), 1)],
        [OK + b"\r\n", gzip.compress(gzip.compress(bytes(30 << 20), 1))],
        [OK + b"\r\n", gzip.compress(bytes(1 << 19)) * 60],
    ],
    ids=["announced", "streamed", "expanded", "expanded twice", "many members"],
)
def test_too_much_is_refused_in_bounded_memory(chunks):
    with raw_server(chunks) as (url, _):
        tracemalloc.start()
        with pytest.raises(LimitError, match="1 MiB"):
            get(url, max_bytes=1 << 20)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 10 << 20


@pytest.mark.parametrize(
    ("declared", "body"),
    [
        (b"gzip", gzip.compress(gzip.compress(b"<a/>"))),
        (b"x-gzip", gzip.compress(b"<a") + gzip.compress(b"/>") + b"\n"),
        (b"deflate", zlib.compress(b"<a/>")),
        (b"deflate", zlib.compress(b"<a/>", wbits=-15)),
        (b"deflate", b"<a/>"),
        (b"UTF-8", b"<a/>"),
    ],
)
def test_compression_is_known_by_its_bytes(declared, body):
    with raw_server([OK + b"Content-Encoding: %b\r\n\r\n%b" % (declared, body)]) as (url, _):
        assert get(url).body == b"<a/>"


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        ({"Retry-After": " 120 "}, 120),
        ({"Retry-After": "1.5"}, 1.5),
        ({"Retry-After": "9" * 400}, 7 * 86400),
        ({"Retry-After": "Wed, 01 May 2024 10:00:30 GMT", "Date": "Wed, 01 May 2024 10:00:00 GMT"}, 30),
        ({"Retry-After": "Wed, 01 May 2024 10:00:30 GMT"}, 0),
        ({"Retry-After": "-5"}, None),
        ({"Retry-After": "soon"}, None),
        ({}, None),
    ],
)
def test_retry_after(headers, seconds):
    assert Reply(url="", status=503, headers=headers, body=b"").retry_after == seconds


def test_secrets_follow_a_redirect_only_on_the_same_server():
    with Partner().running() as first, Partner().running() as second:

        def redirect(asked, body):
            path, query = first.environs[-1]["PATH_INFO"], first.environs[-1]["QUERY_STRING"]
            return Answer(b"", 302, {"Location": f"{'/moved' if path == '/oai' else second.url}?{query}"})

        first.fault = redirect
        secrets = {"auth": ("ana", "pässword"), "headers": {"X-Key": "k3y"}, "secret_params": {"pin": "12"}}
        reply = get(first.url, {"verb": "Identify"}, contact="a@example.org", **secrets)
        assert (reply.status, len(reply.redirects)) == (200, 2)
        assert "pin=12" not in repr(reply)
        assert [(one["HTTP_X_KEY"], one["HTTP_AUTHORIZATION"]) for one in first.environs] == [
            ("k3y", "Basic YW5hOnDDpHNzd29yZA==")
        ] * 2
        [elsewhere] = second.environs
        assert not {"HTTP_X_KEY", "HTTP_AUTHORIZATION"} & elsewhere.keys()
        assert second.requests == [{"verb": "Identify"}]
        assert (elsewhere["HTTP_FROM"], elsewhere["HTTP_USER_AGENT"][:10]) == ("a@example.org", "oaigateway")
        with pytest.raises(StatusError, match="another host"):
            get(first.url, same_host=True)
        assert len(second.requests) == 1


@pytest.mark.parametrize(
    ("location", "words"), [("/oai", "more than 10"), ("file:///none", "not a web"), ("", "nowhere")]
)
def test_bad_redirects(location, words):
    with Partner().running() as partner, pytest.raises(StatusError, match=words):
        partner.fault = lambda asked, body: Answer(b"", 302, {"Location": location})
        get(partner.url)


def test_messages_hold_no_secret():
    with pytest.raises(ClientError) as raised:
        get(f"http://ana:s3cret@127.0.0.1:{free_port()}/?api_key=s3cret")
    assert "refused" in str(raised.value)
    assert "s3cret" not in str(raised.value)
    with Partner().running() as partner:
        partner.fault = lambda asked, body: Answer(f"No key {asked['k']}".encode(), 403)
        assert get(partner.url, secret_params={"k": "s3cret"}).describe().endswith('"No key ***"')


def test_cookies_come_back_since_some_tokens_live_in_a_session():
    with Partner().running() as partner, Client() as client:
        partner.fault = lambda asked, body: Answer(body, headers={"Set-Cookie": "node=7"})
        client.get(partner.url)
        client.post(partner.url, {"verb": "Identify"})
        assert [one.get("HTTP_COOKIE") for one in partner.environs] == [None, "node=7"]


@pytest.mark.parametrize("by_environment", [False, True])
def test_an_http_proxy_is_used(monkeypatch, by_environment):
    target = f"http://127.0.0.1:{free_port()}/oai"
    with raw_server([OK + b"\r\nproxied"]) as (proxy, requests):
        if by_environment:
            monkeypatch.setenv("http_proxy", proxy)
        assert get(target, proxy=None if by_environment else proxy).body == b"proxied"
    assert requests[0].startswith(f"GET {target} ".encode())


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_a_private_authority_is_trusted_only_when_named(tmp_path):
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem"
    )
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), *names.split()], cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "ca.pem", tmp_path / "key.pem")
    answer = [OK + b"Content-Length: 2\r\n\r\nok"]
    with raw_server(answer, tls=tls) as (url, _), pytest.raises(UnreachableError, match="ca_file") as raised:
        get(url)
    assert not raised.value.transient
    with raw_server(answer, tls=tls) as (url, _):
        assert get(url, ca_file=str(tmp_path / "ca.pem")).body == b"ok"
    with raw_server([OK, *repeat(b"x", 2000)], 0.02, tls) as (url, _), pytest.raises(TimedOutError):
        get(url, ca_file=str(tmp_path / "ca.pem"), timeout=0.5)


def test_addresses_as_people_paste_them():
    pasted = " https://ana:pw@example.org/oai?site=2&verb=ListRecords&metadataPrefix=oai_dc&apikey=x#top "
    assert urls.public_url(urls.base_url(pasted)) == "https://example.org/oai?site=2"
    for wrong in ("example.org/oai", "ftp://example.org", "http://", "http://[x", "http://example.org:port"):
        with pytest.raises(UsageError, match="not a web address"):
            urls.base_url(wrong)
