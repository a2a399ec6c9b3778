"""What is entered goes out linked, and comes back linked."""

import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from crosswalks.model import Value
from oaigateway.ingest import linking
from oaigateway.research import graph
from oaigateway.store import records
from tests.support.cerif import check_integrity, entities
from tests.support.oai import Endpoint
from tests.support.records import item, put
from tests.support.research import BORIS, Filling, article, key, link
from tests.support.site import client_for

NEW = "/admin/research/new/"
CERIF = "oai_cerif_openaire"


def enter_one_of_each(librarian):
    form = Filling(librarian, NEW + "unit").set(name="Vacuum Laboratory", acronym="VL")
    form.press("add:name_translated").set({"name_translated-0-lang": "de"}, name_translated="Vakuumlabor")
    form.choose("part_of", "Physics", controls={"part_of-0-start": "2015-01-01"}).save()
    form = Filling(librarian, NEW + "person").set(name="Gammović, Vesna", name_variant="Гамовић, Весна")
    dates = {"affiliation-0-start": "2016-02-01", "affiliation-0-end": "2020-12-31"}
    form.choose("affiliation", "Vacuum Lab.", controls=dates).save()
    form = Filling(librarian, NEW + "funding").set(name="Sample grant", amount="1200 EUR", identifier="G-1")
    form.choose("funder", "Faculty").save()
    form = Filling(librarian, NEW + "project").set(title="Layered oxides", start_date="2021-01-01")
    lead = {"participant_person-0-role": "principal_investigator", "participant_person-0-start": "2021-06-01"}
    form.choose("participant_person", "Gammovic", controls=lead)
    form.choose("participant_unit", "Vacuum", controls={"participant_unit-0-role": "coordinator"})
    form.choose("funding", "Sample grant").save()
    form = Filling(librarian, NEW + "conference").set(
        name="Vacuum Days", place="Niš", start_date="2023-05-04"
    )
    form.choose("participant_unit", "Vacuum").save()
    form = Filling(librarian, NEW + "journal").set(title="Coating Letters", issn="2049-3630")
    form.choose("editor", "Beta", controls={"editor-0-start": "2022"}).save()

    def result(name, title, **texts):
        return (
            Filling(librarian, NEW + name)
            .set(title=title, issued="2023", **texts)
            .choose("creator", "Gammovic")
        )

    form = result("article", "Rast slojeva", language="sr", abstract="Sažetak.").choose("creator", "Alfa", 1)
    form.press("add:title_translated").press("add:abstract_translated")
    form.set({"title_translated-0-lang": "en"}, title_translated="Growth of layers")
    form.set(
        {"abstract_translated-0-lang": "en", "abstract_translated-0-machine": "on"},
        abstract_translated="In short.",
    )
    form.choose("host_title", "Coating Letters").choose("project", "Layered").choose(
        "funding", "Sample"
    ).save()
    form = result("paper", "Sputtering", classification_paper_kind="invited talk in full")
    form.choose("event", "Vacuum Days").set(host_title="Papers from Niš").save()
    result("chapter", "Nitrides", host_title="Handbook of Surfaces").save()
    result("thesis", "Interfaces", type="doctoralThesis").choose("degree_grantor", "Faculty").save()
    result("patent", "Evaporator", patent_number="RS 1", country="RS").choose("holder", "Faculty").save()
    result("product", "Thickness data", type="dataset").choose("project", "Layered").save()


def everything(gateway):
    return [one for batch in records.walk(gateway.store) for one in batch]


def statements(gateway):
    """Every link with its role and dates, by the names at both ends; and every name, title and abstract."""
    found = set()
    with gateway.store.read() as connection:
        for stored in everything(gateway):
            record, own = stored.record, (stored.kind, graph.label_of(stored.record))
            values = [value for value in linking.pointers(record.values, 0) if value.link]
            for value, target in zip(values, graph.targets(connection, stored, values), strict=True):
                other = target and (target.kind, graph.label_of(target.record))
                found.add((own, value.term, value.qualifier, value.start, value.end, other))
            for value in record.all("title", "name", "abstract", "name_variant", "classification"):
                found.add((own, value.term, value.text, value.lang, value.translation))
    return found


@pytest.mark.parametrize("format", ["cerif", "marc21_linked", "iso2709"])
def test_every_entity_goes_out_and_comes_back_with_its_links(site, librarian, cli, make_gateway, format):
    enter_one_of_each(librarian)
    before = statements(site)
    assert len({one.kind for one in everything(site)}) == 8
    assert (
        ("person", "Gammović, Vesna"),
        "affiliation",
        None,
        "2016-02-01",
        "2020-12-31",
        ("org_unit", "Vacuum Laboratory"),
    ) in before
    assert cli("export", "--to", format, "-o", "out").exit_code == 0
    assert cli("import", "out", env={"OAIGATEWAY_DATABASE": "other.db"}).exit_code == 0
    after = statements(make_gateway(database="other.db"))
    assert (before - after, after - before) == (set(), set())


def test_what_is_entered_is_served_valid_and_linked(site, librarian, assert_valid):
    enter_one_of_each(librarian)
    pages = {
        prefix: [page.data for page in Endpoint(site).pages(prefix=prefix)]
        for prefix in (CERIF, "marc21", "oai_dc")
    }
    for page in (page for own in pages.values() for page in own):
        assert_valid(page)
    assert check_integrity(pages[CERIF]) == []
    [paper] = etree.fromstring(pages["marc21"][0]).xpath("//*[*[@tag='245']/*='Sputtering']")
    assert paper.xpath("string(*[@tag='100']/*[@code='0'])").startswith("(oaigateway)Persons/")
    assert paper.xpath("string(*[@tag='773']/*[@code='w'])").startswith("(oaigateway)Publications/")


def test_the_official_samples_are_served_with_no_dangling_link(corpus, cli, make_gateway, assert_valid):
    files = sorted((corpus / "oai/cerif-guideline-samples").glob("openaire_cris_*.xml"))
    assert cli("import", *files).exit_code == 0
    served = [page.data for page in Endpoint(make_gateway()).pages(prefix=CERIF)]
    for page in served:
        assert_valid(page)
    assert check_integrity(served) == []

    def size(pages):
        found = [one for page in pages for one in entities(etree.fromstring(page))]
        # What an embedded entity embeds in turn is said by its own record.
        return len(found), sum(len(set(one.xpath("*//*[count(ancestor::*[@id]) = 1]/@id"))) for one in found)

    (given, links_given), (kept, links_kept) = size(file.read_bytes() for file in files), size(served)
    assert kept == given > 50
    assert links_kept == links_given > 50


def test_renaming_a_person_moves_exactly_the_records_whose_xml_changes(make_app, clock):
    app = make_app(clock=clock)
    bare = link("creator", "person", "boris")
    put(app.gateway, article("printed", authors=[BORIS]), article("bare", authors=[bare]), article("other"))
    put(app.gateway, article("namesake", authors=["Beta, Boris"]))

    def served():
        endpoint = Endpoint(app.gateway)
        return {
            (prefix, one.identifier.rpartition("/")[2]): one
            for prefix in (CERIF, "marc21", "oai_dc")
            for one in endpoint.headers(prefix)
        }

    before = served()
    clock.tick(100)
    Filling(client_for(app, "boris"), f"/admin/research/records/{key('boris')}").set(
        name="Betić, Boris"
    ).save()
    after = served()
    moved = {at for at in after if after[at].datestamp != before[at].datestamp}
    assert moved == {at for at in after if after[at].metadata != before[at].metadata}
    # Dublin Core and MARC keep the name as printed; CERIF also embeds the person.
    assert moved == {
        *((CERIF, key(name)) for name in ("boris", "printed", "bare")),
        ("marc21", key("bare")),
        ("oai_dc", key("bare")),
    }


def test_cerif_2008(site, librarian, cli):
    titles = [Value("title", "Rast & pad"), Value("title", "Growth", "eng", translation="h")]
    more = {
        "volume": "3",
        "issue": "2",
        "start_page": "10",
        "extent": "12 p.",
        "series": "S" * 33,
        "language": "srp",
    }
    put(site, article("work", title=titles, doi="10.5555/x", **more), item("data", kind="product", title="D"))
    main, names = (
        etree.fromstring(cli("export", "--to", to).stdout_bytes) for to in ("cerif2008", "cerif2008_titles")
    )
    assert main.tag == "{http://www.eurocris.org/fileadmin/cerif-2008/XML-SCHEMAS/cfResPubl-RES}CERIF"
    assert (main.get("release"), len(main.get("date")), len(main)) == ("2008-1.0", 10, 2)
    assert [(etree.QName(one).localname, one.text) for one in main[1]] == [
        ("cfResPublId", key("work")),
        ("cfResPublDate", "2024-01-01"),
        ("cfNum", "2"),
        ("cfVol", "3"),
        ("cfStartPage", "10"),
        ("cfTotalPages", "12"),
        ("cfURI", "https://doi.org/10.5555/x"),
    ]
    assert [(one.text, *one.attrib.values()) for one in names[1]] == [
        (key("work"),),
        ("Rast & pad", "sr", "o"),
        ("Growth", "en", "h"),
    ]


def test_the_gateway_runs_without_this_package():
    code = (
        "import sys; sys.modules['oaigateway.research'] = None\n"
        "from oaigateway.app import create_app; from oaigateway.gateway import Gateway\n"
        "from oaigateway.settings import load_settings; from werkzeug.test import Client\n"
        "client = Client(create_app(Gateway(load_settings())))\n"
        "print([client.get(path).status_code for path in ('/oai?verb=Identify', '/', '/admin/research')])"
    )
    assert not Path("oaigateway.toml").exists()
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "[200, 200, 404]\n"
    )
