import json
import re

import pytest

from crosswalks.model import Identifier, Link, Value
from oaigateway.store.stored import PEOPLE, record_key
from tests.support.partner import Partner
from tests.support.records import item, put, remove
from tests.support.site import client_for, main_text

ORCID = "0000-0002-1825-0097"
KEY = record_key("local", "a")


@pytest.fixture
def stocked(site):
    author = Value("creator", "Alfa, Ana", ids=(Identifier("orcid", ORCID),))
    put(site, item("a", title="Dry rivers", creator=author, issued="2015", type="article", doi="10.5555/a#1"))
    put(site, *(item(str(number)) for number in range(24)), source="other")


def test_a_record_page_leads_to_all_that_belongs_to_it(stocked, visitor):
    links = visitor.page(f"/records/{KEY}").xpath("//main//@href")
    assert {
        "https://doi.org/10.5555/a%231",
        f"https://orcid.org/{ORCID}",
        f"/persons/{record_key(PEOPLE, ORCID)}",
    } < set(links)
    own = [link for link in links if link.startswith("/")]
    assert len([link for link in own if "/cite/" in link]) == 5
    assert len([link for link in own if "GetRecord" in link]) == 3
    for link in own:
        assert b"dry rivers" in visitor.get(link).data.lower(), link


def test_a_bare_link_is_shown_and_cited_by_name(site, visitor):
    author = Value("creator", "", link=Link("person", "p"))
    put(site, item("p", kind="person", name="Beta, Petar"), item("a", title="Salt", creator=author))
    assert "Salt Beta, Petar" in main_text(visitor.get(f"/records/{KEY}"))
    assert "AU  - Beta, Petar" in visitor.get(f"/records/{KEY}/cite/ris").text


def test_a_deleted_record_is_gone_for_visitors(stocked, site, visitor, librarian):
    remove(site, "a")
    for address in (f"/records/{KEY}", f"/records/{KEY}/cite/ris", f"/api/records/{KEY}"):
        assert visitor.get(address).status_code == 410
    assert "has been deleted" in main_text(librarian.get(f"/records/{KEY}"))
    assert visitor.get("/records/none").status_code == 404


def test_a_page_past_the_end_leads_to_the_last(stocked, visitor):
    assert visitor.get("/search?q=work&page=9").location == "/search?q=work&page=2"


def test_a_search_that_fits_only_people_shows_them(site, visitor):
    put(site, item("p", kind="person", name="Alfa, Ana"))
    assert "1 result Alfa, Ana" in main_text(visitor.get("/search?q=alfa"))


def test_the_explorer_shows_errors_and_proxies(make_app):
    with Partner(3).running() as partner:
        client = client_for(make_app(proxies={"live": {"upstream": partner.url}}))
        assert "badVerb" in main_text(client.get("/explore/oai?verb=Nonsense"))
        assert client.get("/explore/oai/none").status_code == 404
        page = client.page("/explore/proxy/live?verb=ListRecords&metadataPrefix=oai_dc")
        assert client.page(page.xpath("//a[contains(@rel, 'next')]/@href")[0]).xpath("//td//code/text()") == [
            "r3"
        ]


def conforms(value, schema, document):
    if "$ref" in schema:
        return conforms(value, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    if "allOf" in schema:
        first, second = schema["allOf"]
        own = {name: value[name] for name in second["properties"]}
        rest = {name: one for name, one in value.items() if name not in own}
        return conforms(own, second, document) and conforms(rest, first, document)
    names = {
        dict: "object",
        list: "array",
        str: "string",
        int: "integer",
        bool: "boolean",
        type(None): "null",
    }
    if names[type(value)] not in schema["type"]:
        return False
    if isinstance(value, dict):
        inner = [
            (one, schema.get("properties", {}).get(name) or schema["additionalProperties"])
            for name, one in value.items()
        ]
        return set(schema.get("required", ())) <= set(value) and all(
            conforms(*pair, document) for pair in inner
        )
    return not isinstance(value, list) or all(conforms(one, schema["items"], document) for one in value)


def test_the_api_is_as_openapi_describes_it(stocked, app, visitor):
    document = visitor.get("/api/openapi.json").json
    routes = {
        re.sub("<(.*)>", r"{\1}", rule.rule[4:])
        for rule in app.url_map.iter_rules()
        if rule.rule.startswith("/api/")
    }
    assert routes - {"/openapi.json"} == set(document["paths"])
    asked = [
        ("/search", "/search", 200),
        ("/search", "/search?size=0", 400),
        ("/search", "/search?sort=x", 400),
    ]
    asked += [("/records/{key}", f"/records/{KEY}", 200), ("/records/{key}", "/records/none", 404)]
    for path, address, status in asked:
        response = visitor.get(document["servers"][0]["url"] + address)
        described = document["paths"][path]["get"]["responses"][str(status)]["content"][response.mimetype]
        assert response.status_code == status
        assert conforms(response.json, described["schema"], document), json.dumps(response.json)


def test_the_api_pages_and_links(stocked, visitor):
    first = visitor.get("/api/search?source=other&size=20").json
    second = visitor.get(first["next"]).json
    assert (first["total"], len(first["hits"]), len(second["hits"]), second["next"]) == (24, 20, 4, None)
    [hit] = visitor.get("/api/search?q=rivers").json["hits"]
    assert (hit["title"], hit["creators"], hit["year"], hit["type"]) == (
        "Dry rivers",
        ["Alfa, Ana"],
        2015,
        "journalArticle",
    )
    person = next(
        value["record"] for value in visitor.get(hit["url"]).json["values"] if value["term"] == "creator"
    )
    assert visitor.get(f"/api/search?linked_to={person}").json["hits"] == [hit]
