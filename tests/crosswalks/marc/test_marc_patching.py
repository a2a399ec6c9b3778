import random

import pytest
from lxml import etree
from msgspec import structs

from crosswalks.marc import patch_element
from crosswalks.model import Copy, Identifier, Name, Original, Value
from crosswalks.registry import Context, get_format, read_original
from tests.support import marc

ORCID = "0000-0002-1825-0097"
LINES = [
    "001 77",
    "008 850101s1984    yu            000 1 srp  ",
    "100 1# $a Jović, Ana, $q (Ana Marija), $d 1950-",
    "245 10 $6 880-01 $a Seobe $h [text] : $b roman / $c Ana Jović.",
    "260 ## $a Beograd : $b Nolit, $c 1984 $e (Subotica : $f Minerva)",
    "500 ## $a A note. $5 NBS",
    "650 #0 $a Serbs $z Austria.",
    "700 1# $a Marić, Luka.",
    "880 10 $6 245-01 $a Сеобе",
    "952 ## $o II-5 $p 0001 $g 12.00",
    "952 ## $o II-5 $p 0002 $g 14.00",
    "999 ## $a local",
]


def patch_payload(payload, corrected):
    element = etree.fromstring(payload)
    patch_element(element, corrected)
    return etree.tostring(element, encoding="utf-8")


def changed(record, term, *new):
    """The record with all the values of a term replaced; a text keeps the rest of the old value."""
    old = record.all(term)
    values = [
        one
        if isinstance(one, Value)
        else structs.replace(old[at], text=one)
        if at < len(old)
        else Value(term, one)
        for at, one in enumerate(new)
    ]
    return structs.replace(record, values=[one for one in record.values if one.term != term] + values)


def difference(record):
    found = marc.lines(record)
    return [line for line in LINES if line not in found], [line for line in found if line not in LINES]


@pytest.fixture
def book():
    return marc.read(*LINES)


def test_an_original_is_served_with_all_its_fields(book):
    assert marc.lines(book, context=Context("Publications/1")) == LINES


def test_a_corrected_title_keeps_the_rest_of_its_field(book):
    assert difference(changed(book, "title", "Druge seobe"))[1] == [
        "245 10 $6 880-01 $a Druge seobe $h [text] : $b roman / $c Ana Jović."
    ]


def test_a_new_year_and_language_reach_008(book):
    assert difference(changed(changed(book, "issued", "1985"), "language", "hr"))[1] == [
        "008 850101s1985    yu            000 1 hrv  ",
        "041 ## $a hrv",
        "260 ## $a Beograd : $b Nolit, $c 1985 $e (Subotica : $f Minerva)",
    ]


def test_a_new_type_reaches_the_leader(book):
    corrected = changed(book, "type", "book part")
    assert marc.written(corrected).leader[6:8] == "aa"
    assert "655 #7 $a book part $2 coar $0 http://purl.org/coar/resource_type/c_3248" in marc.lines(corrected)


def test_an_orcid_joins_its_person(book):
    ana, luka = book.all("creator")
    corrected = changed(book, "creator", structs.replace(ana, ids=(Identifier("orcid", ORCID),)), luka)
    assert difference(corrected) == ([LINES[2]], [f"{LINES[2]} $1 https://orcid.org/{ORCID}"])


def test_another_person_does_not_inherit_the_dates(book):
    corrected = changed(book, "creator", Value("creator", "Ilić, Mia"), book.all("creator")[1])
    assert difference(corrected) == ([LINES[2]], ["100 1# $a Ilić, Mia $e author $4 aut"])


def test_reordered_authors_change_the_main_entry(book):
    found = marc.lines(changed(book, "creator", *reversed(book.all("creator"))))
    assert [line for line in found if line[1:3] == "00" and line[0] in "17"] == [
        "100 1# $a Marić, Luka.",
        "700 1# $a Jović, Ana, $q (Ana Marija), $d 1950- $4 aut",
    ]


def test_an_author_who_turns_out_to_be_the_advisor(book):
    ana, luka = book.all("creator")
    corrected = changed(changed(book, "creator", ana), "advisor", structs.replace(luka, term="advisor"))
    assert difference(corrected) == ([LINES[7]], ["700 1# $a Marić, Luka. $e thesis advisor $4 ths"])


def test_a_removed_value_takes_only_its_own_text_with_it(book):
    gone, new = difference(changed(changed(book, "note"), "publisher"))
    assert gone == [LINES[4], LINES[5]]
    assert new == ["260 ## $a Beograd : $c 1984 $e (Subotica : $f Minerva)"]


def test_a_new_author_makes_no_second_main_entry():
    found = marc.lines(changed(marc.read("100 1# $c Sir", "245 10 $a A"), "creator", "Ilić, Mia"))
    assert [line[:3] for line in found] == ["100", "245", "700"]


def test_a_second_title_makes_no_second_245(book):
    assert difference(changed(book, "title", "Seobe", "Migrations")) == ([], ["246 31 $a Migrations"])


def test_a_changed_copy_leaves_the_others_alone(book):
    corrected = structs.replace(book, copies=(book.copies[0], Copy("0003", "II-6")))
    assert difference(corrected) == ([LINES[10]], ["852 ## $h II-6 $p 0003"])


def test_unimarc_takes_corrections_too():
    book = marc.read(
        "001 1",
        "200 1# $a Seobe $b Text $f Ana Jović",
        "700 #1 $a Jovic $b Ana $9 id:4",
        leader=marc.UNIMARC_BOOK,
    )
    corrected = changed(
        changed(book, "title", "Druge seobe"),
        "creator",
        Value("creator", "Jović, Ana", name=Name("Jović", "Ana")),
    )
    for name in ("unimarc", "pmb", "marcxchange"):
        assert marc.lines(corrected, name) == [
            "001 1",
            "200 1# $a Druge seobe $b Text $f Ana Jović",
            "700 #1 $a Jović $b Ana $9 id:4",
        ]


def test_a_payload_is_patched_in_place(assert_valid):
    payload = b"""<m:record xmlns:m="http://www.loc.gov/MARC21/slim" type="Bibliographic">
  <m:leader>00000nam a2200000 a 4500</m:leader>
  <m:datafield tag="245" ind1="0" ind2="0"><m:subfield code="a">Old.</m:subfield></m:datafield>
  <m:datafield id="x" tag="999" ind1=" " ind2=" "> <m:subfield code="a">local</m:subfield> </m:datafield>
</m:record>"""
    record = read_original(Original("marc21", payload))
    assert patch_payload(payload, record) == payload
    patched = patch_payload(payload, changed(record, "title", "New & better"))
    assert patched == payload.replace(b"Old.", b"New &amp; better.")
    assert_valid(patched)


@pytest.mark.parametrize(
    "file",
    [
        "marc21/sru-slsp_anywhere_123.xml",
        "marc21/sru-dnb_samuelson.xml",
        "marc21/Bloom_CiteThemRight_Videos_2025-12-02.mrc",
        "marc21/marc4j-selectedRecs.mrc",
        "unimarc/sru-bnf_anywhere_all_peter.xml",
    ],
)
def test_any_edit_of_a_real_record_shows_and_spares_the_local_fields(corpus, assert_valid, file):
    chance = random.Random(file)
    for record in marc.records((corpus / file).read_bytes()):
        before = marc.lines(record, "marcxchange")
        for _ in range(3):
            old = chance.choice(
                [one for one in record.values if one.term not in ("type", "language", "access", "issued")]
            )
            text = {"isbn": "9780306406157", "issn": "0317-8471", "doi": "10.5555/x", "country": "QQ"}.get(
                old.term, "Edited9"
            )
            new = structs.replace(old, text=text, name=old.name and Name(text, corporate=old.name.corporate))
            edited = structs.replace(record, values=[new if one == old else one for one in record.values])
            data = get_format("marcxchange").write(edited, Context())
            assert text.lower() in data.decode().lower(), old
            back = read_original(Original("marcxchange", data))
            assert old not in back.values, old
            after = marc.lines(back, "marcxchange")
            assert [line for line in before if line[0] == "9"] == [line for line in after if line[0] == "9"]
        assert_valid(data)
