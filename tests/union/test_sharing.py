"""A second process changes how long a merge takes, and nothing else."""

import time

import pytest

from crosswalks.model import Link, Value
from oaigateway.union import merging, reading, sharing, writing
from tests.support.cerif import check_integrity
from tests.support.union import add, clusters, pages, served

CERIF = "oai_cerif_openaire"


@pytest.fixture
def shared_merge(monkeypatch):
    """Merges in small batches, once the second process is ready; returns how many tasks it answered."""
    monkeypatch.setattr(sharing, "WORTH_FROM", 0)
    monkeypatch.setattr(sharing.children, "spare_cores", lambda: 1)
    for module in (reading, writing):
        monkeypatch.setattr(module, "BATCH_SIZE", 2)

    def run(gateway, meanwhile=lambda helper: None):
        helper = sharing.Sharing(gateway)
        helper.expect(1)
        deadline = time.monotonic() + 120
        while not helper.is_ready():
            assert time.monotonic() < deadline
            time.sleep(0.02)
        monkeypatch.setattr(merging, "Sharing", lambda gateway: helper)
        merging.merge(
            gateway, progress=lambda step, done, total: step == merging.WRITING and meanwhile(helper)
        )
        assert helper._child.poll() is not None
        return helper.answered

    return run


def _fill(gateway):
    """Each paper points to a journal whose union record is written just before or just after it."""
    for number in range(8):
        name = f"Coastal Notes {number}"
        host = Value("host_title", name, link=Link("publication", f"j{number}"))
        if number % 2:
            _add_journal(gateway, number)
        for source in "ab":
            add(
                gateway,
                f"{source}:{number}",
                {"title": f"Tides {number}"},
                doi=f"10.5555/{number}",
                host_title=host,
            )
        if not number % 2:
            _add_journal(gateway, number)


def _add_journal(gateway, number):
    add(gateway, f"a:j{number}", {"title": f"Coastal Notes {number}", "type": "journal"})
    add(gateway, f"a:book{number}", title=f"Seobe {number}")


def _state(gateway):
    return clusters(gateway), served(gateway), served(gateway, CERIF), served(gateway, "marc21")


@pytest.fixture
def alone(make_gateway, tmp_path):
    gateway = make_gateway(database=str(tmp_path / "alone.db"))
    _fill(gateway)
    merging.merge(gateway)
    return _state(gateway)


def test_two_processes_give_what_one_gives(alone, gateway, shared_merge):
    _fill(gateway)
    assert shared_merge(gateway) > 5
    assert _state(gateway) == alone
    everything = list(pages(gateway, CERIF))
    assert check_integrity(everything) == []
    assert b"".join(everything).count(b"<PublishedIn>") == 8


def test_a_merge_outlives_its_second_process(alone, make_gateway, shared_merge):
    gateway = make_gateway()
    _fill(gateway)
    shared_merge(gateway, lambda helper: helper._child.kill())
    assert _state(gateway) == alone
