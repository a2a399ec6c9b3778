"""Merging bit by bit gives what merging at once gives, whatever happened in whatever order."""

import random
from contextlib import suppress

import pytest

from oaigateway.union import decisions, matching, reading, writing
from oaigateway.union.merging import merge
from tests.support.records import remove
from tests.support.union import add, clusters, doubts, key, served, union_records

# Few choices, so that records match, contradict each other, recur and crowd their keys all the time.
CHOICES = {
    "title": ["Tides of the northern estuaries", "Tides of the nothern estuaries", "Tides", "Editorial"],
    "subtitle": [[], [], [], "a survey"],
    "creator": ["Alfa, Ana", "Alfa, Ana", ["Alfa, A.", "Beta, B."], []],
    "issued": ["2019", "2019", "2020", []],
    "host_title": ["Coastal Notes", "Coastal Notes", []],
    "start_page": [[], [], "5", "90"],
    "doi": [[], [], [], "10.5555/a", "10.5555/b"],
}
NAMES = [f"{source}:{number}" for source in "abc" for number in range(7)]


def _state(gateway):
    contents = sorted(repr((one.record, one.content.sets)) for one in union_records(gateway))
    return clusters(gateway), doubts(gateway), contents


def _check(seed, make_gateway, tmp_path, monkeypatch, database):
    chance = random.Random(seed)
    monkeypatch.setattr(matching, "MAX_BLOCK", chance.choice([2, 4, 7, 32]))
    settings = {"repository": {"formats": ["oai_dc"]}, "sources": {"b": {"priority": 1}}}
    gradual = make_gateway(database=database, **settings)
    live, mirror = {}, {}
    with monkeypatch.context() as small:
        for module, name in ((reading, "BATCH_SIZE"), (writing, "BATCH_SIZE"), (matching, "ROUND_SIZE")):
            small.setattr(module, name, chance.choice([1, 3, 1000]))
        for _ in range(60):
            name, what = chance.choice(NAMES), chance.random()
            if what < 0.15 and live:
                live[name] = chance.choice(list(live.values()))
                add(gradual, name, live[name])
            elif what < 0.7:
                live[name] = {term: chance.choice(values) for term, values in CHOICES.items()}
                add(gradual, name, live[name])
            elif what < 0.9 and live.pop(name, None):
                remove(gradual, name[2:], source=name[0])
            elif len(live) > 1:
                with suppress(decisions.DecisionError):
                    decisions.decide(
                        gradual, *map(key, chance.sample(sorted(live), 2)), chance.random() < 0.4
                    )
            if chance.random() < 0.3:
                merge(gradual)
                mirror |= served(gradual)
        merge(gradual)
    expected = _state(gradual)
    assert len([text for text in (mirror | served(gradual)).values() if text]) == len(expected[2])

    at_once = make_gateway(database=str(tmp_path / "at-once.db"), **settings)
    for name in chance.sample(NAMES, len(NAMES)):
        add(at_once, name, live.get(name, {"title": "Gone"}))
    for one in decisions.recent(gradual, limit=100):
        decisions.decide(at_once, one.left.key, one.right.key, one.same)
    for name in set(NAMES) - set(live):
        remove(at_once, name[2:], source=name[0])
    merge(at_once)
    assert _state(at_once) == expected

    again = merge(gradual, full=True)
    assert (again.added, again.updated, again.deleted) == (0, 0, 0)
    assert _state(gradual) == expected


@pytest.mark.parametrize("seed", range(8))
def test_incremental_merges_equal_a_full_one(seed, make_gateway, tmp_path, monkeypatch):
    _check(seed, make_gateway, tmp_path, monkeypatch, str(tmp_path / "gradual.db"))


def test_so_they_do_on_postgresql(make_gateway, tmp_path, monkeypatch, postgresql_url):
    _check(100, make_gateway, tmp_path, monkeypatch, postgresql_url)
