"""Entry and evaluation in a real browser, and the evaluation's pages without one."""

from io import BytesIO

import pytest

from oaigateway.app import create_app
from tests.support.browser import PHONE, browser_page, sign_in
from tests.support.http import serving
from tests.support.records import item, put
from tests.support.research import ANA, ISSN, article, key, link, typed
from tests.support.site import main_text

RANKS = f"ISSN;Discipline;Rank\n{ISSN};Physics;20/100\n".encode()


@pytest.fixture
def url(site):
    with serving(create_app(site)) as address:
        yield address


def test_entering_an_article_in_a_browser(site, url):
    with browser_page() as page:
        from playwright.sync_api import expect

        sign_in(page, url, "ana")
        page.goto(f"{url}/admin/research")
        page.get_by_role("link", name="Journal article").click()
        page.get_by_label("Title *", exact=True).fill("Growth of <oxide> layers")
        expect(page.locator("#reference")).to_have_text("Alfa, Ana. Growth of <oxide> layers.")
        page.locator("#creator").get_by_role("button", name="Add").click()
        expect(page.get_by_label("Authors 2")).to_be_focused()
        page.keyboard.type("Борис Бет")
        page.locator("#creator-1-found").get_by_role("button", name="Choose").click()
        expect(page.get_by_label("Authors 2")).to_have_value("Beta, Boris")
        page.get_by_label("Journal", exact=True).fill("J. Thin Films")
        page.get_by_label("Year *").fill("2024")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_role("alert")).to_contain_text("there are similar records")
        page.locator("#host_title-0-found").get_by_role("button", name="Choose").click()
        expect(page.locator("#reference")).to_have_text(
            "Alfa, Ana; Beta, Boris. Growth of <oxide> layers. Journal of Thin Films. 2024."
        )
        page.get_by_role("button", name="Save").click()
        expect(page.locator(".result")).to_contain_text("Not verified")
    [work] = typed(site).values()
    assert [one.link.id for one in work.record.all("creator", "host_title")] == ["ana", "boris", "journal"]


def test_entering_without_script_in_serbian_on_a_phone(site, url):
    with browser_page(java_script_enabled=False, locale="sr-RS", viewport=PHONE) as page:
        sign_in(page, url, "ana")
        page.goto(f"{url}/admin/research/new/article")
        page.get_by_label("Naslov *", exact=True).fill("Rast slojeva")
        page.get_by_label("Godina *").fill("2024.")
        page.get_by_label("Časopis", exact=True).fill("thin films")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Izaberi").click()
        page.wait_for_selector("#reference >> text=Journal of Thin Films")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        page.get_by_role("button", name="Sačuvaj").click()
        page.wait_for_selector("text=Nepotvrđeno")
    assert typed(site)["Rast slojeva"].record.text("issued") == "2024"


def test_an_evaluation_in_a_browser(site, url):
    paper = item(
        "paper", title="Talk", type="conferencePaper", creator=ANA, event=link("event", "event", "meeting")
    )
    put(site, article("work"), paper)
    with browser_page() as page:
        from playwright.sync_api import expect

        sign_in(page, url, "librarian")
        page.goto(f"{url}/admin/evaluation")
        page.get_by_role("link", name="Add the commission").click()
        page.get_by_label("Name", exact=True).fill("Board for physics")
        page.get_by_label("Short name").fill("physics")
        page.get_by_role("button", name="Add the commission").click()
        page.set_input_files("#file", {"name": "ranks.csv", "mimeType": "text/csv", "buffer": RANKS})
        page.fill("#year", "2024")
        page.get_by_role("button", name="Load the list").click()
        expect(page.get_by_role("status")).to_contain_text("Rows loaded: 1.")
        page.locator("main").get_by_role("link", name="Evaluation").click()
        page.get_by_role("searchbox").fill("Alfa")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Alfa, Ana").click()
        expect(page.locator("#total")).to_have_text("8")
        page.locator("#unclassified").get_by_label("Class").select_option("international")
        page.get_by_role("button", name="Classify").click()
        expect(page.locator("#total")).to_have_text("9")
        with page.expect_download() as download:
            page.get_by_role("link", name="HTML").click()
        assert "Total points: 9" in download.value.path().read_text()


@pytest.fixture
def commission(librarian):
    librarian.post(
        "/admin/commissions", data={"id": "physics", "name": "Physics", "scoring": "serbia-2025/natural"}
    )
    return "/admin/commissions/physics"


def test_a_researcher_sees_their_own_points_only(site, ana, librarian, commission):
    put(site, article("work"))
    assert ana.page("/admin/evaluation").xpath("//form[@class='classify']") == []
    [form] = librarian.page(f"{commission}?q=Journal+of+Thin+Films").xpath("//form[@class='classify']")
    librarian.post(form.action, data=dict(form.form_values()) | {"code": "M51"})
    assert ana.page("/admin/evaluation").get_element_by_id("total").text == "2"
    assert [ana.get(f"/admin/evaluation?of={key(name)}").status_code for name in ("boris", "faculty")] == [
        403
    ] * 2
    assert librarian.page(f"/admin/evaluation?of={key('faculty')}").get_element_by_id("total").text == "2"
    assert [ana.get(f"/admin/evaluation?to={to}").data[:2] for to in ("docx", "xlsx")] == [b"PK"] * 2
    assert "not a year" in main_text(ana.get("/admin/evaluation?years=soon"))

    [form] = librarian.page(commission).xpath("//table[@id='classes']//form")
    librarian.post(form.action, data=dict(form.form_values()))
    assert ana.page("/admin/evaluation").get_element_by_id("total").text == "0"


def test_the_page_points_out_a_work_that_only_bears_the_name(site, ana, commission):
    put(site, article("named", authors=["Ана Алфа"]), article("other", authors=["Alfa, Ana Maria"]))
    text = main_text(ana.get("/admin/evaluation"))
    assert "Work named" in text.partition("Not counted")[2]
    assert "Work other" not in text


def test_a_wrong_upload_is_explained(librarian, commission):
    data = {"file": (BytesIO(b"PK\x03\x04\x00\x00\xff"), "ranks.xlsx"), "year": "2024"}
    assert "must be CSV" in main_text(librarian.post(f"{commission}/ranks", data=data, follow_redirects=True))
