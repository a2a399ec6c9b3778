"""Each flow as a person goes through it, in Chromium, on the whole application with a worker beside it."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from oaigateway.app import create_app
from oaigateway.harvest import partners
from oaigateway.jobs.worker import Worker
from oaigateway.store.stored import record_key
from oaigateway.union.merging import merge
from tests.support.browser import PHONE, browser_page, sign_in
from tests.support.http import serving
from tests.support.partner import DC, Partner
from tests.support.records import item, put
from tests.web.test_access import ROUTES

expect = pytest.importorskip("playwright.sync_api").expect


@contextmanager
def visiting(gateway, role=None, **options):
    with serving(create_app(gateway)) as url, browser_page(base_url=url, **options) as page:
        if role:
            sign_in(page, url, role)
        yield page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    ).last.click()


def sees(page, text):
    expect(page.locator("main")).to_contain_text(text)


def run_job(page, gateway):
    """The page must notice by itself that the job has ended."""
    sees(page, "Waiting for its turn")
    Worker(gateway).run_pending()
    expect(page.locator("progress")).to_have_count(0)


def downloaded(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return Path(started.value.path()).read_bytes()


def test_search_by_keyboard_narrow_cite_and_explore(make_app):
    site = make_app(repository={"page_size": 20}).gateway
    put(site, *(item(str(n), title=f"Reka {n}", type="article", issued="2001") for n in range(25)))
    put(site, item("book", title="Река и ћуприја", creator="Алфа, Ана", type="book", issued="1999"))
    with visiting(site) as page:
        page.goto("/")
        for key in ("Tab", "Enter", "Tab", *"reka", "Enter"):  # the first stop skips to the content
            page.keyboard.press(key)
        sees(page, "26 results")
        press(page, "Next")
        expect(page.locator(".hit")).to_have_count(6)
        press(page, "Book 1")
        press(page, "Река и ћуприја")
        assert "TI  - Река и ћуприја" in downloaded(page, "RIS").decode()
        press(page, "marc21")
        sees(page, 'tag="245"')
        press(page, "ListIdentifiers")
        press(page, "Next page")
        expect(page.locator("td code")).to_have_count(6)
        press(page, "Srpski")
        sees(page, "Odgovor u XML-u")


def test_add_a_partner_harvest_edit_and_harvest_again(site):
    with Partner(3).running() as partner, visiting(site, "administrator") as page:
        partner.set_names = {"maps": "Old maps"}
        partner.put("r1", "Slat", sets=["maps"])
        partner.put("r2", payload="<dc:title>No namespace</dc:titel", sets=["maps"])
        press(page, "Add a partner")
        page.get_by_label("Address").fill(f"{partner.url}?verb=Identify")
        press(page, "Look it up")
        page.get_by_label("Name", exact=True).fill("museum")
        page.get_by_label("Old maps").check()
        press(page, "Save and harvest now")
        run_job(page, site)
        sees(page, "1 Added")
        press(page, "Go to the source")
        expect(page.locator(".chart rect.added")).to_have_count(1)
        assert b"No namespace" in downloaded(page, "r2")

        page.goto(f"/records/{record_key('museum', 'r1')}")
        press(page, "Edit")
        page.get_by_label("Title", exact=True).fill("Salt")
        press(page, "Save")
        sees(page, "Saved.")
        partner.clock.tick(3600)
        partner.put(
            "r1",
            payload=DC.format("<dc:title>Slat</dc:title><dc:publisher>Beta</dc:publisher>"),
            sets=["maps"],
        )
        page.goto("/admin/sources/show?name=museum")
        press(page, "Harvest now")
        run_job(page, site)
        press(page, "See the records")
        press(page, "Salt")
        sees(page, "Beta")
        press(page, "History")
        sees(page, re.compile(r"administrator\s+edited\s+Salt\s+Title:\s+Slat → Salt"))

        page.goto("/admin/sources/show?name=museum")
        press(page, "Change")
        page.get_by_label("Priority").fill("2")
        press(page, "Save")
        sees(page, "Saved.")
        assert (partners.named(site, "museum").source.priority, partners.named(site, "museum").sets) == (
            2,
            ("maps",),
        )
        press(page, "Remove with its records")
        run_job(page, site)
        sees(page, "1 Deleted")


def test_add_verify_delete_and_restore_a_record_with_copies(site):
    with visiting(site, "librarian") as page:
        press(page, "Add a record")
        page.get_by_label("Title", exact=True).fill("Salt roads")
        page.get_by_label("Author", exact=True).first.fill("Beta, Petar")
        page.get_by_label("One more of these").nth(2).click()
        page.keyboard.type("Alfa, Ana")
        page.keyboard.press("Tab")
        page.keyboard.type("0000-0002-1825-0097")
        page.get_by_label("Move up").nth(3).click()
        page.get_by_label("Type", exact=True).select_option(label="Book")
        press(page, "Add a field")
        page.get_by_label("Field", exact=True).last.select_option(label="Edition")
        page.get_by_label("Value", exact=True).last.fill("Second")
        page.get_by_label("Inventory number").fill("1001")
        press(page, "Add a copy")
        page.keyboard.type("1002")
        press(page, "Save")
        for text in (re.compile(r"Alfa, Ana\s+iD\s*; Beta, Petar"), "Second", "1001", "1002", "Verified"):
            sees(page, text)
        press(page, "Edit")
        page.locator("#copies").get_by_label("Remove").first.click()
        press(page, "Save")
        expect(page.locator("tbody tr")).to_have_text(["1002"])
        for button, message in (
            ("Take back verification", "no longer marked"),
            ("Verify", "is marked as verified"),
            ("Delete", "Harvesters will be told"),
            ("Restore", "back in the catalogue"),
            ("Alfa, Ana", "Known from the works"),
        ):
            press(page, button)
            sees(page, message)
        expect(page.locator(".hit h3")).to_have_text(["Salt roads"])


def test_import_convert_report_and_rules(site):
    table = "title;author;year;type\nČačak i okolina;A. Alfa, B. Beta, and C. Gama;2001;seminar_note\n"
    upload = {"name": "knjige.csv", "mimeType": "text/csv", "buffer": table.encode("cp1250")}
    with visiting(site, "librarian") as page:

        def send(address):
            page.goto(address)
            page.locator("#files").set_input_files(upload)
            press(page, "Upload and start")
            run_job(page, site)

        send("/admin/files/convert")
        assert "Čačak i okolina</subfield>" in downloaded(page, "Download").decode().replace(
            ".<", "<"
        ).replace(" /<", "<")
        send("/admin/files/report")
        assert downloaded(page, "Download").startswith(b"PK")
        send("/admin/files")
        sees(page, "1 Added")
        press(page, "See the records")
        page.get_by_label("Download these results as").select_option("isbd.html")
        press(page, "Prepare the file")
        run_job(page, site)
        press(page, "Open the report")
        expect(page.locator("body")).to_contain_text("Čačak i okolina")

        put(
            site,
            item("a", title="Salt &amp; <i>Sand</i>", creator="A. Alfa, B. Beta, and C. Gama"),
            source="blog",
        )
        page.goto("/admin/rules?target=source:blog")
        sees(page, "change none")
        page.get_by_label("Rules").select_option("omeka-enauka")
        press(page, "Show")
        expect(page.locator("del").filter(has_text="and C. Gama")).to_have_count(1)
        expect(page.locator("ins").filter(has_text="Beta")).not_to_contain_text("Gama")


def test_decide_on_duplicates(site):
    work = {"title": "The dry rivers of the south", "creator": "Beta, Ana", "issued": "2015"}
    put(site, item("a", doi="10.5555/1", **work), source="one")
    put(site, item("b", doi="10.5555/2", **work), source="two")
    with visiting(site, "librarian") as page:
        press(page, "Duplicates")
        press(page, "Look for duplicates")
        run_job(page, site)
        press(page, "See the duplicates")
        expect(page.locator("tr.differs")).to_contain_text(["10.5555/2"])
        for answer, results in (("The same work", "1 result"), ("Not the same work", "2 results")):
            press(page, answer)
            sees(page, "Marked as")
            Worker(site).run_pending()
            page.goto("/search?q=rivers")
            sees(page, results)
            page.goto("/admin/duplicates/decided")
            press(page, "Take back")
            sees(page, "taken back")
            Worker(site).run_pending()
            page.goto("/admin/duplicates")


def test_run_the_validator(site):
    with Partner(3).running() as partner, visiting(site, "administrator") as page:
        press(page, "Validator")
        page.get_by_label("Address").fill(partner.url)
        press(page, "Validate")
        run_job(page, site)
        sees(page, re.compile(r"[1-9]\d* Passed"))
        press(page, "Open the report")
        expect(page.locator("body")).to_contain_text(partner.url)


def test_make_an_account_link_it_and_sign_in_with_it(site):
    put(site, item("p", kind="person", name="Alfa, Ana"))
    with visiting(site, "administrator") as page:
        press(page, "Accounts")
        page.get_by_label("User name").fill("ana")
        page.get_by_label("Full name").fill("Ana Alfa")
        page.get_by_label("Role").select_option("researcher")
        press(page, "Add the account")
        password = page.locator("#new-password").inner_text()
        press(page, "ana")
        page.get_by_label("Person record").select_option(label="Alfa, Ana")
        press(page, "Save")
        sees(page, "Saved.")
        press(page, "Sign out")
        expect(page.get_by_role("link", name="Sign in")).to_be_visible()
        page.goto("/admin/account")
        page.get_by_label("User name").fill("ana")
        page.get_by_label("Password").fill(password)
        page.keyboard.press("Enter")
        sees(page, re.compile(r"Person record\s*Ana Alfa"))
        expect(page.locator(".side a")).to_contain_text(["Overview", "Jobs", "Ana Alfa"])


_FAULTS = """() => [
  ...(document.documentElement.scrollWidth > innerWidth ? ["wider than the screen"] : []),
  ...(document.querySelectorAll("h1").length === 1 ? [] : ["not one h1"]),
  ...[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
    .filter((control) => !control.labels.length && !control.ariaLabel)
    .map((control) => `${control.name} has no label`),
]"""


def test_every_page_fits_a_phone_and_labels_its_controls(site):
    long = "Unbreakable" * 12
    put(
        site,
        item("work", title=f"Work {long}", creator=long, url=f"https://example.org/{long}", issued="2001"),
    )
    put(site, item("person", kind="person", name=long))
    put(site, item("work", title=f"Work {long}", creator=long, issued="2001"), source=long[:100])
    merge(site)
    own = Path(__file__).with_name("routes").joinpath("web.txt").read_text()
    others = ("/api", "/static", "/robots", "/language", "/cite/", "/999", "/none")
    addresses = [
        address
        for method, address, _ in ROUTES
        if method == "GET"
        and re.sub("[0-9a-f]{20}.*", "", address) in own
        and not any(part in address for part in others)
    ]
    assert len(addresses) > 20
    with visiting(site, "administrator", viewport=PHONE, locale="sr-RS") as page:
        faults = {address: page.goto(address) and page.evaluate(_FAULTS) for address in addresses}
    assert {address: found for address, found in faults.items() if found} == {}
