"""What a cataloguer looks at first when a record has crossed from one format to another."""

import pytest
from lxml import etree
from msgspec import structs

from crosswalks.marc.reconciliation import Reconciliation
from crosswalks.model import Link, Original, Record, Value
from crosswalks.registry import Context, get_format, read_original
from crosswalks.vocabularies import type_of
from oaigateway.reports.description import isbd
from tests.support import marc


def unimarc(*lines):
    return marc.read(*lines, leader=marc.UNIMARC_BOOK)


def payload(record, name):
    return get_format(name).write(record, Context("Publications/1"))


def elements(record, name, tag):
    return [one.text for one in etree.fromstring(payload(record, name)).iter(f"{{*}}{tag}")]


@pytest.mark.parametrize("earlier", ["130 0# $a Other", "210 0# $a Other", "240 10 $a Other."])
def test_the_title_proper_is_the_first_in_dublin_core(earlier):
    assert elements(marc.read(earlier, "245 10 $a Salt."), "oai_dc", "title") == ["Salt", "Other"]


@pytest.mark.parametrize(
    "record",
    [
        marc.read("245 10 $a Seobe : $b roman", "246 31 $a Сеобе : $b роман"),
        marc.read("242 10 $a Сеобе : $b роман", "245 10 $a Seobe : $b roman"),
        unimarc("200 1# $6 a01 $a Seobe $e roman", "200 1# $6 a01 $a Сеобе $e роман"),
    ],
)
def test_each_title_keeps_its_own_subtitle(record):
    assert elements(record, "oai_dc", "title") == ["Seobe: roman", "Сеобе : роман"]


def test_a_correction_leaves_the_title_in_another_script_alone():
    record = unimarc("200 1# $6 a01 $a Seobe", "200 1# $6 a01 $a Сеобе")
    values = [Value("title", "Druge seobe"), *record.values[1:]]
    assert marc.lines(structs.replace(record, values=values), "unimarc") == [
        "200 1# $6 a01 $a Druge seobe",
        "200 1# $6 a01 $a Сеобе",
    ]


def test_a_parallel_title_stays_one():
    record = unimarc("200 1# $a So $d Salt $f Ana Alfa", "510 1# $a Salt $z eng")
    assert isbd(record).paragraph == "So = Salt / Ana Alfa."
    assert "246 31 $a Salt" in marc.lines(record)
    assert "510 1# $a Salt" in marc.lines(marc.read("245 00 $a So = $b Salt."), "unimarc")


def test_each_place_stays_with_its_publisher():
    record = marc.read("245 00 $a Salt", "260 ## $a Niš : $b Alfa ; $a Leeds : $b Beta, $c c1993.")
    assert "210 ## $a Niš $c Alfa $a Leeds $c Beta $d 1993" in marc.lines(record, "unimarc")
    record = unimarc("200 1# $a Salt", "210 ## $a Niš $c Alfa $a Leeds $c Beta $d 1993")
    assert "264 #1 $a Niš $b Alfa $a Leeds $b Beta $c 1993" in marc.lines(record)


def test_an_unknown_place_is_none_in_any_brackets():
    assert marc.texts(unimarc("200 1# $a Salt", "210 ## $a (S. l.,) $c Alfa"), "place") == []


@pytest.mark.parametrize(
    ("note", "term"),
    [
        ("$a Thesis (Ph. D.)--University of Niš, 2015.", "doctoralThesis"),
        ("$a Докторска дисертација, Ниш", "doctoralThesis"),
        ("$b M.A. $c University of Niš", "masterThesis"),
        ("$a Thesis--Master Builders' College, 1990.", "thesis"),
    ],
)
def test_a_thesis_has_the_level_that_its_note_names(note, term):
    assert type_of(marc.read("245 00 $a Salt", f"502 ## {note}")).term == term
    assert type_of(unimarc("200 1# $a Salt", f"328 ## {note}")).term == term


def test_a_part_of_a_numbered_issue_is_an_article():
    record = marc.read(
        "245 00 $a Salt", "773 0# $t Soils $g Vol. 3, no. 2", leader="00000naa a2200000 a 4500"
    )
    assert type_of(record).term == "journalArticle"


def test_a_wrong_isbn_loses_its_binding_like_a_right_one():
    assert marc.texts(marc.read("020 ## $a 86-07-00123-4 (pbk.) :", "245 00 $a Salt"), "isbn") == [
        "86-07-00123-4"
    ]


def test_a_meeting_keeps_its_number_date_and_place_and_heads_its_proceedings():
    fixed = "008 930412s1988    rb            100 0 eng d"
    record = marc.read(fixed, "111 2# $a Soil Days $n (3rd : $d 1987 : $c Niš)", "245 10 $a Proceedings")
    assert "712 12 $a Soil Days $d 3rd $f 1987 $e Niš" in marc.lines(record, "unimarc")
    assert isbd(record).heading == "SOIL DAYS"


def test_one_authority_named_twice_is_one_author():
    record = unimarc("200 1# $a Salt", "700 #1 $3 17 $a Alfa $b Ana", "701 #1 $3 17 $a Alfa $b Ana")
    assert marc.texts(record, "creator") == ["Alfa, Ana"]


def test_a_series_keeps_its_number_in_cerif_and_ris():
    record = marc.read("245 00 $a Salt", "490 0# $a Soils ; $v 12")
    assert elements(record, "cerif", "Title") == ["Salt", "Soils ; 12"]
    assert b"T3  - Soils ; 12" in payload(record, "ris")


@pytest.mark.parametrize(
    ("term", "kind"),
    [
        ("creator", "person"),
        ("editor", "person"),
        ("host_title", "publication"),
        ("event", "event"),
        ("project", "project"),
        ("references", "publication"),
    ],
)
@pytest.mark.parametrize("linked", [True, False])
def test_the_period_of_a_link_comes_back(term, kind, linked):
    value = Value(
        term, "Alfa, Ana", link=Link(kind, "x1") if linked else None, start="2010-01-01", end="2012"
    )
    record = Record("publication", [Value("title", "Salt"), value, Value("volume", "3")])
    back = read_original(Original("marc21", get_format("marc21").write(record, Context())))
    assert [(one.text, one.start, one.end) for one in back.values if one.start] == [
        ("Alfa, Ana", "2010-01-01", "2012")
    ]


def test_unimarc_that_has_lost_its_title_is_still_unimarc():
    record = unimarc("200 1# $a Salt", "650 ## $a local", "990 ## $a II-1", "991 ## $b 17")
    written = payload(structs.replace(record, values=record.values[1:]), "marcxchange")
    assert read_original(Original("marcxchange", written)).copies == record.copies != ()


def test_the_reconciliation_does_not_miss_what_was_only_reworded():
    record = unimarc(
        "101 0# $a und",
        "200 1# $a Salt",
        "210 ## $a [S.l.] $d cop. 2000",
        "461 #1 $t Soils $v T. 12, fasc. 3, str. 45-67",
        "700 #1 $a Alfa $b Ana $o https://orcid.org/0000-0002-1825-0097",
        "856 4# $u http://hdl.handle.net/123/456",
        "999 ## $a local",
    )
    tally = Reconciliation("marc21")
    tally.add(record, payload(record, "marc21"))
    assert tally.unmapped == {"999$a": 1}


def test_a_subseries_stays_with_its_series():
    for record in (
        unimarc("200 1# $a Salt", "225 2# $a Textbooks $i Geology $v 12"),
        marc.read("245 00 $a Salt", "440 #0 $a Textbooks. $p Geology ; $v 12"),
    ):
        assert isbd(record).paragraph == "Salt. - (Textbooks. Geology ; 12)"
