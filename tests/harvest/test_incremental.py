"""What the next run asks for, and how deletions are found."""

import pytest

from oaigateway.harvest import health
from oaigateway.ingest.intake import Intake
from oaigateway.store import feeds, records
from tests.support.clock import Clock
from tests.support.partner import Answer, error
from tests.support.records import item


def test_edits_and_deletions_arrive(make_mirror, partner, fill, clock, database):
    mirror = make_mirror(database)
    fill(5)
    assert mirror.harvest().tally.added == 5
    clock.tick(3600)
    partner.put("r1", "Edited")
    partner.put("r6")
    partner.delete("r2")
    tally = mirror.harvest().tally
    assert (tally.added, tally.updated, tally.unchanged, tally.deleted) == (1, 1, 0, 1)
    assert mirror.titles() == {"r1": "Edited", "r3": "r3", "r4": "r4", "r5": "r5", "r6": "r6"}
    assert not partner.asked("ListIdentifiers")


def test_the_checkpoint_is_the_partners_time_at_the_first_page(mirror, partner):
    partner.clock = Clock("2019-03-10T12:00:00Z")
    for day in (9, 2, 5):
        partner.put(f"r{day}", datestamp=f"2019-03-0{day}T00:00:00Z")

    def edit_meanwhile(asked, body):
        if asked["verb"] == "ListRecords":
            partner.clock.tick(1800)
            partner.put("r9", "Changed", datestamp="2019-03-10T12:10:00Z")

    partner.fault = edit_meanwhile
    mirror.harvest()
    partner.heal()
    assert mirror.harvest().tally.updated == 1
    assert partner.asked()[0]["from"] == "2019-03-10T11:59:00Z"


def test_a_failed_run_does_not_move_the_checkpoint(mirror, partner, clock):
    mirror.harvest()
    clock.tick(9000)
    partner.fault = lambda asked, body: Answer(status=503) if asked["verb"] == "ListRecords" else None
    assert not mirror.harvest().complete
    partner.heal()
    mirror.harvest()
    assert partner.asked()[0]["from"] == "2024-05-01T09:59:00Z"


def test_a_pass_that_is_resumed_much_later_catches_up(mirror, partner, fill, clock):
    fill(6)
    partner.fail_page(2, Answer(status=503))
    mirror.harvest()
    clock.tick(86400)
    partner.heal()
    partner.put("r1", "Edited meanwhile")
    assert mirror.harvest().complete
    assert mirror.titles()["r1"] == "Edited meanwhile"


@pytest.mark.parametrize(
    ("now", "asked"), [("2024-05-01T10:00:00Z", "2024-05-01"), ("2024-05-01T02:00:00Z", "2024-04-30")]
)
def test_a_day_repository_is_asked_by_the_day(mirror, partner, clock, now, asked):
    partner.days = True
    clock.set(now)
    partner.put("r1")
    mirror.harvest()
    partner.heal()
    assert mirror.harvest().tally.unchanged == 1
    assert partner.asked()[0]["from"] == asked


def test_a_repository_that_refuses_the_seconds_it_announces(mirror, partner):
    mirror.harvest()
    partner.put("r1")
    partner.fault = lambda asked, body: error("badArgument") if "T" in asked.get("from", "") else None
    assert mirror.harvest().tally.added == 1
    partner.requests.clear()
    assert mirror.harvest().complete
    assert [asked["from"] for asked in partner.asked()] == ["2024-05-01"]


@pytest.mark.parametrize("written", [b"2024-05-01T15:45:00.109+05:45", b"2024-05-01T10:00:00"])
def test_an_irregular_response_date(mirror, partner, written):
    partner.fault = lambda asked, body: body.replace(b"2024-05-01T10:00:00Z", written)
    mirror.harvest()
    mirror.harvest()
    assert partner.asked()[1]["from"] == "2024-05-01T09:59:00Z"


def test_a_sweep_finds_what_a_partner_drops_silently(make_mirror, partner, fill, database):
    partner.deleted_record = "no"
    mirror = make_mirror(database)
    fill(5)
    mirror.harvest()
    partner.delete("r2")
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.deleted, mirror.ids()) == (True, 1, ["r1", "r3", "r4", "r5"])


def test_a_sweep_fetches_what_was_dated_back(mirror, partner, fill):
    fill(3)
    mirror.harvest()
    partner.put("old", datestamp="2001-01-01T00:00:00Z")
    partner.put("r1", "Edited", datestamp="2024-03-02T00:00:00Z")
    partner.put("r2", datestamp="2024-03-02T00:00:00Z")
    partner.put("r3", datestamp="2024-03-02T00:00:00Z", deleted=True)
    assert not mirror.harvest().changed
    assert mirror.harvest(sweep=True).complete
    assert mirror.titles() == {"r1": "Edited", "r2": "r2", "old": "old"}
    partner.heal()
    mirror.harvest(sweep=True)
    assert not partner.asked("GetRecord")


@pytest.mark.parametrize(("declared", "days"), [("transient", 7), ("persistent", 30)])
def test_other_partners_are_swept_now_and_then(mirror, partner, fill, clock, declared, days):
    partner.deleted_record = declared
    fill(3)
    mirror.harvest()
    del partner.works["r1"]
    clock.tick(days * 86400 - 1)
    assert mirror.harvest().tally.deleted == 0
    clock.tick()
    assert mirror.harvest().tally.deleted == 1


def test_a_record_that_leaves_the_chosen_set_is_removed(make_mirror, partner, fill, clock):
    fill(3, sets=("a", "b"))
    mirror = make_mirror(set="b")
    mirror.harvest()
    clock.tick(600)
    partner.put("r1", sets=("a",))
    assert mirror.harvest().tally.deleted == 1
    assert mirror.ids() == ["r2", "r3"]


def test_several_sets_make_one_source_under_the_partners_names(make_mirror, partner):
    partner.set_names = {"a": "Öl & Gas", "b": "Books"}
    for identifier, sets in {"r1": "a", "r2": "ab", "r3": "b", "r4": "c"}.items():
        partner.put(identifier, sets=sets)
    mirror = make_mirror(sets=["a", "b"])
    assert mirror.harvest().tally.added == 3
    assert mirror.harvest().tally.deleted == 0
    with mirror.gateway.store.read() as connection:
        assert ("p:a", "Öl & Gas") in feeds.sets_in_use(connection, "", "", 100)


@pytest.mark.parametrize("left", [0, 5])
def test_a_sweep_that_would_remove_a_large_share_asks(mirror, partner, fill, left):
    partner.deleted_record = "no"
    ids = fill(20)
    mirror.harvest()
    for identifier in ids[left:]:
        partner.delete(identifier)
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.held_deletions, mirror.ids()) == (False, 20 - left, ids)
    assert "--allow-deletions" in outcome.message
    assert health.overview(mirror.gateway)[0].state == "attention"

    outcome = mirror.harvest(allow_deletions=True)
    assert (outcome.complete, outcome.tally.deleted, mirror.ids()) == (True, 20 - left, ids[:left])


def test_held_deletions_lapse_when_the_records_return(mirror, partner, fill):
    fill(20)
    mirror.harvest()
    partner.works.clear()
    assert mirror.harvest(full=True).held_deletions == 20
    fill(20)
    assert mirror.harvest().complete


def test_an_incomplete_sweep_deletes_nothing_and_is_resumed(mirror, partner, fill):
    partner.deleted_record = "no"
    ids = fill(8)
    mirror.harvest()
    partner.delete("r8")
    partner.fault = lambda asked, body: Answer(status=503) if "resumptionToken" in asked else None
    assert not mirror.harvest().complete
    assert mirror.ids() == ids
    partner.heal()
    assert mirror.harvest().complete
    assert mirror.ids() == ids[:7]


def test_a_record_that_offset_paging_skips_is_not_deleted(mirror, partner, fill):
    partner.deleted_record = "no"
    fill(6)
    mirror.harvest()

    def shift(asked, body):
        if asked["verb"] == "ListIdentifiers":
            partner.works.pop("r1", None)

    partner.fault = shift
    assert mirror.harvest().tally.deleted == 0
    assert "r3" in mirror.ids()


@pytest.mark.parametrize("refusal", [error("badVerb"), Answer(status=403)])
def test_a_sweep_uses_the_records_when_identifiers_cannot_be_listed(mirror, partner, fill, refusal):
    partner.deleted_record = "no"
    fill(4)
    mirror.harvest()
    partner.delete("r1")
    partner.put("r2", "Edited")
    partner.fault = lambda asked, body: refusal if asked["verb"] == "ListIdentifiers" else None
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.deleted) == (True, 1)


def test_a_sweep_leaves_what_did_not_come_from_the_partner(mirror, partner, fill):
    fill(2)
    own = item("row 1")
    own.file = "extra.csv"
    Intake(mirror.gateway, "p").add([own])
    assert mirror.harvest(full=True).complete
    assert mirror.ids() == ["r1", "r2", "row 1"]


def test_another_address_starts_afresh_and_deletes_nothing_unasked(make_mirror, partner, fill):
    fill(3)
    make_mirror().harvest()
    del partner.works["r1"]
    moved = make_mirror(url=f"{partner.url}/new")
    outcome = moved.harvest()
    assert (outcome.tally.unchanged, outcome.held_deletions) == (2, 1)


def test_a_format_that_we_cannot_read_is_kept_as_it_came(make_mirror, partner):
    payload = '<x:thing xmlns:x="urn:example:x" size="3"><x:part>Čačak &amp; more</x:part></x:thing>'
    partner.formats["things"] = "urn:example:x"
    partner.put("r1", payload=payload)
    mirror = make_mirror(prefix="things")
    assert mirror.harvest().tally.added == 1
    [[stored]] = records.walk(mirror.gateway.store, source="p")
    original = stored.record.original
    assert (original.foreign.prefix, original.foreign.schema) == ("things", "urn:example:x.xsd")
    assert original.data == payload.encode()
    assert stored.content.provenance.base_url == partner.url
