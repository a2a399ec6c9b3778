"""Our provider, judged by our validator."""

import pytest

from oaigateway.app import create_app
from oaigateway.validate import validate
from tests.support.http import serving
from tests.validate.endpoint import OAI, Endpoint, items
from tests.validate.outcomes import failures, having

ENDPOINTS = {
    "literature": {
        "formats": ["oai_dc", "oai_openaire"],
        "profile": "openaire3",
        "sets": {"openaire": {"name": "OpenAIRE"}},
    },
    "enauka": {"formats": ["oai_dc", "dim"], "profile": "omeka-enauka"},
}


@pytest.fixture
def served(cli, make_gateway, shared, tmp_path):
    source = Endpoint(items(), page_size=100)
    listing = source.ListRecords({"verb": "ListRecords", "metadataPrefix": "oai_dc"})
    (tmp_path / "works.xml").write_text(
        f'<OAI-PMH xmlns="{OAI}"><ListRecords>{listing}</ListRecords></OAI-PMH>', "utf-8"
    )

    def serve(*files):
        assert cli("import", *files or ["works.xml"], "--source", "samples").exit_code == 0
        return serving(create_app(make_gateway(endpoints=ENDPOINTS, repository={"page_size": 5})))

    return serve


@pytest.mark.parametrize(
    ("path", "profile"),
    [
        ("/oai", "oai"),
        ("/oai/literature", "openaire3"),
        ("/oai/literature", "openaire4"),
        ("/oai/enauka", "enauka"),
    ],
)
def test_works(served, schemas, path, profile):
    with served() as url:
        report = validate(url + path, profile=profile, full=True, schemas=schemas, interop=profile == "oai")
    assert failures(report) == {}
    assert report.harvest.records == 12 and {"schema.records", "paging.replay"} <= set(having(report, "pass"))


def test_research_information(served, shared, schemas):
    with served(*sorted((shared / "standards/samples/cerif-1.2").glob("openaire_cerif_xml_*"))) as url:
        report = validate(f"{url}/oai", profile="openaire-cris", full=True, schemas=schemas, interop=False)
    assert failures(report) == {}
    assert {check.status for check in report.checks if check.id.startswith("cris.")} == {"pass"}
