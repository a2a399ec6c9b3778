from oaigateway.app import create_app
from oaigateway.lending import readers
from oaigateway.store.stored import record_key
from tests.support.browser import PHONE, browser_page, sign_in
from tests.support.http import serving
from tests.support.site import add_account


def scan(page, text=""):
    """As a scanner does: into whatever has the focus, then Enter. Returns the next page's text."""
    page.wait_for_selector("input:focus")
    page.keyboard.type(text)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return " ".join(page.inner_text("main").split())


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_loan_from_enrolment_to_erasure(library, clock):
    add_account(library, "librarian")
    with serving(create_app(library)) as url, browser_page() as page, browser_page(viewport=PHONE) as phone:
        sign_in(page, url, "librarian")
        page.click("nav.side >> text=Lending")
        page.click("text=Add the first reader")
        assert "Card 1" in scan(page, "Alfa, Ana")
        assert "Reader's card number or name" in scan(page)
        assert "Alfa, Ana" in scan(page, "0001")
        assert "Lent 101, “Salt roads”, until 22 May 2024." in scan(page, "000101")
        assert "already on loan to this reader" in scan(page, "101")
        with page.expect_navigation():
            page.click("button:text-is('Renew')")
        page.click("text=Reader's details")
        page.click("text=Make a new password")
        password, details = page.inner_text("#new-password"), page.url.removesuffix("/password")

        phone.goto(f"{url}/records/{record_key('local', 'a')}")
        assert "On loan until 12 Jun 2024" in " ".join(phone.inner_text("main").split())
        phone.click("text=Srpski")
        phone.click("text=Moje pozajmice")
        phone.fill("#card", "1")
        phone.focus("#password")
        assert "Salt roads" in scan(phone, password) and fits(phone)

        clock.set("2024-06-15T10:00:00Z")
        sign_in(page, url, "librarian")
        page.goto(f"{url}/admin/lending/overdue")
        assert "3 days late" in page.inner_text("table")
        with page.expect_navigation():
            page.keyboard.press("F4")
        assert "Returned 101, “Salt roads”. It is 3 days late." in scan(page, "101")
        page.goto(details)
        page.click("text=Erase the reader")
        page.wait_for_selector("text=The reader has been erased")
    assert readers.find(library) == (0, [])
