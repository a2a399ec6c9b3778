"""Waiting, limits, and addresses that are not endpoints."""

import itertools
import socket
import threading
import time

import pytest

from oaigateway.errors import UsageError
from oaigateway.validate import NoEndpointError, probe, validate
from tests.support.http import free_port
from tests.validate.endpoint import Endpoint, items
from tests.validate.outcomes import failures, having, problems
from tests.validate.server import serving


@pytest.fixture
def waits(monkeypatch):
    slept = []
    monkeypatch.setattr(probe, "sleep", slept.append)
    return slept


def busy(times, status=503, **headers):
    """Answers like this the first few times that a token is sent."""
    left = iter(range(times))
    answer = (status, {name.replace("_", "-"): text for name, text in headers.items()}, b"Busy")
    return lambda asked: "resumptionToken" in asked and next(left, None) is not None and answer


def fixed(status, body, kind="text/html"):
    return Endpoint(intercept=lambda _: (status, {"Content-Type": kind}, body))


@pytest.mark.parametrize("status", [503, 429])
def test_it_waits_as_asked_and_repeats_the_request(judge, waits, status):
    endpoint = Endpoint(intercept=busy(2, status, Retry_After="7"))
    report = judge(endpoint)
    assert waits == [7, 7]
    assert endpoint.requests[4] == endpoint.requests[5] == endpoint.requests[6]
    assert problems(report) == {} and report["http.retry-after"].status == "pass"


def test_a_date_in_retry_after_is_honoured_and_noted(judge, waits):
    headers = {"Date": "Wed, 01 May 2024 10:00:00 GMT", "Retry_After": "Wed, 01 May 2024 10:00:09 GMT"}
    assert list(problems(judge(Endpoint(intercept=busy(1, **headers))))) == ["http.retry-after"]
    assert waits == [9]


def test_a_long_wait_ends_the_run_at_once_and_nothing_unfinished_passes(judge, waits):
    endpoint = Endpoint(intercept=busy(1, 429, Retry_After="86400"))
    report = judge(endpoint)
    assert (waits, len(endpoint.requests)) == ([], 5)
    assert "86,400 seconds" in failures(report)["run.complete"]
    assert all(check.startswith(("run.", "identify.")) for check in having(report, "pass"))
    assert "did not reach the end" in report.outcome


def test_a_server_that_stays_busy_is_left_alone(judge, waits):
    report = judge(Endpoint(intercept=busy(99, Retry_After="2")))
    assert waits == [2] * 4 and list(failures(report)) == ["run.complete"]


def test_a_server_that_goes_down_is_left_alone(judge, waits):
    endpoint = Endpoint(intercept=lambda _: len(endpoint.requests) > 4 and (503, {}, b"Down"))
    report = judge(endpoint)
    assert len(endpoint.requests) == 4 + 3 * 3
    assert {"run.complete", "paging.next-page"} <= set(failures(report))
    assert report["http.retry-after"].status == "warn"


def test_other_harvesters_wait_too(judge, waits):
    endpoint, seen = Endpoint(), itertools.count()

    def application(environ, start_response):
        if "oaigateway" not in environ["HTTP_USER_AGENT"] and next(seen) % 3 == 1:
            start_response("503 -", [("Retry-After", "4"), ("Content-Length", "0")])
            return []
        return endpoint(environ, start_response)

    report = judge(application, interop=True)
    assert report["interop.sickle"].status == report["interop.scythe"].status == "pass"
    assert waits == [4] * 4


def test_a_client_that_stops_short_is_reported(judge):
    endpoint = Endpoint()

    def application(environ, start_response):
        if "oaigateway" not in environ["HTTP_USER_AGENT"] and "resumptionToken=8" in environ["QUERY_STRING"]:
            return fixed(200, b"<html><p>Are you a robot?</p></html>")(environ, start_response)
        return endpoint(environ, start_response)

    assert failures(judge(application, interop=True)) == {
        "interop.sickle": "Sickle reported no error, but got only 8 of 14 records.",
        "interop.scythe": "oaipmh-scythe reported no error, but got only 8 of 14 records.",
    }


def test_a_sample_is_bounded_and_claims_nothing_about_the_whole(judge):
    endpoint = Endpoint(fault="endless records")
    report = judge(endpoint, interop=True)
    assert report.harvest.records == 120 and len(endpoint.requests) < 200
    assert {"paging.ends", "paging.skipped", "consistency.lists"} <= set(having(report, "skipped"))


def test_a_large_list_passes_as_a_sample_and_in_full(judge):
    many = items(70, deleted=(5,))
    sample, full = (judge(Endpoint(items=many, page_size=2), full=full) for full in (False, True))
    assert problems(sample) == problems(full) == {}
    assert (sample["paging.skipped"].status, full["paging.skipped"].status) == ("skipped", "pass")
    assert (sample.harvest.records, full.harvest.records) == (59, 69)


def test_an_endless_list_fails_a_full_run(judge):
    assert (
        "had not ended after 40 pages"
        in failures(judge(Endpoint(fault="endless records"), full=True, max_pages=40))["paging.ends"]
    )


def test_an_endless_list_is_known_by_its_announced_size(judge):
    endpoint = Endpoint(
        fault="endless records", page_size=100, edits=[("<resumptionToken", r'\g<0> completeListSize="5"')]
    )
    assert "5 entries were announced" in failures(judge(endpoint, full=True))["paging.ends"]


def test_a_token_that_stays_the_same_may_advance(judge):
    report = judge(Endpoint(fault="one advancing token"))
    assert report.harvest.complete and report.harvest.records == 12


def test_the_time_limit_ends_the_run(judge):
    endpoint = Endpoint(intercept=lambda asked: asked == {"verb": "ListSets"} and time.sleep(1.1))
    assert "time limit of 1 seconds" in failures(judge(endpoint, time_limit=1))["run.complete"]


def test_pages_that_hang_end_the_run(judge):
    hanging = threading.Event()
    endpoint = Endpoint(
        intercept=lambda asked: "|" in asked.get("resumptionToken", "") and hanging.wait(30) and None
    )
    try:
        assert "3 requests got no answer. Timed out" in failures(judge(endpoint, timeout=1))["run.complete"]
    finally:
        hanging.set()


def test_progress_is_told_and_may_cancel(judge):
    class CancelledError(Exception):
        pass

    def cancel(done, total, message):
        told.append((done, total))
        if message == "Other harvesters":
            raise CancelledError

    told = []
    with pytest.raises(CancelledError):
        judge(Endpoint(), interop=True, progress=cancel)
    assert told == sorted(told) and told[0] == (0, 16)


@pytest.mark.parametrize(
    ("endpoint", "words"),
    [
        (fixed(200, b"<html><title>Welcome</title></html>"), "does not answer as an OAI-PMH repository"),
        (fixed(404, b"Not found"), "HTTP 404"),
        (fixed(403, b"Forbidden"), "refuses access"),
        (fixed(200, b'{"items": []}', "application/json"), "application/json"),
        (fixed(200, b"<rss/>", "text/xml"), "does not answer as"),
        (fixed(200, b""), "does not answer as"),
        (
            fixed(200, b'<Repository xmlns="http://www.openarchives.org/OAI/2.0/static-repository"/>'),
            "static",
        ),
        (Endpoint(intercept=lambda _: (503, {"Retry-After": "86400"}, b"")), "asks us to wait"),
        (Endpoint(intercept=lambda _: (302, {"Location": "/oai"}, b"")), "redirects more than"),
    ],
)
def test_what_is_not_an_endpoint_gets_one_sentence(judge, endpoint, words):
    with pytest.raises(NoEndpointError, match=words) as caught:
        judge(endpoint)
    assert ". " not in str(caught.value)
    assert list(having(caught.value.report, "fail", "warn", "pass")) == ["run.endpoint"]


def test_a_dead_or_silent_address_gets_one_sentence():
    with pytest.raises(NoEndpointError, match=r"cannot be reached: Connection refused\.$"):
        validate(f"http://127.0.0.1:{free_port()}/oai")
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(NoEndpointError, match="no complete answer"),
    ):
        validate(f"http://127.0.0.1:{silent.getsockname()[1]}/oai", timeout=0.2)


def test_a_broken_identify_still_gets_a_report(judge):
    endpoint = Endpoint(intercept=lambda asked: asked.get("verb") == "Identify" and (500, {}, b"Error"))
    report = judge(endpoint)
    assert "identify.fields" in failures(report) and report.harvest.records == 12


@pytest.mark.parametrize(("status", "expected"), [(301, "fail"), (302, "warn")])
def test_a_redirect_is_followed_and_noted(judge, status, expected):
    endpoint = Endpoint()

    def application(environ, start_response):
        if environ["PATH_INFO"] == "/oai":
            return endpoint(environ, start_response)
        environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"] or 0))
        start_response(
            f"{status} -", [("Location", f"/oai?{environ['QUERY_STRING']}"), ("Content-Length", "0")]
        )
        return []

    report = judge(application, "/old")
    assert list(problems(report)) == ["http.redirect"] and report["http.redirect"].status == expected


def test_a_test_copy_may_name_its_public_address(judge):
    public = "https://repo.example.org/oai"
    assert problems(judge(Endpoint(edits=[(r"http://127[^<]*", public)]), base_url=public)) == {}


def test_a_pasted_address_is_cleaned_and_its_secrets_stay_out_of_the_report():
    with serving(Endpoint(fault="no POST")) as url:
        report = validate(
            url.replace("//", "//ana:hunter22@") + "/oai?verb=ListRecords&metadataPrefix=oai_dc#top"
        )
    assert report.url == f"{url}/oai" and list(failures(report)) == ["http.post"]
    assert "hunter22" not in str(report.as_dict())
    assert report["http.post"].request == f"curl --data verb=Identify {url}/oai"


def test_a_key_that_the_server_repeats_is_masked(judge):
    endpoint = Endpoint(edits=[("</baseURL>", "?api_key=hunter22</baseURL>")])

    def application(environ, start_response):
        query = environ["QUERY_STRING"].removeprefix("api_key=hunter22")
        return endpoint(environ | {"QUERY_STRING": query}, start_response)

    report = judge(application, "/oai?api_key=hunter22")
    assert "api_key=***" in report["identify.base-url"].excerpt and "hunter22" not in str(report.as_dict())


def test_wrong_options_are_refused(judge):
    with pytest.raises(UsageError, match="not a web address"):
        validate("repository")
    with pytest.raises(UsageError, match="The profiles are: oai, openaire3"):
        judge(Endpoint(), profile="base")
    with pytest.raises(UsageError, match="It has: oai_dc"):
        judge(Endpoint(), prefix="mods")
