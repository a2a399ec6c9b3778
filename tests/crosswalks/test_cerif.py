import pytest
from lxml import etree

from crosswalks.cerif import CERIF, NAMESPACE
from crosswalks.errors import RecordError
from crosswalks.model import Identifier, Link, Name, Record, Value
from crosswalks.registry import Context, Linked
from crosswalks.xml import parse
from oaigateway.client.response import parse_response
from oaigateway.provider.core import Provider
from tests.support.cerif import check_integrity, entities
from tests.support.records import put, record

ORCID = "0000-0002-1825-0097"
COAR = "http://purl.org/coar/"


def written(records):
    """The XML of each record of a store, given by public id."""

    def resolve(value):
        found = value.link and records.get(value.link.id)
        return found and Linked(value.link.id, found)

    return {key: CERIF.write(one, Context(key, resolve)) for key, one in records.items()}


def texts(data, path):
    steps = "/".join(
        step if step.startswith("@") else f"*[local-name()='{step}']" for step in path.split("/")
    )
    return [found if isinstance(found, str) else found.text for found in parse(data).xpath(steps)]


def write(kind="publication", **terms):
    return CERIF.write(record(kind, **terms), Context("Publications/1"))


def read(data):
    return CERIF.read_element(parse(data))


def leaves(element, path=""):
    for child in element.iterchildren(etree.Element):
        place = f"{path}/{etree.QName(child).localname}"
        if child.get("id"):
            yield f"{place}[id]", child.get("id")
        elif child.find("*") is not None:
            yield from leaves(child, place)
        else:
            yield place, (child.text or "").strip()


@pytest.mark.parametrize(
    ("version", "count", "refused"),
    [("1.1", 55, {"CCAttribution(CCBY)"}), ("1.2", 63, {"https://orcid.org/0009-0000-0000-0000"})],
)
def test_official_samples_keep_every_value_and_link(shared, assert_valid, version, count, refused):
    files = (shared / f"standards/samples/cerif-{version}").glob("*xml_example*")
    given = {one.get("id"): one for file in files for one in entities(parse(file.read_bytes()))}
    pages = written({key: CERIF.read_element(element) for key, element in given.items()})
    assert len(pages) == count
    assert check_integrity(pages.values()) == []
    lost = set()
    for key, data in pages.items():
        assert_valid(data)
        lost |= {text for _, text in set(leaves(given[key])) - set(leaves(parse(data)))}
    # A licence that is no URI, and an ORCID with a wrong check digit.
    assert lost == refused


def test_links_roles_dates_translations_and_variants_come_back(assert_valid):
    unit = Link("org_unit", "OrgUnits/1")
    person = record(
        "person",
        name=Value("name", "Перић, Ана", name=Name("Перић", "Ана")),
        orcid=ORCID,
        affiliation=Value(
            "affiliation", "Faculty", qualifier="dean", link=unit, start="2010", end="2014-09-30"
        ),
        name_variant=Value("name_variant", "Perić, A.", name=Name("Perić", "A.")),
    )
    author = Value(
        "creator",
        "Perić, A.",
        name=Name("Перић", "Ана"),
        ids=(Identifier("orcid", ORCID),),
        link=Link("person", "Persons/1"),
        details=(Value("affiliation", "Faculty", link=unit),),
    )
    thesis = record(
        type=f"{COAR}resource_type/c_db06",
        title=[Value("title", "Со и песак", "sr"), Value("title", "Salt and sand", "en", translation="h")],
        creator=author,
        classification=Value("classification", "M 70/č", qualifier="rule book", start="2020", end="2021"),
        advisor=Value("advisor", "Alfa, Bo", name=Name("Alfa", "Bo")),
        contributor=Value("contributor", "Beta, Cy", qualifier="ill", name=Name("Beta", "Cy")),
        degree_grantor=Value("degree_grantor", "Faculty", link=unit),
        relation=Value("relation", "Faculty", qualifier="funded a visit to", link=unit, start="2019-05"),
    )
    store = {"OrgUnits/1": record("org_unit", name="Faculty"), "Persons/1": person, "Publications/1": thesis}
    pages = written(store)
    assert check_integrity(pages.values()) == []
    for key, data in pages.items():
        assert_valid(data)
        assert read(data) == Record(store[key].kind, store[key].values, aliases=(key,))


def test_an_embedded_person_is_written_from_their_own_record():
    mention = Value("creator", "A. Peric", link=Link("person", "Persons/1"))
    pages = written(
        {"Persons/1": record("person", name="Perić, Ana"), "Publications/1": record(creator=mention)}
    )
    data = pages["Publications/1"]
    assert texts(data, "Authors/Author/DisplayName") == ["A. Peric"]
    assert texts(data, "Authors/Author/Person/PersonName/FamilyNames") == ["Perić"]
    assert parse(data).attrib == {"id": "Publications/1"}


def test_a_link_that_leads_nowhere_keeps_the_name_and_has_no_id():
    data = write(
        creator=Value("creator", "Perić, Ana", link=Link("person", "gone"), ids=(Identifier("orcid", ORCID),))
    )
    assert texts(data, "Authors/Author/Person/@id") == []
    assert texts(data, "Authors/Author/Person/ORCID") == [f"https://orcid.org/{ORCID}"]


def test_the_integrity_check_finds_both_faults():
    pages = written(
        {
            "Persons/1": record("person", name="Perić, Ana"),
            "Publications/1": record(creator=Value("creator", "", link=Link("person", "Persons/1"))),
        }
    )
    assert [problem[:2] for problem in check_integrity([pages["Publications/1"]])] == ["5a"]
    renamed = pages["Persons/1"].replace(b"Ana", b"Eva")
    assert [problem[:2] for problem in check_integrity([pages["Publications/1"], renamed])] == ["5b"]


def test_an_article_has_its_issn_in_the_journal():
    data = write(
        type="Article", host_title="Dunes", issn=["03785955", "1234-5678"], volume="3", issued="c1993."
    )
    assert texts(data, "PublishedIn/Publication/Type") == [f"{COAR}resource_type/c_0640"]
    assert texts(data, "PublishedIn/Publication/ISSN") == ["0378-5955"]
    assert texts(data, "ISSN") == []
    assert texts(data, "PublicationDate") == ["1993"]
    assert read(data).text("issn") == "0378-5955"


@pytest.mark.parametrize(
    ("kind", "given", "code"),
    [
        ("publication", "seminar_note", "c_18cf"),
        ("publication", "other", "c_18cf"),
        ("publication", "dataset", "c_18cf"),
        ("product", "software", "c_5ce6"),
        ("product", "book", "c_1843"),
        ("patent", "mali patent", "9DKX-KSAF"),
    ],
)
def test_the_type_is_one_that_the_entity_may_have(kind, given, code):
    assert texts(write(kind, type=given), "Type") == [f"{COAR}resource_type/{code}"]


def test_an_embargo_has_an_end_or_is_a_restriction():
    data = write(access="embargoedAccess", embargo_end="info:eu-repo/date/embargoEnd/2026-11-01")
    assert texts(data, "Access/@endDate") == ["2026-11-01"]
    assert texts(write(access="embargoedAccess"), "Access") == [f"{COAR}access_right/c_16ec"]


def test_organisations_pages_files_and_abstracts_are_told_apart():
    data = write(
        creator=["Office of Roads and Bridges", "Alfa, Ana"],
        url=["https://example.org/1.pdf", "https://example.org/1"],
        description=["https://example.org/thumbnail.jpg", "On sand."],
        references="https://doi.org/10.1000/x",
        language="sr_RS",
    )
    assert texts(data, "Authors/Author/OrgUnit/Name") == ["Office of Roads and Bridges"]
    assert texts(data, "Authors/Author/Person/PersonName/FirstNames") == ["Ana"]
    assert texts(data, "URL") == ["https://example.org/1"]
    assert texts(data, "FileLocations/Medium/URI") == ["https://example.org/1.pdf"]
    assert texts(data, "Abstract") == ["On sand."]
    assert texts(data, "References/Publication/DOI") == ["10.1000/x"]
    assert texts(data, "Language") == ["sr-RS"]


def test_an_event_known_only_by_its_year_comes_back_so():
    data = write("event", name="Sand Days", start_date="2012")
    assert texts(data, "StartDate") + texts(data, "EndDate") == ["2012-01-01", "2012-12-31"]
    assert read(data).values == [Value("name", "Sand Days"), Value("start_date", "2012")]


def test_a_service_is_no_record():
    with pytest.raises(RecordError, match="<Service>"):
        read(f'<Service xmlns="{NAMESPACE}"/>'.encode())


@pytest.mark.parametrize(("version", "count"), [("1.1", 55), ("1.2", 63)])
def test_official_samples_are_served_with_no_dangling_link(
    shared, make_gateway, assert_valid, version, count
):
    gateway = make_gateway()
    files = sorted((shared / f"standards/samples/cerif-{version}").glob("*xml_example*"))
    for file in files:
        put(gateway, *parse_response(file.read_bytes()).items())
    request = [("verb", "ListRecords"), ("metadataPrefix", CERIF.name)]
    page = Provider(gateway, gateway.views[""]).respond(request, "http://localhost/oai")
    assert_valid(page)
    assert check_integrity([page]) == []
    served = list(entities(parse(page)))
    given = [one for file in files for one in entities(parse(file.read_bytes()))]
    assert len(served) == count

    def links(elements):
        return sum(text.endswith("[id]") for one in elements for text, _ in leaves(one))

    assert links(served) == links(given) > 80
