"""Profiles, tables, and what is refused at start."""

from pathlib import Path

import pytest
from openpyxl import Workbook

from adapters.building import build_adapter
from crosswalks.errors import UsageError
from tests.support.adapting import adapt, texts, work

MAP = {"rule": "map", "term": "type", "table": "types.csv"}


def write(name, content):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ('rule = "splt_names"', "no rule 'splt_names'. Did you mean 'split_names'?"),
        ('term = "title"', "each rule needs its name"),
        ('rule = "drop"', "needs a term"),
        ('rule = "drop", term = "titel"', "no term 'titel'. Did you mean 'title'?"),
        ('rule = "drop", term = 5', "term: expected text in quotes or a list in [ ], got a whole number"),
        ('rule = "drop", term = "title", matchng = "x"', "no key 'matchng'. Did you mean 'matching'?"),
        ('rule = "drop", term = "title", matching = "("', "matching is not a regular expression"),
        ('rule = "drop", term = "title", when = "yes"', "in when, a condition is a table"),
        ('rule = "drop", term = "title", when = { verified = "yes" }', "must be true or false"),
        ('rule = "drop", term = "title", when = { issued = { from = "May" } }', "take a year or a date"),
        ('rule = "dates", to = "us"', "to cannot be 'us'. Choose from: iso, dotted"),
        ('rule = "map", term = "subject"', "needs a table or values"),
        ('rule = "map", term = "language", to = "uri"', "Choose from: iso639-3"),
        ('rule = "map", term = "type", unmapped = "fallback"', "go together"),
        ('rule = "map", term = "type", table = "none.csv"', "none.csv cannot be read"),
        ('rule = "map", term = "type", values = { a = "b", b = "c" }', "would be mapped again"),
        ('rule = "move", term = "title"', "the key 'to' is missing"),
        ("rule = 'replace', term = 'title', pattern = 'a', by = '\\2'", "by does not fit the pattern"),
        ('rule = "filter"', "needs include or exclude"),
    ],
)
def test_a_bad_rule_is_refused_with_its_line(rule, message):
    write(
        "our.toml",
        f'# rule = "x"\nextends = "generic"\nrules = [\n  {{ rule = "dois" }},\n  {{ {rule} }},\n]\n',
    )
    with pytest.raises(UsageError) as refusal:
        build_adapter({"profile": "our.toml"})
    assert "our.toml, line 5, rule 2: " in str(refusal.value)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ('[[rules]]\nrule = "clean"\n\n[[rules]]\nrule = "dates"\nto = "us"\n', "our.toml, line 6, rule 2"),
        ('\nextends = "genric"', "line 2: There is no profile 'genric'. Did you mean 'generic'"),
        ('extends = "our.toml"', "in a circle"),
        ('extends = "generic"\nskip = ["date"]', "line 2: the profile has no rule 'date'"),
        ("\n\nrule = []", "line 3: there is no key 'rule'"),
        ("rules = [\n{ rule = “clean” }]", "our.toml is not valid TOML.*line 2"),
    ],
)
def test_a_bad_profile(profile, message):
    write("our.toml", profile)
    with pytest.raises(UsageError, match=message):
        build_adapter({"profile": "our.toml"})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from,to\na,x\n\nA,y\n", "line 4: 'A' becomes 'y', but 'x' by line 2"),
        ("from,to\na,b\nb,c\n", "line 2: the result 'b' would be mapped again, to 'c', by line 3"),
        ("from,to\na,b\nc\n", "line 3: 'c' has nothing to become"),
        ("from,to\na,b\n,c\n", "line 3: the value to map from is missing"),
        ("from,to\na, b,c\n", "line 2: there are more cells than columns"),
        ('from,to\n"a,b\nc,d\n', "line 2: this is not CSV"),
        ("from,to\n", "has no rows"),
        ("from,to\nč,x\n".encode() + b"\xe8,y\n", "line 3: the text is not UTF-8"),
    ],
)
def test_a_bad_table(table, message):
    write("types.csv", table)
    with pytest.raises(UsageError, match=f"types.csv,? {message}"):
        build_adapter({"rules": [MAP]})


CLEAN = 'from,to\nСеминарски рад,other\n"Чланак, стручни",journalArticle\n'


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("cp1251"),
        "From\tTo\r\nСеминарски рад\tother\r\nЧланак, стручни\tjournalArticle\r\n".encode("utf-16"),
        "sep=;\nСеминарски рад ; other;;\n;;\nЧланак, стручни;journalArticle",
        "Our types;\n\n;note;to;from\n;x;other;Семинарски\xa0рад\n;;journalArticle;Чланак, стручни\n",
        '# Ours\rСеминарски рад, other\r"Чланак, стручни", "journalArticle"\r',
    ],
)
def test_a_table_as_people_save_it(saved):
    write("types.csv", CLEAN)
    clean = build_adapter({"rules": [MAP]})
    write("types.csv", saved)
    assert texts(adapt(MAP, work(type=["Seminarski rad", "чланак стручни"]))) == ["other", "journalArticle"]
    assert build_adapter({"rules": [MAP]}).fingerprint == clean.fingerprint


def test_a_table_in_excel():
    book = Workbook()
    book.active.append(["from", "to"])
    book.active.append([53, "report"])
    book.save("types.xlsx")
    assert texts(adapt(MAP | {"table": "types.xlsx"}, work(type="53"))) == ["report"]


def test_the_fingerprint_follows_the_content():
    prints = set()
    for target in ("book", "report"):
        write("types.csv", f"a,{target}\n")
        prints |= {build_adapter({"rules": [MAP | more]}).fingerprint for more in ({}, {"unmapped": "drop"})}
    assert len(prints) == 4
    assert build_adapter({}).fingerprint == ""


def test_our_table_wins_over_the_profiles_and_adds_to_it():
    write("types.csv", "Рад у часопису,Article\nСеминар,other\nbookPart,Chapter\n")
    types = ["Рад у часопису", "Семинар", "Поглавље у монографији", "Уџбеник", "Odd", "bibo:Thesis"]
    outcome = adapt(MAP, work(type=types), profile="omeka-enauka")
    assert texts(outcome) == ["Article", "other", "Chapter", "book", "Odd", "bibo:Thesis"]
    assert [note.text for note in outcome.notes] == ["Odd"]


def test_a_profile_of_ones_own_builds_on_another():
    write("profiles/types.csv", "Seminar,lecture\n")
    write(
        "profiles/our.toml",
        """extends = "generic"
        skip = ["split_keywords"]
        rules = [
            { rule = "map", term = "type", table = "types.csv" },
            { rule = "dates", to = "dotted" },
            { rule = "replace", term = "creator", text = " + ", by = "; ", before_profile = true },
        ]""".encode("utf-16"),
    )
    record = work(creator="Ana + Marko", subject="a; b", type="Seminar", date="2020-03-04")
    assert texts(adapt([], record, profile="profiles/our.toml")) == [
        "Ana",
        "Marko",
        "a; b",
        "lecture",
        "04.03.2020.",
    ]


def test_only_enauka_asks_for_the_orcid_attribute():
    assert not build_adapter({"profile": "generic"}).orcid_attribute
    assert build_adapter({"profile": "omeka-enauka"}).orcid_attribute
    assert not build_adapter({"profile": "omeka-enauka", "orcid_attribute": False}).orcid_attribute
