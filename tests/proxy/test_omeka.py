"""The founding case: Omeka S feeding eNauka."""

from pathlib import Path

import pytest
import requests
from oaipmh_scythe import Scythe
from sickle import Sickle

from tests.proxy.asking import fields
from tests.support.cerif import check_integrity
from tests.support.http import serving
from tests.support.oai import RemoteEndpoint
from tests.support.omeka import Omeka
from tests.support.omeka_samples import ANA, MARKO, ORCIDS
from tests.support.processes import serve

IDS = [f"oai:omeka.example.org:{number}" for number in range(101, 106)]
ANAS, MARKOS = ({"id": f"https://orcid.org/{ORCIDS[who]}"} for who in (ANA, MARKO))
CREATORS = [
    [("Ana Perić", ANAS), ("John Example",), ("Marko Ljubičić", MARKOS)],
    [("Ана Перић", ANAS), ("Јелена Њежић",)],
    [("Petrović Jovanović, Ana Marija",)],
    [("Example, Jane",), ("Petar Džamić",)],
    [("Ana Perić", ANAS)],
]


def creators(payload):
    return [field[1:] for field in fields(payload) if field[0] == "creator"]


def by_sickle(url):
    return list(Sickle(url, http_method="POST").ListRecords(metadataPrefix="oai_dc"))


def by_scythe(url):
    with Scythe(url) as scythe:
        return list(scythe.list_records(metadata_prefix="oai_dc"))


@pytest.mark.parametrize("links", ["title_attr_url", "url_attr_title"])
@pytest.mark.parametrize("harvest", [by_sickle, by_scythe])
def test_aggregators_clients_get_what_enauka_asks_for(proxy_of, over_http, harvest, links):
    proxied = proxy_of(Omeka(page_size=2, links=links), profile="omeka-enauka")
    records = harvest(over_http(proxied))
    assert [record.header.identifier for record in records] == IDS
    assert [creators(record.xml.find("{*}metadata")) for record in records] == CREATORS
    first, second, third, fourth, _ = (record.metadata for record in records)
    assert first["type"][:2] == ["journalArticle", "PublishedVersion"]
    assert first["identifier"] == [
        proxied.upstream.replace("/oai", "/s/repo/item/101"),
        "10.5555/invented.101",
    ]
    assert (first["subject"], first["coverage"]) == (["groundwater", "karst"], ["Serbia", "Homolje"])
    assert (first["language"], first["rights"]) == (["eng"], ["openAccess"])
    assert (second["type"][0], second["date"]) == ("conferenceObject", ["2022-05-15"])
    assert (third["title"], third["contributor"]) == (["Књига"], ["Milan Ilić", "Vesna Savić"])
    assert (fourth["title"], fourth["type"]) == (["Salt & sand \U0001d6fc"], ["Семинарски рад"])


@pytest.mark.parametrize("links", ["title_attr_url", "url_attr_title", "url", "url_title", "title"])
@pytest.mark.parametrize("keys", [{}, {"profile": "omeka-enauka", "orcid_attribute": False}])
def test_every_answer_is_valid_without_the_orcid_attribute(proxy_of, assert_valid, links, keys):
    proxied = proxy_of(Omeka(page_size=2, links=links), **keys)
    answers = [proxied.ask(verb=verb) for verb in ("Identify", "ListMetadataFormats", "ListSets")]
    answers += proxied.pages("ListIdentifiers")
    for prefix in ("oai_dc", "marc21", "oai_cerif_openaire", "dim"):
        pages = list(proxied.pages(prefix=prefix))
        assert [header.identifier for page in pages for header in page.headers] == IDS
        answers += [*pages, proxied.get(IDS[0], prefix)]
    for answer in answers:
        assert answer.codes == []
        assert_valid(answer.data)


def test_with_no_rules_a_link_shows_its_name(proxy_of):
    (header,) = proxy_of(Omeka(links="url_attr_title")).get(IDS[4]).headers
    assert creators(header.metadata) == [("Perić, A.",), ("Ана Перић",)]


def test_a_day_reaches_to_its_last_second(proxy_of):
    answer = proxy_of(Omeka()).ask(
        verb="ListRecords", metadataPrefix="oai_dc", from_="2024-02-29", until="2024-02-29"
    )
    assert [header.identifier for header in answer.headers] == IDS[:1]
    assert answer.root.find("{*}request").get("until") == "2024-02-29"


def test_the_added_formats_carry_the_orcid_ids(proxy_of):
    proxied = proxy_of(Omeka(page_size=2), profile="omeka-enauka")
    assert proxied.ask(verb="ListMetadataFormats").texts("metadataPrefix") == [
        *("oai_dc", "oai_dcterms", "marc21", "oai_cerif_openaire", "dim")
    ]
    assert f'authority="orcid::{ORCIDS[ANA]}"'.encode() in proxied.get(IDS[0], "dim").data
    assert ANAS["id"] in proxied.get(IDS[0], "marc21").texts("subfield")
    pages = list(proxied.pages(prefix="oai_cerif_openaire"))
    assert pages[0].texts("ORCID")[:2] == [ANAS["id"], MARKOS["id"]]
    assert check_integrity(page.data for page in pages) == []


def test_qualified_records_keep_their_refinements(proxy_of):
    (header,) = (
        proxy_of(Omeka(links="url_attr_title"), profile="omeka-enauka").get(IDS[0], "oai_dcterms").headers
    )
    assert creators(header.metadata) == CREATORS[0]
    assert fields(header.metadata)[-4:] == [
        *(("issued", "2021"), ("spatial", "Serbia"), ("spatial", "Homolje"), ("accessRights", "openAccess"))
    ]


def test_a_failing_api_costs_only_the_orcid_ids(proxy_of, caplog):
    caplog.set_level("INFO", "oaigateway")
    headers = proxy_of(Omeka(api_status=500), profile="omeka-enauka").headers()
    assert [creators(one.metadata) for one in headers] == [[name[:1] for name in one] for one in CREATORS]
    assert "look-up failed" in caplog.text


def test_the_command_needs_no_settings_and_leaves_no_file():
    with serving(Omeka(page_size=2)) as upstream:
        address = upstream.replace("//", "//reader:s3cret@") + "/oai?verb=Identify"
        with serve(address, "--profile", "omeka-enauka", command="proxy") as (process, url):
            remote = RemoteEndpoint(f"{url}/oai")
            assert [creators(header.metadata) for header in remote.headers()] == CREATORS
            assert remote.ask(verb="Identify").texts("baseURL") == [f"{url}/oai"]
            assert requests.get(f"{url}/healthz", timeout=30).json() == {"status": "ok"}
            page = requests.get(url, timeout=30).text
            assert f"{upstream}/oai" in page
            assert 'href="/oai?verb=ListRecords&amp;metadataPrefix=marc21"' in page
            assert requests.get(f"{url}/other", timeout=30).status_code == 404
            assert "s3cret" not in page + process.output()
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["omeka.example.org/oai"], "not a web address"),
        (["http://127.0.0.1/oai", "--profile", "omeka"], "omeka-enauka"),
        (["http://127.0.0.1/oai", "--people", "absent.csv"], "absent.csv"),
        (["http://127.0.0.1/oai", "--rules-changed", "soon"], "--rules-changed must be a time"),
    ],
)
def test_the_command_refuses_at_the_start(cli, arguments, said):
    result = cli("proxy", *arguments)
    assert (result.exit_code, said in result.stderr) == (2, True)
