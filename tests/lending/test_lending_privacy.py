import logging
import random
from pathlib import Path
from urllib.parse import quote, quote_plus

from lxml import html
from werkzeug.test import Client

from crosswalks.builtin import FORMATS
from oaigateway import search, web
from oaigateway.app import create_app
from oaigateway.lending import desk, readers
from oaigateway.store import lending_readers
from oaigateway.store.backup import all_tables
from oaigateway.store.sql import fetch
from oaigateway.store.stored import record_key
from oaigateway.union.merging import merge
from tests.support.lending import enrol, give_back, lend
from tests.support.processes import wait_for
from tests.support.site import add_account, client_for

DETAILS = {
    "name": "Zqxname, Žqygiven",
    "card": "zqxcard",
    "email": "zqxmail@example.org",
    "phone": "zqxphone",
    "address": "zqxstreet",
    "workplace": "zqxworks",
    "note": "zqxnote",
}


def has_trace(thing):
    text = thing.decode(errors="replace") if isinstance(thing, bytes) else str(thing)
    return "zqx" in text.lower() or "qygiven" in text


def files_of(gateway):
    store = Path(str(gateway.store))
    return b"".join(path.read_bytes() for path in store.parent.glob(f"{store.name}*") if path.is_file())


def test_the_search_for_traces_finds_them():
    assert all(has_trace(form(text)) for text in DETAILS.values() for form in (quote, quote_plus, str.encode))


def test_reader_data_goes_nowhere_else(each_library, database, cli, caplog, monkeypatch):
    library = each_library
    caplog.set_level(logging.DEBUG)
    add_account(library, "administrator")
    app = web.create_app(library)
    clerk, seen = client_for(app, "administrator"), []

    def post(client, address, /, **form):
        response = client.post(address, data=form)
        with client.session_transaction() as session:
            seen.append((dict(session), response.location))
        if response.location:
            response = client.get(response.location)
        page = html.fromstring(response.text)
        seen.append(page.xpath("//@href | //@action | //title/text()"))
        assert not page.xpath("//main//form[not(@method='post')]")
        return response, page

    address = post(clerk, "/admin/lending/readers/new", **DETAILS)[0].request.path
    key = address.rpartition("/")[2]
    post(clerk, "/admin/lending/readers/new", **DETAILS)
    post(clerk, f"/admin/lending/readers/{key}", **DETAILS, fee_paid="on")
    for text in ("zqxcard", "Zqxname", "zqxnobody"):
        post(clerk, "/admin/lending", reader=text)
    for number in ("101", "102", "101"):
        assert has_trace(post(clerk, address, number=number, due="2024-04-01")[0].text)
    post(clerk, "/admin/lending/returns", number="102")
    loan = desk.open_loan(library, desk.Wanted("101"))
    post(clerk, f"/admin/lending/loans/{loan.id}/renew", next="/admin/lending/loans")
    post(clerk, f"/admin/lending/readers/{key}/erase")
    password = post(clerk, f"/admin/lending/readers/{key}/password")[1].get_element_by_id("new-password").text
    patron = client_for(app)
    post(patron, "/loans", card="zqxcard", password="zqxwrong")
    assert has_trace(post(patron, "/loans", card="zqxcard", password=password)[0].text)
    with monkeypatch.context() as patch:
        patch.setattr(lending_readers, "save", lambda *_: 1 / 0)
        assert clerk.post(f"/admin/lending/readers/{key}", data=DETAILS).status_code == 500
    assert "ZeroDivisionError" in caplog.text

    merge(library)
    search.catch_up(library)
    assert search.search(library, search.Query(text="zqx*", scope="all")).total == 0
    site, record = Client(create_app(library)), record_key("local", "a")
    addresses = ["/metrics", "/healthz", "/", "/search", f"/records/{record}", f"/api/records/{record}"]
    for view in library.all_views:
        base = f"/oai/{view.name}".rstrip("/")
        addresses += [f"{base}?verb=ListSets"]
        addresses += [f"{base}?verb=ListRecords&metadataPrefix={one.name}" for one in view.formats]
    for address in addresses:
        response = site.get(address)
        assert response.status_code == 200, address
        seen.append(response.data)
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
    exports = [cli("export", "--to", name) for name in FORMATS]
    assert sum(b"Salt roads" in one.stdout_bytes for one in exports) >= 8
    seen += [one.output_bytes for one in (*exports, cli("status", "--json"))]
    with library.store.read() as connection:
        holding = [
            table.name
            for table in all_tables()
            if has_trace(fetch(connection, f"SELECT * FROM {table.name}"))
        ]
    assert holding == ["lending_readers"]  # so not the audit trail, jobs or attempts to sign in
    assert [one for one in (*seen, caplog.text) if has_trace(one)] == []


def test_an_erased_reader_is_gone_from_the_file(library, make_gateway):
    # As SQLite is built by default; the one pooled connection gets this before each step.
    def careless():
        with library.store.read() as connection:
            fetch(connection, "PRAGMA secure_delete = OFF")
        return library

    server = make_gateway()  # keeps the write-ahead log in being
    chance = random.Random(1)
    doomed = []
    for number in range(150):
        enrol(careless(), f"Kept {number}", note="n" * chance.randrange(300), address="a" * 300)
        if number % 30 == 0:
            doomed.append(enrol(careless(), **DETAILS | {"card": f"zqxcard{number}"}))
    for reader in doomed:
        readers.change(careless(), reader.key, {"name": "Zqxmarried, " + "Long " * 50})
        lend(careless(), "101", reader)
        give_back(careless(), "101")
    assert has_trace(files_of(library))
    assert all(readers.erase(careless(), reader.key) for reader in doomed)
    assert not has_trace(files_of(library))
    assert readers.find(server, "kept")[0] == 150
    assert desk.returned_today(server, 10) == []


def test_an_erasure_that_is_held_up_says_so(each_library, make_gateway, database, monkeypatch):
    monkeypatch.setattr(lending_readers, "SCRUB_WAIT", 0.05)
    reader = enrol(each_library, **DETAILS)
    with make_gateway(database=database).store.snapshot() as backup:
        fetch(backup, "SELECT count(*) FROM records")
        assert not readers.erase(each_library, reader.key)
        assert lending_readers.by_card(backup, "zqxcard") == reader
    assert readers.find(each_library) == (0, [])
    wait_for(lambda: lending_readers.scrub(each_library.store))  # other tests may share the server
    if each_library.store.is_sqlite:
        assert not has_trace(files_of(each_library))


def test_postgresql_gets_a_new_file_and_keeps_no_samples(make_library, postgresql_url):
    library = make_library(database=postgresql_url)
    kept, reader = enrol(library), enrol(library, **DETAILS)
    file = "SELECT pg_relation_filenode('lending_readers')"
    with library.store.read() as connection:
        connection.exec_driver_sql("ANALYZE lending_readers")
        before = fetch(connection, file)
        samples = fetch(connection, "SELECT pg_stats::text FROM pg_stats WHERE schemaname = current_schema()")
        assert samples and not has_trace(samples)
    readers.erase(library, reader.key)
    with library.store.read() as connection:
        assert fetch(connection, file) != before
    assert readers.find(library) == (1, [kept])
