"""Pairs of invented records, and what is made of them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosswalks import identifiers
from oaigateway.union.comparing import compare, ruled_out
from oaigateway.union.evidence import Verdict
from oaigateway.union.profiles import isbn13, keys_of, profile_of
from tests.support.records import record

ARTICLE = {
    "title": "Salt marsh recovery after storm surges in northern estuaries",
    "creator": ["Alfa, Ana", "Beta, Boris"],
    "issued": "2019",
    "host_title": "Journal of Coastal Studies",
    "volume": "12",
    "issue": "3",
    "start_page": "742",
    "end_page": "748",
}
BARE = {term: ARTICLE[term] for term in ("title", "creator", "issued", "host_title")}
BOOK = {
    "title": "Seobe",
    "creator": "Crnjanski, Miloš",
    "issued": "1990",
    "publisher": "Nolit",
    "type": "book",
}
NUMBERED = BOOK | {"isbn": "86-19-01747-0"}
COLUMN = {"title": "Editorial", "creator": "Alfa, Ana", "issued": "2019", "host_title": "Coastal Notes"}
DOI = {"doi": "10.5555/marsh"}
TITLE = ARTICLE["title"]
DEPOSIT = BARE | {"host_title": [], "handle": "hdl:123/7"}
NO_PLACE = {"volume": [], "issue": [], "start_page": [], "end_page": []}
CITATION = {"issued": [], "host_title": [], "creator": "A. Alfa"}
MEETING = BARE | {"host_title": "Coastal Conference"}

SAME = {
    "citation cut short": (BARE, CITATION | {"title": "Salt marsh recovery after storm surges"}),
    "citation after its authors": (BARE, CITATION | {"title": f"and B. Beta. {TITLE}"}),
    "citation after its year": (BARE, CITATION | {"title": f"(2019). {TITLE}"}),
    "citation before its venue": (MEETING, CITATION | {"title": f"{TITLE}, in Proc. 12th Conf."}),
    "citation run together": (BARE, CITATION | {"title": TITLE.replace(" in ", "in").replace("t m", "tm")}),
    "citation with names run together": (BARE, CITATION | {"creator": "Anaalfaandboris Q."}),
    "citation with names inverted": (BARE, CITATION | {"creator": ["Ana, A.", "Boris, B."]}),
    "citation without the name": (
        BARE | {"title": f"Dune: {TITLE}"},
        CITATION | {"title": TITLE, "creator": ["A. Alfa", "B. Beta"]},
    ),
    "identical": (ARTICLE, {}),
    "case and punctuation": (BARE, {"title": TITLE.upper() + "."}),
    "markup": (BARE, {"title": TITLE.replace("marsh", "&lt;i&gt;marsh&lt;/i&gt;")}),
    "typing error at the start": (BARE, {"title": "Slat" + TITLE[4:]}),
    "typing error at the end": (BARE, {"title": TITLE[:-3] + "es"}),
    "typing errors at both ends": (ARTICLE, {"title": "Slat" + TITLE[4:-3] + "es"}),
    "typing errors in title and author": (
        BARE,
        {"title": "Slat" + TITLE[4:], "creator": ["Alffa, A.", "Beta, B."]},
    ),
    "words run together": (BARE, {"title": TITLE.replace("Salt marsh", "Saltmarsh")}),
    "subtitle": (BARE, {"subtitle": "a field study"}),
    "remarks of a database": (BARE, {"title": f"[{TITLE}]. [Review] [16 refs] [French]"}),
    "note of a later erratum": (
        ARTICLE,
        {"title": f"{TITLE}.[Erratum appears in J Coast Stud. 2020;13(1):9]"},
    ),
    "forms of names": (BARE, {"creator": ["A. Alfa", "Beta B"]}),
    "order of authors": (BARE, {"creator": ["Beta, Boris", "Alfa, Ana"]}),
    "first author only": (BARE, {"creator": ["Alfa, A.", "et al."]}),
    "abbreviated journal": (BARE, {"host_title": "J Coast Stud"}),
    "acronym of a journal": (BARE, {"host_title": "JCS"}),
    "short page range": (ARTICLE, {"end_page": "8"}),
    "online first": (ARTICLE | DOI, {"issued": "2018", **NO_PLACE}),
    "forms of a DOI": ({"title": TITLE} | DOI, {"doi": "https://doi.org/10.5555/MARSH"}),
    "translated title": (ARTICLE, {"title": "Oporavak slanih močvara posle oluja"}),
    "parallel title": (BARE, {"title": ["Oporavak slanih močvara", TITLE]}),
    "citation in dc:source": (
        COLUMN | {"volume": "4", "issue": "2", "start_page": "1", "end_page": "3"},
        {"host_title": [], **NO_PLACE, "source": "Coastal Notes; Vol. 4 No. 2 (2019); 1-3"},
    ),
    "correction as a subject": (
        BARE | {"title": "Correction of drift in tide gauges"},
        {"subtitle": "a study"},
    ),
    "deposited twice": (DEPOSIT, {"handle": "hdl:123/8"}),
    "Cyrillic": (BOOK, {"title": "Сеобе", "creator": "Црњански, Милош", "publisher": "Нолит"}),
    "no diacritics": (BOOK | {"creator": "Đorđević, Đura"}, {"creator": "Dordevic, Djura"}),
    "romanised Russian": (
        BOOK | {"title": "Вишнёвый сад", "creator": "Чехов, Антон"},
        {"title": "Vishnevyi sad", "creator": "Chekhov, Anton"},
    ),
    "Chinese": (BOOK | {"title": "红楼梦研究", "creator": "王明"}, {"issued": "[1990]"}),
    "ISBN-10 and ISBN-13": (NUMBERED, {"isbn": "978-86-19-01747-3", "creator": [], "publisher": []}),
    "ISBN on one side": (NUMBERED, {"isbn": []}),
    "typing error in a short title": (BOOK, {"title": "Seboe"}),
    "form of the publisher": (BOOK | {"publisher": "Wiley"}, {"publisher": "John Wiley & Sons, Inc."}),
    "forms of an edition": (BOOK | {"edition": "2. izd."}, {"edition": "Друго издање"}),
    "first edition unstated": (BOOK, {"edition": "1st ed."}),
    "forms of a part": (BOOK | {"part_number": "Knj. 2"}, {"part_number": "Књ. II"}),
    "periodical": (
        {"title": "Coastal Notes", "issn": "0378-5955", "type": "journal", "issued": "1980"},
        {"issn": "03785955", "issued": "1995"},
    ),
}

APART = {
    "citation of other authors": (BARE, CITATION | {"creator": "Gamma, Goran"}),
    "citation of a namesake": (BARE, CITATION | {"creator": "Alfa, Zvonimir"}),
    "citation with words before": (BARE, {"issued": [], "title": f"Limits of {TITLE}"}),
    "citation with another word": (BARE, CITATION | {"title": TITLE.replace("northern", "southern")}),
    "citation of another part": (
        BARE | {"title": f"{TITLE}. Part 1"},
        CITATION | {"title": f"{TITLE}. Part 2"},
    ),
    "citation of another year's survey": (
        BARE | {"title": f"{TITLE}, 2017"},
        CITATION | {"title": f"{TITLE}, 2018"},
    ),
    "citation of the year before": (
        BARE | {"title": f"2017. {TITLE}"},
        CITATION | {"title": f"2018. {TITLE}"},
    ),
    "citation of another letter": (
        BARE | {"title": "Hepatitis B. Spread in the coastal towns of the north"},
        CITATION | {"title": "Hepatitis C. Spread in the coastal towns of the north"},
    ),
    "main titles with one subtitle": (BARE | {"title": f"Alaska. {TITLE}"}, {"title": f"Norway. {TITLE}"}),
    "meetings with one main title": (
        BARE | {"title": f"{TITLE}. Oslo workshop"},
        {"title": f"{TITLE}. Lisbon workshop"},
    ),
    "citation of an erratum": (BARE, CITATION | {"title": f"Erratum: {TITLE}"}),
    "citation of the meeting, cut off": (
        BARE,
        {"issued": [], "host_title": "Proceedings of the Conference on …"},
    ),
    "editions": (BOOK | {"edition": "2. izd."}, {"edition": "3. izd."}),
    "editions under one ISBN": (NUMBERED | {"edition": "2nd ed."}, {"edition": "Third edition"}),
    "edition on one side": (BOOK, {"edition": "2. izd."}),
    "editions in the title": (
        BOOK | {"title": "Tides of the world, 2nd edition"},
        {"title": "Tides of the world, 3rd edition"},
    ),
    "another year": (BOOK, {"issued": "1991"}),
    "another year under one ISBN": (NUMBERED, {"issued": "1996"}),
    "another publisher": (BOOK, {"publisher": "Prosveta"}),
    "another ISBN": (NUMBERED, {"isbn": "0-306-40615-2"}),
    "volumes under one ISBN": (NUMBERED | {"part_number": "1"}, {"part_number": "2"}),
    "volumes by field": (NUMBERED | {"volume": "1"}, {"volume": "2"}),
    "volumes by numeral": (NUMBERED | {"title": "Seobe I"}, {"title": "Seobe II"}),
    "volumes by word": (NUMBERED | {"subtitle": "knjiga prva"}, {"subtitle": "knjiga druga"}),
    "volumes in brackets": (NUMBERED | {"title": "Seobe [Knj. 1]"}, {"title": "Seobe [Knj. 2]"}),
    "volumes by title": (
        NUMBERED | {"title": "Collected works", "part_title": "Poems"},
        {"part_title": "Essays"},
    ),
    "set and volume": (NUMBERED, {"part_number": "2"}),
    "set and named volume": (NUMBERED | {"title": "Collected works"}, {"part_title": "Essays"}),
    "sequel": (BOOK, {"title": "Seobe 2"}),
    "parts of a paper": (BARE | {"title": f"{TITLE}. Part I"}, {"title": f"{TITLE}. Part II"}),
    "parts with subtitles": (BARE | {"title": f"{TITLE}. I. Methods"}, {"title": f"{TITLE}. II. Methods"}),
    "years in the title": (BOOK | {"title": "Annual report for 2018"}, {"title": "Annual report for 2019"}),
    "letters in the title": (
        BARE | {"title": "Hepatitis B in coastal towns"},
        {"title": "Hepatitis C in coastal towns"},
    ),
    "letters that are words": (
        BARE | {"title": "Vitamin A intake in coastal towns"},
        {"title": "Vitamin E intake in coastal towns"},
    ),
    "one word replaced": (BARE, {"title": TITLE.replace("northern", "tropical")}),
    "negation": (BARE | {"title": "Typical tides of the north"}, {"title": "Atypical tides of the north"}),
    "acronyms": (BARE | {"title": "HIV in coastal towns"}, {"title": "HPV in coastal towns"}),
    "opposites": (BARE, {"title": TITLE.replace("northern", "southern")}),
    "column in two issues": (COLUMN | {"volume": "4", "issue": "1", "start_page": "1"}, {"issue": "2"}),
    "long column in two issues": (
        ARTICLE | {"title": "News from the society", "start_page": "1", "end_page": "2"},
        {"issue": "4"},
    ),
    "column in two months": (
        COLUMN | {"title": "News from the society", "issued": "2019-03"},
        {"issued": "2019-09"},
    ),
    "column with no place": (COLUMN, {}),
    "column in two years": (COLUMN, {"issued": "2020"}),
    "erratum": (BARE, {"title": f"Erratum: {TITLE}"}),
    "correction to": (BARE, {"title": f"Author Correction to “{TITLE}”"}),
    "erratum with the DOI": (ARTICLE | DOI, {"title": f"Corrigendum to: {TITLE}"}),
    "erratum by type": (BARE, {"type": "erratum"}),
    "erratum at the end": (BARE, {"title": f"{TITLE} (Erratum)"}),
    "erratum in brackets": (BARE, {"title": f"[Erratum] {TITLE}"}),
    "erratum by citation": (BARE, {"title": f"{TITLE} (vol 12, pg 742, 2019)"}),
    "retraction": (BARE, {"title": f"Retraction Note: {TITLE}"}),
    "reply": (BARE, {"title": f"{TITLE} - Reply"}),
    "response": (BARE, {"title": f"Response to “{TITLE}”"}),
    "data of a paper": (BARE, {"title": f"Data from: {TITLE}", "host_title": []}),
    "data set with the title": (BARE | {"type": "article"}, {"type": "dataset", "host_title": []}),
    "meeting and later article": (
        BARE,
        {"issued": "2018", "host_title": "Proceedings of the Coastal Conference"},
    ),
    "meeting and article of one year": (BARE, {"host_title": "Conference on Coastal Studies"}),
    "meeting and article by type": (
        BARE | {"type": "article"},
        {"type": "conference paper", "host_title": []},
    ),
    "abstract in a supplement": (ARTICLE, {"issue": "Suppl 1", "start_page": "S27", "end_page": []}),
    "thesis and article": (BARE | {"type": "article"}, {"type": "doctoral thesis", "host_title": []}),
    "review of a book": (
        NUMBERED,
        {"creator": "Alfa, Ana", "type": "book review", "host_title": "Coastal Notes"},
    ),
    "chapters under one ISBN": (BARE | {"isbn": "0-306-40615-2"}, {"title": "Dune grasses and their pests"}),
    "chapter and its book": (NUMBERED, {"type": "chapter"}),
    "books under one ISBN": (NUMBERED, {"title": "Roman o Londonu"}),
    "papers under one DOI": (BARE | DOI, {"title": "Dune grasses and their pests"}),
    "abstracts under one DOI": (ARTICLE | DOI | {"end_page": []}, {"title": "Dune grasses and their pests"}),
    "papers under one ISSN": (BARE | {"issn": "0378-5955"}, {"title": "Dune grasses and their pests"}),
    "different DOIs": (BARE | DOI, {"doi": "10.5555/other"}),
    "different authors": (BOOK | {"title": "Pesme"}, {"creator": "Dučić, Jovan"}),
    "different authors of one family": (
        BOOK | {"title": "Pesme", "creator": "Alfa, Milan"},
        {"creator": "Alfa, Milica"},
    ),
    "numbered bodies": (BOOK | {"creator": "Working Group 12"}, {"creator": "Working Group 13"}),
    "numbered publishers": (BOOK | {"publisher": "Studio 12"}, {"publisher": "Studio 13"}),
    "different bodies": (
        BOOK | {"title": "Annual report", "creator": "University of Alfa"},
        {"creator": "University of Beta"},
    ),
    "words before a book's title": (
        BOOK | {"title": "Mémoires sur le service de l'infanterie"},
        {"title": "Nouveaux mémoires sur le service de l'infanterie"},
    ),
    "photographs with one caption": (DEPOSIT | {"type": "image"}, {"handle": "hdl:123/8"}),
    "minutes of a body": (DEPOSIT | {"creator": "Coastal Research Council"}, {"handle": "hdl:123/8"}),
    "neighbours with a subtitle": (DEPOSIT, {"handle": "hdl:123/8", "subtitle": "concluded"}),
    "nothing but a title": ({"title": "Pesme"}, {}),
    "nothing at all": ({"type": "book"}, {}),
}


def judged(case):
    base, changes = case
    left, right = profile_of(record(**base)), profile_of(record(**(base | changes)))
    found, mirrored = compare(left, right), compare(right, left)
    assert (found.verdict, found.points, found.apart) == (mirrored.verdict, mirrored.points, mirrored.apart)
    assert found.verdict < Verdict.INSTALMENTS or not ruled_out(left, right)
    return found, keys_of(left) & keys_of(right)


@pytest.mark.parametrize("name", SAME)
def test_one_work_is_found_and_matched(name):
    found, shared_keys = judged(SAME[name])
    assert found.verdict >= Verdict.LIKELY, found
    assert shared_keys


@pytest.mark.parametrize("name", APART)
def test_look_alikes_are_not_matched(name):
    found, _ = judged(APART[name])
    assert found.verdict <= Verdict.DOUBTFUL, found


@pytest.mark.parametrize(
    "name",
    [
        "another year under one ISBN",
        "another ISBN",
        "column with no place",
        "different DOIs",
        "set and volume",
    ],
)
def test_what_cannot_be_told_goes_to_a_person(name):
    assert judged(APART[name])[0].verdict == Verdict.DOUBTFUL


@pytest.mark.parametrize("title", ["The old man and the sea", "Na Drini ćuprija", "Historia de la lengua"])
def test_any_two_neighbouring_letters_may_be_swapped(title):
    for at in range(len(title) - 1):
        found, shared_keys = judged(
            (BOOK | {"title": title}, {"title": title[:at] + title[at + 1] + title[at] + title[at + 2 :]})
        )
        assert (found.verdict, bool(shared_keys)) == (Verdict.SAME, True), found


ODD = st.text(max_size=30) | st.sampled_from(
    ["", ",", "[", "et al.", "²", "٣", "9" * 5000, "a " * 3000, "(", "-"]
)
TERMS = st.sampled_from(
    [*ARTICLE, *NUMBERED, "edition", "part_number", "extent", "source", "url", "doi", "issn"]
)


@given(st.dictionaries(TERMS, ODD), st.dictionaries(TERMS, ODD))
def test_any_text_can_be_compared_either_way(first, second):
    judged((ARTICLE | first, second))


@pytest.mark.parametrize("name", ["another year", "different authors"])
def test_books_that_only_share_a_title_need_no_comparing(name):
    base, changes = APART[name]
    assert ruled_out(profile_of(record(**base)), profile_of(record(**(base | changes))))


@given(st.from_regex(r"(97[89]-?)?[0-9]{9}-?[0-9]", fullmatch=True) | st.just("86-19-01747-0"))
def test_the_quick_isbn_agrees_with_the_library(text):
    assert isbn13(text) == identifiers.isbn13(text)
