from io import BytesIO

import pytest
from lxml import html
from msgspec import structs
from werkzeug.datastructures import MultiDict

from crosswalks.model import Copy, Identifier, Item, Link, Name, Value
from oaigateway.files.importing import import_files
from oaigateway.files.reading import Reading
from oaigateway.harvest import partners
from oaigateway.jobs import queue
from oaigateway.jobs.worker import Worker
from oaigateway.store import audit, records
from oaigateway.store.harvests import Run
from oaigateway.store.stored import record_key
from oaigateway.union.merging import merge
from oaigateway.web.console.sources import bars
from tests.support.partner import Answer, Partner
from tests.support.records import item, put, record
from tests.support.site import client_for, main_text

KEY = record_key("local", "a")
ORCID = "0000-0002-1825-0097"
AUTHOR = Value(
    "creator",
    "Alfa, Anna",
    name=Name("Alfa", "Anna"),
    ids=(Identifier("orcid", ORCID), Identifier("scopus", "1")),
    link=Link("person", "p"),
    details=(Value("affiliation", "Invented Institute"),),
)


def stored(gateway, key=KEY):
    with gateway.store.read() as connection:
        return records.get(connection, key)


def fields_of(client, key=KEY):
    """What a browser would send for the untouched form."""
    form = client.page(f"/admin/records/{key}").find(".//main//form[@method][section]")
    for template in form.findall(".//template"):
        template.drop_tree()
    return [(one.name, (one.value or "").replace("\n", "\r\n")) for one in form.inputs if one.name]


def save(client, fields, changes=(), key=KEY):
    data = MultiDict([(name, dict(changes).get(value, value)) for name, value in fields])
    return client.post(f"/admin/records/{key}", data=data, follow_redirects=True)


@pytest.fixture
def work(site):
    values = {
        "title": "Salt",
        "creator": AUTHOR,
        "abstract": "One\n\nTwo",
        "type": "Odd type",
        "host_title": Value("host_title", "", link=Link("publication", "j")),
    }
    put(site, Item(id="a", record=structs.replace(record(**values), copies=(Copy("1", "II-1"), Copy("2")))))


def test_saving_an_untouched_form_changes_nothing(work, site, librarian):
    before = stored(site)
    assert "Nothing was changed" in main_text(save(librarian, fields_of(librarian)))
    assert stored(site) == before


def test_real_records_pass_through_the_form_unchanged(site, librarian, corpus):
    files = [
        path
        for folder in ("marc21", "unimarc", "oai")
        for path in sorted((corpus / folder).rglob("*.*"))[::12]
    ]
    import_files(site, Reading([path for path in files if path.stat().st_size < 100_000]))
    with site.store.read() as connection:
        everything = records.page(connection, 0, limit=5000)
    assert len(everything) > 40
    for one in everything[:: len(everything) // 25]:
        assert "Nothing was changed" in main_text(save(librarian, fields_of(librarian, one.key), key=one.key))


def test_a_spelling_keeps_the_link_and_another_person_does_not(work, site, librarian):
    save(librarian, fields_of(librarian), {"Alfa, Anna": "Alfa, Ana"})
    assert stored(site).record.first("creator") == structs.replace(AUTHOR, text="Alfa, Ana", name=None)
    assert list(stored(site).content.edits.values) == ["creator"]
    assert "was taken off" in save(librarian, fields_of(librarian), {"Alfa, Ana": "Beta, Petar"}).text
    assert stored(site).record.first("creator") == Value("creator", "Beta, Petar")
    with site.store.read() as connection:
        entry = audit.listing(connection, KEY)[0]
    assert (entry.account, entry.changes) == ("librarian", [("creator", f"Alfa, Ana {ORCID}", "Beta, Petar")])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Salt": " "}, "needs a title"),
        ({ORCID: ORCID[:-1] + "8"}, "not a valid ORCID"),
        ({"II-1": "II-9", "2": "1"}, "Two copies"),
    ],
)
def test_a_mistake_is_named_and_what_was_typed_stays(work, site, librarian, changes, message):
    before = stored(site)
    fields = [pair for pair in fields_of(librarian) if pair[0] != "revision"] + [
        ("revision", f"{before.revision}")
    ]
    response = save(librarian, fields, changes | {"One\r\n\r\nTwo": "Typed with care"})
    assert (response.status_code, message in response.text, "Typed with care" in response.text) == (
        400,
        True,
        True,
    )
    assert stored(site) == before


def test_two_editors_do_not_overwrite_each_other_unawares(work, site, librarian, administrator):
    mine = fields_of(librarian)
    save(administrator, fields_of(administrator), {"Salt": "Theirs"})
    response = save(librarian, mine, {"Salt": "Mine"})
    assert (response.status_code, ">Mine<" in response.text) == (409, True)
    assert stored(site).record.text("title") == "Theirs"


def finish(gateway, client, response):
    assert response.status_code == 303, main_text(response)
    Worker(gateway).run_pending()
    return client.get(response.location)


def test_every_kind_of_download_holds_merged_and_single_records(site, librarian):
    same = {
        "title": "The dry rivers of the south",
        "creator": "Beta, Ana",
        "issued": "2015",
        "doi": "10.5555/1",
    }
    put(site, item("a", **same), item("b", title="Rivers"), item("c", title="Sand"))
    put(site, item("a", **same), source="other")
    merge(site)
    outputs = librarian.page("/search?q=rivers").xpath("//select[@name='output']/option/@value")
    assert {"bibliography.docx", "isbd.html", "table.xlsx", "ris", "marc21"} < set(outputs)
    for output in outputs:
        page = finish(
            site,
            librarian,
            librarian.post("/admin/files/download", data={"search": "q=rivers", "output": output}),
        )
        assert "2 Written" in main_text(page), output
        assert librarian.get(
            html.fromstring(page.text).xpath("//a[contains(@href, '/files/')]/@href")[-1]
        ).data


def test_a_researcher_sees_only_their_own_jobs(app, site, librarian):
    researcher = client_for(app, "researcher")
    theirs = researcher.post("/admin/files/download", data={"output": "ris"}).location
    other = librarian.post("/admin/files/download", data={"output": "ris"}).location
    assert [researcher.get(address).status_code for address in (theirs, other, f"{other}/progress")] == [
        200,
        404,
        404,
    ]
    assert librarian.post(f"{theirs}/cancel").status_code == 403
    assert "Cancelled" in main_text(researcher.post(f"{theirs}/cancel", follow_redirects=True))


@pytest.mark.parametrize("task", ["", "/convert", "/report"])
def test_a_file_that_holds_no_records_fails_with_its_name(site, librarian, task):
    data = {
        "source": "local",
        "to": "ris",
        "report": "isbd.html",
        "files": (BytesIO(b"%PDF-1.4\0\1"), "../../скен.pdf"),
    }
    text = main_text(finish(site, librarian, librarian.post(f"/admin/files{task}", data=data)))
    assert "Failed" in text and "скен.pdf" in text and "../" not in text and "Download" not in text


def test_uploads_of_one_name_are_both_imported(site, librarian):
    files = [
        (BytesIO(f"Naziv dela,year\n{title},2001\n".encode()), "books.csv") for title in ("Salt", "Sand")
    ]
    data = {"source": "shelf", "files": files, "columns": "Naziv dela = title\r\n"}
    assert "2 Added" in main_text(finish(site, librarian, librarian.post("/admin/files", data=data)))
    assert librarian.get("/api/search?q=title:sand").json["total"] == 1


def test_an_address_that_is_no_repository(administrator):
    with Partner().running() as partner:
        partner.fault = lambda arguments, body: Answer(b"<html><title>Welcome</title></html>")
        response = administrator.post("/admin/sources/partner", data={"url": partner.url})
    assert (response.status_code, "does not answer as a repository" in response.text) == (400, True)


def test_changing_a_partner_keeps_what_the_form_does_not_show(site, administrator):
    with Partner().running() as partner:
        partners.add(site, "museum", url=partner.url, timeout=7, every="3h", set="maps")
        form = html.fromstring(
            administrator.post("/admin/sources/partner/change", data={"name": "museum"}).text
        )
        fields = dict(form.find(".//main//form").form_values())
        refused = administrator.post("/admin/sources/partner/save", data=fields | {"priority": "first"})
        assert (refused.status_code, "whole number" in refused.text) == (400, True)
        administrator.post("/admin/sources/partner/save", data=fields | {"priority": "3"})
    source = partners.named(site, "museum").source
    assert (source.timeout, source.every, source.chosen_sets, source.priority) == (7, "3h", ("maps",), 3)


def test_the_validator_keeps_no_secret(site, administrator):
    for url in ("http://ana:secret@127.0.0.1/oai", "file:///notes.txt"):
        assert administrator.post("/admin/validator", data={"url": url, "profile": "oai"}).status_code == 400
    assert queue.recent(site) == []


def test_rules_of_an_endpoint_and_a_check_of_all_records(make_app, monkeypatch):
    monkeypatch.setattr("oaigateway.web.console.rules.SAMPLE", 2)
    app = make_app(endpoints={"journals": {"profile": "ojs", "exclude": {"type": ["book"]}}})
    put(
        app.gateway,
        item("a", title="Salt", type="book"),
        *(item(name, title="Sand", type="seminar_note") for name in "bcd"),
    )
    client = client_for(app, "librarian")
    assert "2 Examined" in (text := main_text(client.get("/admin/rules?target=endpoint:journals")))
    assert "Salt Left out by rules" in text
    text = main_text(
        finish(app.gateway, client, client.post("/admin/rules/check", data={"target": "endpoint:journals"}))
    )
    assert "4 Examined" in text and "Unmapped values" in text and "seminar_note" in text


def test_the_chart_shows_small_and_failed_runs():
    runs = [Run(3, "a", 0, state="incomplete"), Run(2, "a", 0, state="complete", counts={"updated": 1})]
    runs.append(Run(1, "a", 0, state="complete", counts={"added": 1_000_000}))
    assert [bar[:4] for bar in bars(runs)] == [
        (0, 12, 88, "added"),
        (1, 98, 2, "updated"),
        (2, 95, 5, "failed"),
    ]
