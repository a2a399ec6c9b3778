"""What passes through, and what is made legal on the way."""

import re
import time

import pytest

from oaigateway.errors import UsageError
from tests.proxy.asking import dublin_core, fields
from tests.support.oai import BASE_URL
from tests.support.partner import Answer, Partner, Work, envelope, error, list_records

PROVENANCE = (
    '<about><provenance xmlns="http://www.openarchives.org/OAI/2.0/provenance">'
    '<originDescription harvestDate="2020-01-02" altered="false"><baseURL>http://first.example.org/oai</baseURL>'
    "<identifier>oai:first:1</identifier><datestamp>2020-01-01</datestamp>"
    "<metadataNamespace>urn:x</metadataNamespace>{}</originDescription></provenance></about>"
)


def answering(body, verb="ListRecords"):
    partner = Partner()
    partner.fault = lambda arguments, _: body if arguments["verb"] == verb else None
    return partner


def first_page(proxied, prefix="oai_dc", **arguments):
    return proxied.ask(verb="ListRecords", metadataPrefix=prefix, **arguments)


def test_tokens_headers_and_deletions_pass_as_they_are(proxy_of, assert_valid):
    partner = Partner(4)
    partner.put("r2", sets=("a:b",), deleted=True, datestamp="2024-03-02T10:00:00Z")
    proxied = proxy_of(partner, profile="generic")
    first, last = proxied.pages()
    assert (first.token, last.token, last.token_element is not None) == ("2|||", None, True)
    assert first.headers[1] == ("r2", "2024-03-02T10:00:00Z", ["a:b"], True, b"")
    assert first.root.findtext("{*}request") == BASE_URL
    assert proxied.ask(verb="Identify").texts("baseURL") == [BASE_URL]
    assert_valid(first.data)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=junk", "badArgument"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=proxy.junk", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=%20", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=ListRecords&metadataPrefix=marc21&from=2030-01-01", "noRecordsMatch"),
        ("verb=GetRecord&metadataPrefix=dim&identifier=%01%22", "idDoesNotExist"),
        ("verb=ListSets", "noSetHierarchy"),
    ],
)
def test_errors(proxy_of, assert_valid, query, code):
    answer = proxy_of(Partner(3)).ask(query)
    assert answer.codes == [code]
    assert_valid(answer.data)


def test_an_error_under_an_http_error_is_an_answer(proxy_of):
    assert first_page(proxy_of(answering(Answer(error("noRecordsMatch"), 422)))).codes == ["noRecordsMatch"]


def test_the_response_date_is_never_ahead_of_the_upstreams_clock(proxy_of):
    for body in (list_records("a"), error("noRecordsMatch")):
        assert first_page(proxy_of(answering(body))).response_date == "2024-05-01T10:00:00Z"
    ahead = list_records("a").replace(b"2024-05-01", b"2999-01-01")
    assert first_page(proxy_of(answering(ahead))).response_date[:4] == time.strftime("%Y", time.gmtime())


def test_a_repository_of_days_is_asked_in_days(proxy_of):
    partner = Partner(1, days=True)
    proxied = proxy_of(partner)
    assert proxied.live(until="2024-03-01") == ["r1"]
    assert [one["until"] for one in partner.asked()] == ["2024-03-01"]
    assert first_page(proxied, from_="2024-03-01T00:00:00Z").codes == ["badArgument"]


def test_one_that_only_claims_seconds_is_asked_again_in_days(proxy_of):
    partner = Partner(1)
    partner.fault = lambda arguments, _: error("badArgument") if "T" in arguments.get("until", "") else None
    partner.put("r1", datestamp="2024-03-01T00:00:00Z")
    assert proxy_of(partner).live(until="2024-03-02") == ["r1"]


def test_a_converted_list_goes_on_after_a_restart(proxy_of):
    proxied = proxy_of(Partner(3))
    token = first_page(proxied, "marc21").token
    assert re.fullmatch(r"[\w.-]+", token)
    page = proxy_of(proxied.upstream).ask(verb="ListRecords", resumptionToken=token)
    assert (page.headers[0].identifier, len(page.texts("leader"))) == ("r3", 1)
    for wrong in (token[:-1], token[:10] + token[11:]):
        assert proxied.ask(verb="ListRecords", resumptionToken=wrong).codes == ["badResumptionToken"]
    without = proxy_of(proxied.upstream, formats=[])
    assert without.ask(verb="ListRecords", resumptionToken=token).codes == ["badResumptionToken"]


def test_a_proxy_of_a_proxy(proxy_of, over_http):
    inner = proxy_of(Partner(5), exclude={"title": "r3"})
    assert proxy_of(over_http(inner)).live(prefix="dim") == ["r1", "r2", "r4", "r5"]


def test_the_upstreams_own_marc_is_not_replaced(proxy_of):
    partner = Partner(1)
    partner.formats["marcxml"] = "http://www.loc.gov/MARC21/slim"
    listed = proxy_of(partner).ask(verb="ListMetadataFormats").texts("metadataPrefix")
    assert listed == ["oai_dc", "marcxml", "oai_cerif_openaire", "dim"]


def test_lists_work_although_identify_does_not(proxy_of):
    partner = Partner(3)
    partner.fault = lambda arguments, _: None if arguments["verb"] == "ListRecords" else Answer(b"Oops", 500)
    assert proxy_of(partner).live(prefix="marc21") == ["r1", "r2", "r3"]


def test_an_illegal_set_is_served_legally_and_can_be_asked_for(proxy_of, assert_valid):
    partner = Partner(1)
    partner.set_names = {"a:RESE%C3%91": "Reviews"}
    partner.put("r2", sets=("a:RESE%C3%91",))
    proxied = proxy_of(partner)
    sets = proxied.ask(verb="ListSets")
    assert_valid(sets.data)
    (header,) = proxy_of(proxied.upstream).headers(set=sets.texts("setSpec")[0])
    assert (header.identifier, header.sets) == ("r2", sets.texts("setSpec"))


@pytest.mark.parametrize(
    "identifier", ["oai:x:100%", "oai:x:a[1]", "oai:x:a b", "oai:x:čaj", "oai:x:a%3Cb", "1:a#b#c"]
)
def test_any_identifier_is_valid_and_leads_back_to_its_record(proxy_of, assert_valid, identifier):
    partner = Partner()
    partner.put(identifier, "Found")
    proxied = proxy_of(partner)
    page = first_page(proxied)
    assert_valid(page.data)
    assert proxied.get(page.headers[0].identifier).texts("title") == ["Found"]


@pytest.mark.parametrize(
    ("given", "served"),
    [
        ("2024-03-01", "2024-03-01T00:00:00Z"),
        ("2024-03-01 10:00:00", "2024-03-01T10:00:00Z"),
        ("2024-03-01T10:00:00.123Z", "2024-03-01T10:00:00Z"),
        ("2024-03-01T10:00:00+02:00", "2024-03-01T08:00:00Z"),
        ("2024-03-01T25:00:00Z", "2024-03-01T00:00:00Z"),
    ],
)
def test_datestamps_take_the_declared_form(proxy_of, given, served):
    page = first_page(proxy_of(answering(list_records(Work("a", datestamp=given)))))
    assert page.headers[0].datestamp == served


@pytest.mark.parametrize("datestamp", ["", "never", "0000-00-00T00:00:00Z", "2023-02-30T10:00:00Z"])
def test_an_unreadable_datestamp_becomes_the_present(proxy_of, assert_valid, datestamp):
    page = first_page(proxy_of(answering(list_records(Work("a", datestamp=datestamp)))))
    assert page.headers[0].datestamp > "2025"
    assert_valid(page.data)


@pytest.mark.parametrize(
    ("about", "kept"),
    [
        (PROVENANCE.format(""), "oai:first:1"),
        (PROVENANCE.format("<repositoryId>7</repositoryId>"), "oai:first:1"),
        (re.sub("</?originDescription.*?>", "", PROVENANCE), "oai:first:1"),
        ("<about>Free to reuse</about>", "Free to reuse"),
        (f"<about>{dublin_core(rights='One')}{dublin_core(rights='Two')}</about><about/>", "Two"),
    ],
)
def test_about_passes_and_is_valid(proxy_of, assert_valid, about, kept):
    page = first_page(
        proxy_of(answering(list_records("a").replace(b"</metadata>", f"</metadata>{about}".encode())))
    )
    assert kept in "".join(text for one in page.root.iter("{*}about") for text in one.itertext())
    assert_valid(page.data)


def test_a_prefixed_envelope_and_namespaces_declared_on_it(proxy_of, assert_valid):
    body = (
        b'<o:OAI-PMH xmlns:o="http://www.openarchives.org/OAI/2.0/"'
        b' xmlns:dc="http://purl.org/dc/elements/1.1/">'
        b"<o:ListRecords><o:record><o:header><o:datestamp>2024-01-01</o:datestamp>"
        b"<o:identifier>a</o:identifier>"
        b"</o:header><o:metadata><dc:title>T</dc:title><dc:creator>C</dc:creator></o:metadata></o:record>"
        b'<o:resumptionToken completeListSize="0" cursor="-1" expirationDate=""> t </o:resumptionToken>'
        b"</o:ListRecords></o:OAI-PMH>"
    )
    page = first_page(proxy_of(answering(body)))
    assert (fields(page.headers[0].metadata), page.token) == ([("title", "T"), ("creator", "C")], "t")
    assert_valid(page.data)


def test_identify_is_made_valid(proxy_of, assert_valid):
    body = envelope(
        "<Identify><adminEmail>mailto:a@example.org; b@example.org</adminEmail>"
        "<compression>deflate</compression>"
        "<earliestDatestamp>2001-01-01</earliestDatestamp><granularity>YYYY-MM-DDThh:mm:ssZ</granularity>"
        '<description>Words</description><description><toolkit xmlns="urn:toolkit"/></description></Identify>'
    )
    answer = proxy_of(answering(body, "Identify"), name="Ours").ask(verb="Identify")
    assert answer.texts("adminEmail") == ["a@example.org", "b@example.org"]
    assert answer.texts("repositoryName") + answer.texts("compression") == ["Ours", "gzip"]
    assert_valid(answer.data)


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21"])
def test_after_a_change_of_rules_harvesters_get_everything_once(proxy_of, prefix):
    partner = Partner(3)
    partner.put("new", datestamp="2024-07-01T00:00:00Z")
    proxied = proxy_of(partner, rules_changed="2024-06-01T12:00:00Z", exclude={"title": "r3"})
    headers = proxied.headers(prefix, from_="2024-05-01T00:00:00Z")
    assert [(one.identifier, one.datestamp[:13], one.deleted) for one in headers] == [
        ("r1", "2024-06-01T12", False),
        ("r2", "2024-06-01T12", False),
        ("r3", "2024-06-01T12", True),
        ("new", "2024-07-01T00", False),
    ]
    assert proxied.live(from_="2024-06-01T12:00:01Z") == ["new"]
    assert proxied.live(from_="2024-06-01", until="2024-06-01") == ["r1", "r2"]
    assert proxied.live(until="2024-05-31") == []
    assert proxied.get("r1").headers[0].datestamp == "2024-06-01T12:00:00Z"


def test_a_day_of_change_covers_those_who_harvested_that_day(proxy_of):
    assert proxy_of(Partner(1), rules_changed="2024-06-01").live(from_="2024-06-01T20:00:00Z") == ["r1"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"formats": ["csv"]}, "cannot be served"),
        ({"formats": ["marc12"]}, "marc21"),
        ({"rules_changed": "today"}, "rules_changed"),
        ({"sets": {"a b": {}}}, "spec of a set"),
        ({"username": "u", "password_env": "ABSENT_PASSWORD"}, "ABSENT_PASSWORD"),
    ],
)
def test_wrong_settings_are_refused_at_the_start(proxy_of, keys, said):
    with pytest.raises(UsageError, match=said):
        proxy_of("http://127.0.0.1/oai", **keys)
