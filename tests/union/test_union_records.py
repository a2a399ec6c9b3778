"""What a union record says, and how /oai/union serves it."""

from crosswalks.model import Copy, Identifier, Item, Link, Record, Value
from oaigateway.ingest import rewrite
from oaigateway.union import catalogue
from oaigateway.union.merging import merge
from tests.support.cerif import check_integrity
from tests.support.records import item, put, record, remove
from tests.support.union import BOOK, OTHER_BOOK, add, key, pages, served, union_of

ORCID, OTHER_ORCID = "0000-0002-1825-0097", "0000-0001-5109-3700"
PAPER = {"title": "Salt marsh recovery after storm surges", "issued": "2019", "doi": "10.5555/marsh"}
CERIF = "oai_cerif_openaire"


def _texts(stored, term):
    return [value.text for value in stored.record.all(term)]


def _author(text, orcid):
    return Value("creator", text, ids=(Identifier("orcid", orcid),))


def _orcids(gateway):
    people = union_of(gateway, "a:1").record.all("creator", "contributor")
    return [(value.text, value.id("orcid")) for value in people]


def test_each_field_comes_from_the_highest_priority_that_has_it(make_gateway):
    gateway = make_gateway(sources={"a": {"priority": 2}, "b": {"priority": 1}})
    add(gateway, "a:1", subject=["Novels", "Serbia"], place="Beograd", isbn="86-19-01747-0")
    add(gateway, "b:1", title="Сеобе", subject="Romani", isbn="9788619017473")
    add(gateway, "c:1", place="Belgrade", extent="250 str.", url="https://c.example.org/1", note="Signed")
    merge(gateway)
    cluster = catalogue.cluster_of(gateway, key("c:1"))
    origins = catalogue.origins(gateway, cluster)
    assert [value for value, _ in origins] == cluster.union.record.values
    assert {(value.term, value.text, member.source) for value, member in origins} == {
        ("title", "Сеобе", "b"),
        ("creator", "Crnjanski, Miloš", "b"),
        ("issued", "1990", "b"),
        ("publisher", "Nolit", "b"),
        ("subject", "Romani", "b"),
        ("isbn", "9788619017473", "b"),
        ("place", "Beograd", "a"),
        ("extent", "250 str.", "c"),
        ("url", "https://c.example.org/1", "c"),
        ("note", "Signed", "c"),
    }
    assert "same ISBN" in catalogue.reasons(gateway, cluster)[0].reasons

    changed = make_gateway(sources={"a": {"priority": 1}})
    assert merge(changed).updated == 1
    assert _texts(union_of(changed, "c:1"), "subject") == ["Novels", "Serbia"]


def test_a_gap_is_not_filled_with_what_belongs_to_another_value(make_gateway):
    gateway = make_gateway(sources={"a": {"priority": 1}})
    english, serbian = Value("abstract", "Marshes recover.", "en"), Value("abstract", "Oporavak.", "sr")
    add(gateway, "a:1", PAPER, title=PAPER["title"] + ": a survey", start_page="1", abstract=english)
    add(gateway, "b:1", PAPER, subtitle="a survey", start_page="742", end_page="748", abstract=[serbian])
    merge(gateway)
    union = union_of(gateway, "b:1")
    assert _texts(union, "subtitle") == _texts(union, "end_page") == []
    assert union.record.all("abstract") == [english, serbian]


def test_all_copies_are_kept_and_say_whose_they_are(make_gateway):
    gateway = make_gateway(sources={"a": {"priority": 1}})
    for source, local_id in ("a1", "a2", "b1"):
        held = Record("publication", record(**BOOK).values, (Copy("17", "II-5"),))
        put(gateway, Item(id=local_id, record=held), source=source)
    merge(gateway)
    assert union_of(gateway, "a:1").record.copies == tuple(Copy("17", "II-5", library=one) for one in "ab")


def test_orcids_go_to_the_right_people_and_none_is_lost(make_gateway):
    gateway = make_gateway(sources={"a": {"priority": 1}})
    add(gateway, "a:1", PAPER, creator=["Alfa, A.", "Beta, B."])
    add(
        gateway,
        "b:1",
        PAPER,
        creator=[_author("Boris Beta", ORCID), "Ana Alfa", _author("Gama, G.", OTHER_ORCID)],
    )
    merge(gateway)
    assert _orcids(gateway) == [("Alfa, A.", None), ("Beta, B.", ORCID), ("Gama, G.", OTHER_ORCID)]


def test_an_orcid_is_not_guessed_among_namesakes(make_gateway):
    gateway = make_gateway(sources={"a": {"priority": 1}})
    add(gateway, "a:1", PAPER, creator=["Wang, Y.", "Wang, Y."])
    add(gateway, "b:1", PAPER, creator=["Wang, Yan", _author("Wang, Yi", ORCID)])
    merge(gateway)
    assert [orcid for text, orcid in _orcids(gateway) if text == "Wang, Y."] == [None, None]
    assert ("Wang, Yi", ORCID) in _orcids(gateway)


def test_cerif_links_lead_to_served_records_through_joins_and_deletions(gateway, assert_valid):
    journal = {"title": "Coastal Notes", "type": "journal", "issn": "0378-5955"}
    authors = [Value("creator", "Alfa, Ana", link=Link("person", "p")), _author("Beta, Boris", ORCID)]
    host = Value("host_title", "Coastal Notes", link=Link("publication", "j"))
    put(gateway, item("p", kind="person", name="Alfa, Ana"), source="a")
    add(gateway, "b:j", journal)
    add(gateway, "a:1", PAPER, creator=authors, host_title=host)

    def check(links):
        merge(gateway)
        everything = list(pages(gateway, CERIF))
        assert check_integrity(everything) == []
        for page in (*everything, *pages(gateway, "marc21"), *pages(gateway)):
            assert_valid(page)
        paper = served(gateway, CERIF)[union_of(gateway, "a:1").public_id]
        assert paper.count('id="Persons/') == 2
        assert (f'id="{union_of(gateway, "b:j").public_id}"' in paper) == links

    check(links=False)
    add(gateway, "a:j", journal)
    check(links=True)
    remove(gateway, "j", source="a")
    check(links=False)


def test_union_records_are_in_their_sources_sets_and_only_at_their_own_address(make_gateway):
    gateway = make_gateway(endpoints={"other": {}})
    add(gateway, "a:1")
    add(gateway, "b:1")
    add(gateway, "b:2", OTHER_BOOK)
    merge(gateway)
    assert [len(served(gateway, set=spec)) for spec in "ab"] == [1, 2]
    union = union_of(gateway, "a:1")
    assert [name for name, view in gateway.views.items() if view.select(union)] == ["union"]


def test_real_records_are_served_valid_and_as_a_rewrite_would_write_them(
    make_gateway, cli, corpus, assert_valid
):
    files = (
        "unimarc/bnf-bibliographiq_unimarc_utf8.mrc",
        "oai/dspace/scrapi-duke-00-ListRecords.xml",
        "oai/zenodo-invenio/scythe-list_records-00-ListRecords.xml",
    )
    cli("import", *(corpus / file for file in files), "--source", "a")
    cli("import", corpus / "unimarc/sru-bnf_anywhere_all_peter.xml", "--source", "b")
    cli("import", corpus / "unimarc/sru-bnf_anywhere_all_peter.xml", "--source", "c")
    gateway = make_gateway()
    outcome = merge(gateway)
    assert outcome.works > outcome.merged > 30
    for prefix in ("oai_dc", "marc21", CERIF):
        for page in pages(gateway, prefix):
            assert_valid(page)
    assert rewrite.refresh(gateway, everything=True) == 0
