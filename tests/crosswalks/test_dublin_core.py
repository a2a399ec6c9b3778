import pytest

from crosswalks import dublin_core, qualified_dc
from crosswalks.dublin_core import DC, DCTERMS, NAMESPACE, OAI_DC
from crosswalks.errors import RecordError
from crosswalks.fields import field_name, field_term, read_field, record_of
from crosswalks.model import Identifier, Link, Original, Value
from crosswalks.registry import Context, Linked, read_original
from crosswalks.terms import TERMS
from crosswalks.xml import XSI, local_name, parse
from tests.support.records import record

ORCID = "0000-0002-1825-0097"


def read(inner, name="oai_dc"):
    namespaces = (
        f'xmlns:dc="{DC}" xmlns:t="{DCTERMS}" xmlns:b="http://purl.org/ontology/bibo/" xmlns:xsi="{XSI}"'
    )
    return read_original(Original(name, f'<dc xmlns="{NAMESPACE}" {namespaces}>{inner}</dc>'.encode()))


def said(found):
    return [(value.term, value.text) for value in found.values]


def written(found, context=None):
    return [(local_name(child), child.text) for child in parse(OAI_DC.write(found, context or Context()))]


def test_the_date_of_issue_is_not_the_time_of_deposit():
    found = read("<dc:date>2015-01-11T15:20:21Z</dc:date><dc:date>1998</dc:date>")
    assert found.text("issued") == "1998"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("Dunes; Vol. 3 No. 2 (2020): Sand; 10-19", ["Dunes", "3", "2", "10", "19"]),
        ("Dunas; núm. 69 (2013); e12", ["Dunas", "69", "e12"]),
        ("Dunes, old and new, vol. 3, no. 2 (2020), p. 10-19", ["Dunes, old and new", "3", "2", "10", "19"]),
        ("Dunes, 5(9), 16-23, (2025-09-23)", ["Dunes", "5", "9", "16", "23"]),
        ("Costumes (2013) - Act 2", []),
        ("Theses; (2014)", []),
    ],
)
def test_a_citation_in_source_is_understood_and_written_back_as_it_was(source, expected):
    found = read(f"<dc:source>{source}</dc:source>")
    assert [value.text for value in found.values[1:]] == expected
    assert written(found) == [("source", source)]


def test_a_doi_inside_a_citation_is_found():
    citation = "Dunes 2015, 43(7). doi: 10.1000/a(1)b."
    found = read(f"<dc:identifier>{citation}</dc:identifier>")
    assert found.text("doi") == "10.1000/a(1)b"
    assert written(found) == [("identifier", citation)]


def test_a_grant_is_taken_apart():
    (grant,) = read("<dc:relation>info:eu-repo/grantAgreement/EC/FP7/12%2F3/EU//SAND</dc:relation>").values
    details = [(detail.term, detail.text) for detail in grant.details]
    assert details == [("funder", "EC"), ("part_of", "FP7"), ("identifier", "12/3"), ("acronym", "SAND")]


@pytest.mark.parametrize(
    "element",
    [
        '<dc:creator href="https://example.org/12">Ana Perić</dc:creator>',
        '<t:creator xsi:type="dcterms:URI" title="Ana Perić">https://example.org/12</t:creator>',
    ],
)
def test_both_of_omekas_link_forms_give_a_name_and_an_address(element):
    link = (Identifier("uri", "https://example.org/12"),)
    assert read(element).values == [Value("creator", "Ana Perić", ids=link)]


def test_qualified_elements_keep_their_meaning():
    found = read(
        "<t:available>2021</t:available><t:issued>2020</t:issued><t:abstract>A</t:abstract><b:pages>3-10</b:pages>"
        '<dc:subject xsi:type="t:DDC">551</dc:subject><dc:description.abstract>B</dc:description.abstract>'
        "<!-- a comment --><dc:title> </dc:title><dc:odd>C</dc:odd>",
        "qdc",
    )
    assert said(found) == [
        *[("date", "2021"), ("issued", "2020"), ("abstract", "A"), ("start_page", "3"), ("end_page", "10")],
        *[("classification", "551"), ("abstract", "B"), ("note", "C")],
    ]


def test_bare_text_is_refused():
    with pytest.raises(RecordError, match="bare text"):
        read("Salt and sand")


def test_values_from_richer_formats_explain_themselves():
    found = record(
        date=[
            Value("date", "2021-01-01", qualifier="accessioned"),
            Value("date", "2019", qualifier="created"),
        ],
        issued="c2020.",
        subtitle="a study",
        title="Sand",
        note=Value("note", "step 2", qualifier="local.workflow"),
        doi="10.1000/x",
        host_title="Dunes",
        volume="3",
        start_page="10",
        access="http://purl.org/coar/access_right/c_14cb",
    )
    assert written(found) == [
        *[("title", "Sand: a study"), ("date", "2020"), ("date", "2019")],
        *[("identifier", "https://doi.org/10.1000/x"), ("source", "Dunes, vol. 3 (2020), p. 10")],
        *[
            ("rights", "info:eu-repo/semantics/closedAccess"),
            ("rights", "http://purl.org/coar/access_right/c_14cb"),
        ],
    ]


def test_a_bare_link_takes_name_and_orcid_from_the_linked_record():
    person = Linked("Persons/1", record("person", name="Perić, Ana", orcid=ORCID))
    found = record(creator=Value("creator", "", link=Link("person", "1")))
    (creator,) = parse(OAI_DC.write(found, Context("", lambda value: person, orcid_attribute=True)))
    assert (creator.text, creator.get("id")) == ("Perić, Ana", f"https://orcid.org/{ORCID}")


def test_one_value_gives_one_child():
    abstract, context = Value("abstract", "A\x0b", "sr_RS"), Context()
    language = {"{http://www.w3.org/XML/1998/namespace}lang": "sr-RS"}
    assert dublin_core.child_of(abstract, context) == (f"{{{DC}}}description", language, "A ")
    assert qualified_dc.child_of(abstract, context) == (f"{{{DCTERMS}}}abstract", language, "A ")
    assert qualified_dc.child_of(Value("creator", "A"), context).tag == f"{{{DC}}}creator"
    assert qualified_dc.child_of(Value("doi", "A"), context, DCTERMS).tag == f"{{{DCTERMS}}}identifier"
    assert dublin_core.child_of(Value("volume", "3"), context) is None


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("dc.contributor.author[en]", ("creator", None, "en")),
        (" DC.Date.Issued[] ", ("issued", None, None)),
        ("bibo:pageStart", ("start_page", None, None)),
        ("dc.abstract[*]", ("abstract", None, None)),
        ("dc.title.translated", ("alternative_title", None, None)),
        ("dc.subject.MeSH", ("subject", "mesh", None)),
        ("dc.contributor.affiliationum", ("affiliation", None, None)),
        ("local.identifier.doi", ("doi", None, None)),
        ("dc.thesis.degree.name", ("degree", None, None)),
        ("dc.contributor.authorEmail", None),
        ("local.workflow", None),
        ("Title", None),
        ("", None),
    ],
)
def test_field_names(name, expected):
    assert field_term(name) == expected


def test_a_field_name_is_read_back_as_the_same_term():
    named = {term: name for term in TERMS if (name := field_name(Value(term, "x")))}
    assert {term: field_term(name).term for term, name in named.items()} == {term: term for term in named}
    assert len(named) > 55


def test_field_values():
    (author,) = read_field("dc.contributor.author", " Perić, Ana ", "*", f"orcid::{ORCID}")
    assert author == Value("creator", "Perić, Ana", ids=(Identifier("orcid", ORCID),))
    assert read_field("dc.contributor.author", "A", None, "rp00001") == [Value("creator", "A")]
    assert read_field("dc.identifier.uri", "http://hdl.handle.net/1/2")[0].term == "handle"
    assert read_field("dc.description.provenance", "Submitted by a@example.org") == []
    assert read_field("local.step", "2") == [Value("note", "2", qualifier="local.step")]


def test_a_source_beside_volume_and_pages_is_the_host():
    assert record_of([Value("source", "Dunes"), Value("volume", "3")]).text("host_title") == "Dunes"
    assert record_of([Value("source", "Dunes 3 (2020)"), Value("volume", "3")]).text("host_title") == ""


def test_a_version_number_and_a_grant_are_not_left_bare():
    grant = Value("funding", "Dunes", details=(Value("funder", "Sand Fund"), Value("identifier", "123")))
    found = record(edition=Value("edition", "1.2", qualifier="version"), funding=grant)
    assert written(found) == [("description", "Version 1.2"), ("relation", "Sand Fund, 123, Dunes")]


def test_of_dates_that_all_have_a_time_the_earliest_is_the_date_of_issue():
    found = read("<dc:date>2004-01-29T16:27:02Z</dc:date><dc:date>2004-01-22T16:00:00Z</dc:date>")
    assert found.text("issued") == "2004-01-22T16:00:00Z"


@pytest.mark.parametrize(
    ("kind", "source", "number", "host"),
    [
        ("article", "Soil Letters", "0378-5955", "Soil Letters"),
        ("article", "Faculty Scholarship", "local-17", ""),
        ("article", "Soil Letters 2019, 3, 10-19", "0378-5955", ""),
        ("book", "Soil Letters", "0378-5955", ""),
    ],
)
def test_the_bare_source_of_an_article_with_an_issn_is_its_journal(kind, source, number, host):
    found = read(
        f"<dc:type>{kind}</dc:type><dc:source>{source}</dc:source><dc:identifier>{number}</dc:identifier>"
    )
    assert found.text("host_title") == host
    assert written(found) == [("type", kind), ("source", source), ("identifier", number)]
