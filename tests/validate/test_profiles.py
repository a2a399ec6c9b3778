import pytest
from lxml import etree

from tests.validate.endpoint import DC_FORMAT, OAI, Endpoint, Item, items
from tests.validate.outcomes import failures, having, problems

pytestmark = pytest.mark.usefixtures("content_only")

S = "info:eu-repo/semantics/"
STAMP = "2024-05-01T10:00:00Z"


def openaire3(**changes):
    return Endpoint(items=items(3, sets=[("openaire",)], **changes), sets={"openaire": "OpenAIRE"})


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({}, None),
        (
            {"rights": f"{S}embargoedAccess", "date": ["2020", "info:eu-repo/date/embargoEnd/2030-01-31"]},
            None,
        ),
        (
            {
                "relation": [
                    "info:eu-repo/grantAgreement/EC/FP7/244909/EU//Work%2FAble",
                    f"{S}altIdentifier/doi/10.5555/1",
                ]
            },
            None,
        ),
        ({"title": None}, "title"),
        ({"creator": " "}, "creator"),
        ({"date": "2020-03-04T10:00:00Z"}, "date"),
        ({"identifier": None}, "identifier"),
        ({"type": ["Article", f"{S}article"]}, "type"),
        ({"rights": f"{S}metadataOnlyAccess"}, "access"),
        ({"rights": f"{S}embargoedAccess"}, "embargo"),
        ({"relation": "info:eu-repo/grantAgreement/EC/244909"}, "relations"),
    ],
)
def test_openaire3(judge, changes, check):
    assert list(failures(judge(openaire3(**changes), profile="openaire3"))) == (
        [f"openaire3.{check}"] if check else []
    )


def test_openaire3_wants_its_set_and_judges_only_what_is_in_it(judge):
    assert list(failures(judge(Endpoint(), profile="openaire3"))) == ["openaire3.set"]
    endpoint = openaire3()
    endpoint.items += items(5, sets=(), rights=None)[4:]
    assert problems(judge(endpoint, profile="openaire3")) == {}
    assert list(problems(judge(openaire3(rights=f"{S}closedAccess"), profile="openaire3"))) == [
        "openaire3.set-content"
    ]


@pytest.mark.parametrize(
    ("edit", "check"),
    [
        (None, None),
        (("(?s)<datacite:titles>.*</datacite:titles>", ""), "title"),
        (('"Issued"', '"Created"'), "date"),
        (('"literature"', '"publication"'), "type"),
        (('"URN"', '"Handle"'), "identifier"),
        (("rightsURI=", "uri="), "access"),
        (("c_abf2", "c_f1cf"), "embargo"),
    ],
)
def test_openaire4_on_the_guidelines_minimal_sample(judge, shared, edit, check):
    root = etree.parse(next((shared / "standards/samples/oai_openaire").glob("*minimal*"))).getroot()
    [item] = items(1)
    item.payloads["oai_openaire"] = etree.tostring(root, encoding=str)
    announced = (etree.QName(root).namespace, "https://www.openaire.eu/schema/repo-lit/4.0/openaire.xsd")
    endpoint = Endpoint(
        [item], formats={"oai_dc": DC_FORMAT, "oai_openaire": announced}, edits=[edit] if edit else []
    )
    assert list(failures(judge(endpoint, profile="openaire4"))) == ([f"openaire4.{check}"] if check else [])


def test_a_missing_format_fails_once_and_the_rest_is_skipped(judge):
    report = judge(Endpoint(), profile="openaire4")
    assert list(failures(report)) == ["openaire4.format"]
    assert not any(check.startswith("openaire4.") for check in having(report, "pass"))
    assert set(failures(judge(Endpoint(), profile="openaire-cris"))) == {
        "cris.identify",
        "cris.formats",
        "cris.sets",
    }


def cris(shared, version="1.2", **settings):
    """The guidelines' samples, served with the repository identifier of our endpoint."""
    folder, prefix = shared / f"standards/samples/cerif-{version}", "oai_cerif_openaire"
    namespace = f"https://www.openaire.eu/cerif-profile/{version}/"
    schema = f"https://www.openaire.eu/schema/cris/{version}/openaire-cerif-profile.xsd"
    records, sets = [], {}
    for file in sorted(folder.glob("openaire_cerif_xml_example_*.xml")):
        spec = "openaire_cris_" + file.stem.rpartition("_")[2].replace("fundings", "funding")
        sets[spec] = spec.replace("openaire_cris", "OpenAIRE_CRIS")
        for record in etree.parse(file).iter(f"{{{OAI}}}record"):
            root = record.find("{*}metadata/*")
            payloads = {} if root is None else {prefix: etree.tostring(root, encoding=str, with_tail=False)}
            identifier = record.findtext("*/{*}identifier").replace("cris.example", "repo.example")
            records.append(Item(identifier, STAMP, (spec,), payloads))
    service = etree.parse(folder / "openaire_oaipmh_example_Identify.xml").find(".//{*}Service")
    return Endpoint(
        items=records,
        sets=sets,
        formats={prefix: (namespace, schema)},
        descriptions=f"<description>{etree.tostring(service, encoding=str)}</description>".replace(
            "cris.example", "repo.example"
        ),
        edits=[("OAI-PMH.xsd", f"OAI-PMH.xsd {namespace} {schema}"), *settings.pop("edits", [])],
        **{"page_size": 100, **settings},
    )


@pytest.mark.parametrize("version", ["1.1", "1.2"])
def test_the_cris_guidelines_samples_pass(judge, shared, schemas, version):
    report = judge(cris(shared, version), profile="openaire-cris", schemas=schemas)
    assert failures(report) == {}
    assert {check.status for check in report.checks if check.id.startswith(("cris.", "schema.rec"))} == {
        "pass"
    }


@pytest.mark.parametrize(
    ("edit", "check"),
    [
        (("<Acronym>repo", "<Acronym>other"), "identify"),
        (("Compatibility#1.2", "Compatibility#1.1"), "formats"),
        (("<schema>https", "<schema>http"), "formats"),
        (("OpenAIRE_CRIS_events", "Events"), "sets"),
        (("<metadata>(<Event [^>]*) id=", r"<metadata>\1 key="), "entities references"),
        (('(<metadata><Patent [^>]* id=")', r"\1x"), "identifiers references"),
        (("<metadata><Event ", '<metadata><Event xsi:schemaLocation="a b" '), "schema-location"),
        (('<Person id="Persons/2123455"', '<Person id="Persons/0"'), "references"),
        (('(?s)(<Person id="Persons/2123455">.*?)Maarten</', r"\1M.</"), "embedded"),
        (('(?s)(<Publication id="Publications/894490">.*?<Title) xml:lang="en"', r"\1"), "embedded"),
        (("<Access ", '<Access startDate="2020-01-01" '), "rules"),
    ],
)
def test_cris_faults(judge, shared, edit, check):
    assert list(failures(judge(cris(shared, edits=[edit]), profile="openaire-cris"))) == [
        f"cris.{one}" for one in check.split()
    ]


def test_cris_refuses_aliases(judge, shared):
    endpoint = cris(shared)
    endpoint.formats |= {"oai_dc": DC_FORMAT, "dc": DC_FORMAT}
    assert list(failures(judge(endpoint, profile="openaire-cris"))) == ["cris.distinct-formats"]


def test_a_cris_sample_looks_up_what_it_did_not_reach(judge, shared, monkeypatch):
    monkeypatch.setattr("oaigateway.validate.session.SAMPLE_PAGES", 1)
    report = judge(cris(shared, page_size=3), profile="openaire-cris")
    assert failures(report) == {} and report["cris.references"].status == "skipped"
    broken = cris(shared, page_size=3, edits=[('<Person id="Persons/2123455"', '<Person id="Persons/0"')])
    assert list(failures(judge(broken, profile="openaire-cris"))) == ["cris.references"]


def with_orcid(text):
    return Endpoint(items(3), edits=[("<dc:creator>Alfa", f'<dc:creator id="https://orcid.org/{text}">Alfa')])


def test_enauka_alone_allows_the_orcid_attribute_and_says_what_it_rests_on(judge, schemas):
    report = judge(with_orcid("0000-0002-1825-0097"), profile="enauka", schemas=schemas)
    assert problems(report) == {}
    assert "certifies nothing" in having(report, "skipped")["enauka.specification"]
    assert list(failures(judge(with_orcid("0000-0002-1825-0097")))) == ["record.dc-attributes"]
    assert list(failures(judge(with_orcid("0000-0002-1825-0098"), profile="enauka"))) == ["enauka.orcid"]


@pytest.mark.parametrize(
    ("changes", "check", "status"),
    [
        ({"date": None}, "fields", "fail"),
        ({"language": None}, "fields", "warn"),
        ({"type": "Рад у часопису"}, "types", "warn"),
        ({"type": "journalArticle"}, "types", "pass"),
        ({"identifier": "https://example.org/api/items/8538"}, "address", "fail"),
        ({"creator": "Ana Perić; Marko Marić"}, "authors", "fail"),
        ({}, "orcid", "warn"),
    ],
)
def test_enauka(judge, changes, check, status):
    assert judge(Endpoint(items(2, **changes)), profile="enauka")[f"enauka.{check}"].status == status
