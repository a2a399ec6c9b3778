import json
from datetime import UTC, datetime

import pytest

from oaigateway.harvest import omeka as api
from oaigateway.harvest.probe import probe
from oaigateway.store import feeds, records
from tests.support.http import serving
from tests.support.omeka import Omeka


@pytest.fixture
def omeka(monkeypatch):
    monkeypatch.setattr(api, "PAGE_SIZE", 2)
    site = Omeka(page_size=2)
    site.before = lambda environ: None

    def application(environ, start_response):
        site.before(environ)
        return site(environ, start_response)

    with serving(application) as site.url:
        yield site


def stored(mirror):
    return {
        one.local_id: one.record for page in records.walk(mirror.gateway.store, source="p") for one in page
    }


def now():
    return datetime.now(UTC).isoformat()[:19]


@pytest.mark.parametrize("path", ["/api", "/api/items/"])
def test_the_api_gives_pages_files_and_set_names(make_mirror, omeka, path):
    properties = {"dcterms:title": "Paged", "bibo:pageStart": "17", "bibo:pageEnd": "29"}
    number, item_set = next(iter(omeka.item_sets.items()))
    omeka.add(900, properties, files=("paper.pdf",), sets=(number,))
    mirror = make_mirror(url=omeka.url + path)
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added) == (True, len(omeka.items))
    record = stored(mirror)["900"]
    assert (record.text("start_page"), record.text("end_page")) == ("17", "29")
    assert record.text("file") == f"{omeka.url}/files/original/paper.pdf"
    with mirror.gateway.store.read() as connection:
        assert (f"p:{number}", item_set.title) in feeds.sets_in_use(connection, "", "", 100)
    assert probe(mirror.gateway, omeka.url + path).sets[0] == (str(number), item_set.title)


@pytest.mark.parametrize("path", ["/api", "/oai"])
def test_new_edited_and_vanished_items(make_mirror, omeka, path):
    mirror = make_mirror(url=omeka.url + path)
    mirror.harvest()
    omeka.add(900, {"dcterms:title": "Never modified"}, created=now())
    omeka.add(102, {"dcterms:title": "Edited"}, modified=now())
    del omeka.items[103]
    outcome = mirror.harvest()
    assert outcome.complete
    assert outcome.tally.as_dict() == dict.fromkeys(outcome.tally.as_dict(), 0) | {
        "added": 1,
        "updated": 1,
        "deleted": 1,
    }


def test_a_deletion_during_the_walk_skips_nothing(make_mirror, omeka):
    def delete(environ):
        if "&page=2" in environ["QUERY_STRING"]:
            omeka.items.pop(101, None)

    omeka.before = delete
    mirror = make_mirror(url=f"{omeka.url}/api")
    assert mirror.harvest().complete
    assert set(stored(mirror)) >= set(map(str, omeka.items))


def test_a_failing_page_ends_the_run_and_the_next_goes_on(make_mirror, omeka, monkeypatch):
    def fail(environ):
        omeka.api_status = 500 if "&page=2" in environ["QUERY_STRING"] else 200

    monkeypatch.setenv("KEY", "s3cret")
    omeka.before = fail
    mirror = make_mirror(url=f"{omeka.url}/api", query_env={"key_credential": "KEY"})
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, "s3cret" in outcome.message) == (False, 2, False)
    assert all("key_credential=s3cret" in request for request in omeka.requests)
    omeka.before, omeka.api_status = lambda environ: None, 200
    outcome = mirror.harvest()
    assert (outcome.complete, outcome.tally.added, outcome.tally.unchanged) == (True, len(omeka.items) - 2, 0)


@pytest.mark.parametrize("path", ["/api", "/oai"])
def test_a_profile_on_the_command_line_finds_orcids_and_is_remembered(cli, make_gateway, omeka, path):
    result = cli("harvest", omeka.url + path, "--source", "p", "--profile", "omeka-enauka", "--json")
    assert json.loads(result.stdout)["complete"]
    assert json.loads(cli("harvest", "p", "--full", "--json").stdout)["updated"] == 0
    creators = [
        value
        for page in records.walk(make_gateway().store, source="p")
        for one in page
        for value in one.record.all("creator")
    ]
    found = {value.id("orcid") for value in creators} - {None}
    assert found
    assert found <= {one.orcid for one in omeka.item_sets.values()}
