import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosswalks.marc import isbd
from crosswalks.model import Copy, Identifier, Link, Name, Original, Record, Value
from crosswalks.registry import Context, get_format, read_original
from crosswalks.terms import KINDS, TERMS, WORKS
from crosswalks.vocabularies import TYPES, access_of, type_of
from tests.support import marc
from tests.support.records import record

ORCID = "0000-0002-1825-0097"
ARTICLE = record(
    title=[Value("title", "The soils of Bačka", "en"), Value("title", "Земљишта Бачке", "sr")],
    subtitle="a survey",
    creator=[Value("creator", "Ana Jović", ids=(Identifier("orcid", ORCID),)), "Institute of Soil Science"],
    editor="Marić, Luka, 1950-",
    issued="2020-03-05",
    publisher="Salt & Sand",
    type="info:eu-repo/semantics/article",
    language="sr_RS",
    host_title="Soil Letters",
    volume="3",
    issue="2",
    start_page="10",
    end_page="19",
    issn="03178471",
    doi="https://doi.org/10.5555/soil.1",
    access="info:eu-repo/semantics/openAccess",
    file=Value("file", "https://example.org/1.pdf", details=(Value("format", "application/pdf"),)),
)


def test_an_article_is_catalogued():
    context = Context("Publications/1")
    assert marc.written(ARTICLE).leader == "00000nab a22000007c 4500"
    assert marc.lines(ARTICLE, context=context) == [
        "001 Publications/1",
        "003 oaigateway",
        "008 200305s2020    xx |||||o    |0|| ||srp d",
        "024 7# $a 10.5555/soil.1 $2 doi",
        "041 ## $a srp",
        f"100 1# $a Jović, Ana $e author $4 aut $1 https://orcid.org/{ORCID}",
        "245 14 $a The soils of Bačka $b a survey $7 (dpeloe)eng",
        "246 31 $a Земљишта Бачке $7 (dpeloe)srp",
        "264 #1 $b Salt & Sand $c 2020-03-05",
        "336 ## $a text $b txt $2 rdacontent",
        "506 0# $a open access $u http://purl.org/coar/access_right/c_abf2"
        " $f Unrestricted online access $2 star",
        "655 #7 $a journal article $2 coar $0 http://purl.org/coar/resource_type/c_6501",
        "700 1# $a Marić, Luka $d 1950- $e editor $4 edt",
        "710 2# $a Institute of Soil Science $e author $4 aut",
        "773 0# $t Soil Letters $g vol. 3, no. 2 (2020), p. 10-19 $q 3:2<10 $x 0317-8471",
        "856 40 $u https://doi.org/10.5555/soil.1",
        "856 40 $3 Full text $u https://example.org/1.pdf $q application/pdf",
    ]


@pytest.mark.parametrize("name", ["marc21", "iso2709", "marcxchange", "unimarc", "pmb"])
def test_an_article_comes_back(name):
    back = read_original(Original(name, get_format(name).write(ARTICLE, Context())))
    assert marc.texts(back, "creator") == ["Jović, Ana", "Institute of Soil Science"]
    assert back.first("creator").id("orcid") == ORCID
    assert back.first("editor").name == Name("Marić", "Luka", dates="1950-")
    for term in (
        "title",
        "subtitle",
        "issued",
        "publisher",
        "host_title",
        "volume",
        "issue",
        "end_page",
        "file",
    ):
        assert back.text(term) == ARTICLE.text(term)
    assert [marc.texts(back, term) for term in ("doi", "issn", "language")] == [
        ["10.5555/soil.1"],
        ["0317-8471"],
        ["srp"],
    ]
    assert (type_of(back).term, access_of(back).term) == ("journalArticle", "openAccess")


def test_every_type_has_a_whole_008_and_comes_back():
    for concept in TYPES:
        work = record(concept.kind, title="A", type=concept.uri)
        assert len(marc.written(work).control("008")) == 40
        back = read_original(Original("marc21", get_format("marc21").write(work, Context())))
        assert (type_of(back), back.kind) == (concept, concept.kind)


@pytest.mark.parametrize(
    ("kind", "codes"),
    [
        ("book", "am"),
        ("bookPart", "aa"),
        ("conferencePaper", "aa"),
        ("journal", "as"),
        ("dataset", "mm"),
        ("map", "em"),
    ],
)
def test_the_leader_follows_the_type(kind, codes):
    assert marc.written(record(title="A", type=kind)).leader[6:8] == codes


def test_odd_values_go_where_odd_values_belong():
    found = marc.lines(
        record(issued="c1993.", isbn="12345", issn="1234-5678", language="Elvish", type="memo pad")
    )
    assert found[0][10:15] == "s1993"
    assert {"020 ## $z 12345", "022 ## $y 1234-5678", "546 ## $a Elvish", "655 #4 $a memo pad"} < set(found)
    assert "245 00 $a [Untitled]" in found


def test_a_local_field_of_a_repository_is_not_published():
    note = Value("note", "clerk@example.org", qualifier="local.contact.email")
    for name in ("marc21", "unimarc"):
        assert "clerk" not in str(marc.lines(record(title="A", note=note), name))


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("Seobe /", "Seobe"),
        ("Beograd :", "Beograd"),
        ("Nolit,", "Nolit"),
        ("A novel.", "A novel"),
        ("Smith, J. K.", "Smith, J. K."),
        ("Smith, J. K.,", "Smith, J. K."),
        ("2nd ed.", "2nd ed."),
        ("259 p. :", "259 p."),
        ("Made in U.S.A.", "Made in U.S.A."),
        ("The 1990s.", "The 1990s"),
        ("And then...", "And then..."),
        ("Learning C++", "Learning C++"),
        ("\x98Le \x9cmonde", "Le monde"),
        ("<<Der>> Zauberberg", "Der Zauberberg"),
    ],
)
def test_isbd_punctuation_comes_off(given, wanted):
    assert isbd.bare(given) == wanted


def test_a_library_record_is_read():
    book = marc.read(
        "001 77",
        "008 850101s1984    yu            000 1 scc  ",
        "020 ## $a 86-19-00007-8 (pbk.) :",
        "100 1# $a Crnjanski, Miloš, $d 1893-1977.",
        "245 10 $a Seobe : $b roman / $c Miloš Crnjanski.",
        "260 ## $a [S.l.] : $b Nolit, $c c1984.",
        "490 1# $a Srpska književnost ; $v 12",
        "650 #0 $a Serbs $z Austria $v Fiction.",
        "700 1# $a Heim, Michael Henry, $e tr.",
        "700 12 $a Crnjanski, Miloš. $t Dnevnik.",
        "852 ## $a NBS $b Stacks $h 821.163.41 $i C-7 $p 0001",
        "952 ## $a MAIN $o II-5 $p 0002 $y BK",
    )
    wanted = {
        "title": ["Seobe"],
        "subtitle": ["roman"],
        "creator": ["Crnjanski, Miloš"],
        "translator": ["Heim, Michael Henry"],
        "place": [],
        "publisher": ["Nolit"],
        "issued": ["1984"],
        "series": ["Srpska književnost"],
        "subject": ["Serbs -- Austria -- Fiction"],
        "language": ["srp"],
        "type": ["book"],
    }
    assert {term: marc.texts(book, term) for term in wanted} == wanted
    assert book.copies == (
        Copy("0001", "821.163.41 C-7", "Stacks", library="NBS"),
        Copy("0002", "II-5", item_type="BK", library="MAIN"),
    )


@pytest.mark.parametrize(
    ("statement", "wanted"),
    [
        ("Vol. 12, no. 3 (Mar. 1999), p. 45-67", ["12", "3", "45", "67", "1999"]),
        ("God. 5, br. 1/2 (2001), str. 7-9", ["5", "1/2", "7", "9", "2001"]),
        ("26(2021), 2, Seite 1-8", ["26", "2", "1", "8", "2021"]),
    ],
)
def test_numbering_is_read_in_several_languages(statement, wanted):
    article = marc.read("245 00 $a A", f"773 0# $t J $g {statement}")
    assert [article.text(term) for term in ("volume", "issue", "start_page", "end_page", "issued")] == wanted


def test_what_the_schema_forbids_in_an_original_is_kept_in_a_legal_form(assert_valid):
    data = b"""<record xmlns="http://www.loc.gov/MARC21/slim"><leader>-----nam^a22-----^a^4500</leader>
        <datafield tag="245" ind1="#" ind2="X"><subfield code="|">Title</subfield></datafield>
        <controlfield tag="FMT">BK</controlfield><controlfield tag="001">1</controlfield>
        <datafield tag="24" ind1="" ind2=""><subfield code="a">Short tag</subfield></datafield>
        <datafield tag="500" ind1=" " ind2=" "/></record>"""
    found = read_original(Original("marc21", data))
    for name in ("marc21", "marcxchange"):
        assert_valid(get_format(name).write(found, Context()))
    assert marc.lines(found)[:4] == [
        "001 1",
        "245 #x $? |Title",
        "FMT ## $a BK",
        "886 2# $2 local $a 24 $b    $a Short tag",
    ]


TEXTS = st.one_of(
    st.text(st.characters(), max_size=12),
    st.sampled_from(
        [
            "",
            " ",
            "(",
            "(a)",
            ",",
            "c1993.",
            "sr_RS",
            "0317-8471",
            "10.5555/a",
            ORCID,
            "open",
            "book",
            "a -- ",
        ]
    ),
)
MAYBE = st.none() | TEXTS | st.sampled_from(["ddc", "lcsh", "edt", "registered", "source", "lccn"])


def _values(details):
    return st.builds(
        Value,
        st.sampled_from(TERMS),
        TEXTS,
        MAYBE,
        MAYBE,
        st.none() | st.builds(Name, TEXTS, TEXTS, TEXTS, TEXTS, st.booleans()),
        st.lists(st.builds(Identifier, st.sampled_from(["orcid", "ror", "uri", "x"]), TEXTS), max_size=1).map(
            tuple
        ),
        st.none() | st.builds(Link, st.sampled_from(KINDS), TEXTS),
        details,
        MAYBE,
        st.none(),
        st.sampled_from([None, "h"]),
    )


VALUES = _values(st.lists(_values(st.just(())), max_size=1).map(tuple))
COPIES = st.lists(st.builds(Copy, TEXTS, TEXTS, TEXTS), max_size=2).map(tuple)


@given(
    st.builds(
        Record, st.sampled_from([*KINDS, *sorted(WORKS)]), st.lists(VALUES, min_size=5, max_size=12), COPIES
    )
)
def test_any_record_is_written_valid_and_can_be_read_again(assert_valid, any_record):
    names = ["marc21", "marcxchange", "iso2709", *(["unimarc", "pmb"] if any_record.kind in WORKS else [])]
    for name in names:
        data = get_format(name).write(any_record, Context("Publications/1"))
        assert data == get_format(name).write(any_record, Context("Publications/1"))
        if get_format(name).schema:
            assert_valid(data)
        back = read_original(Original(name, data, "utf-8"))
        assert (back.kind in WORKS) == (any_record.kind in WORKS)
        corrected = Record(back.kind, any_record.values[::2], any_record.copies[:1], original=back.original)
        assert_valid(get_format("marcxchange").write(corrected, Context()))
