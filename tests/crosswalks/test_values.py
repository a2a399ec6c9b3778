"""Dates, identifiers, languages, vocabularies and text, as sources really write them."""

import pytest

from crosswalks import identifiers
from crosswalks.citation import full_title, page_values
from crosswalks.dates import iso_date, tidy_date, utc_datestamp
from crosswalks.errors import FileError, RecordError
from crosswalks.languages import find_language, language_tag
from crosswalks.saved_text import read_saved_text
from crosswalks.text import match_key, to_latin
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES, VERSIONS, best_type, creative_commons
from crosswalks.xml import attribute, escape, parse, text_of
from tests.support.records import record


def cases(expected):
    return pytest.mark.parametrize(("text", "expected"), expected.items())


@cases(
    {
        **{"c1993.": "1993", "[1925?]": "1925", "1923-1924": "1923", "2007/2009": "2007", "1998-99": "1998"},
        **{"2015-12-01T09:16:00Z": "2015-12-01", "20160109": "2016-01-09", "2020-02-30": "2020-02"},
        **{"12-20-2007": "2007-12-20", "03/04/2020": "2020", "3.4.2020.": "2020-04-03", "05/2020": "2020-05"},
        **{"1969, April 25": "1969-04-25", "5. марта 2020.": "2020-03-05", "May-June 2015": "2015"},
        **{"10000-01-01": None, "0000-00-00": None, "undated": None, "MONTHS_WITHHELD:1200": None, "": None},
        "info:eu-repo/date/embargoEnd/2026-11-01": "2026-11-01",
        "Tue, 05 May 2020 10:20:30 GMT": "2020-05-05",
    }
)
def test_dates(text, expected):
    assert iso_date(text) == expected


def test_a_date_is_tidied_only_if_nothing_is_lost():
    assert [tidy_date(text) for text in ("[c1993].", "1993?", "1993-1995")] == ["1993", "1993?", "1993-1995"]


@cases({"2020-01-01": "2020-01-01", "2020-01-01T01:00:00.5+02:00": "2019-12-31T23:00:00Z", "junk": None})
def test_datestamps(text, expected):
    assert utc_datestamp(text) == expected


@cases(
    {
        **{"doi:10.1000/x": "doi", "http:dx.doi.org/10.1000/x": "doi", "http://hdl.handle.net/1/2": "handle"},
        **{
            "0378-5955": "issn",
            "ISSN 1234-5678": "issn",
            "2228-9636": "identifier",
            "1998-2003": "identifier",
        },
        **{"0-306-40615-2 (pbk.)": "isbn", "90 - 5892 - 032 - 1": "isbn", "0306406152.pdf": "identifier"},
        **{"https://example.org/a": "url", "javascript:alert(1)": "identifier", "URN:NBN:rs:1": "urn"},
    }
)
def test_unlabelled_identifiers(text, expected):
    assert identifiers.recognise(text) == expected


def test_identifiers_in_their_plain_form():
    assert identifiers.doi("https://doi.org/10.1000/a%3Cb%3E.") == "10.1000/a<b>"
    assert identifiers.doi("DOI: https://doi.org/10.1000/x") == "10.1000/x"
    assert identifiers.doi_url("10.1000/a<b>#") == "https://doi.org/10.1000/a%3Cb%3E%23"
    assert identifiers.doi_cited("See doi:10.1000/a and doi:10.1000/b") is None
    assert identifiers.isbn13("ISBN 0–306–40615–2") == "9780306406157"
    assert identifiers.isbn("0-306-40615-3") is None
    assert identifiers.issn("2434561x") == "2434-561X"
    assert identifiers.ror("https://ror.org/05DXPS055") == "05dxps055"


@cases(
    {
        "https://orcid.org/0000-0002-1694-233x": "0000-0002-1694-233X",
        "0009000000000009": "0009-0000-0000-0009",
        "0000-0002-1825-0098": None,
    }
)
def test_orcid(text, expected):
    assert identifiers.orcid(text) == expected


@cases(
    {
        **{
            "en_US": "eng",
            "ger": "deu",
            "English": "eng",
            "енглески": "eng",
            "sr@latin": "srp",
            "scc": "srp",
        },
        **{
            "http://id.loc.gov/vocabulary/iso639-2/fre": "fra",
            "Serbian (Latin)": "srp",
            "other": None,
            "": None,
        },
        **{"sh": "hbs", "iw": "heb", "n/a": None, "Français / French": "fra"},
    }
)
def test_languages(text, expected):
    found = find_language(text)
    assert (found and found.code) == expected


@cases(
    {
        "sr_RS": "sr-RS",
        "sr_RS@latin": "sr-Latn-RS",
        "eng": "en",
        "en_US.UTF-8": "en-US",
        "*": None,
        "1 2": None,
    }
)
def test_language_tags(text, expected):
    assert language_tag(text) == expected


@cases(
    {
        " Рад у часопису": "journalArticle",
        "info:eu-repo/semantics/doctoralThesis": "doctoralThesis",
        "bibo:AcademicArticle": "journalArticle",
        "Article, scholarly/refereed": "journalArticle",
        "http://purl.org/coar/resource_type/c_3248": "bookPart",
        "application/pdf": None,
    }
)
def test_types(text, expected):
    found = TYPES.find(text)
    assert (found and found.term) == expected


def test_the_narrowest_type_wins():
    assert best_type(("Text", "PeerReviewed", "Thesis", "PhD")).term == "doctoralThesis"
    assert best_type(("Article", "Text", "Other")).term == "journalArticle"


@pytest.mark.parametrize("vocabulary", [TYPES, ACCESS_RIGHTS, VERSIONS])
def test_no_synonym_hides_a_concept(vocabulary):
    for concept in vocabulary:
        assert (
            vocabulary.find(concept.uri)
            == vocabulary.find(concept.label)
            == vocabulary[concept.term]
            == concept
        )


@cases(
    {
        "Creative Commons Attribution 4.0 International": "https://creativecommons.org/licenses/by/4.0/",
        "CC BY-NC-ND 3.0": "https://creativecommons.org/licenses/by-nc-nd/3.0/",
        "Attribution 3.0 United States": None,
        "CC BY": None,
    }
)
def test_licences_by_name(text, expected):
    assert creative_commons(text) == expected


@cases({"pp. 10–19": ["10", "19"], "стр. 5": ["5"], "e12": ["e12"], "1-4, 7": ["1-4, 7"], " ": []})
def test_pages(text, expected):
    assert [value.text for value in page_values(text)] == expected


def test_a_title_is_joined_without_doubled_marks():
    assert (
        full_title(record(title="Why sand?", subtitle="a study", part_number="2")) == "Why sand? a study. 2"
    )


def test_scripts():
    assert to_latin("Љубав ЉУБАВ Џ. Ђорђе") == "Ljubav LJUBAV Dž. Đorđe"
    assert (
        match_key("ЂОРЂЕВИЋ, Љ.") == match_key("Đorđević Lj") == match_key("djordjevic lj") == "djordjeviclj"
    )


def test_any_text_survives_escaping():
    text = 'a&b <c> "d"\t\r\n😀'
    element = parse(f'<a b="{attribute(text)}">{escape(text + chr(11))}</a>'.encode())
    assert (element.get("b"), element.text) == (text, text + " ")


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "private").write_text("private")
    data = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "private").as_uri()}">]><a>x&e;</a>'
    assert "private" not in text_of(parse(data.encode()))
    with pytest.raises(RecordError, match="not well-formed"):
        parse(b"<a>" * 300 + b"</a>" * 300)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_saved_text_in_any_unicode_form(tmp_path, encoding):
    (tmp_path / "table").write_bytes("a,Ћ\r\nb\r".encode(encoding))
    assert read_saved_text(tmp_path / "table") == "a,Ћ\nb\n"


def test_saved_text_in_a_code_page_is_refused_with_its_line(tmp_path):
    (tmp_path / "table").write_bytes("a\nČačak".encode("cp1250"))
    with pytest.raises(FileError, match=r"line 2.*UTF-8"):
        read_saved_text(tmp_path / "table")
