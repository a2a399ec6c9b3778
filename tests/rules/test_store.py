"""Rules on the way into the store."""

import json
from pathlib import Path

import pytest

from crosswalks.model import Item
from oaigateway.ingest.intake import Intake
from oaigateway.rules import configured_adapter, take_notes
from oaigateway.store import records
from tests.support.http import serving
from tests.support.oai import Endpoint, identifier_of
from tests.support.omeka import Omeka
from tests.support.omeka_samples import ANA, JELENA, ORCIDS
from tests.support.records import item, put, record

A = ORCIDS[ANA]
X = "0000-0002-1694-233X"
MAP = {"rule": "map", "term": "type", "table": "types.csv"}


def stamps(gateway):
    return {header.identifier: header.datestamp for header in Endpoint(gateway).headers()}


def stored_orcids(gateway):
    works = (one for page in records.walk(gateway.store, kinds=["publication"]) for one in page)
    return {one.local_id[-3:]: [name.id("orcid") for name in one.record.all("creator")] for one in works}


def test_a_changed_table_moves_only_the_records_that_it_changes(make_gateway, database, clock):
    def start(table):
        clock.tick(60)
        Path("types.csv").write_text(table)
        return make_gateway(clock, database=database, sources={"local": {"rules": [MAP]}})

    gateway = start("a,book\nb,report\n")
    put(gateway, item("1", type="A"), item("2", type="B"), item("3", type="C"))
    assert take_notes(gateway, "local").lines() == ["unmapped: type 'C': not in types.csv; kept (1×)"]
    before = stamps(gateway)
    gateway = start("b,lecture\na,book\n")
    assert [key for key, stamp in stamps(gateway).items() if stamp != before[key]] == [
        identifier_of(gateway, "2")
    ]
    assert Endpoint(gateway).get(identifier_of(gateway, "2")).texts("type") == ["lecture"]
    gateway = make_gateway(clock, database=database, sources={"local": {}})
    assert Endpoint(gateway).get(identifier_of(gateway, "2")).texts("type") == ["B"]


def test_a_filtered_record_is_counted_and_comes_back_with_the_rules(make_gateway):
    gateway = make_gateway(sources={"local": {"exclude": {"set": "drafts"}}})
    tally = put(gateway, item("1"), item("2", sets=["drafts"]))
    assert (tally.added, tally.filtered) == (1, 1)
    assert len(Endpoint(make_gateway(sources={"local": {}})).titles()) == 2


def test_rewrite_notices_a_profile_file_and_survives_its_loss(
    make_gateway, cli, tmp_path, monkeypatch, caplog
):
    profile = tmp_path / "our.toml"
    profile.write_text('rules = [{ rule = "set", term = "publisher", value = "One" }]')
    gateway = make_gateway()
    Intake(gateway, "local", profile="our.toml").add([item("1")])
    put(gateway, item("2"))
    profile.write_text(profile.read_text().replace("One", "Two"))
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    monkeypatch.setenv("OAIGATEWAY_DATABASE", str(tmp_path / "oaigateway.db"))
    assert json.loads(cli("rewrite", "--json").stdout) == {"changed": 1}
    assert cli("rewrite").stdout == "0 changed\n"
    profile.unlink()
    assert cli("rewrite").stdout == "0 changed\n"
    assert Endpoint(gateway).get(identifier_of(gateway, "1")).texts("publisher") == ["Two"]


def test_a_bad_rule_in_the_settings_stops_a_command_at_its_start(cli):
    Path("oaigateway.toml").write_text(
        '[sources.a]\nrules = [{ rule = "clean" }]\n\n[sources.b]\nrules = [\n  { rule = "clean" },\n'
        '  { rule = "map", term = "type", table = "types.csv" },\n]\n'
    )
    Path("types.csv").write_text("from,to\na,b\nc\n")
    result = cli("rewrite")
    assert result.exit_code == 2
    assert "oaigateway.toml, line 7, rule 2 of [sources.b]: " in result.stderr
    assert "types.csv, line 3: 'c' has nothing to become" in result.stderr


def test_orcids_from_the_stores_persons(make_gateway):
    tables = {
        "sources": {"local": {"store_persons": True}},
        "proxies": {"p": {"upstream": "https://omeka.example.org/oai", "store_persons": True}},
    }
    gateway = make_gateway(**tables)
    put(gateway, item("101", creator=["Ана Перић", "Doe, Jane"]))
    persons = [{"name": "Perić, Ana", "orcid": A}, {"name": "Doe, Jane", "orcid": X}, {"name": "Jane Doe"}]
    put(
        gateway,
        *(Item(id=str(at), record=record("person", **one)) for at, one in enumerate(persons)),
        source="hr",
    )
    assert stored_orcids(make_gateway(**tables)) == {"101": [A, None]}
    live = configured_adapter(gateway.settings, "proxies", "p", gateway, live=True)
    assert live.adapt(record(creator="Ana Peric")).record.values[0].id("orcid") == A


@pytest.mark.parametrize("path", ["/oai", "/api"])
def test_look_ups_at_a_harvest(make_gateway, database, cli, monkeypatch, path):
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
    gateway = make_gateway(database=database)
    with serving(omeka := Omeka()) as url:

        def harvest():
            assert cli("harvest", url + path, "--profile", "omeka-enauka", "--full").exit_code == 0
            return stored_orcids(gateway)

        if path == "/oai":
            # What could not be looked up is made good later, though the records themselves are the same.
            omeka.api_status = 500
            assert harvest()["102"] == [None, None]
            omeka.api_status = 200
        assert harvest()["102"] == [A, None]

        omeka.item_sets[JELENA].orcid = X
        assert cli("rewrite").stdout == "2 changed\n"  # the work, and the person that it now mentions
        assert stored_orcids(gateway)["102"] == [A, X]

        omeka.api_status = 503
        assert cli("rewrite").stdout == "0 changed\n"
        if path == "/oai":
            monkeypatch.setattr("oaigateway.lookups.stored_links.StoredLinks.lifetime", 0)
            omeka.items[102].properties["dcterms:subject"] = "new"
            assert harvest()["102"] == [A, X]


def test_an_imported_response_causes_no_request(make_gateway, cli):
    import requests

    with serving(omeka := Omeka()) as url:
        saved = requests.get(f"{url}/oai?verb=ListRecords&metadataPrefix=oai_dc", timeout=30).content
        Path("page.xml").write_bytes(saved)
        assert cli("import", "page.xml", "--profile", "omeka-enauka").exit_code == 0
    assert omeka.api_requests == []
    assert stored_orcids(make_gateway())["105"] == [None]
