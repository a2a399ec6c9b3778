import re

from crosswalks.model import Foreign, Identifier, Item, Original, Provenance, Value
from oaigateway.serving.startup import bring_up_to_date
from oaigateway.sets import CRIS_SETS, SET_SPEC
from tests.support.oai import BASE_URL, Endpoint, identifier_of
from tests.support.partner import dublin_core
from tests.support.records import item, put, record, remove

CERIF = "oai_cerif_openaire"
AUTHOR = Value("creator", "Carberry, Josiah", ids=(Identifier("orcid", "0000-0002-1825-0097"),))


def sets_of(oai):
    return {
        spec: name
        for page in oai.pages("ListSets")
        for spec, name in zip(page.texts("setSpec"), page.texts("setName"), strict=True)
    }


def test_identify_has_what_both_validators_want(oai, assert_valid):
    answer = oai.ask(verb="Identify")
    assert_valid(answer.data)
    assert answer.data.startswith(b'<?xml version="1.0" encoding="UTF-8"?>')
    assert answer.root.prefix is None
    location = answer.root.get("{http://www.w3.org/2001/XMLSchema-instance}schemaLocation")
    assert location.startswith(
        "http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd"
    )
    assert answer.response_date == "2024-05-01T10:00:00Z"
    assert answer.texts("baseURL") == answer.texts("OAIPMHBaseURL") == [BASE_URL]
    assert re.fullmatch(r"\w[\w\-.]+@[a-zA-Z0-9\-.]+\.[a-z]{2,}", *answer.texts("adminEmail"))
    assert answer.texts("deletedRecord") == ["persistent"]
    assert answer.texts("compression") == ["gzip"]
    assert answer.texts("Acronym") == answer.texts("repositoryIdentifier") == ["oaigateway.example.org"]
    assert answer.texts("Compatibility")[0].endswith("#1.2")


def test_the_earliest_datestamp_bounds_all_and_is_never_29_february(gateway, oai, clock):
    clock.set("2024-02-29T12:00:00Z")
    put(gateway, item("1"))
    clock.set("2024-06-01T00:00:00Z")
    assert oai.ask(verb="Identify").texts("earliestDatestamp") == ["2024-02-28T12:00:00Z"]


def test_an_endpoint_without_cerif_claims_no_compatibility(make_gateway, assert_valid):
    repository = {"formats": ["oai_dc"], "name": "Salt & <Sand>\x0b", "description": "R&D"}
    answer = Endpoint(make_gateway(repository=repository)).ask(verb="Identify")
    assert_valid(answer.data)
    assert answer.texts("Service") == []
    assert answer.texts("repositoryName") == ["Salt & <Sand> "]


def test_prefixes_namespaces_and_schemas_are_each_unique(oai, assert_valid):
    answer = oai.ask(verb="ListMetadataFormats")
    assert_valid(answer.data)
    assert answer.texts("metadataPrefix") == ["oai_dc", "marc21", CERIF]
    assert len(set(answer.texts("schema"))) == len(set(answer.texts("metadataNamespace"))) == 3
    assert answer.texts("schema")[2] == "https://www.openaire.eu/schema/cris/1.2/openaire-cerif-profile.xsd"


def test_persons_are_listed_under_cerif_alone(gateway, oai, assert_valid):
    put(gateway, item("1", title="A work", creator=AUTHOR))
    assert len(oai.headers("oai_dc")) == len(oai.headers("marc21")) == 1
    [person] = oai.headers(CERIF, set="openaire_cris_persons")
    assert oai.ask(verb="ListMetadataFormats", identifier=person.identifier).texts("metadataPrefix") == [
        CERIF
    ]
    assert oai.get(person.identifier).codes == ["cannotDisseminateFormat"]
    answer = oai.get(person.identifier, CERIF)
    assert_valid(answer.data)
    [payload] = answer.root.find(".//{*}metadata")
    assert dict(payload.attrib) == {"id": person.identifier.split(":", 2)[2]}
    assert b"openaire-cerif-profile.xsd" in answer.data.partition(b"<responseDate>")[0]


def test_the_nine_sets_exist_in_an_empty_store_and_are_paged(oai, assert_valid):
    pages = list(oai.pages("ListSets"))
    for page in pages:
        assert_valid(page.data)
    assert [page.token_element.get("cursor") for page in pages] == ["0", "2", "4", "6", "8"]
    assert sets_of(oai) == CRIS_SETS
    assert CRIS_SETS["openaire_cris_orgunits"] == "OpenAIRE_CRIS_orgunits"


def test_a_set_takes_in_those_below_it_but_not_those_that_begin_alike(gateway, oai):
    put(gateway, item("1", ["a"]), item("2", ["a:b", "a"]), item("3", ["ab"]), item("4"))
    assert oai.titles(set="local:a") == ["Work 1", "Work 2"]
    assert oai.titles(set="local:a:b") == ["Work 2"]
    assert len(oai.titles(set="local")) == 4
    [header] = oai.get(identifier_of(gateway, "2")).headers
    assert header.sets == ["local:a:b", "openaire_cris_publications"]
    assert sets_of(oai).keys() - CRIS_SETS.keys() == {"local", "local:a", "local:a:b", "local:ab"}


def test_any_label_gives_a_legal_and_distinct_spec_and_stays_the_name(gateway, oai):
    labels = ["Öl & Gas", "Ol Gas", "a::b", "50%"]
    put(gateway, *(item(label, [label]) for label in labels), source="Град & село")
    specs = {name: spec for spec, name in sets_of(oai).items()}
    for label in labels:
        assert SET_SPEC.fullmatch(specs[label])
        assert oai.titles(set=specs[label]) == [f"Work {label}"]
    assert len(oai.titles(set=specs["Град & село"])) == 4


def test_a_deleted_record_is_a_header_with_its_sets_and_the_time_of_deletion(
    gateway, oai, clock, assert_valid
):
    put(gateway, item("1", ["a"]), item("2"))
    clock.tick(60)
    remove(gateway, "1")
    for prefix in ("oai_dc", "marc21", CERIF):
        answer = oai.get(identifier_of(gateway, "1"), prefix)
        assert_valid(answer.data)
        [header] = answer.headers
        assert (header.deleted, header.datestamp, header.metadata) == (True, "2024-05-01T10:01:00Z", b"")
        for verb in ("ListRecords", "ListIdentifiers"):
            assert oai.headers(prefix, verb=verb, set="local:a", from_=header.datestamp) == [header]


def test_a_record_that_leaves_a_set_stays_live(gateway, oai, clock):
    put(gateway, item("1", ["a", "b"]))
    clock.tick()
    put(gateway, item("1", ["a"]))
    [header] = oai.get(identifier_of(gateway, "1")).headers
    assert (header.deleted, header.datestamp) == (False, "2024-05-01T10:00:01Z")
    assert header.sets == ["local:a", "openaire_cris_publications"]
    assert oai.headers(set="local:b") == []


def test_characters_that_xml_forbids_spoil_no_page(gateway, oai, assert_valid):
    put(gateway, item("1\x00", title="a\ufffeb\x0bc\x1ad\te\nf 🙂"))
    for prefix in ("oai_dc", "marc21", CERIF):
        assert_valid(next(oai.pages(prefix=prefix)).data)
    assert oai.titles() == ["a b c d\te\nf 🙂"]


def test_provenance_nests_and_keeps_the_sources_granularity(gateway, oai, assert_valid):
    first = Provenance("http://a.example.org/oai", "oai:a:1", "2020-01-01", "urn:dc", "2020-02-01", False)
    second = Provenance(
        "http://b.example.org/oai", "b 1", "2021-01-01", "urn:dc", "2024-05-01T09:00:00Z", True, first
    )
    put(gateway, Item(id="1", record=record(title="A"), provenance=second))
    answer = oai.get(identifier_of(gateway, "1"))
    assert_valid(answer.data)
    assert answer.texts("baseURL") == ["http://b.example.org/oai", "http://a.example.org/oai"]
    assert answer.texts("datestamp") == ["2024-05-01T10:00:00Z", "2021-01-01", "2020-01-01"]


def test_a_format_that_we_cannot_read_is_passed_on(gateway, oai):
    payload = b'<thing xmlns="urn:things">as it came</thing>'
    foreign = Foreign("things", "urn:things", "http://example.org/things.xsd")
    put(gateway, Item(id="1", original=Original("things", payload, foreign=foreign)))
    assert "things" in oai.ask(verb="ListMetadataFormats").texts("metadataPrefix")
    assert payload in oai.get(identifier_of(gateway, "1"), "things").data
    assert len(oai.headers("oai_dc")) == len(oai.headers("marc21")) == len(oai.headers(CERIF)) == 1


def test_a_record_inside_a_format_that_we_cannot_read_is_found(gateway, oai):
    payload = f'<box xmlns="urn:boxes"><lid/>{dublin_core("Inside")}</box>'.encode()
    foreign = Foreign("boxes", "urn:boxes", "http://example.org/boxes.xsd")
    put(gateway, Item(id="1", original=Original("boxes", payload, foreign=foreign)))
    assert oai.titles() == ["Inside"]
    assert payload in oai.get(identifier_of(gateway, "1"), "boxes").data


def test_identifiers_never_change(gateway, oai):
    put(gateway, item("1"))
    assert oai.headers()[0].identifier == "oai:oaigateway.example.org:Publications/d283f38b850335736b38"


def test_a_new_repository_identifier_makes_every_record_new(gateway, make_gateway, database, clock):
    put(gateway, item("1"))
    bring_up_to_date(gateway)
    clock.tick(5)
    bring_up_to_date(gateway)
    assert Endpoint(gateway).headers(from_="2024-05-01T10:00:05Z") == []
    renamed = make_gateway(database=database, clock=clock, repository={"identifier": "new.example.org"})
    bring_up_to_date(renamed)
    [header] = Endpoint(renamed).headers(from_="2024-05-01T10:00:05Z")
    assert header.identifier.startswith("oai:new.example.org:")
