import copy
import random

import pytest
from lxml import etree

from oaigateway.client.response import parse_response
from oaigateway.errors import UsageError
from oaigateway.validate import envelope
from oaigateway.validate.ledger import Evidence, Ledger
from oaigateway.validate.schema_sources import Catalog, Fetched, SchemaUnavailableError, source_for
from oaigateway.validate.schemas import compile_schema, official_schemas
from tests.support.http import free_port
from tests.validate.endpoint import DC_FORMAT, OAI, Endpoint, items
from tests.validate.outcomes import failures, having
from tests.validate.server import serving

pytestmark = pytest.mark.usefixtures("content_only")

MARC = ("http://www.loc.gov/MARC21/slim", "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd")
SCHEMA_CHECKS = {"schema.envelope", "schema.records", "schema.containers"}


def with_second_format(prefix, announced, payload):
    records = items()
    for item in records:
        if item.payloads:
            item.payloads[prefix] = payload
    return Endpoint(items=records, formats={"oai_dc": DC_FORMAT, prefix: announced})


@pytest.fixture
def mirror(schemas, monkeypatch):
    """Serves the schemas as a mirror would, and yields the paths that were asked for."""
    catalog, asked = Catalog(schemas), []

    def application(environ, start_response):
        asked.append(environ["PATH_INFO"])
        try:
            status, body = "200 OK", catalog.read(f"http:/{environ['PATH_INFO']}")[0]
        except SchemaUnavailableError:
            status, body = "404 Not Found", b"<html/>"
        start_response(status, [("Content-Length", str(len(body)))])
        return [body]

    with serving(application) as url:
        monkeypatch.setenv("OAIGATEWAY_SCHEMAS", url)
        yield asked


@pytest.mark.parametrize("namespace", official_schemas())
def test_every_known_schema_compiles_from_a_catalog_and_from_a_mirror(namespace, schemas, mirror):
    for source in (Catalog(schemas), source_for(None)):
        schema = compile_schema(source, official_schemas()[namespace])
        assert not schema.validate(etree.Element(f"{{{namespace}}}nonsense"))


def test_schemas_are_fetched_once(judge, mirror, tmp_path):
    assert set(having(judge(Endpoint()), "pass")) >= SCHEMA_CHECKS
    fetched = list(mirror)
    assert len(fetched) == len(set(fetched)) == 5
    assert set(having(judge(Endpoint()), "pass")) >= SCHEMA_CHECKS
    assert mirror == fetched

    next((tmp_path / "cache/oaigateway/schemas").iterdir()).write_text("<xs:sche")
    assert set(having(judge(Endpoint()), "pass")) >= SCHEMA_CHECKS
    assert len(mirror) == 6


def test_offline_the_schema_checks_are_skipped(judge):
    report = judge(Endpoint(), schemas=f"http://127.0.0.1:{free_port()}")
    assert not report.failed
    assert all("could not be fetched" in having(report, "skipped")[check] for check in SCHEMA_CHECKS)


def test_a_login_page_is_not_taken_for_a_schema_and_a_dead_mirror_is_asked_once(tmp_path):
    portal = Endpoint(intercept=lambda _: (200, {}, b"<html>Log in</html>"))
    with serving(portal) as url, pytest.raises(SchemaUnavailableError, match="gave no schema"):
        Fetched(tmp_path / "kept", url).read(DC_FORMAT[1])
    assert not (tmp_path / "kept").exists()

    broken = Endpoint(intercept=lambda _: (200, {"Content-Encoding": "gzip"}, b"\x1f\x8b"))
    with serving(broken) as url:
        source = Fetched(tmp_path / "kept", url)
        for address in (DC_FORMAT[1], MARC[1]):
            with pytest.raises(SchemaUnavailableError, match="could not be fetched"):
                source.read(address)
    assert len(broken.requests) == 1


def test_a_schema_that_the_endpoint_names_is_never_fetched(judge, mirror):
    bait = Endpoint()
    with serving(bait) as url:
        payload = f'<x xmlns="urn:x" xsi:schemaLocation="urn:x {url}/x.xsd"/>'
        report = judge(with_second_format("x", ("urn:x", f"{url}/x.xsd"), payload))
    assert bait.requests == [] and not any("x.xsd" in path for path in mirror)
    assert having(report, "skipped")["schema.other-formats"] == "No official schema is known for urn:x."


def test_an_invalid_record_is_pointed_at(judge, schemas):
    payload = (
        f'<record xmlns="{MARC[0]}" xsi:schemaLocation="{" ".join(MARC)}"><leader>short</leader></record>'
    )
    report = judge(with_second_format("marc21", MARC, payload), schemas=schemas)
    assert list(failures(report)) == ["schema.other-formats"]
    assert report["schema.other-formats"].excerpt == "<leader>short</leader>"
    assert report["schema.other-formats"].count == 12


def test_each_part_of_a_response_has_its_own_check(judge, schemas):
    edits = [
        ("<scheme>oai</scheme>", ""),
        ("<protocolVersion>", "<extra/><protocolVersion>"),
        ("dc:rights", "dc:right"),
    ]
    assert set(failures(judge(Endpoint(edits=edits), schemas=schemas))) >= SCHEMA_CHECKS


def test_a_catalog_may_rewrite_and_may_be_incomplete(judge, schemas, tmp_path):
    (tmp_path / "catalog.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        f'<rewriteURI uriStartString="{OAI}" rewritePrefix="{(schemas / "oai/2.0").as_uri()}/"/></catalog>'
    )
    report = judge(Endpoint(), schemas=tmp_path)
    assert report["schema.envelope"].status == "pass"
    assert "simpledc20021212.xsd is not in" in having(report, "skipped")["schema.records"]


@pytest.mark.parametrize("content", [None, "not XML", "<other/>"])
def test_a_folder_with_no_usable_catalog_is_refused_before_any_request(judge, tmp_path, content):
    if content:
        (tmp_path / "catalog.xml").write_text(content)
    endpoint = Endpoint()
    with pytest.raises(UsageError, match=r"catalog\.xml"):
        judge(endpoint, schemas=tmp_path)
    assert endpoint.requests == []


def test_our_own_envelope_check_agrees_with_the_schema_on_mutated_samples(shared, schemas):
    """Elements of the official examples are removed, doubled, moved or given an attribute."""
    chance = random.Random(1)
    schema = compile_schema(Catalog(schemas), official_schemas()[OAI])
    samples = [
        etree.parse(file).getroot() for file in sorted((shared / "standards/samples/oai-pmh").glob("*.xml"))
    ]
    samples = [root for root in samples if root.tag == f"{{{OAI}}}OAI-PMH"]
    verdicts = set()
    for root in map(copy.deepcopy, samples * 15):
        victim = chance.choice(root.findall(f".//{{{OAI}}}*"))
        parent, mutation = victim.getparent(), chance.randrange(5)
        if mutation == 0:
            parent.remove(victim)
        elif mutation == 1:
            victim.addnext(copy.deepcopy(victim))
        elif mutation == 2:
            parent.insert(0, victim)
        elif mutation == 3:
            victim.set("extra", "1")
        response, ledger = parse_response(etree.tostring(root)), Ledger("oai")
        envelope.check(ledger, response, "", Evidence("", ""), ("",))
        empty_list = response.verb.startswith("List") and not len(response)
        ours = not ledger.has_failed("envelope.structure") and not empty_list
        assert ours == schema.validate(root), etree.tostring(root)
        verdicts.add(ours)
    assert verdicts == {True, False}
