from datetime import date

import pytest

from oaigateway import web
from oaigateway.lending import desk, readers, sign_ins
from oaigateway.store.stored import record_key
from oaigateway.union.catalogue import cluster_of
from oaigateway.union.merging import merge
from tests.support.lending import book, enrol, give_back, is_out, lend
from tests.support.records import put
from tests.support.site import PASSWORD, client_for, main_text


def post(client, address, **form):
    return main_text(client.post(address, data=form, follow_redirects=True))


def statuses(client, key):
    cells = client.page(f"/records/{key}").xpath("//h2[.='Copies']/following::table[1]//td[last()]")
    return [" ".join(cell.text_content().split()) for cell in cells]


def signed_in(app, gateway, reader):
    sign_ins.set_password(gateway, reader.key, PASSWORD)
    client = client_for(app)
    assert reader.name in post(client, "/loans", card=reader.card, password=PASSWORD)
    return client


def test_availability_on_a_record_and_a_merged_record(app, library, ana, clock):
    same = {"creator": "Gama, Goran", "issued": "1999", "isbn": "9780306406157"}
    put(library, book("a", "Salt roads", "101", "102", "", **same))
    put(library, book("z", "Salt roads", "101", **same), source="branch")
    merge(library)
    lend(library, "101", ana, source="local")
    visitor, key, out = client_for(app), record_key("local", "a"), "On loan until 22 May 2024"
    assert statuses(visitor, key)[:3] == [out, "Available", ""]
    assert sorted(statuses(visitor, cluster_of(library, key).union.key)) == [
        "",
        "Available",
        "Available",
        out,
    ]
    clock.set("2024-06-01T10:00:00Z")
    assert statuses(visitor, key)[0] == "On loan overdue"


def test_a_partners_copies_get_no_status(make_library):
    app = web.create_app(make_library({"sources": ["branch"]}))
    assert statuses(client_for(app), record_key("local", "a")) == ["", ""]


def test_a_reader_sees_their_own_loans_and_nothing_else(app, library, ana):
    bo = enrol(library, "Beta, Bo")
    lend(library, "101", ana)
    lend(library, "d7", bo)
    client = signed_in(app, library, ana)
    text = main_text(client.get("/loans", query_string={"key": bo.key, "card": bo.card}))
    assert "Salt roads" in text and "Сеобе" not in text and "Beta" not in text
    assert client.get(f"/admin/lending/desk/{ana.key}").location.startswith("/sign-in")
    assert client.get("/loans").headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize("ending", ["sign-out", "new password", "erasure", "time"])
def test_a_readers_sign_in_ends(app, library, ana, clock, ending):
    client, copied = signed_in(app, library, ana), client_for(app)
    copied.set_cookie("oaigateway_session", client.get_cookie("oaigateway_session").value)
    assert "Alfa" in copied.get("/loans").text
    {
        "sign-out": lambda: client.post("/loans/sign-out"),
        "new password": lambda: sign_ins.set_password(library, ana.key, PASSWORD),
        "erasure": lambda: readers.erase(library, ana.key) and enrol(library, card=ana.card),
        "time": lambda: clock.tick(12 * 3600),
    }[ending]()
    assert "Alfa" not in client.get("/loans").text + copied.get("/loans").text


def test_guessing_is_limited_however_the_card_is_spelled(app, library, ana):
    client = client_for(app)
    assert "is wrong" in post(client, "/loans", card="R-1", password="")  # she has no password yet
    sign_ins.set_password(library, ana.key, PASSWORD)
    for card in ("r1", "R 01", "R-001", "r-1 ", "nobody"):
        assert "is wrong" in post(client, "/loans", card=card, password="a guess")
    assert "Too many attempts" in post(client, "/loans", card="R0001", password=PASSWORD)


def test_the_clerk_chooses_among_copies_and_loans(clerk, library, ana):
    put(library, book("z", "Branch book", "101"), source="branch")
    address = f"/admin/lending/desk/{ana.key}"
    text = post(clerk, address, number="101")
    assert "More than one copy" in text and "Branch book" in text and "Salt roads" in text
    assert "Lent 101, “Branch book”" in post(clerk, address, number="101", record=record_key("branch", "z"))
    loan = lend(library, "101", ana, source="local")
    assert post(clerk, "/admin/lending/returns", number="101").count("Return this one") == 2
    assert "Returned 101, “Salt roads”" in post(clerk, f"/admin/lending/loans/{loan.id}/return")
    assert is_out(library, "101") == [True, False]


def test_a_scanned_card_goes_on_to_its_reader_unless_a_copy_has_that_number(clerk, library, ana):
    bo = enrol(library, "Beta, Bo", card="101")
    assert "Alfa, Ana" in post(clerk, f"/admin/lending/desk/{bo.key}", number="R-1")
    assert "Lent 101" in post(clerk, f"/admin/lending/desk/{ana.key}", number="101")
    assert "No copy has the inventory number 404" in post(
        clerk, f"/admin/lending/desk/{ana.key}", number="404"
    )


def test_refusals_come_in_serbian(clerk, library, ana):
    lend(library, "101", enrol(library, "Beta, Bo"))
    clerk.get("/language/sr")
    text = post(clerk, f"/admin/lending/desk/{ana.key}", number="101")
    assert "Primerak 101 je već pozajmljen, sa rokom 22. 5. 2024. Prvo" in text


def test_a_refused_form_keeps_what_was_typed_as_text(clerk, library, ana):
    typed = {"name": "<b>Beta</b> 100%", "card": "r1"}
    response = clerk.post("/admin/lending/readers/new", data=typed)
    assert response.status_code == 400 and 'value="&lt;b&gt;Beta&lt;/b&gt; 100%"' in response.text
    assert "<b>Beta</b> 100% Card 2" in post(clerk, "/admin/lending/readers/new", **typed | {"card": "2"})
    assert "Fee paid" in post(clerk, f"/admin/lending/readers/{ana.key}", fee_paid="on")
    assert "Fee not paid" in post(clerk, f"/admin/lending/readers/{ana.key}", name="Alfa, Anka")


def test_the_overdue_list_is_paged(clerk, library, ana, monkeypatch):
    monkeypatch.setattr("oaigateway.lending.web.desk_pages.PAGE_SIZE", 1)
    lend(library, "101", ana, date(2024, 4, 30))
    lend(library, "d7", ana, date(2024, 4, 1))
    lend(library, "102", ana)
    first, second = (main_text(clerk.get(f"/admin/lending/overdue?page={page}")) for page in (1, 2))
    assert "2 overdue loans" in first and "30 days late" in first and "1 day late" in second
    give_back(library, "101")
    assert clerk.get("/admin/lending/overdue?page=2").location == "/admin/lending/overdue?page=1"
    assert desk.on_loan(library)[0] == 2
