"""Each rule, before and after. `adapt` also checks that a second run changes nothing."""

import pytest

from adapters.notes import NoteTally
from crosswalks.model import Value
from tests.support.adapting import adapt, linked, texts, work

S = "info:eu-repo/semantics/"
TYPES = {"rule": "map", "term": "type", "values": {"Рад у часопису": "journalArticle", "Nothing": "(drop)"}}
CASES = [
    (TYPES, "type", ["  rad u  ČASOPISU", "nothing", "seminar_note"], ["journalArticle", "seminar_note"]),
    (TYPES | {"unmapped": "drop"}, "type", ["seminar_note", "publishedVersion"], ["publishedVersion"]),
    (TYPES | {"fallback": "other"}, "type", ["seminar_note"], ["other"]),
    (
        {"values": {"C++": "cpp", "1.1": "one"}, "rule": "map"},
        "subject",
        ["c++", "C", "11"],
        ["cpp", "C", "11"],
    ),
    ({"rule": "map", "to": "uri"}, "type", ["Књига"], ["http://purl.org/coar/resource_type/c_2f33"]),
    ({"rule": "map", "to": "openaire3", "fallback": "other"}, "type", ["Paper?"], [f"{S}other"]),
    ({"rule": "map", "to": "openaire3"}, "rights", ["Open Access", "© X"], [f"{S}openAccess", "© X"]),
    ({"rule": "map"}, "language", ["енглески", "sr_RS", "ger; fre"], ["eng", "srp", "deu", "fra"]),
    ({"rule": "map", "to": "iso639-1"}, "language", ["German"], ["de"]),
    ({"rule": "main_type"}, "type", ["Text", f"{S}book"], [f"{S}book", "Text"]),
    ({"rule": "main_type", "fallback": "other"}, "type", ["Odd"], [f"{S}other", "Odd"]),
    ({"rule": "split_names"}, "creator", ["A. Alfa and B. Beta", "X, Y"], ["A. Alfa", "B. Beta", "X, Y"]),
    ({"rule": "split_names", "affiliations": True}, "creator", ["Alfa, Ana; University of X"], ["Alfa, Ana"]),
    (
        {"rule": "name_order"},
        "creator",
        ["Ana Perić", "Jan van der Berg", "Alfa JB", "Perić Ana", "Faculty of Mining", "Ana García López"],
        ["Perić, Ana", "van der Berg, Jan", "Alfa, JB", "Perić Ana", "Faculty of Mining", "Ana García López"],
    ),
    ({"rule": "name_order", "to": "given_first"}, "creator", ["Alfa, John, Jr."], ["John Alfa Jr."]),
    ({"rule": "name_order"}, "creator", ["Ana Perić", "A. Alfa et al."], ["Perić, Ana", "A. Alfa et al."]),
    (
        {"rule": "split_keywords"},
        "subject",
        ["a; b;", "karst, water", "A, B, C"],
        [*"ab", "karst", "water", *"ABC"],
    ),
    (
        {"rule": "split_keywords", "commas": "always"},
        "subject",
        ["A, 1,2-diol (x, y)"],
        ["A", "1,2-diol (x, y)"],
    ),
    ({"rule": "split_keywords", "separators": [" / "]}, "subject", ["a / b/c"], ["a", "b/c"]),
    ({"rule": "drop_repeats"}, "subject", ["Karst", "karst", "C", "C++"], ["Karst", "C", "C++"]),
    ({"rule": "drop_repeats"}, "identifier", ["10.5555/A", "https://doi.org/10.5555/a"], ["10.5555/A"]),
    (
        {"rule": "dates"},
        "date",
        ["15. мај 2022. године", "May 3rd, 2020", "[c1993]", "20200102", "5/2020", "2020-00-00"],
        ["2022-05-15", "2020-05-03", "1993", "2020-01-02", "2020-05", "2020"],
    ),
    (
        {"rule": "dates"},
        "date",
        ["2020-01-02T03:04:05Z", "2021-01-02T03:04:05Z"],
        ["2020-01-02", "2021-01-02T03:04:05Z"],
    ),
    ({"rule": "dates", "order": "month_first"}, "date", ["03/04/2020"], ["2020-03-04"]),
    ({"rule": "dates", "to": "dotted"}, "date", ["2020-03-04", "2020"], ["04.03.2020.", "2020"]),
    ({"rule": "dois"}, "identifier", ["doi: 10.5555/a<b", "x"], ["https://doi.org/10.5555/a%3Cb", "x"]),
    ({"rule": "dois", "to": "bare"}, "identifier", ["http://dx.doi.org/10.5555/a"], ["10.5555/a"]),
    (
        {"rule": "clean"},
        "title",
        ["Salt &amp; <i>Sand</i>", "&amp;lt;p&amp;gt;A&lt;br/&gt;B", "ÄŒaÄ\x8dak", "<p></p>"],
        ["Salt & Sand", "A B", "Čačak"],
    ),
    ({"rule": "replace", "text": "http:", "by": "https:"}, "identifier", ["http://x.org"], ["https://x.org"]),
    ({"rule": "replace", "text": "Univ", "by": "University"}, "publisher", ["Univ X"], ["University X"]),
    ({"rule": "replace", "pattern": r"^(\d+)p$", "by": r"\1 pages"}, "format", ["12p"], ["12 pages"]),
    ({"rule": "transliterate"}, "title", ["Љубав и ЏЕП"], ["Ljubav i DŽEP"]),
    (
        {"rule": "transliterate", "to": "cyrillic"},
        "title",
        ["Njegoš i LJUDI, Windows"],
        ["Његош и ЉУДИ, Windows"],
    ),
    (
        {"rule": "public_address", "site": "repo"},
        "identifier",
        ["https://x.org/o/api/items/8538", "https://x.org/api/other/1"],
        ["https://x.org/o/s/repo/item/8538", "https://x.org/api/other/1"],
    ),
    (
        {"rule": "public_address", "default_site": "repo"},
        "identifier",
        ["https://x.org/api/items/8", "https://x.org/s/main/item/8"],
        ["https://x.org/s/main/item/8"] * 2,
    ),
    ({"rule": "linked_names"}, "creator", ["https://x.org/s/a/item-set/1 Ana Perić"], ["Ana Perić"]),
    ({"rule": "set", "value": "X"}, "publisher", ["A", "B"], ["X"]),
    ({"rule": "set", "value": "X", "mode": "add"}, "publisher", ["A"], ["A", "X"]),
    ({"rule": "set", "value": "X", "mode": "default"}, "publisher", ["A"], ["A"]),
    ({"rule": "set", "value": "X", "matching": "^A"}, "publisher", ["A", "B"], ["X", "B"]),
    ({"rule": "set", "value": "openAccess", "mode": "default"}, "rights", ["© X"], ["© X", "openAccess"]),
    ({"rule": "drop", "matching": "^urn"}, "identifier", ["urn:x:1", "a"], ["a"]),
    ({"rule": "drop", "exact": True}, "identifier", ["urn:x:1", "a"], ["urn:x:1"]),
    (
        {"rule": "put_first", "matching": "^http"},
        "identifier",
        ["a", "b", "http://x.org"],
        ["http://x.org", *"ab"],
    ),
]


@pytest.mark.parametrize(("rule", "term", "before", "after"), CASES)
def test_before_and_after(rule, term, before, after):
    assert texts(adapt({"term": term} | rule, work(**{term: before}))) == after


@pytest.mark.parametrize(
    ("rule", "term", "kept"),
    [
        (
            "split_keywords",
            "subject",
            ["Art, Modern", "Leukemia, Myeloid, Acute", "Tesla, Nikola, 1856-1943"],
        ),
        ("split_keywords", "subject", ["Ecology, Evolution, and Behavior", "Serbia -- History, military"]),
        (
            "dates",
            "date",
            ["1990-1995", "03/04/2020", "ca. 1990", "1940?", "Spring 2020", "2020-02-30", "1990-"],
        ),
        ("clean", "title", ["x<b and y>z", "R&D &notes; a < b", "List<String>", "São Ângelo"]),
        ("drop_repeats", "creator", ["Wang, Y.", "Wang, Y."]),
        ("split_names", "creator", [linked("Ana Perić, Marko Jović")]),
    ],
)
def test_when_unsure_nothing_changes(rule, term, kept):
    record = work(**{term: kept})
    assert adapt({"rule": rule}, record).record is record


def test_unmapped_values_and_doubtful_names_are_counted():
    tally = NoteTally()
    for _ in range(2):
        tally.add(
            adapt([], work(type="seminar_note", creator="Alfa Beta, Gama Delta"), profile="generic").notes
        )
    assert tally.lines() == [
        "unmapped: type 'seminar_note': not in the vocabulary; kept (2×)",
        "doubtful name: creator 'Alfa Beta, Gama Delta': left whole: it may be one name or several (2×)",
    ]


def test_a_mapped_type_decides_the_kind():
    outcome = adapt({"rule": "map", "term": "type", "values": {"Merenja": "dataset"}}, work(type="Merenja"))
    assert outcome.record.kind == "product"


def test_a_replacement_that_never_ends_is_not_made():
    outcome = adapt({"rule": "replace", "term": "title", "pattern": "$", "by": "!"}, work(title="A"))
    assert (texts(outcome), [note.kind for note in outcome.notes]) == (["A"], ["left as it is"])


def test_move_and_copy_read_the_value_anew():
    rules = [
        {"rule": "move", "term": "relation", "matching": "^10", "to": "identifier"},
        {"rule": "copy", "term": "coverage", "to": "subject"},
    ]
    outcome = adapt(rules, work(subject="Niš", relation=["10.5555/a", "b"], coverage=["Niš", "Bor"]))
    assert [(one.term, one.text) for one in outcome.record.values[:4]] == [
        ("subject", "Niš"),
        ("subject", "Bor"),
        ("doi", "10.5555/a"),
        ("relation", "b"),
    ]


def test_a_citation_is_built_once():
    record = work(host_title="Geology", volume="3", issue="2", start_page="10", end_page="19", date="2020")
    assert texts(adapt({"rule": "citation"}, record), "source") == ["Geology, vol. 3, no. 2 (2020), p. 10-19"]
    cited = work(source="Geology 3, 10-19", volume="3", start_page="10")
    assert adapt({"rule": "citation"}, cited).record is cited


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            ["A. Perić, J. Doe, M. Jović", "*Марко Јовић", "*Ana Perić"],
            ["*Ana Perić", "J. Doe", "*Марко Јовић"],
        ),
        (["Ana Perić, John Doe", "*Marko Jović"], ["Ana Perić, John Doe", "*Marko Jović"]),
        (["Perić, Ana; Doe, John", "Ana Perić", "John Doe"], ["Ana Perić", "John Doe"]),
        (["Doe, John", "*Ana Perić"], ["Doe, John", "*Ana Perić"]),
        (["Perić, Ana", "*Ana Perić"], ["*Ana Perić"]),
        (["A. Perić, Ana Perić, J. Doe", "*Ana Perić"], ["A. Perić", "*Ana Perić", "J. Doe"]),
        (["Ana M. Perić, J. Doe", "*Ana Marković"], ["Ana M. Perić, J. Doe", "*Ana Marković"]),
        (["Alfa Beta, Gama D.", "*Alfa Beta"], ["*Alfa Beta", "Gama D."]),
        (["Perić Ana Jović Marko", "*Ana Perić", "*Marko Jović"], ["*Ana Perić", "*Marko Jović"]),
        (["*Ana Perić", "*Ana Perić"], ["*Ana Perić", "*Ana Perić"]),
        (["Perić, Ljubić", "*Ana Perić", "*Đorđe Ljubić"], ["*Ana Perić", "*Đorđe Ljubić"]),
    ],
)
def test_folding_loses_and_doubles_nobody(before, after):
    """A star marks a linked author."""
    creators = [
        linked(one[1:], at) if one[0] == "*" else Value("creator", one) for at, one in enumerate(before)
    ]
    folded = adapt({"rule": "fold_authors"}, work(creator=creators)).record
    assert ["*" * bool(one.ids) + one.text for one in folded.values] == after


def test_the_same_link_twice_is_one_author():
    ana = linked("Ana Perić", 1)
    for creators in ([ana, ana], [Value("creator", "A. Perić"), ana, ana]):
        assert adapt({"rule": "fold_authors"}, work(creator=creators)).record.values == [ana]


def test_a_list_with_an_affiliation_is_reported():
    value = Value("creator", "Alfa, Ana and Beta, Boris", details=(Value("affiliation", "X"),))
    outcome = adapt({"rule": "split_names"}, work(creator=value))
    assert (outcome.changes, [note.kind for note in outcome.notes]) == ([], ["doubtful name"])
