"""Pages that fail, and records that are broken."""

import gzip
import re
import time
from email.utils import formatdate

import pytest

from oaigateway.harvest import health, schedule
from tests.support.partner import Answer, dublin_core

HTML = b"<html><title>Error</title></html>"


@pytest.mark.parametrize("keep", [0.0, 0.3, 0.8, 0.99])
def test_a_cut_off_page_is_retried_and_never_ends_the_list(mirror, partner, fill, keep):
    ids = fill(6)
    partner.fail_page(2, lambda body: body[: int(len(body) * keep)])
    outcome = mirror.harvest(retries=2)
    assert not outcome.complete
    assert len(partner.asked()) == 4
    assert mirror.ids() == ids[:2]

    partner.heal()
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, outcome.tally.unchanged) == (True, 4, 0)
    assert "resumptionToken" in partner.asked()[0]


@pytest.mark.parametrize("status", [200, 500])
def test_an_html_page_is_reported_with_status_type_and_excerpt(mirror, partner, fill, status):
    fill(4)
    partner.fail_page(2, Answer(HTML, status, {"Content-Type": "text/html"}))
    outcome = mirror.harvest()
    assert not outcome.complete
    assert f'HTTP {status}, text/html, "Error"' in outcome.message
    assert [run.state for run in health.history(mirror.gateway)] == ["incomplete"]


def test_waits_start_at_about_a_second_and_double_with_jitter(mirror, partner, fill):
    fill(4)
    partner.fail_page(2, Answer(status=500))
    mirror.harvest()
    shares = [wait / 2**number for number, wait in enumerate(mirror.waits)]
    assert len(set(shares)) == 5
    assert all(0.75 <= share <= 1.25 for share in shares)


@pytest.mark.parametrize("status", [503, 429])
@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_sat_out_and_the_same_request_sent(mirror, partner, fill, status, as_date):
    ids = fill(4)

    def busy(body):
        return Answer(
            b"", status, {"Retry-After": formatdate(time.time() + 40, usegmt=True) if as_date else "40"}
        )

    partner.fail_page(2, busy, times=1)
    assert mirror.harvest().complete
    assert mirror.waits == [pytest.approx(40, abs=5)]
    assert partner.asked()[1] == partner.asked()[2]
    assert mirror.ids() == ids


def test_retry_after_is_not_sat_out_for_ever(mirror, partner, fill):
    fill(4)
    partner.fail_page(2, Answer(b"", 503, {"Retry-After": "2"}))
    assert not mirror.harvest(retries=3).complete
    assert mirror.waits == [2, 2, 2]


def test_a_long_retry_after_is_remembered_across_runs(make_mirror, partner, fill, clock, database):
    ids = fill(4)
    partner.fail_page(2, Answer(b"", 429, {"Retry-After": "86400"}))
    outcome = make_mirror(database).harvest()
    assert not outcome.complete
    assert "2024-05-02 10:00 UTC" in outcome.message

    partner.heal()
    clock.tick(80000)
    later = make_mirror(database, every="1h")
    assert not later.harvest().complete
    assert (partner.requests, later.waits, schedule.due_sources(later.gateway)) == ([], [], [])
    assert health.overview(later.gateway)[0].state == "waiting"

    clock.tick(7000)
    assert schedule.due_sources(later.gateway) == ["p"]
    assert later.harvest().tally.added == 2
    assert later.ids() == ids


@pytest.mark.parametrize("status", [401, 403, 404, 302])
def test_a_refusal_is_not_retried(mirror, partner, status):
    partner.fault = lambda asked, body: Answer(b"No", status)
    outcome = mirror.harvest()
    assert str(status) in outcome.message
    assert len(partner.requests) == (2 if status == 404 else 1)  # Identify alone may be missing


@pytest.mark.parametrize(
    "pack",
    [
        lambda body: Answer(gzip.compress(body), headers={"Content-Encoding": "gzip"}),
        lambda body: Answer(gzip.compress(body)),
        lambda body: Answer(body, headers={"Content-Encoding": "gzip"}),
    ],
    ids=["declared", "undeclared", "declared but plain"],
)
def test_compression_gives_the_same_records(mirror, partner, fill, pack):
    ids = fill(3)
    partner.fault = lambda asked, body: pack(body)
    assert mirror.harvest().complete
    assert mirror.ids() == ids


def test_a_page_that_expands_too_far_is_refused_at_once(make_mirror, partner, fill):
    fill(4)
    partner.fail_page(2, gzip.compress(b" " * (2 << 20)))
    mirror = make_mirror(max_response_mb=1)
    outcome = mirror.harvest()
    assert "limit of 1 MiB" in outcome.message
    assert "max_response_mb" in outcome.warnings[0]
    assert (outcome.complete, mirror.waits) == (False, [])


def test_a_repair_loses_no_text_and_keeps_the_other_records_and_the_token(mirror, partner):
    partner.page_size = 3
    titles = ["R&D", "Salt &amp; Sand", "a\x0bb &eacute; 1 < 2", "Caf\udce9 Čačak", "Čačak"]
    for number, title in enumerate(titles):
        partner.put(f"r{number}", title)
    outcome = mirror.harvest()
    assert list(mirror.titles().values()) == ["R&D", "Salt & Sand", "a b é 1 < 2", "Café Čačak", "Čačak"]
    assert (outcome.complete, outcome.tally.repaired) == (True, 3)
    assert outcome.repairs["Bytes that are not UTF-8 were read as windows-1252."] == 1


def test_the_xml_declaration_outranks_the_http_header(mirror, partner):
    partner.put("r1", "Čačak")
    partner.fault = lambda asked, body: Answer(body, headers={"Content-Type": "text/xml; charset=ISO-8859-1"})
    assert mirror.harvest().tally.repaired == 0
    assert mirror.titles() == {"r1": "Čačak"}


def test_a_record_beyond_repair_is_set_aside_and_tried_again(make_mirror, partner, fill, clock, database):
    mirror = make_mirror(database)
    fill(5)
    partner.put("r2", "One</dc:creator>", datestamp="2024-03-01T00:00:00Z")
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, outcome.tally.rejected) == (True, 4, 1)
    assert mirror.set_aside()["r2"][1] == partner.works["r2"].record().encode()

    assert [mirror.harvest().tally.rejected for _ in range(3)] == [1, 1, 0]
    partner.works["r2"].payload = dublin_core("Mended, with no new datestamp")
    clock.tick(2 * 86400)
    assert mirror.harvest().tally.added == 1
    assert mirror.set_aside() == {}


def test_deep_nesting_costs_that_record_alone(mirror, partner, fill):
    fill(3)
    partner.put("r2", "<x>" * 50_000 + "</x>" * 50_000)
    assert mirror.harvest().complete
    assert mirror.ids() == ["r1", "r3"]
    assert "nested deeper" in mirror.set_aside()["r2"][0]


def poison(partner, identifiers, verbs, answer=None):
    marks = [f">{identifier}</identifier>".encode() for identifier in identifiers]
    partner.fault = lambda asked, body: (
        answer or Answer(HTML, 502)
        if asked["verb"] in verbs and any(mark in body for mark in marks)
        else None
    )


def test_a_poisoned_record_is_listed_and_fetched_later(mirror, partner, fill):
    ids = fill(12)
    poison(partner, ["r7"], ["ListRecords", "GetRecord"])
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, outcome.tally.rejected) == (True, 11, 1)
    assert "502" in mirror.set_aside()["r7"][0]

    partner.heal()
    assert mirror.harvest().tally.added == 1
    assert (mirror.ids(), mirror.set_aside()) == (ids, {})
    assert all("from" in asked for asked in partner.asked())


@pytest.mark.parametrize("days", [False, True])
def test_a_long_list_is_got_round_by_date_windows(mirror, partner, days):
    partner.page_size, partner.days = 50, days
    for number in range(600):
        partner.put(f"r{number}", datestamp=f"2023-{number % 12 + 1:02}-{number % 25 + 1:02}T08:00:00Z")
    poison(partner, ["r70"], ["ListRecords", "GetRecord"])
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, list(mirror.set_aside())) == (True, 599, ["r70"])
    assert len(partner.requests) < 100


def test_a_poisoned_update_does_not_hide_behind_the_stored_version(mirror, partner, fill, clock):
    fill(6)
    mirror.harvest()
    clock.tick(3600)
    fill(6, title="New", datestamp=partner.now)
    poison(partner, ["r3"], ["ListRecords", "GetRecord"])
    assert mirror.harvest().tally.updated == 5
    assert mirror.titles()["r3"] == "r3"
    assert list(mirror.set_aside()) == ["r3"]


def test_without_identifiers_the_bad_second_is_found_and_reported_until_it_works(mirror, partner):
    for number in range(1, 10):
        partner.put(f"r{number}", datestamp=f"2024-03-0{number}T01:02:03Z")
    poison(partner, ["r7"], ["ListRecords", "ListIdentifiers", "GetRecord"])
    for _ in range(2):
        outcome = mirror.harvest()
        assert not outcome.complete
        assert outcome.message.count("dated 2024-03-07T01:02:03Z") == 1
    assert len(mirror.ids()) == 8

    partner.heal()
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added) == (True, 1)


@pytest.mark.parametrize(("bad", "status"), [("r3", 500), ("r4", 200), ("r7", 500)])
def test_any_fault_that_one_record_causes_is_got_round_at_once(mirror, partner, fill, bad, status):
    fill(7)
    poison(partner, [bad], ["ListRecords", "GetRecord"], Answer(HTML, status))
    assert mirror.harvest().complete
    assert (len(mirror.ids()), list(mirror.set_aside())) == (6, [bad])


def test_a_page_that_fails_in_two_runs_is_got_round(mirror, partner, fill):
    ids = fill(8)
    poison(partner, ["r3"], ["ListRecords"], Answer(HTML, 500))
    assert "round this page" in mirror.harvest().message
    assert mirror.harvest().complete
    assert mirror.ids() == ids


def test_a_server_that_ignores_dates_is_not_asked_for_window_after_window(mirror, partner, fill):
    fill(4)
    first = []

    def fixed_pages(asked, body):
        if asked["verb"] == "ListRecords" and "resumptionToken" not in asked:
            first.append(body)
            return first[0]
        return None if asked["verb"] == "Identify" else Answer(HTML, 502)

    partner.fault = fixed_pages
    assert not mirror.harvest(retries=0).complete
    assert len(partner.requests) < 10


def test_records_that_come_again_in_a_run_are_counted_once(mirror, partner, fill):
    fill(6)
    partner.put("r1", "R&D", datestamp="2024-03-01T00:00:00Z")
    partner.put("r2", "One</dc:creator>", datestamp="2024-03-01T00:00:00Z")
    partner.fail_page(3, Answer(status=410), times=1)
    outcome = mirror.harvest()
    assert (outcome.tally.added, outcome.tally.unchanged, outcome.tally.rejected) == (5, 0, 1)
    assert (outcome.tally.repaired, sum(outcome.repairs.values()), len(partner.asked())) == (1, 1, 6)


def test_an_unmapped_value_on_a_page_that_needs_repair_is_counted_once(make_mirror, partner):
    partner.put("r1", "Plain")
    partner.put("r2", "R&D")
    mirror = make_mirror(rules=[{"rule": "map", "term": "title", "values": {"R&D": "Research"}}])
    [note] = mirror.harvest().notes
    assert ("'Plain'" in note, note.endswith("(1×)")) == (True, True)


def test_the_later_of_two_versions_on_a_page_is_kept(mirror, partner):
    partner.put("r1", "New", datestamp="2024-03-02T00:00:00Z")
    partner.put("r2", "Old", datestamp="2024-03-01T00:00:00Z")
    partner.fault = lambda asked, body: body.replace(b">r2<", b">r1<")
    mirror.harvest()
    assert mirror.titles() == {"r1": "New"}


def test_a_partner_that_tells_no_time_gets_a_wide_overlap(mirror, partner, fill):
    fill(1)
    partner.fault = lambda asked, body: re.sub(b"<responseDate>[^<]*", b"<responseDate>today", body)
    mirror.harvest()
    mirror.harvest()
    assert partner.asked()[1]["from"] == "2024-05-01T00:00:00Z"


def test_no_records_match_for_a_token_is_not_believed(mirror, partner, fill):
    ids = fill(6)
    nothing = b'<error code="noRecordsMatch"/>'

    def expired(asked, body):
        if asked["verb"] == "ListRecords" and "resumptionToken" in asked:
            return re.sub(b"<ListRecords>.*</ListRecords>", nothing, body, flags=re.DOTALL)
        return re.sub(rb'completeListSize="\d+"', b"", body)

    partner.fault = expired
    assert mirror.harvest().complete
    assert mirror.ids() == ids


@pytest.mark.parametrize("identify_works", [False, True])
def test_a_server_that_is_down_is_not_taken_apart(mirror, partner, fill, identify_works):
    ids = fill(6)

    def down(asked, body):
        if len(partner.requests) > 2 and not (identify_works and asked["verb"] == "Identify"):
            return Answer(HTML, 502)

    partner.fault = down
    assert not mirror.harvest().complete
    assert len(partner.requests) < (120 if identify_works else 10)
    partner.heal()
    assert mirror.harvest().complete
    assert (mirror.ids(), mirror.set_aside()) == (ids, {})
    assert "resumptionToken" in partner.asked()[0]


@pytest.mark.parametrize("status", [200, 400, 404, 500, 501])
def test_a_server_that_only_lists_records_is_harvested_and_swept(mirror, partner, fill, status):
    ids = fill(3)
    partner.fault = lambda asked, body: None if asked["verb"] == "ListRecords" else Answer(HTML, status)
    outcome = mirror.harvest()
    assert (outcome.complete, mirror.ids()) == (True, ids)
    assert "Identify fails" in outcome.warnings[0]
    assert sum(mirror.waits) < 4
    del partner.works["r3"]
    assert mirror.harvest(sweep=True).complete
    assert mirror.ids() == ids[:2]


def test_many_bad_days_do_not_keep_the_good_ones_out(mirror, partner):
    partner.days = True
    for number in range(1, 17):
        partner.put(f"r{number}", datestamp=f"2024-03-{number:02}")
    poison(partner, [f"r{number}" for number in range(1, 17, 2)], ["ListRecords", "ListIdentifiers"])
    assert not mirror.harvest().complete
    assert mirror.ids() == [f"r{number}" for number in range(2, 17, 2)]


def test_a_fault_in_a_later_page_of_plain_records_is_repaired_without_counting_twice(mirror, partner, fill):
    ids = fill(120)
    partner.put("r101", "R&D")
    tally = mirror.harvest().tally
    assert (tally.added, tally.unchanged, tally.repaired, tally.rejected, mirror.ids()) == (120, 0, 1, 0, ids)
    assert mirror.harvest(full=True).tally.unchanged == 120
