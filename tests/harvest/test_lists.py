"""Tokens, and the end of a list."""

import pytest

from tests.support.partner import Answer, Work, envelope, error, list_records


def script(partner, answer):
    """ListRecords is answered by a function of the token."""
    partner.fault = lambda asked, body: (
        answer(asked.get("resumptionToken")) if asked["verb"] == "ListRecords" else None
    )


@pytest.mark.parametrize("cycle", [1, 2, 7])
def test_a_looping_token_stops_the_run_as_incomplete(mirror, partner, cycle):
    def answer(token):
        at = int(token or 0)
        return list_records(f"a{at}", f"b{at}", token=at % cycle + 1)

    script(partner, answer)
    outcome = mirror.harvest()
    assert not outcome.complete
    assert "loop" in outcome.message
    assert len(partner.asked()) <= cycle + 3
    assert "a0" in mirror.ids()


def test_one_token_with_advancing_records_finishes(mirror, partner):
    pages = iter([list_records("a", token="t1"), list_records("b", token="t1"), list_records("c", token="")])
    script(partner, lambda token: next(pages))
    assert mirror.harvest().complete
    assert mirror.ids() == ["a", "b", "c"]


@pytest.mark.parametrize("retries", [0, 3])
def test_a_server_that_keeps_the_position_is_not_asked_for_a_lost_page_again(mirror, partner, retries):
    state = {"at": 0, "lose": True}

    def answer(token):
        state["at"] = state["at"] + 1 if token else 0
        if state["at"] == 1 and state.pop("lose", False):
            return Answer(b"", 500)
        return list_records(f"r{state['at']}", token="t1" if state["at"] < 3 else "")

    script(partner, answer)
    assert mirror.harvest(retries=retries).complete or mirror.harvest().complete
    assert mirror.ids() == ["r0", "r1", "r2", "r3"]


def test_an_expired_token_restarts_the_same_window(mirror, partner, fill, clock):
    mirror.harvest()
    clock.tick(3600)
    ids = fill(10, datestamp=partner.now)
    partner.heal()
    partner.fail_page(3, error("badResumptionToken"), times=1)
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, outcome.tally.unchanged) == (True, 10, 0)
    assert mirror.ids() == ids
    starts = [asked for asked in partner.asked() if "resumptionToken" not in asked]
    assert len(starts) == 2
    assert starts[0] == starts[1]


def test_a_token_that_always_expires_is_given_up_and_then_got_round(mirror, partner, fill):
    ids = fill(6)
    partner.fail_page(2, error("badResumptionToken"))
    outcome = mirror.harvest()
    assert not outcome.complete
    assert "badResumptionToken" in outcome.message
    assert len(partner.asked()) == 8
    assert mirror.harvest().complete
    assert mirror.ids() == ids
    assert not any("from" in asked for asked in partner.asked())


@pytest.mark.parametrize(
    "end", ['<resumptionToken cursor="4"/>', "<resumptionToken>\n  \n</resumptionToken>", ""]
)
def test_an_empty_token_ends_the_list(mirror, partner, end):
    script(partner, lambda token: envelope(f"<ListRecords>{Work('a').record()}{end}</ListRecords>"))
    assert mirror.harvest().complete
    assert [asked["verb"] for asked in partner.requests] == ["Identify", "ListRecords"]


@pytest.mark.parametrize(
    ("written", "sent"), [("\n   p2-art1\n", "p2-art1"), ("a&amp;b=c+d %2F/é#", "a&b=c+d %2F/é#")]
)
def test_a_token_is_trimmed_and_sent_back_alone(make_mirror, partner, written, sent):
    script(partner, lambda token: list_records("b") if token else list_records("a", token=written))
    assert make_mirror(set="art1").harvest().complete
    assert partner.asked() == [
        {"verb": "ListRecords", "metadataPrefix": "oai_dc", "set": "art1"},
        {"verb": "ListRecords", "resumptionToken": sent},
    ]


def test_empty_pages_before_the_data_are_passed(mirror, partner):
    script(
        partner, lambda token: list_records("a") if token == "60" else list_records(token=int(token or 0) + 1)
    )
    assert mirror.harvest().complete
    assert mirror.ids() == ["a"]


@pytest.mark.parametrize(("later", "word"), [((), "empty"), (("a",), "repeated")])
def test_pages_without_end_stop_at_the_limit(make_mirror, partner, later, word):
    script(partner, lambda token: list_records(*(later if token else ["a"]), token=int(token or 0) + 1))
    mirror = make_mirror(max_empty_pages=5)
    outcome = mirror.harvest()
    assert not outcome.complete
    assert f"5 {word} pages" in outcome.message
    assert len(partner.asked()) == 7
    assert mirror.ids() == ["a"]


@pytest.mark.parametrize("status", [200, 404, 422, 500])
def test_no_records_match_is_an_empty_result_under_an_http_error(mirror, partner, status):
    script(partner, lambda token: Answer(error("noRecordsMatch"), status))
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, mirror.waits) == (True, 0, [])


def test_no_records_match_from_a_failing_server_is_not(mirror, partner):
    script(partner, lambda token: Answer(error("noRecordsMatch"), 503))
    assert not mirror.harvest().complete


def test_a_stale_token_that_matches_nothing_does_not_end_the_list(mirror, partner, fill):
    ids = fill(6)
    partner.fail_page(2, Answer(status=503))
    assert not mirror.harvest(retries=0).complete
    partner.fail_page(2, error("noRecordsMatch"), times=1)
    assert mirror.harvest().complete
    assert mirror.ids() == ids


def test_a_list_that_ends_short_of_its_size_is_checked_against_the_identifiers(mirror, partner, fill):
    ids = fill(7)
    partner.fail_page(2, list_records("r3"))
    assert mirror.harvest().complete
    assert mirror.ids() == ids


def test_a_prefix_that_is_not_offered_names_those_that_are(make_mirror, partner):
    partner.formats["marcxml"] = "http://www.loc.gov/MARC21/slim"
    outcome = make_mirror(prefix="marc21").harvest()
    assert not outcome.complete
    assert "oai_dc, marcxml" in outcome.message


def test_a_token_refused_by_http_status_restarts_the_list(mirror, partner, fill):
    ids = fill(6)
    partner.fail_page(2, Answer(b"Unknown token", 400), times=1)
    assert (mirror.harvest().complete, mirror.ids()) == (True, ids)


def test_absence_from_a_short_list_deletes_nothing(mirror, partner, fill):
    ids = fill(6)
    mirror.harvest()

    def fault(asked, body):
        if asked["verb"] in ("GetRecord", "ListIdentifiers"):
            return error("badVerb")
        return list_records("r3") if "resumptionToken" in asked else None

    partner.fault = fault
    outcome = mirror.harvest(full=True)
    assert mirror.ids() == ids
    assert "3 of the 6 records" in outcome.warnings[0]


@pytest.mark.parametrize("first_harvest", [True, False])
@pytest.mark.parametrize("change", ["edit", "removal"])
def test_what_offset_paging_skips_is_fetched_in_the_same_run(
    mirror, partner, fill, clock, first_harvest, change
):
    if not first_harvest:
        partner.put("r0", datestamp="2020-01-01T00:00:00Z")
        mirror.harvest()
    ids = fill(6, datestamp=partner.now)

    def shift(asked, body):
        if asked["verb"] == "ListRecords" and "resumptionToken" not in asked:
            del partner.works["r1"]
            if change == "edit":
                partner.put("r1", "Edited, and now the last")

    partner.fault = shift
    assert mirror.harvest().complete
    assert mirror.ids()[-6:] == ids
    assert [asked["identifier"] for asked in partner.asked("GetRecord")] == ["r3"]


def test_a_long_list_that_breaks_off_is_completed_by_date_windows(mirror, partner):
    partner.page_size = 50
    for number in range(400):
        partner.put(f"r{number}", datestamp=f"2023-01-{number % 25 + 1:02}T08:00:00Z")
    partner.fail_page(2, list_records(), times=1)
    assert mirror.harvest().tally.added == 400
    assert len(partner.requests) < 60


def test_a_list_far_short_of_its_size_and_an_empty_set_draw_warnings(make_mirror, partner, fill):
    fill(4)
    partner.fault = lambda asked, body: body.replace(b'Size="4"', b'Size="4000"')
    assert "4 of the 4,000 records" in make_mirror().harvest().warnings[0]
    assert "'mistyped' has no records" in make_mirror("other.db", set="mistyped").harvest().warnings[0]
