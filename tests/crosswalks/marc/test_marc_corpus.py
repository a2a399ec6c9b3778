"""Real files, with yaz as the independent judge."""

import re
from functools import cache
from unicodedata import normalize

import pytest
from lxml import etree

from crosswalks.errors import RecordError
from crosswalks.marc import originals
from crosswalks.registry import Context, get_format
from tests.support import marc
from tests.support.shared import SHARED, manifest

ROWS = manifest("marc21/", "unimarc/") if SHARED.is_dir() else []


@cache
def records(file):
    return marc.records((SHARED / "corpus" / file).read_bytes())


def as_file(name, found):
    target = get_format(name)
    return target.header + b"".join(target.write(one, Context()) for one in found) + target.footer


def fields_in(xml):
    """Read without the code under test."""

    def text(element):
        return normalize("NFC", element.text or "")

    return [
        [
            (one.get("tag"), [(part.get("code"), text(part)) for part in one] or text(one))
            for one in record.iter("{*}controlfield", "{*}datafield")
        ]
        for record in etree.fromstring(xml).iter("{*}record")
    ]


def test_there_is_a_corpus(corpus):
    assert len(ROWS) > 40


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_every_record_is_read_and_served_valid(row, assert_valid):
    found = records(row["file"])
    assert len(found) >= max(int(row["records"]), 1)
    assert all(one.text("title") for one in found)
    assert originals.marc_of(found[0]).unimarc == row["file"].startswith("unimarc")
    for name in ("marc21", "marcxchange"):
        assert_valid(as_file(name, found))
    for one in found[:: len(found) // 12 + 1]:
        for name in ("oai_dc", "oai_cerif_openaire"):
            assert_valid(get_format(name).write(one, Context("Publications/1")))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_to_xml_and_back_keeps_every_field(row):
    binary, text = ("unimarc", "marcxchange") if row["file"].startswith("unimarc") else ("iso2709", "marc21")
    found = [one for one in records(row["file"]) if len(one.original.data) < 99_999][:60]
    through_xml = marc.records(as_file(binary, marc.records(as_file(text, found))))
    for before, after in zip(map(originals.marc_of, found), map(originals.marc_of, through_xml), strict=True):

        def said(one):
            return sorted(
                re.sub(r"[\x00-\x1f]", " ", text)
                for field in one.fields
                if (field.tag, one.unimarc) != ("100", True)
                for text in (field.data, *(text for _, text in field.subfields))
                if text
            )

        assert len(after.fields) == len(before.fields)
        assert set(said(before)) - set(said(after)) <= {
            text[1:] for field in after.fields for text in field.all("?")
        }


@pytest.mark.parametrize(
    ("file", "encoding"),
    [
        ("marc21/marc4j-selectedRecs.mrc", "marc8"),
        ("marc21/marc4j-cyrillic_capital_e.mrc", "marc8"),
        ("marc21/pymarc-marc8.mrc", "marc8"),
        ("marc21/pymarc-1251.mrc", "cp1251"),
        ("marc21/marc4j-065001035.mrc", "utf8"),
        ("marc21/marc4j-unordered-directory-entries.mrc", "utf8"),
        ("unimarc/bnf-bibliographiq_unimarc_iso5426.mrc", "iso5426"),
    ],
)
def test_we_read_the_letters_that_yaz_reads(corpus, file, encoding):
    theirs = marc.yaz("-f", encoding, "-t", "utf8", "-o", "marcxml", corpus / file)
    # yaz leaves the French degree sign as a ring above a space; field 100 now says Unicode.
    theirs = re.sub(
        rb"([a-z])01(?:03|  )(....ba|......)<",
        rb"\g<1>50  \2<",
        theirs.replace(" \u030a".encode(), "°".encode()),
    )
    assert fields_in(as_file("marcxchange", records(file))) == fields_in(theirs)


@pytest.mark.parametrize("name", ["iso2709", "unimarc"])
@pytest.mark.parametrize("file", ["marc21/sru-dnb_samuelson.xml", "unimarc/sru-bnf_anywhere_all_peter.xml"])
def test_yaz_reads_what_we_write(corpus, tmp_path, file, name):
    path = tmp_path / "ours.mrc"
    path.write_bytes(as_file(name, records(file)))
    assert marc.yaz("-n", path) == b""
    theirs = fields_in(marc.yaz("-o", "marcxml", path))
    assert theirs == fields_in(as_file("marcxchange", marc.records(path.read_bytes())))
    assert len(theirs) == len(records(file))


def test_marc_8_gives_the_letters_of_the_same_records_in_utf_8(corpus):
    old, new = (records(f"marc21/marc4j-brkrtest{ending}.mrc") for ending in ("", "_UTF8"))
    assert [marc.texts(one, "note") for one in old] == [marc.texts(one, "note") for one in new]


def test_an_overlong_record_is_read_but_not_written_as_iso_2709(corpus):
    first, *others = records("marc21/marc4j-bad_too_long_plus_2.mrc")
    assert len(others) == 2
    with pytest.raises(RecordError, match="most of them in field 991"):
        get_format("iso2709").write(first, Context())
