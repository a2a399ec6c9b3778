import pytest

from crosswalks.model import Identifier, Value
from oaigateway import accounts
from oaigateway.research.entry.forms import FORMS
from oaigateway.research.entry.similar import distance
from oaigateway.store import records
from tests.support.oai import Endpoint
from tests.support.records import item, put
from tests.support.research import ANA, ISSN, ORCID, Filling, article, key, link, typed
from tests.support.site import add_account, client_for, main_text

NEW = "/admin/research/new/"
RECORDS = "/admin/research/records/"


def stored(gateway, key):
    with gateway.store.read() as connection:
        return records.get(connection, key)


def an_article(client, title="Growth of oxide layers"):
    return Filling(client, NEW + "article").set(title=title, issued="2024").choose("host_title", "J. Thin F.")


@pytest.mark.parametrize(
    ("text", "known", "similar"),
    [
        ("J. Doc.", "Journal of Documentation", True),
        ("J. Dac.", "Journal of Documentation", False),
        ("Jurnal Dokumentation", "Journal of Documentation", True),
        ("Jrnl Documentation", "Journal of Documentation", False),
        ("Петровић Љубица", "Petrovic, Ljubica", True),
        ("growth oxide layers under vacuum", "growth oxide layers under pressure", False),
        ("growth thick oxide layers under vacuum", "growth thick oxide layers under pressure", True),
        ("growth thick oxide layers within vacuum", "growth thick oxide layers under pressure", False),
        ("...", "Journal", False),
    ],
)
def test_what_is_similar(text, known, similar):
    assert (distance(text, known) is not None) == similar


def test_an_article_with_a_known_journal_and_a_new_co_author(make_app, database):
    app = make_app(database=database)
    form = an_article(client_for(app, "ana")).choose("creator", "Бета", 1).press("add:creator")
    form.set({"creator-2-unit": key("physics")}, creator_2="Vesna Gammović", volume="3", start_page="10")
    form.set(language="English", doi="https://doi.org/10.5555/X1").press("up:creator:2")
    assert form.page.get_element_by_id("reference").text_content() == (
        "Alfa, Ana; Gammović, Vesna; Beta, Boris. Growth of oxide layers. Journal of Thin Films,"
        " vol. 3 (2024), p. 10. https://doi.org/10.5555/X1"
    )
    assert typed(app.gateway) == {}
    form.save()
    work, vesna = (typed(app.gateway)[name] for name in ("Growth of oxide layers", "Gammović, Vesna"))
    assert [one.link.id for one in work.record.all("creator")] == ["ana", vesna.local_id, "boris"]
    assert (work.record.first("host_title").link.id, work.record.first("title").lang) == ("journal", "en")
    assert vesna.record.first("affiliation").link.id == "physics"
    assert not work.verified


def test_a_similar_journal_stops_the_saving_until_the_user_decides(site, ana):
    form = Filling(ana, NEW + "article").set(title="A", issued="2024", host_title="Jurnal of Thin Film")
    assert (form.press("save").status, typed(site)) == (400, {})
    assert form.offered("host_title-0-found") == ["Journal of Thin Films"]
    form.set({"host_title-0-how": "new", "host_title-0-issn": "20493630"}).save()
    assert typed(site)["Jurnal of Thin Film"].record.text("issn") == "2049-3630"


def test_a_journal_is_found_by_its_issn_whatever_its_title(ana):
    form = Filling(ana, NEW + "article").set({"host_title-0-issn": ISSN}, host_title="Tanki slojevi")
    assert form.press("update").offered("host_title-0-found") == ["Journal of Thin Films"]


def test_a_result_that_is_there_already_is_pointed_out(site, ana):
    an_article(ana).save()
    again = an_article(ana, "Growth of oxid layers").press("save")
    assert (again.status, again.offered("duplicates")) == (400, ["Growth of oxide layers"])
    again.set({"distinct": "on"}).save()
    assert len(typed(site)) == 2


@pytest.mark.parametrize(("year", "offered"), [("2024", ["Symposium on Thin Films"]), ("2025", [])])
def test_a_conference_of_another_year_is_another(ana, year, offered):
    form = Filling(ana, NEW + "paper").set({"event-0-start_date": year}, event="Symp. Thin Films")
    assert form.press("update").offered("event-0-found") == offered


def test_new_proceedings_belong_to_their_conference_and_are_offered_for_it(site, ana):
    form = Filling(ana, NEW + "paper").choose("event", "Symposium")
    form.set(
        title="Talk", issued="2024", host_title="Book of Papers", classification_paper_kind="abstract"
    ).save()
    volume = typed(site)["Book of Papers"].record
    assert (volume.first("event").link.id, volume.text("issued")) == ("meeting", "2024")
    assert Filling(ana, NEW + "paper").choose("event", "Symposium").offered("host_title-0-found") == [
        "Book of Papers"
    ]


def test_a_monograph_a_chapter_in_it_and_a_thesis(site, ana):
    form = Filling(ana, NEW + "monograph").press("remove:creator:0").choose("editor", "Alfa")
    form.set(title="Coatings", issued="2023", isbn="978-3-16-148410-0").save()
    Filling(ana, NEW + "chapter").set(title="Oxides", issued="2023").choose("host_title", "Coatngs").save()
    form = Filling(ana, NEW + "thesis").set(title="Interfaces", issued="2019", type="doctoralThesis")
    form.set(creator="Алфа Омега, Ана").choose("degree_grantor", "FS").save()
    found = typed(site)
    assert found["Oxides"].record.first("host_title").link.id == found["Coatings"].local_id
    assert found["Interfaces"].record.text("creator") == "Алфа Омега, Ана"
    assert len(ana.page("/admin/research").find_class("result")) == 3


def test_a_pasted_list_of_authors_becomes_rows(ana):
    form = (
        an_article(ana).press("add:creator").set(creator_1="Gammović, Vesna; Deltić, Goran").press("update")
    )
    assert [form.data[f"creator-{at}-text"] for at in (1, 2)] == ["Gammović, Vesna", "Deltić, Goran"]


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("title", " ", "This is needed"),
        ("title", "x" * 2001, "up to 2000"),
        ("issued", "last year", "is not a year"),
        ("issued", "03/04/2020", "is not a year"),
        ("doi", "doi please", "not a valid DOI"),
        ("language", "Klingonish", "not a language"),
        ("url", "www example", "begins with"),
        ("creator", "Zetić, Zoran", "not a form of the name Alfa, Ana"),
    ],
)
def test_what_is_wrong_is_marked_and_nothing_typed_is_lost(site, ana, field, text, message):
    form = an_article(ana).set(volume="<b>7</b>", **{field: text}).press("save")
    assert (form.status, list(form.errors), typed(site)) == (400, [f"{field}-0"], {})
    assert message in form.errors[f"{field}-0"]
    assert form.data["volume-0-text"] == "<b>7</b>"


def test_a_researcher_cannot_leave_their_own_result(site, ana):
    form = an_article(ana).press("add:creator").set(creator_1="Gammović, Vesna").press("remove:creator:0")
    assert "keep yourself among the authors" in form.press("save").problem
    assert typed(site) == {}


def test_a_researcher_changes_only_what_is_their_own(app, site, ana):
    an_article(ana).save()
    work, boris = typed(site)["Growth of oxide layers"], client_for(app, "boris")
    for other in (work.key, key("ana"), key("journal"), key("faculty")):
        address = RECORDS + other
        answers = (
            boris.get(address),
            boris.post(address, data={"action": "save"}),
            boris.post(f"{address}/delete"),
        )
        assert [one.status_code for one in answers] == [403] * 3
    assert [boris.get(NEW + name).status_code for name in ("unit", "person", "journal")] == [403] * 3
    assert ana.post(f"{RECORDS}{work.key}/delete").status_code == 303
    assert typed(site) == {}


def test_verifying_and_a_later_edit(site, ana, librarian):
    Filling(ana, NEW + "article").set(title="Oxides", issued="2024", host_title="Vacuum Letters").save()
    work, endpoint = typed(site)["Oxides"], Endpoint(site, "checked")
    assert endpoint.titles() == []
    assert "Verified along with it: Vacuum Letters" in main_text(librarian.get("/admin/research"))
    librarian.post(f"{RECORDS}{work.key}/verify", data={"revision": work.revision - 1})
    assert endpoint.titles() == []
    librarian.post(f"{RECORDS}{work.key}/verify", data={"revision": work.revision})
    assert sorted(endpoint.titles()) == ["Oxides", "Vacuum Letters"]
    assert ana.post(f"{RECORDS}{work.key}/delete").status_code == 403

    Filling(ana, RECORDS + work.key).save()
    Filling(librarian, RECORDS + work.key).set(volume="2").save()
    assert stored(site, work.key).verified
    Filling(ana, RECORDS + work.key).set(volume="3").save()
    assert endpoint.titles() == ["Vacuum Letters"]


def test_the_second_of_two_editors_is_stopped(site, ana, librarian):
    put(site, article("work"))
    first, second = (Filling(client, RECORDS + key("work")) for client in (librarian, ana))
    first.set(volume="1").save()
    for _ in range(2):
        assert "changed this record meanwhile" in second.set(issue="2").press("save").problem
    assert stored(site, key("work")).record.text("volume") == "1"


def test_editing_an_imported_work_keeps_what_the_form_does_not_show(site, ana):
    authors = [
        Value("creator", "Ana Alfa", ids=(Identifier("orcid", ORCID),)),
        Value("creator", "Beta, Boris", details=(Value("affiliation", "Elsewhere"),)),
    ]
    titles = [Value("title", "Oksidi\n i  slojevi", "sr"), Value("title", "Oxides", "en")]
    put(site, article("work", "c2024", authors, title=titles, license="CC BY", issn=ISSN, language="srp"))
    before = stored(site, key("work")).record
    Filling(ana, RECORDS + key("work")).set(volume="9").press("up:creator:1").save()
    assert stored(site, key("work")).record.by_term() == before.by_term() | {
        "volume": [Value("volume", "9")],
        "creator": authors[::-1],
    }
    Filling(ana, RECORDS + key("work")).press("change:host_title:0").set(host_title="Vacuum Letters").save()
    assert stored(site, key("work")).record.all("issn") == []


def test_a_new_researcher_enters_their_name_but_no_orcid(app, site):
    add_account(site, "researcher", "vesna", full_name="Gammović, Vesna")
    vesna = client_for(app, "vesna")
    assert "needs a record of you" in main_text(vesna.get(NEW + "article", follow_redirects=True))
    form = Filling(vesna, NEW + "person").set(orcid=ORCID, name_variant="Gamma, V.\r\n\r\nГамовић, Весна")
    form.choose("affiliation", "Dep. Phys.", controls={"affiliation-0-start": "2020"}).save()
    person = typed(site)["Gammović, Vesna"]
    assert accounts.find(site, "vesna").person == person.key
    assert (person.record.text("orcid"), person.record.first("affiliation").start) == ("", "2020")
    assert [one.text for one in person.record.all("name_variant")] == ["Gamma, V.", "Гамовић, Весна"]


def test_suggestions_follow_the_store(site, ana):
    def offered(text):
        return (
            Filling(ana, NEW + "article").set(host_title=text).press("update").offered("host_title-0-found")
        )

    assert offered("Thin Films") == ["Journal of Thin Films"]
    put(site, item("journal", title="Vacuum Letters", type="journal"))
    assert (offered("Thin Films"), offered("Vacuum Lett")) == ([], ["Vacuum Letters"])


def test_the_editor_of_a_volume_does_not_own_its_chapters(site, ana):
    editor = link("editor", "person", "ana", ANA.text)
    put(
        site,
        item("part", title="Part", type="bookPart", host_title="Book", creator="Zetić, Z.", editor=editor),
    )
    assert ana.get(RECORDS + key("part")).status_code == 403


@pytest.mark.parametrize("language", ["en", "sr"])
def test_every_form_and_list_opens(librarian, language):
    for name, form in FORMS.items():
        assert len({field.name for field in form.fields}) == len(form.fields)
        for address in (NEW + name, f"/admin/research?show={name}", f"/admin/research?show={name}&q=a+%22(*"):
            assert librarian.page(address, headers={"Accept-Language": language}).get("lang")[:2] == language


def test_linking_an_imported_author_keeps_the_printed_name_and_affiliation(site, ana):
    boris = Value("creator", "Beta, B.", details=(Value("affiliation", "Elsewhere"),))
    put(site, article("work", authors=[ANA, boris]))
    form = Filling(ana, RECORDS + key("work")).press("find:creator:1")
    form.press(f"pick:creator:1:{key('boris')}").save()
    linked = stored(site, key("work")).record.all("creator")[1]
    assert (linked.text, linked.details, linked.link.id) == (boris.text, boris.details, "boris")


def test_hundreds_of_pasted_authors_stay_names(site, ana):
    names = "; ".join(f"Surname{'abcdefghij'[at % 10] * (at // 10 + 1)}, Given" for at in range(300))
    an_article(ana).press("add:creator").set(creator_1=names).save()
    [work] = typed(site).values()
    assert len(work.record.all("creator")) == 301
