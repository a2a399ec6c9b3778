import sys
from importlib import metadata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from adapters import engine, rules
from adapters.building import build_adapter
from adapters.engine import Facts
from adapters.profiles import profile_names
from crosswalks import dublin_core
from crosswalks.model import Record, Value
from tests.adapters.test_rules import CASES
from tests.support.adapting import adapt, linked, texts, work
from tests.support.shared import manifest

PROFILES = {name: build_adapter({"profile": name}) for name in profile_names()}
RULES = [build_adapter({"rules": [{"term": term} | rule]}) for rule, term, _, _ in CASES]


def assert_changes_tell_all(record, outcome):
    """Patching the input by position gives the output."""
    changed = {change.at: change.new for change in outcome.changes if change.old is not None}
    added = [one for change in outcome.changes if change.old is None for one in change.new]
    assert all(one.old is record.values[one.at] for one in outcome.changes if one.old is not None)
    patched = [one for at, value in enumerate(record.values) for one in changed.get(at, [value])]
    rest = list(outcome.record.values)
    for value in added:
        del rest[next(at for at, one in reversed(list(enumerate(rest))) if one is value)]
    assert list(map(id, rest)) == list(map(id, patched))
    assert all(change.rule and change.reason for change in outcome.changes)
    assert (outcome.record is record) == (not outcome.changes)


def test_there_are_five_profiles():
    assert list(PROFILES) == ["dspace", "generic", "ojs", "omeka-enauka", "openaire3"]


def test_a_change_is_net_and_names_every_rule():
    record = work(title="A", subject=["<b>x</b>; y", "Y"], language="eng")
    before = list(record.values)
    outcome = adapt([{"rule": "clean"}, {"rule": "split_keywords"}, {"rule": "drop_repeats"}], record)
    assert [(one.old.text, [new.text for new in one.new], one.rule) for one in outcome.changes] == [
        ("<b>x</b>; y", ["x", "y"], "clean, split_keywords"),
        ("Y", [], "drop_repeats"),
    ]
    assert_changes_tell_all(record, outcome)
    assert record.values == before


def test_a_change_that_is_undone_is_none():
    record = work(title="Ана", subject="a; b")
    there, back = ({"rule": "transliterate", "term": "title", "to": to} for to in ("latin", "cyrillic"))
    outcome = adapt([there, back, {"rule": "split_keywords"}], record)
    assert [change.old.term for change in outcome.changes] == ["subject"]
    assert outcome.record.values[0] is record.values[0]


BITS = [text for _, _, before, _ in CASES for text in before] + [
    "Ana Perić",
    "Марко Јовић",
    "bibo:Book",
    "M. Jović",
]
TEXTS = st.builds(
    lambda joint, parts: joint.join(parts).strip() or "x",
    st.sampled_from(["; ", ", ", " and ", " ", " &amp; "]),
    st.lists(st.sampled_from(BITS) | st.text("aAЉ.,;<>&-1 ", max_size=6), min_size=1, max_size=3),
)
RECORDS = st.builds(
    lambda elements, links: work(**elements | {"creator": elements.get("creator", []) + links}),
    st.dictionaries(st.sampled_from(list(dublin_core.ELEMENTS)), st.lists(TEXTS, max_size=3), min_size=6),
    st.lists(st.sampled_from(["Ана Перић", "Марко Јовић"]).map(linked), max_size=2, unique=True),
)


@given(RECORDS)
def test_every_rule_and_profile_is_idempotent_and_accounts_for_its_changes(record):
    for adapter in (*RULES, *PROFILES.values()):
        outcome = adapter.adapt(record)
        assert_changes_tell_all(record, outcome)
        assert adapter.adapt(outcome.record).changes == []


def test_the_same_on_real_records(corpus):
    parser = etree.XMLParser(recover=True, resolve_entities=False)
    roots = (etree.parse(corpus / row["file"], parser).getroot() for row in manifest("oai/"))
    found = (list(root.iter(f"{{{dublin_core.NAMESPACE}}}dc"))[:12] for root in roots if root is not None)
    records = [dublin_core.read(element) for elements in found for element in elements if len(element)]
    assert len(records) > 500
    for adapter in PROFILES.values():
        for record in records:
            outcome = adapter.adapt(record)
            assert_changes_tell_all(record, outcome)
            assert adapter.adapt(outcome.record).changes == []


def test_what_is_remembered_has_a_limit(monkeypatch):
    monkeypatch.setattr(engine, "MAX_REMEMBERED", 10)
    adapter = build_adapter({"rules": [{"rule": "split_keywords"}]})
    for number in range(50):
        assert texts(adapter.adapt(work(subject=f"a; {number}"))) == ["a", str(number)]
    assert len(adapter._steps._steps[0][1].__self__._remembered) <= 10


THESIS = work(
    title=["Теза", "Thesis"], type="Докторска дисертација", language="sr", date="2020-05", format=".pdf"
)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ({"type": ["doctoralThesis", "book"]}, True),
        ({"type": "thesis"}, True),
        ({"type": "masterThesis"}, False),
        ({"language": "Serbian"}, True),
        ({"type": "thesis", "language": "en"}, False),
        ([{"language": "en"}, {"type": "thesis"}], True),
        ({"not": {"type": "thesis"}}, False),
        ({"doi": False, "title": True}, True),
        ({"full_text": True}, True),
        ({"verified": True}, False),
        ({"title": {"contains": "TEZ"}}, True),
        ({"title": {"matches": "^The"}}, True),
        ({"title": {"script": "latin", "first": True}}, False),
        ({"issued": {"from": 2020, "until": 2020}}, True),
        ({"issued": {"from": "2020-06"}}, False),
        ({"source": "faculty", "set": "a"}, True),
        ({"set": "a:b:c"}, False),
        ({"kind": "patent"}, False),
    ],
)
def test_conditions(condition, holds):
    facts = Facts("faculty", ("a:b",))
    assert (adapt([], THESIS, facts, include=condition).record is not None) == holds
    assert (adapt([], THESIS, facts, exclude=condition).record is None) == holds
    for key, applies in (("when", holds), ("unless", not holds)):
        assert (
            bool(adapt({"rule": "set", "term": "note", "value": "x", key: condition}, THESIS, facts).changes)
            == applies
        )


def test_a_chapter_is_not_a_book():
    assert adapt([], work(type="Book chapter"), include={"type": "book"}).record is None


def test_persons_meet_only_the_rules_that_name_a_kind():
    person = Record("person", [Value("name", "Ана")])
    assert adapt([], person, profile="openaire3", include={"type": "book"}).record is person
    assert adapt([], person, exclude={"kind": "person"}).record is None
    assert texts(adapt({"rule": "transliterate", "term": "name", "when": {"kind": "person"}}, person)) == [
        "Ana"
    ]


def test_dspace_and_ojs():
    dspace = work(
        date=["2015-03-04T10:00:00Z", "2015-03-04T10:00:00Z", "May 2001"],
        identifier=["Alfa (2001). A title.", "http://hdl.handle.net/1/2"],
        description=["Made available in DSpace on 2015-03-04T10:00:00Z (GMT).", "<p>Text</p>"],
        format=["123 bytes", "application/pdf"],
    )
    assert texts(PROFILES["dspace"].adapt(dspace)) == [
        *("2001-05", "http://hdl.handle.net/1/2", "Alfa (2001). A title.", "Text", "application/pdf")
    ]
    ojs = work(
        creator="Alfa, Ana; University of Beta", subject="a;&nbsp;b", type="info:eu-repo/semantics/article"
    )
    outcome = PROFILES["ojs"].adapt(ojs)
    assert texts(outcome) == ["Alfa, Ana", "a", "b", "info:eu-repo/semantics/article"]
    assert outcome.record.values[0].details == (Value("affiliation", "University of Beta"),)


def test_a_rule_from_an_installed_package(tmp_path, monkeypatch, request):
    (tmp_path / "our_rules.py").write_text(
        "from adapters.rule import ValueRule, reworded\n"
        "class NoFullStop(ValueRule):\n"
        "    default_terms = ['title']\n"
        "    def correct(self, value):\n"
        "        return reworded(value, value.text.rstrip('.'), 'a title has no full stop')\n"
    )
    (info := tmp_path / "our_rules-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: our-rules\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[oaigateway.rules]\nno_full_stop = our_rules:NoFullStop\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert metadata.version("our-rules") == "1.0"
    rules._added.cache_clear()
    request.addfinalizer(rules._added.cache_clear)
    request.addfinalizer(lambda: sys.modules.pop("our_rules", None))
    assert texts(adapt({"rule": "no_full_stop", "when": {"type": False}}, work(title="A."))) == ["A"]


def test_a_value_that_one_rule_makes_reaches_a_later_rule_that_had_nothing_to_do():
    rules = [
        {"rule": "copy", "term": "description", "to": "subject"},
        {"rule": "split_keywords"},
    ]
    outcome = build_adapter({"rules": rules}).adapt(work(description="salt; sand"))
    assert texts(outcome) == ["salt; sand", "salt", "sand"]
