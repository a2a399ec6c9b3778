"""The profile omeka-enauka against the Omeka S stand-in, and its look-ups."""

import pytest
import requests
from lxml import etree

from adapters.building import build_adapter
from adapters.lookups import LookUps
from crosswalks import dublin_core
from oaigateway.lookups import links
from oaigateway.lookups.omeka_api import OmekaApi
from oaigateway.rules import command_line_adapter
from tests.support.adapting import orcids, texts, work
from tests.support.http import serving
from tests.support.omeka import Omeka
from tests.support.omeka_samples import ANA, MARKO, ORCIDS, ItemSet

A, M = ORCIDS[ANA], ORCIDS[MARKO]


@pytest.fixture
def omeka():
    with serving(stand_in := Omeka()) as url:
        stand_in.url = url
        yield stand_in


def page(omeka, adapter):
    data = requests.get(f"{omeka.url}/oai?verb=ListRecords&metadataPrefix=oai_dc", timeout=30).content
    root = etree.fromstring(data.replace(b"\x0b", b" "))
    records = [dublin_core.read(one) for one in root.iter(f"{{{dublin_core.NAMESPACE}}}dc")]
    adapter.prefetch(records)
    return [adapter.adapt(record) for record in records]


def with_clock(omeka, now):
    found = links.OmekaLinks(OmekaApi(f"{omeka.url}/oai"), lambda: now[0])
    return build_adapter({"profile": "omeka-enauka"}, lookups=LookUps(links=found))


@pytest.mark.parametrize("site", ["geo", None])
@pytest.mark.parametrize("form", ["title_attr_url", "url_attr_title", "url", "url_title"])
def test_every_form_of_link_comes_out_right(omeka, form, site):
    omeka.links, omeka.site = form, site
    outcomes = page(omeka, command_line_adapter("omeka-enauka", upstream=f"{omeka.url}/oai"))
    assert [
        list(zip(texts(one, "creator", "contributor"), orcids(one), strict=True)) for one in outcomes
    ] == [
        [("Ana Perić", A), ("John Example", None), ("Marko Ljubičić", M)],
        [("Ана Перић", A), ("Јелена Њежић", None)],
        [("Petrović Jovanović, Ana Marija", None), ("Milan Ilić", None), ("Vesna Savić", None)],
        [("Example, Jane", None), ("Petar Džamić", None)],
        [("Ana Perić", A)],
    ]
    assert [texts(one, "type", "version", "access") for one in outcomes] == [
        ["journalArticle", "PublishedVersion", "bibo:Article", "openAccess"],
        ["conferenceObject", "AcceptedVersion", "bibo:Article", "metadataOnlyAccess"],
        ["doctoralThesis", "bibo:Thesis", "restrictedAccess"],
        ["Семинарски рад"],
        ["book", "embargoedAccess"],
    ]
    assert texts(outcomes[0], "url") == [f"{omeka.url}/s/{site or 'repo'}/item/101"]
    assert texts(outcomes[0], "subject", "language", "coverage") == [
        "groundwater",
        "karst",
        "eng",
        "Serbia",
        "Homolje",
    ]
    assert texts(outcomes[2], "title") == ["Књига"]
    assert [note.kind for note in outcomes[3].notes] == ["unmapped", "bad ORCID"]


def test_the_site_comes_from_the_api_when_the_record_has_none(omeka):
    omeka.site = "geo"
    adapter = command_line_adapter("omeka-enauka", upstream=f"{omeka.url}/oai")
    assert texts(adapter.adapt(work(identifier=f"{omeka.url}/api/items/7"))) == [f"{omeka.url}/s/geo/item/7"]


def test_each_researcher_is_asked_for_once_until_the_answer_is_old(omeka):
    adapter = with_clock(omeka, now := [0])
    page(omeka, adapter), page(omeka, adapter)
    assert sorted(omeka.api_requests) == [f"/api/item_sets?id={number}" for number in (11, 12, 13, 14)]
    omeka.item_sets[ANA].orcid = None
    now[0] += 3601
    assert orcids(page(omeka, adapter)[4]) == [None]


def test_a_failure_spares_the_page_and_the_last_answer_stands(omeka):
    adapter = with_clock(omeka, now := [0])
    omeka.api_status = 500
    outcome = page(omeka, adapter)[4]
    assert (texts(outcome, "creator"), orcids(outcome)) == (["Ana Perić"], [None])
    assert [note.kind for note in outcome.notes] == ["look-up failed"]
    assert len(omeka.api_requests) == 4
    for status in (200, 503):
        omeka.api_status = status
        now[0] += 3601
        assert orcids(page(omeka, adapter)[4]) == [A]


def test_after_a_time_out_nobody_waits_again(omeka, monkeypatch):
    monkeypatch.setattr("oaigateway.lookups.omeka_api.TIMEOUT", 0.2)
    monkeypatch.setattr(links, "PARALLEL", 1)
    omeka.api_delay = 1.5
    assert orcids(page(omeka, with_clock(omeka, [0]))[0]) == [None] * 3
    assert len(omeka.api_requests) <= 1


def test_a_page_has_one_time_limit(omeka, monkeypatch):
    monkeypatch.setattr(links, "PAGE_SECONDS", 0.1)
    monkeypatch.setattr(links, "PARALLEL", 1)
    omeka.api_delay = 1.5
    assert "within 0.1 seconds" in page(omeka, with_clock(omeka, [0]))[1].notes[-1].message
    assert len(omeka.api_requests) <= 1


def test_links_to_another_server_are_not_followed(omeka):
    with serving(upstream := Omeka()) as url:
        assert orcids(page(omeka, command_line_adapter("omeka-enauka", upstream=f"{url}/oai"))[4]) == [None]
    assert orcids(page(omeka, command_line_adapter("omeka-enauka"))[4]) == [None]
    assert omeka.api_requests == upstream.api_requests == []


def test_a_link_to_someone_of_another_name_gives_no_orcid(omeka):
    adapter = with_clock(omeka, [0])
    omeka.item_sets[ANA] = ItemSet("Неко Други", M)
    page(omeka, adapter)
    omeka.item_sets[ANA] = ItemSet("Ана Перић", A)
    outcome = page(omeka, adapter)[4]
    assert (orcids(outcome), [note.kind for note in outcome.notes]) == ([None], ["doubtful name"])
