"""Arguments and errors, with every query that the OAI validator sends."""

from hypothesis import given
from hypothesis import strategies as st

from tests.support.oai import BASE_URL, Endpoint, identifier_of
from tests.support.records import item, put, remove

LIST = "verb=ListRecords&metadataPrefix=oai_dc"
CASES = {
    "badVerb": [
        "",
        "junk",
        "verb=junk",
        "verb=",
        "verb=identify",
        "verb=Identify&verb=Identify",
        "verb=%00%FF",
    ],
    "badArgument": [
        "verb=Identify&x=1",
        "verb=Identify&resumptionToken=x",
        "verb=GetRecord&metadataPrefix=oai_dc",
        "verb=GetRecord&identifier={id}",
        "verb=GetRecord&identifier=&metadataPrefix=oai_dc",
        "verb=ListIdentifiers&until=junk",
        "verb=ListIdentifiers&from=junk",
        "verb=ListIdentifiers&resumptionToken=junk&until=2000-02-05",
        "verb=ListRecords",
        "verb=ListRecords&metadataPrefix=a+b",
        "verb=ListSets&set=a",
        f"{LIST}&metadataPrefix=oai_dc",
        f"{LIST}&from=junk",
        f"{LIST}&until=junk",
        f"{LIST}&from=",
        f"{LIST}&resumptionToken=junk&until=1990-01-10",
        f"{LIST}&from=2002-02-05&until=2002-02-06T05:35:00Z",
        f"{LIST}&from=2002-02-06&until=2002-02-05",
        f"{LIST}&from=2023-02-29",
        f"{LIST}&from=0000-01-01",
        f"{LIST}&from=2024-05",
        f"{LIST}&from=2024-05-01T10:00:00",
        f"{LIST}&from=2024-05-01T10:00:00.5Z",
        f"{LIST}&from=2024-05-01T24:00:00Z",
        f"{LIST}&from=2024-05-01%0A",
        f"{LIST}&set=a::b",
        f"{LIST}&set=%C3%96l",
        f"{LIST}&%3Cx%0B=1",
    ],
    "badResumptionToken": [
        f"verb={verb}&resumptionToken={token}"
        for verb in ("ListRecords", "ListIdentifiers", "ListSets")
        for token in ("junk", "%00%22%3C", "%C4%8D", "A")
    ],
    "cannotDisseminateFormat": [
        "verb=ListRecords&metadataPrefix=mods",
        "verb=ListIdentifiers&metadataPrefix=marcxml",
        "verb=GetRecord&identifier={id}&metadataPrefix=all",
    ],
    "idDoesNotExist": [
        'verb=GetRecord&identifier=invalid"id&metadataPrefix=oai_dc',
        "verb=GetRecord&identifier={id}%00&metadataPrefix=oai_dc",
        "verb=GetRecord&identifier=%25zz%5B&metadataPrefix=oai_dc",
        "verb=ListMetadataFormats&identifier=oai:other.example.org:1",
    ],
    "noRecordsMatch": [
        f"{LIST}&until=2023-05-01",
        f"{LIST}&from=9999-12-31",
        f"{LIST}&until=0001-01-01",
        f"{LIST}&set=unknown",
        f"{LIST}&set=openaire_cris_persons",
    ],
    "noMetadataFormats": ["verb=ListMetadataFormats&identifier={gone}"],
}


def test_each_fault_has_its_code_in_a_valid_response(gateway, oai, assert_valid):
    put(gateway, item("1"), item("2"))
    remove(gateway, "2")
    for code, queries in CASES.items():
        for query in queries:
            answer = oai.ask(query.format(id=identifier_of(gateway, "1"), gone=identifier_of(gateway, "2")))
            assert set(answer.codes) == {code}, query
            assert all(answer.texts("error"))
            assert_valid(answer.data)
            request = answer.root.find("{*}request")
            assert request.text == BASE_URL
            assert bool(request.attrib) == (code not in ("badVerb", "badArgument")), query


def test_all_faults_of_a_request_are_reported(oai):
    assert oai.ask("verb=ListRecords&from=x&colour=red").codes == ["badArgument"] * 3
    assert oai.get("oai:x.example.org:1", "mods").codes == ["idDoesNotExist", "cannotDisseminateFormat"]


def test_the_arguments_are_echoed_and_decoded_once(oai):
    answer = oai.ask("metadataPrefix=oai_dc&identifier=oai:a.example.org:%253Cb%26c&verb=GetRecord")
    assert dict(answer.root.find("{*}request").attrib) == {
        "verb": "GetRecord",
        "metadataPrefix": "oai_dc",
        "identifier": "oai:a.example.org:%3Cb&c",
    }


def test_no_arguments_make_a_response_invalid(make_gateway, assert_valid):
    oai = Endpoint(make_gateway())
    names = st.sampled_from(["identifier", "metadataPrefix", "from", "until", "set", "resumptionToken"])
    texts = st.text() | st.text(":/%#?[]@a1") | st.sampled_from(["oai_dc", "2024-05-01"])

    @given(
        st.sampled_from(["GetRecord", "ListMetadataFormats", "ListRecords"]),
        st.dictionaries(names, texts, max_size=2),
    )
    def check(verb, arguments):
        assert_valid(oai.respond([("verb", verb), *arguments.items()]))

    check()
