"""Clusters, identifiers and decisions through edits, deletions and interruptions."""

import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from crosswalks.errors import Error
from oaigateway.errors import StoreError
from oaigateway.ingest import editing
from oaigateway.store import records
from oaigateway.union import catalogue, decisions, matching, merging, reading, writing
from oaigateway.union.merging import merge
from tests.support.records import item, put, record, remove
from tests.support.shared import ROOT
from tests.support.union import BOOK, OTHER_BOOK, add, clusters, doubts, key, served, union_of, union_records


@pytest.fixture
def small(make_gateway):
    return make_gateway(repository={"formats": ["oai_dc"]})


def test_duplicates_merge_across_and_within_sources_and_the_sources_stay_untouched(gateway):
    add(gateway, "a:1")
    add(gateway, "a:2", title="Seboe")
    add(gateway, "b:1", title="Сеобе")
    add(gateway, "b:2", OTHER_BOOK)
    before = [page for source in "ab" for page in records.walk(gateway.store, source=source)]
    assert catalogue.totals(gateway).behind
    outcome = merge(gateway)
    assert (outcome.read, outcome.added, outcome.works, outcome.merged) == (4, 2, 2, 1)
    assert clusters(gateway) == [["a:1", "a:2", "b:1"]]
    assert [page for source in "ab" for page in records.walk(gateway.store, source=source)] == before
    assert not catalogue.totals(gateway).behind
    assert merge(gateway).read == 0


def test_joining_and_splitting_leave_tombstones_and_keep_identifiers(make_gateway, database, clock):
    gateway = make_gateway(database=database, clock=clock)
    add(gateway, "a:1")
    merge(gateway)
    add(gateway, "b:1", OTHER_BOOK)
    merge(gateway)
    older, younger = (union_of(gateway, name).public_id for name in ("a:1", "b:1"))

    clock.set("2024-06-01T00:00:00Z")
    add(gateway, "b:1")
    assert merge(gateway).deleted == 1
    assert union_of(gateway, "b:1").public_id == older
    assert served(gateway, **{"from": "2024-06-01"})[younger] is None

    add(gateway, "b:1", OTHER_BOOK)
    merge(gateway)
    now = served(gateway)
    assert "Seobe" in now[older]
    assert "avlija" in now[younger]

    remove(gateway, "1", source="b")
    merge(gateway)
    assert served(gateway)[younger] is None


def test_an_identifier_outlives_the_member_it_was_named_after(small):
    add(small, "a:1")
    merge(small)
    first = union_of(small, "a:1").key
    add(small, "b:1")
    add(small, "c:1")
    merge(small)
    add(small, "a:1", OTHER_BOOK)
    merge(small, full=True)
    assert union_of(small, "b:1").key == first != union_of(small, "a:1").key
    remove(small, "1", source="b")
    merge(small)
    assert union_of(small, "c:1").key == first


def test_a_full_merge_moves_nothing_and_a_rebuilt_store_has_the_same_identifiers(make_gateway, tmp_path):
    found = []
    for order in ("abc", "cba"):
        gateway = make_gateway(database=str(tmp_path / f"{order}.db"))
        for source in order:
            add(gateway, f"{source}:1", note=source)
            add(gateway, f"{source}:2", title=f"Druga knjiga {source}")
        merge(gateway)
        again = merge(gateway, full=True)
        assert (again.read, again.added, again.updated, again.deleted) == (6, 0, 0, 0)
        found.append(served(gateway))
    assert found[0] == found[1]


def test_a_record_that_fits_two_editions_joins_neither_and_does_not_chain_them(small):
    title = "Uvod u teoriju bibliotečkih kataloga i njihovo vođenje"
    add(small, "a:1", title=title, issued="1990")
    add(small, "c:1", title=title, issued=[])
    merge(small)
    assert clusters(small) == [["a:1", "c:1"]]
    add(small, "b:1", title=title, issued="2005")
    merge(small)
    assert clusters(small) == []
    assert doubts(small) == [["a:1", "c:1"], ["b:1", "c:1"]]
    assert "another record fits as well" in catalogue.doubtful(small)[0].reasons


def test_a_title_that_recurs_in_its_journal_needs_a_place_to_match(small):
    column = {"title": "From the chair of the society", "creator": "Alfa, Ana", "host_title": "Coastal Notes"}
    add(small, "a:1", column, issued="2019")
    add(small, "b:1", column, issued="2019")
    merge(small)
    assert clusters(small) == [["a:1", "b:1"]]
    add(small, "a:2", column, issued="2020", volume="5", issue="1")
    add(small, "b:2", column, issued="2020", volume="5", issue="1")
    merge(small)
    assert (clusters(small), doubts(small)) == ([["a:2", "b:2"]], [["a:1", "b:1"]])


def test_duplicates_are_found_among_many_with_one_title_and_however_many_copies(small):
    letters = str.maketrans("0123456789", "bdfgklmnpr")
    many = 3 * matching.MAX_BLOCK
    poems = [
        BOOK
        | {
            "title": "Izabrane pesme",
            "creator": f"Pes{f'{n:02}'.translate(letters) * 3}, Ana",
            "issued": str(1900 + n // 2),
        }
        for n in range(many)
    ]
    put(small, *(item(str(n), **terms) for n, terms in enumerate(poems)), source="a")
    put(small, *(item(str(n), **BOOK) for n in range(many)), source="copies")
    add(small, "b:1", poems[7], title="Izabrane psme")
    add(small, "b:2", poems[9], creator="Pesbrbrb, A.")
    add(small, "b:3", title="Seboe")
    assert merge(small).works == many + 1
    assert clusters(small)[:2] == [["a:7", "b:1"], ["a:9", "b:2"]]


def test_decisions_last_through_edits_deletions_and_full_merges(gateway):
    for name in ("a:1", "b:1", "c:1"):
        add(gateway, name)
    add(gateway, "d:1", OTHER_BOOK)
    add(gateway, "e:1", OTHER_BOOK, title="The damned yard")
    merge(gateway)
    decisions.separate(gateway, key("a:1"), user="ana")
    decisions.decide(gateway, key("d:1"), key("e:1"), True)
    expected = [["b:1", "c:1"], ["d:1", "e:1"]]
    merge(gateway)
    assert clusters(gateway) == expected
    remove(gateway, "1", source="a")
    merge(gateway)
    add(gateway, "a:1", note="back again")
    add(gateway, "e:1", OTHER_BOOK, title="Devil's yard")
    for full in (False, True):
        merge(gateway, full=full)
        assert (clusters(gateway), doubts(gateway)) == (expected, [])
    [pair] = catalogue.reasons(gateway, catalogue.cluster_of(gateway, key("d:1")))
    assert pair.reasons == (catalogue.DECIDED,)
    assert [(one.same, one.user) for one in decisions.recent(gateway)] == [(True, ""), *[(False, "ana")] * 2]
    decisions.forget(gateway, key("e:1"), key("d:1"))
    merge(gateway)
    assert clusters(gateway) == expected[:1]


def test_a_doubtful_pair_leaves_the_list_as_soon_as_it_is_decided(small):
    add(small, "a:1", isbn="86-19-01747-0")
    add(small, "b:1", isbn="86-19-01747-0", issued="1996")
    assert merge(small).doubtful == 1
    decisions.decide(small, key("b:1"), key("a:1"), False)
    assert doubts(small) == []
    add(small, "c:1", isbn="86-19-01747-0", issued="1996")
    assert merge(small).doubtful == 0


def test_senseless_and_contradictory_decisions_are_refused(small):
    for name in ("a:1", "b:1", "c:1"):
        add(small, name, title=name)
    put(small, item("p", kind="person", name="Alfa, Ana"), source="a")
    decisions.decide(small, key("a:1"), key("b:1"), True)
    decisions.decide(small, key("b:1"), key("c:1"), True)
    for left, right, message in (
        ("a:1", "c:1", "contradicts the decision that a:1 and b:1 are the same"),
        ("a:1", "a:1", "two records"),
        ("a:1", "a:p", "not a work"),
        ("a:1", "a:9", "no record"),
    ):
        with pytest.raises(Error, match=message):
            decisions.decide(small, key(left), key(right), False)
    add(small, "d:1")
    decisions.decide(small, key("a:1"), key("d:1"), False)
    decisions.decide(small, key("a:1"), key("c:1"), True)
    decisions.forget(small, key("a:1"), key("c:1"))
    decisions.decide(small, key("b:1"), key("c:1"), False)
    with pytest.raises(Error, match="b:1 and c:1 are not the same"):
        decisions.decide(small, key("a:1"), key("c:1"), True)


def test_edits_made_here_are_followed_and_those_of_a_union_record_are_kept(small):
    add(small, "a:1")
    add(small, "b:1", OTHER_BOOK)
    merge(small)
    with small.batch() as batch:
        editing.edit(batch, union_of(small, "a:1").key, record(**BOOK, note="Checked"))
        editing.edit(batch, key("b:1"), record(**BOOK, subject="Novels"))
    merge(small)
    [text] = filter(None, served(small).values())
    assert "Checked" in text
    assert "Novels" in text


def _fill(gateway):
    for source in "ab":
        put(
            gateway,
            *(item(str(n), **BOOK | {"issued": str(1950 + n), "note": source}) for n in range(6)),
            source=source,
        )
    return [[f"a:{n}", f"b:{n}"] for n in range(6)]


def test_a_merge_that_fails_at_any_write_is_finished_by_the_next(make_gateway, tmp_path, monkeypatch):
    for module in (reading, matching, writing):
        monkeypatch.setattr(module, "BATCH_SIZE", 4)
    monkeypatch.setattr(matching, "MAX_BLOCK", 3)
    gateway = make_gateway(repository={"formats": ["oai_dc"]})
    expected = _fill(gateway)
    write, allowed = gateway.store.write, 0

    @contextmanager
    def filling_up(*arguments):
        nonlocal allowed
        with write(*arguments) as connection:
            yield connection
            if (allowed := allowed - 1) < 0:
                raise StoreError("The disk is full.")

    monkeypatch.setattr(gateway.store, "write", filling_up)
    for failures in range(100):
        allowed = 1
        try:
            merge(gateway)
            break
        except StoreError:
            assert failures < 99
    assert failures > 5
    assert clusters(gateway) == expected
    assert len(union_records(gateway)) == len(served(gateway)) == 6


KILLED = """
import os, sys
from oaigateway.gateway import Gateway
from oaigateway.settings import settings_from
from oaigateway.union import merging, writing
writing.BATCH_SIZE = 2
gateway = Gateway(settings_from({"database": sys.argv[1]}, "oaigateway.toml"))
merging.merge(gateway, progress=lambda step, done, total: step == merging.WRITING and os._exit(9))
"""


def test_a_killed_merge_leaves_no_lock_behind(gateway, database):
    expected = _fill(gateway)
    assert subprocess.run([sys.executable, "-c", KILLED, database], cwd=ROOT).returncode == 9
    assert 0 < len(clusters(gateway)) < 6
    assert merge(gateway).read == 0
    assert clusters(gateway) == expected


def test_a_second_merge_waits_while_other_writers_go_on(gateway):
    add(gateway, "a:1")
    waiting, outcomes = threading.Event(), []
    second = threading.Thread(
        target=lambda: outcomes.append(merge(gateway, progress=lambda *_: waiting.set()))
    )

    def meanwhile(step, done, total):
        if step == merging.COMPARING and not waiting.is_set():
            second.start()
            assert waiting.wait(60)
            add(gateway, "b:1")

    assert merge(gateway, progress=meanwhile).merged == 1
    second.join(60)
    assert [outcome.read for outcome in outcomes] == [0]


def test_waiting_for_another_merge_has_a_limit(small, monkeypatch):
    monkeypatch.setattr(merging, "MAX_WAIT", 0.1)
    with small.store.locks.holding(merging.LOCK), pytest.raises(Error, match="Another merge"):
        merge(small)
