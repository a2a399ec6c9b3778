"""dim, xoai, DataCite, OpenAIRE 4 and MODS. The records spelled out here are invented."""

from collections import Counter

import pytest

from crosswalks.errors import RecordError
from crosswalks.model import Identifier, Name, Value
from crosswalks.registry import Context, format_for_namespace, get_format
from crosswalks.vocabularies import access_of, type_of
from crosswalks.xml import namespace_of, parse
from oaigateway.client.errors import ClientError
from oaigateway.client.payloads import format_of, payload_of
from oaigateway.client.response import parse_response
from tests.support.records import record
from tests.support.shared import manifest

ORCID = "0000-0002-1825-0097"
AUTHOR = Value("creator", "Perić, Ana", ids=(Identifier("orcid", ORCID),))


def read(data):
    root = parse(data.encode() if isinstance(data, str) else data)
    return format_for_namespace(namespace_of(root)).read_element(root)


def said(found, *terms):
    return [value.text for value in found.all(*terms)]


def test_the_corpus_is_read_and_written_valid(corpus, assert_valid):
    writers = [get_format(name) for name in ("oai_dc", "cerif", "dim", "oai_openaire")]
    counts = Counter()
    for row in manifest("oai/"):
        try:
            root = parse_response((corpus / row["file"]).read_bytes()).root
        except ClientError:
            continue
        payloads = [payload_of(metadata) for metadata in root.iterfind("*/*/{*}metadata")]
        for at, payload in enumerate(payloads):
            name = None if payload is None else format_of(payload)
            if name in (None, "marc21"):
                continue
            found = get_format(name).read_element(payload)
            counts[name] += bool(found.values)
            for writer in writers if at % 5 == 0 else ():
                if found.kind in writer.kinds:
                    assert_valid(writer.write(found, Context("Publications/1")))
    assert counts["oai_dc"] > 4500
    assert (counts["mods"], counts["datacite"]) == (250, 51)


def test_dim_has_orcid_as_authority_and_comes_back(assert_valid):
    article = record(
        title=Value("title", "Со & песак", "sr"),
        creator=AUTHOR,
        advisor="Alfa, Bo",
        host_title="Dunes",
        volume="3",
        start_page="10",
        doi="10.1000/x",
        subject=Value("subject", "Sand", qualifier="lcsh"),
        note=Value("note", "2", qualifier="local.step"),
    )
    data = get_format("dim").write(article, Context())
    assert_valid(data)
    assert parse(data)[1].attrib == {
        **{"mdschema": "dc", "element": "contributor", "qualifier": "author"},
        **{"authority": f"orcid::{ORCID}", "confidence": "-1"},
    }
    assert parse(data)[3].get("element") == "source"
    assert read(data) == article


def xoai(name, *children):
    return f'<element name="{name}">{"".join(children)}</element>'


def fields(**texts):
    return "".join(f'<field name="{name}">{text}</field>' for name, text in texts.items())


def test_xoai_gives_fields_authorities_and_deposited_files_only():
    def bundle(name, address):
        file = xoai("bitstream", fields(format="application/pdf", url=address))
        return xoai("bundle", fields(name=name), xoai("bitstreams", file))

    authors = xoai(
        "none", fields(value="Alfa, Bo"), fields(value="Perić, Ana", authority=ORCID, confidence="600")
    )
    sections = (
        xoai(
            "dc",
            xoai("contributor", xoai("author", authors)),
            xoai(
                "title",
                xoai("sr", fields(value="Песак")),
                xoai("alternative", xoai("en_US", fields(value="Sand"))),
            ),
            xoai("description", xoai("provenance", xoai("en", fields(value="By a@example.org")))),
        ),
        xoai(
            "bundles", bundle("LICENSE", "https://example.org/l"), bundle("ORIGINAL", "https://example.org/a")
        ),
        xoai("others", fields(handle="20.500.1/7"), xoai("access-status", fields(value="open.access"))),
        xoai("repository", fields(mail="admin@example.org")),
    )
    assert read(f'<metadata xmlns="http://www.lyncode.com/xoai">{"".join(sections)}</metadata>').values == [
        Value("creator", "Alfa, Bo"),
        AUTHOR,
        Value("title", "Песак", "sr"),
        Value("alternative_title", "Sand", "en_US"),
        Value("file", "https://example.org/a", details=(Value("format", "application/pdf"),)),
        Value("handle", "20.500.1/7"),
        Value("access", "http://purl.org/coar/access_right/c_abf2"),
    ]


def test_datacite_3_inside_its_oai_wrapper():
    found = read(
        f"""<oai_datacite xmlns="http://schema.datacite.org/oai/oai-1.0/">
        <schemaVersion>3.1</schemaVersion><payload>
        <resource xmlns="http://datacite.org/schema/kernel-3">
        <identifier identifierType="DOI">10.1000/x</identifier>
        <creators><creator><creatorName>Perić, Ana</creatorName>
          <nameIdentifier nameIdentifierScheme="ORCID">{ORCID}</nameIdentifier></creator></creators>
        <contributors><contributor contributorType="Funder"><contributorName>Commission</contributorName>
          <nameIdentifier>info:eu-repo/grantAgreement/EC/FP7/123</nameIdentifier></contributor></contributors>
        <publicationYear>2014</publicationYear>
        <resourceType resourceTypeGeneral="Dataset">Counts</resourceType>
        <dates><date dateType="Collected">2010/2012</date><date dateType="Available">2016-01-01</date></dates>
        <rightsList><rights rightsURI="info:eu-repo/semantics/embargoedAccess"/></rightsList>
        <descriptions><description descriptionType="Abstract">One<br/>Two</description></descriptions>
        </resource></payload></oai_datacite>"""
    )
    assert found.kind == "product"
    assert found.all("creator") == [AUTHOR]
    assert said(found, "doi", "embargo_end", "abstract", "issued") == [
        "10.1000/x",
        "2016-01-01",
        "One\nTwo",
        "2014",
    ]
    assert found.all("date") == [Value("date", "2010", qualifier="collected", end="2012")]
    assert found.first("funding").details[-1] == Value("identifier", "123")


def test_a_wrapper_without_a_resource_is_refused():
    with pytest.raises(RecordError, match="no DataCite"):
        read('<oai_datacite xmlns="http://schema.datacite.org/oai/oai-1.1/"/>')


def test_official_datacite_samples(shared, assert_valid):
    folder = shared / "standards/samples/datacite"
    found = {file.stem.split("-")[2]: read(file.read_bytes()) for file in folder.glob("*.xml")}
    assert said(found["relateditem1"], "volume", "issue", "start_page", "end_page") == ["3", "4", "20", "35"]
    assert len(found["full"].all("title", "subtitle", "alternative_title")) == 4
    for one in found.values():
        for name in ("oai_dc", "cerif", "dim", "oai_openaire"):
            assert_valid(get_format(name).write(one, Context("Products/1")))


def test_the_official_openaire_article_comes_back(shared, assert_valid):
    found = read((shared / "standards/samples/oai_openaire/sample_journalarticle1.xml").read_bytes())
    data = get_format("oai_openaire").write(found, Context())
    assert_valid(data)
    again = read(data)
    assert said(again, "host_title", "volume", "issue", "start_page") == ["Chemistry", "23", "31", "7444"]
    for term in ("creator", "funding", "issn", "doi", "url", "file", "license", "version", "subject", "type"):
        assert again.all(term) == found.all(term) != []


def test_openaire_has_its_required_fields_in_its_own_vocabularies(assert_valid):
    work = record(
        "product",
        title="Dune model",
        creator=AUTHOR,
        issued="[2020]",
        type="source code",
        url=["https://example.org/a.pdf", "https://example.org/a"],
        access="embargoed",
        embargo_end="2027-01-01",
        language="енглески",
    )
    data = get_format("oai_openaire").write(work, Context())
    assert_valid(data)
    root = parse(data)
    assert root.find("{*}resourceType").get("resourceTypeGeneral") == "software"
    assert root.findtext("{*}identifier") == "https://example.org/a"
    again = read(data)
    assert (type_of(again).term, access_of(again).term) == ("software", "embargoedAccess")
    assert said(again, "issued", "embargo_end", "language") == ["2020", "2027-01-01", "eng"]


def test_mods_article():
    found = read(
        f"""<mods xmlns="http://www.loc.gov/mods/v3">
        <titleInfo><nonSort>The</nonSort><title>sand</title><subTitle>a
          study</subTitle></titleInfo>
        <name type="personal"><namePart type="given">Ana</namePart><namePart type="family">Perić</namePart>
          <nameIdentifier type="orcid">{ORCID}</nameIdentifier><role><roleTerm>aut</roleTerm></role></name>
        <name><namePart>Alfa, Bo</namePart><role><roleTerm type="text">Illustrator.</roleTerm></role></name>
        <name type="corporate"><namePart>Dunes</namePart><namePart>Survey</namePart></name>
        <subject authority="lcsh"><topic>Sand</topic><geographic>Serbia</geographic></subject>
        <identifier type="doi">10.1000/x</identifier><identifier type="isbn" invalid="yes">1</identifier>
        <relatedItem type="host"><titleInfo><title>Dunes</title></titleInfo>
          <identifier type="issn">0378-5955</identifier>
          <part><detail type="volume"><number>3</number></detail><date>2020</date>
            <extent unit="pages"><start>10</start><end>19</end></extent></part></relatedItem>
        <location><url access="preview">https://example.org/t</url><url>https://example.org/a</url></location>
        </mods>"""
    )
    assert found.values == [
        Value("title", "The sand"),
        Value("subtitle", "a study"),
        Value("creator", "Perić, Ana", name=Name("Perić", "Ana"), ids=AUTHOR.ids),
        Value("contributor", "Alfa, Bo", qualifier="ill"),
        Value("contributor", "Dunes. Survey", name=Name("Dunes. Survey", corporate=True)),
        Value("subject", "Sand -- Serbia", qualifier="lcsh"),
        Value("doi", "10.1000/x"),
        Value("host_title", "Dunes"),
        *(
            Value("issn", "0378-5955"),
            Value("volume", "3"),
            Value("start_page", "10"),
            Value("end_page", "19"),
        ),
        Value("issued", "2020"),
        Value("url", "https://example.org/a"),
    ]


def test_several_mods_records_in_one_payload_are_refused():
    with pytest.raises(RecordError, match="2 MODS records"):
        read('<modsCollection xmlns="http://www.loc.gov/mods/v3"><mods/><mods/></modsCollection>')
