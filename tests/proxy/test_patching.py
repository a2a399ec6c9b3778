"""Changes go into the elements that they are about, and everything else stays."""

import pytest
from lxml import etree

from adapters.building import build_adapter
from adapters.patching import open_payload
from crosswalks.registry import Context
from oaigateway.client.payloads import format_of
from tests.proxy.asking import fields
from tests.support.partner import DC

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
ORCID = "0000-0002-1825-0097"
GENERIC = {"profile": "generic"}
DIM = '<dim xmlns="http://www.dspace.org/xmlns/dspace/dim">{}</dim>'
QDC = (
    f'<q xmlns="http://dspace.org/qualifieddc/" xmlns:dc="http://purl.org/dc/elements/1.1/" {XSI}'
    ' xmlns:dcterms="http://purl.org/dc/terms/">{}</q>'
)
MARC = '<record xmlns="http://www.loc.gov/MARC21/slim" type="Bibliographic"><leader>{}</leader>{}</record>'
LEADER = "00000nam a2200000 a 4500"


def patched(xml, table=None, *, orcid_attribute=False):
    root = etree.fromstring(xml)
    payload, adapter = open_payload(root, format_of(root)), build_adapter(table or {})
    outcome = adapter.adapt(payload.read())
    root = payload.patch(outcome, Context(orcid_attribute=orcid_attribute), tidy=bool(table))
    return etree.tostring(root, encoding="unicode")


@pytest.fixture
def people(tmp_path):
    (tmp_path / "people.csv").write_text(f'name,orcid\n"Alfa, Ana",{ORCID}\n')
    return {"profile": "generic", "people": "people.csv"}


def test_what_no_rule_touched_stays_to_the_byte():
    before = (
        '\n  <!-- note -->\n  <dc:title xml:lang="en-GB"> Cafe\u0301 &amp;amp; <![CDATA[<i>]]></dc:title>'
        "\n  <dc:creator>Alfa, Ana; Beta, Bo</dc:creator>\n  <dc:subject>one</dc:subject>\n"
    )
    after = before.replace("; Beta", "</dc:creator>\n  <dc:creator>Beta").replace(
        "<![CDATA[<i>]]>", "&lt;i&gt;"
    )
    assert patched(DC.format(before), GENERIC).partition(">")[2] == f"{after}</oai_dc:dc>"


def test_of_two_equal_values_the_later_one_goes():
    types = "".join(f"<dc:type>{one}</dc:type>" for one in ("book", "text", "book"))
    assert fields(patched(DC.format(types), {"rules": [{"rule": "drop_repeats"}]})) == [
        ("type", "book"),
        ("type", "text"),
    ]


def test_moved_and_added_values():
    rules = [
        {"rule": "move", "term": "publisher", "to": "editor"},
        {"rule": "set", "term": "subject", "value": "two", "mode": "add"},
        {"rule": "set", "term": "rights", "value": "Ours"},
    ]
    xml = DC.format('<dc:subject>one</dc:subject><dc:publisher xml:lang="sr">Ed</dc:publisher>')
    assert fields(patched(xml, {"rules": rules})) == [
        *(("subject", "one"), ("subject", "two"), ("contributor", "Ed", {"lang": "sr"}), ("rights", "Ours"))
    ]


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ('<dc:title xml:lang="sr_RS">T</dc:title>', [("title", "T", {"lang": "sr-RS"})]),
        ('<dc:title xml:lang="*">T</dc:title>', [("title", "T")]),
        ("<dc:title>H<sub>2</sub>O</dc:title>", [("title", "H2O")]),
        ("<dc:status>Peer reviewed</dc:status>", [("description", "status: Peer reviewed")]),
        ('<title xmlns="">T</title>', [("title", "T")]),
        ('<t:issued xmlns:t="http://purl.org/dc/terms/">2020</t:issued>', [("date", "2020")]),
        ('<b:volume xmlns:b="http://purl.org/ontology/bibo/">3</b:volume>', [("description", "volume: 3")]),
        ("<dc:title>T</dc:title>stray", [("title", "T"), ("description", "stray")]),
        ("<dc:title>T</dc:title>\u00a0", [("title", "T")]),
        ("\u00a0<dc:title>T</dc:title>", [("title", "T")]),
        (f'<dc:date {XSI} xsi:type="dcterms:W3CDTF">2020</dc:date>', [("date", "2020")]),
        (f'<dc:creator id="https://orcid.org/{ORCID}">Alfa, Ana</dc:creator>', [("creator", "Alfa, Ana")]),
        ('<dc:creator title="Ana">https://example.org/1</dc:creator>', [("creator", "Ana")]),
        (
            '<dc:relation href="https://example.org/1">Part 1</dc:relation>',
            [("relation", "Part 1"), ("relation", "https://example.org/1")],
        ),
        ('<dc:relation href="https://example.org/1"/>', [("relation", "https://example.org/1")]),
    ],
)
def test_invalid_dublin_core_is_mended_with_no_rule(assert_valid, inside, expected):
    result = patched(DC.format(inside))
    assert fields(result) == expected
    assert_valid(result.encode())


def test_the_orcid_attribute_is_opt_in(people):
    xml = DC.format("<dc:creator>Beta, Bo; Alfa, Ana</dc:creator><dc:contributor>Alfa, Ana</dc:contributor>")
    assert ORCID not in patched(xml, people)
    assert fields(patched(xml, people, orcid_attribute=True)) == [
        *(
            ("creator", "Beta, Bo"),
            ("creator", "Alfa, Ana", {"id": f"https://orcid.org/{ORCID}"}),
            ("contributor", "Alfa, Ana"),
        )
    ]


def test_qualified_elements_keep_their_names_and_schemes():
    xml = QDC.format(
        '<dcterms:issued xsi:type="dcterms:W3CDTF">15.05.2022</dcterms:issued>'
        '<dc:language xsi:type="dcterms:RFC1766">en</dc:language><dcterms:abstract>A</dcterms:abstract>'
        '<dc:subject>one; two</dc:subject><own kind="x">Kept <b>whole</b></own>'
    )
    result = patched(xml, GENERIC)
    assert fields(result)[:5] == [
        ("issued", "2022-05-15", {"type": "dcterms:W3CDTF"}),
        *(("language", "eng"), ("abstract", "A"), ("subject", "one"), ("subject", "two")),
    ]
    assert '<own kind="x">Kept <b>whole</b></own>' in result


def test_dim_keeps_field_names_and_gets_authorities(people, assert_valid):
    author = {"mdschema": "dc", "element": "contributor", "qualifier": "author"}
    start = '<field mdschema="dc" element="contributor" qualifier="author"'
    xml = DIM.format(
        f'{start} authority="key-1">Alfa, Ana; Beta, Bo</field>{start} authority="key-2">Gama, Gi</field>'
        '<field mdschema="dc" element="language" qualifier="iso" lang="en_US" x="1">en</field>'
        '<field mdschema="local" element="state">open</field>'
    )
    result = patched(xml, people)
    assert fields(result) == [
        ("field", "Alfa, Ana", author | {"authority": f"orcid::{ORCID}", "confidence": "-1"}),
        ("field", "Beta, Bo", author),
        ("field", "Gama, Gi", author | {"authority": "key-2"}),
        ("field", "eng", {"mdschema": "dc", "element": "language", "qualifier": "iso"}),
        ("field", "open", {"mdschema": "local", "element": "state"}),
    ]
    assert_valid(result.encode())


def datafield(tag, text, first=" "):
    return f'<datafield tag="{tag}" ind1="{first}" ind2=" "><subfield code="a">{text}</subfield></datafield>'


def test_marc_keeps_the_fields_that_no_rule_is_about(people, assert_valid):
    local = datafield("999", "Cafe\u0301")
    result = patched(
        MARC.format(LEADER, datafield("100", "Alfa, Ana", "1") + datafield("653", "one; two") + local), people
    )
    assert ORCID in result
    assert ">one<" in result
    assert local in result
    assert 'type="Bibliographic"' in result
    assert_valid(result.encode())


@pytest.mark.parametrize(
    ("leader", "inside"),
    [
        (LEADER[:23], datafield("500", "Kept")),
        (LEADER[:20] + "450 ", datafield("200", "Kept")),
        (LEADER, datafield("500", "Kept", "#")),
        (LEADER, datafield("500", "Kept") + '<controlfield tag="001">1</controlfield>'),
        (LEADER, datafield("500", "Kept").replace(' ind2=" "', "")),
    ],
)
def test_invalid_marc_is_mended(assert_valid, leader, inside):
    result = patched(MARC.format(leader, inside))
    assert ">Kept<" in result
    assert_valid(result.encode())
