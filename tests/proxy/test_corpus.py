"""Real repositories' responses, served from loopback."""

import re

import pytest
from lxml import etree

from crosswalks.xml import text_of
from oaigateway.client.response import looks_like_response, parse_response
from tests.support.cerif import check_integrity
from tests.support.partner import Partner
from tests.support.shared import schema_check


@pytest.fixture(scope="module")
def saved(corpus):
    files = ((file.name, file.read_bytes()) for file in sorted((corpus / "oai").rglob("*.xml")))
    return [(name, data, parse_response(data).verb) for name, data in files if looks_like_response(data)]


class Replaying(Partner):
    """Answers the verb of the saved response with it, and ends the list there."""

    def replay(self, verb, data):
        self.fault = lambda asked, _: (
            data if asked["verb"] == verb and "resumptionToken" not in asked else None
        )

    def _list(self, verb, arguments):
        return "noRecordsMatch"


def faults(data):
    """Formats such as arXiv's have no official schema to be judged by."""
    return [one for one in schema_check().validate(data) if "no schema known" not in one]


def words(root):
    """Those of the metadata. An illegal MARC leader is rewritten, so leaders do not count."""
    leaves = (one for metadata in root.iter("{*}metadata") for one in metadata.iter("*") if not len(one))
    return set(re.findall(r"\w+", " ".join(text_of(one) for one in leaves if not one.tag.endswith("leader"))))


@pytest.mark.parametrize("profile", [None, "openaire3"])
def test_every_page_passes_whole_and_valid(proxy_of, saved, profile):
    partner, records = Replaying(), 0
    proxied = proxy_of(partner, profile=profile)
    for name, data, verb in saved:
        if verb != "ListRecords":
            continue
        partner.replay(verb, data)
        answer, original = proxied.ask(verb=verb, metadataPrefix="oai_dc"), parse_response(data)
        expected = [(one.identifier, one.deleted) for one in original.headers()]
        assert [(one.identifier, one.deleted) for one in answer.headers] == expected, name
        assert (answer.token or "", faults(answer.data)) == (original.token if expected else "", []), name
        if profile is None and b"cerif" not in data:
            assert words(original.root) - words(answer.root) == set(), name
        records += len(expected)
    assert records > 5000


@pytest.mark.parametrize("prefix", ["marc21", "oai_cerif_openaire", "dim"])
def test_dublin_core_is_valid_in_the_added_formats(proxy_of, saved, prefix):
    partner = Replaying()
    proxied = proxy_of(partner, profile="generic")
    pages = [(name, data) for name, data, verb in saved if verb == "ListRecords" and b"<oai_dc:dc" in data]
    for name, data in pages[len(prefix) % 4 :: 4]:
        partner.replay("ListRecords", data)
        answer = proxied.ask(verb="ListRecords", metadataPrefix=prefix)
        assert len(answer.headers) == len(parse_response(data)), name
        assert (
            schema_check().validate(answer.data),
            b"damaged" in b"".join(map(etree.tostring, answer.root.iter("{*}about"))),
        ) == ([], False), name
        if "cerif" in prefix:
            assert check_integrity([answer.data]) == [], name


def test_the_other_verbs_are_valid(proxy_of, saved):
    partner = Replaying()
    proxied = proxy_of(partner)
    arguments = {
        "GetRecord": {"identifier": "a", "metadataPrefix": "oai_dc"},
        "ListIdentifiers": {"metadataPrefix": "oai_dc"},
    }
    others = [one for one in saved if one[2] not in ("", "ListRecords")]
    for name, data, verb in others:
        partner.replay(verb, data)
        answer = proxied.ask(verb=verb, **arguments.get(verb, {}))
        assert (answer.codes, faults(answer.data)) == ([], []), name
    assert len(others) > 40
