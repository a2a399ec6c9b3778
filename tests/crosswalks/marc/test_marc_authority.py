import pytest
from lxml import etree

from crosswalks.model import Link, Name, Original, Value
from crosswalks.registry import Context, Linked, get_format, read_original
from crosswalks.vocabularies import type_of
from oaigateway.provider.core import Provider
from tests.support import marc
from tests.support.records import record

ORCID = "0000-0002-1825-0097"
CRIS_UNS = "00000cz  a2100000n  0000"


def link(term, kind, target, **more):
    return Value(term, "", link=Link(kind, target), **more)


WORLD = {
    "Persons/1": record(
        "person",
        name=Value("name", "Jović, Ana", name=Name("Jović", "Ana")),
        name_variant="Јовић, Ана",
        orcid=ORCID,
        gender="f",
        affiliation=link("affiliation", "org_unit", "OrgUnits/2", qualifier="professor", start="2010-01-01"),
    ),
    "OrgUnits/2": record(
        "org_unit", name="Chair of Soils", acronym="CoS", part_of=link("part_of", "org_unit", "OrgUnits/3")
    ),
    "OrgUnits/3": record("org_unit", name=[Value("name", "Fakultet", "sr"), Value("name", "Faculty", "en")]),
    "Events/4": record(
        "event",
        name="Soil Days",
        place="Sombor",
        country="RS",
        start_date="2020-05-04",
        end_date="2020-05-06",
    ),
    "Projects/5": record(
        "project",
        title="Salt",
        abstract="On salt.",
        start_date="2019",
        participant=link("participant", "person", "Persons/1", qualifier="principal_investigator"),
        funding=link("funding", "funding", "Fundings/6"),
    ),
    "Fundings/6": record("funding", name="Grant 6", amount=Value("amount", "1000", qualifier="EUR")),
    "Equipments/7": record("equipment", name="Auger", holder=link("holder", "org_unit", "OrgUnits/2")),
    "Publications/8": record(title="Soil Letters", type="journal", issn="0317-8471"),
    "Publications/9": record(
        title="Salt in soil",
        type="journal article",
        creator=link("creator", "person", "Persons/1"),
        publisher=link("publisher", "org_unit", "OrgUnits/3"),
        host_title=link("host_title", "publication", "Publications/8"),
        event=link("event", "event", "Events/4"),
        project=link("project", "project", "Projects/5"),
        equipment=link("equipment", "equipment", "Equipments/7"),
    ),
}


def context(own_id):
    return Context(own_id, lambda value: value.link and Linked(value.link.id, WORLD[value.link.id]))


def as_file(name):
    found = get_format(name)
    return (
        found.header + b"".join(found.write(one, context(key)) for key, one in WORLD.items()) + found.footer
    )


def test_a_person_is_an_authority_record():
    written = marc.written(WORLD["Persons/1"], context=context("Persons/1"))
    assert (written.leader[6], len(written.control("008"))) == ("z", 40)
    assert marc.lines(WORLD["Persons/1"], context=context("Persons/1"))[3:] == [
        f"024 7# $a {ORCID} $2 orcid",
        "075 ## $a person $b person $2 local",
        "100 1# $a Jović, Ana",
        "375 ## $a f",
        "400 1# $i Name variant $a Јовић, Ана",
        "510 2# $w r $i Affiliation $a Chair of Soils $y 2010-01-01/.."
        " $4 professor $0 (oaigateway)OrgUnits/2",
    ]


def test_a_work_links_with_0_and_w():
    found = marc.lines(WORLD["Publications/9"], context=context("Publications/9"))
    assert found[3].endswith(f"$4 aut $0 (oaigateway)Persons/1 $1 https://orcid.org/{ORCID}")
    assert "773 0# $t Soil Letters $x 0317-8471 $w (oaigateway)Publications/8" in found
    assert "711 2# $a Soil Days $d 2020-05-04/2020-05-06 $c Sombor, RS $0 (oaigateway)Events/4" in found


@pytest.mark.parametrize("name", ["marc21_linked", "iso2709", "marcxchange"])
def test_everything_comes_back_with_its_links(name, assert_valid):
    if name != "iso2709":
        assert_valid(as_file(name))
    back = marc.records(as_file(name))
    known = {alias: key for key, one in zip(WORLD, back, strict=True) for alias in one.aliases}

    def statements(one, key_of):
        return {
            (v.term, key_of(v.link.id) if v.link else v.text, v.qualifier, v.start)
            for v in one.values
            if v.term != "type"
        }

    for sent, got in zip(WORLD.values(), back, strict=True):
        assert got.kind == sent.kind
        assert {
            one for one in statements(got, known.get) if one[0] != "issn" or sent.first("issn")
        } == statements(sent, str)


def test_links_hold_through_a_store(cli, tmp_path, make_gateway, assert_valid):
    (tmp_path / "all.xml").write_bytes(as_file("marc21_linked"))
    assert cli("import", "all.xml").exit_code == 0
    assert cli("export", "--to", "marc21_linked", "-o", "again.xml").exit_code == 0
    again = marc.records((tmp_path / "again.xml").read_bytes())
    assert sorted(one.kind for one in again) == sorted(one.kind for one in WORLD.values())
    aliases = {alias for one in again for alias in one.aliases}
    links = [value.link.id for one in again for value in one.values if value.link]
    assert len(links) == 11
    assert set(links) <= aliases
    gateway = make_gateway()
    query = [("verb", "ListRecords"), ("metadataPrefix", "marc21")]
    page = Provider(gateway, gateway.all_views[0]).respond(query, "http://127.0.0.1/oai")
    assert_valid(page)
    assert [leader.text[6] for leader in etree.fromstring(page).iter("{*}leader")] == ["a", "a"]


def test_a_link_to_a_library_record_uses_its_own_number():
    journal = marc.read("001 55", "003 NBS", "245 00 $a Soil Letters")
    article = record(title="A", host_title=link("host_title", "publication", "55"))
    found = marc.lines(
        article, context=Context("Publications/1", lambda value: Linked("Publications/2", journal))
    )
    assert "773 0# $t Soil Letters $w (NBS)55" in found


def test_a_link_that_leads_nowhere_is_left_out():
    work = record(title="A", creator=Value("creator", "Jović, Ana", link=Link("person", "17")))
    assert "100 1# $a Jović, Ana $e author $4 aut" in marc.lines(work, context=Context("Publications/1"))


def test_a_unimarc_authority_record_is_a_person_and_not_a_book():
    lines = ("001 7", "100 ## $a 20200101asrpy50      ba", "200 #1 $a Jović $b Ana", "400 #1 $a Јовић $b Ана")
    (person,) = marc.records(marc.iso2709(*lines, leader="00000nx  a2200000   450 "))
    assert (person.kind, person.text("name"), person.text("name_variant")) == (
        "person",
        "Jović, Ana",
        "Јовић, Ана",
    )
    assert "100 1# $a Jović, Ana" in marc.lines(person)
    assert marc.lines(person, "unimarc") == list(lines)


def uns(*lines):
    return marc.read("001 1", "003 BISIS", *lines, leader=CRIS_UNS)


def test_a_cris_uns_article(assert_valid):
    article = uns(
        "100 1# $0 (BISIS)7 $a Jović, Ana",
        "245 00 $6 880-01 $a Hemija zemljišta",
        "300 ## $a 10-19",
        "700 1# $0 (BISIS)8 $a Marić, Luka",
        "773 ## $w (BISIS)9 $t Letopis $g vol. 3, no. 2 (2009)",
        "880 00 $6 245-01 $a h-eng:Soil chemistry",
    )
    assert (article.kind, type_of(article).term, article.aliases[0]) == (
        "publication",
        "journalArticle",
        "(BISIS)1",
    )
    assert [one.link for one in article.all("creator")] == [
        Link("person", "(BISIS)7"),
        Link("person", "(BISIS)8"),
    ]
    assert article.first("host_title").link == Link("publication", "(BISIS)9")
    assert article.all("title") == [
        Value("title", "Hemija zemljišta"),
        Value("title", "Soil chemistry", "en", translation="h"),
    ]
    assert [article.text(term) for term in ("volume", "issue", "start_page", "end_page", "issued")] == [
        "3",
        "2",
        "10",
        "19",
        "2009",
    ]
    data = get_format("marc21").write(article, Context())
    assert_valid(data)
    assert marc.written(article).leader[6:8] == "ab"
    back = read_original(Original("marc21", data))
    assert sorted((one.term, one.text) for one in back.values) == sorted(
        (one.term, one.text) for one in article.values
    )


@pytest.mark.parametrize(
    ("lines", "kind", "wanted"),
    [
        (
            ["022 ## $a 0317-8471", "130 0# $a Letopis"],
            "publication",
            {"title": "Letopis", "type": "journal"},
        ),
        (
            ["020 ## $a 0306406152", "245 00 $a B", "260 ## $b Matica, Novi Sad, Srbija $c 2008"],
            "publication",
            {"publisher": "Matica", "place": "Novi Sad", "country": "Srbija", "type": "book"},
        ),
        (
            ["245 00 $a P", "260 ## $b 4", "300 ## $a 10p. (10-19)", "490 0# $a S $v vol. 2, no. 5"],
            "publication",
            {"issue": "4", "start_page": "10", "extent": "10 p.", "volume": "2"},
        ),
        (
            ["013 ## $a P-1 $b RS $d 20080102 $e granted", "245 00 $a P"],
            "patent",
            {"patent_number": "P-1", "date": "2008-01-02"},
        ),
        (
            ["100 1# $a Jović, M., Ana $g PMF", "372 ## $a soils", "375 ## $a f", "400 1# $a Јовић, Ана"],
            "person",
            {"name": "Jović, Ana M.", "affiliation": "PMF", "keyword": "soils", "name_variant": "Јовић, Ана"},
        ),
        (["110 2# $a Prirodno-matematički fakultet", "410 2# $a PMF"], "org_unit", {"acronym": "PMF"}),
        (
            ["110 2# $a Salt $y 2008-2010", "680 ## $i On salt"],
            "project",
            {"title": "Salt", "end_date": "2010", "abstract": "On salt"},
        ),
        (
            ["111 2# $a Soil Days $c Sombor, Srbija $d 2009 $n 12"],
            "event",
            {"name": "Soil Days", "place": "Sombor", "start_date": "2009"},
        ),
    ],
)
def test_the_cris_uns_dialect(lines, kind, wanted):
    found = uns(*lines)
    assert (found.kind, {term: found.text(term) for term in wanted}) == (kind, wanted)
