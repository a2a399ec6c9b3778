"""A harvester misses nothing, and a datestamp moves only with its record."""

import dataclasses
import random

import pytest
from lxml import etree
from msgspec import structs

from crosswalks.model import Item, Link, Value
from oaigateway import views
from oaigateway.ingest import editing
from oaigateway.ingest.intake import Intake
from oaigateway.store.stored import record_key
from tests.support.oai import Endpoint, Mirror
from tests.support.records import item, put, record, remove

CERIF = "oai_cerif_openaire"


@pytest.mark.parametrize("seed", range(3))
def test_an_incremental_copy_always_ends_equal_to_the_store(gateway, oai, clock, monkeypatch, seed):
    dice = random.Random(seed)
    mirror, expected = Mirror(oai), {}
    walk = mirror.walk()
    stamp_commits = gateway.store.stamp_commits

    def harvest_a_while(*_batch):
        nonlocal walk
        for _ in range(dice.randrange(4)):
            clock.tick(dice.choice([0, 0, 1, 90]))
            if next(walk, None) is None:
                walk = mirror.walk()

    def stamp_late_or_die(wait=True):
        if wait:  # the writer, between its commit and its datestamp
            harvest_a_while()
        if dice.random() < 0.6:
            stamp_commits(wait=wait)

    monkeypatch.setattr(gateway.store, "stamp_commits", stamp_late_or_die)
    for step in range(60):
        changes = {str(dice.randrange(12)): dice.choice([None, f"v{step}", "same"]) for _ in range(3)}
        items = [
            item(key, title=title) if title else Item(id=key, deleted=True) for key, title in changes.items()
        ]
        # `also` runs inside the transaction: time passes and pages are read before the commit.
        Intake(gateway, "local").add(items, also=harvest_a_while)
        expected |= changes
        harvest_a_while()
        if step % 5 == 4:
            list(walk)
            copy = {
                key[-20:]: etree.fromstring(xml).findtext(".//{*}title")
                for key, xml in mirror.update().items()
            }
            assert copy == {record_key("local", key): title for key, title in expected.items() if title}


def test_a_commit_that_has_no_datestamp_yet_is_served_as_made_now(gateway, oai, clock, monkeypatch):
    monkeypatch.setattr(gateway.store, "stamp_commits", lambda wait=True: None)
    put(gateway, item("1"))
    clock.tick(30)
    assert [header.datestamp for header in oai.headers(from_="2024-05-01T10:00:30Z")] == [
        "2024-05-01T10:00:30Z"
    ]
    assert oai.headers(from_="2024-05-01T10:00:31Z") == oai.headers(until="2024-04-30") == []


def test_datestamps_do_not_fall_when_the_clock_does(gateway, oai, clock):
    put(gateway, item("1"))
    clock.tick(-3600)
    put(gateway, item("2"))
    assert oai.titles(from_="2024-05-01T10:00:00Z") == ["Work 1", "Work 2"]


def moved_by(change, oai, clock, prefix="oai_dc"):
    clock.tick(10)
    since = oai.ask(verb="Identify").response_date
    change()
    return {header.identifier[-20:] for header in oai.headers(prefix, from_=since)}


def keys(*local_ids):
    return {record_key("local", local_id) for local_id in local_ids}


def test_only_a_change_moves_a_datestamp(gateway, oai, clock):
    def verify():
        with gateway.batch() as batch:
            editing.verify(batch, record_key("local", "1"))

    put(gateway, item("1"), item("2"), item("3"))
    remove(gateway, "3")
    assert moved_by(lambda: put(gateway, item("1"), item("2")), oai, clock) == set()
    assert moved_by(lambda: remove(gateway, "3"), oai, clock) == set()
    assert moved_by(verify, oai, clock) == set()
    assert moved_by(lambda: put(gateway, item("1", title="New"), item("2")), oai, clock) == keys("1")
    assert moved_by(lambda: put(gateway, item("2", ["a"])), oai, clock) == keys("2")


def test_a_linked_person_moves_the_works_that_name_them(gateway, oai, clock):
    def person(name):
        return Item(id="p", record=record("person", name=name))

    author = Value("creator", "Alfa, Ana", link=Link("person", "p"))
    put(gateway, person("Alfa, Ana"), item("1", title="Hers", creator=author), item("2"))
    assert moved_by(lambda: put(gateway, person("Beta, Ana")), oai, clock, CERIF) == keys("p", "1")
    assert moved_by(lambda: remove(gateway, "p"), oai, clock, CERIF) == keys("p", "1")
    assert b"Persons/" not in b"".join(header.metadata for header in oai.headers(CERIF))


def test_a_new_version_of_a_crosswalk_moves_what_it_writes_differently(
    gateway, oai, clock, make_gateway, database, monkeypatch
):
    put(gateway, item("1"), item("2"))
    old = views.get_format("oai_dc")
    new = dataclasses.replace(
        old, version=old.version + 1, write=lambda *given: old.write(*given).replace(b"Work 2", b"Work two")
    )
    get_format = views.get_format
    monkeypatch.setattr(views, "get_format", lambda name: new if name == "oai_dc" else get_format(name))
    assert moved_by(lambda: make_gateway(database=database, clock=clock), oai, clock) == keys("2")


def test_a_record_that_changes_kind_leaves_a_tombstone_under_its_old_identifier(gateway):
    work = item("1")
    put(gateway, work)
    put(gateway, structs.replace(work, record=structs.replace(work.record, kind="product")))
    states = {one.identifier.split(":")[2].split("/")[0]: one.deleted for one in Endpoint(gateway).headers()}
    assert states == {"Publications": True, "Products": False}
