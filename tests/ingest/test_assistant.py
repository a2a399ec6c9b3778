import os
import signal

import pytest

from benchmarks import records
from crosswalks.model import Item, Original
from oaigateway.ingest import assistant, intake
from oaigateway.ingest.intake import Intake
from oaigateway.rules import take_notes
from tests.support.oai import Endpoint
from tests.support.processes import wait_for
from tests.support.records import item


def items():
    yield from records.items(150)
    yield Item(id="broken", original=Original("oai_dc", b"<dc"))
    yield item("odd", title="Odd", type="seminar_note", creator="A. Alfa and B. Beta")
    yield Item(id="3", deleted=True)
    yield item("4", title="Again")


@pytest.mark.parametrize("killed", [False, True])
def test_the_store_is_the_same_with_an_assistant_and_without(make_gateway, clock, monkeypatch, killed):
    def outcome(gateway, taker):
        served = [Endpoint(gateway).headers(prefix) for prefix in ("oai_dc", "marc21", "oai_cerif_openaire")]
        return taker.tally, take_notes(gateway).rows(), served

    children, drafted_here = [], []
    start = assistant.children.start
    monkeypatch.setattr(
        assistant.children, "start", lambda *a, **k: children.append(start(*a, **k)) or children[0]
    )
    monkeypatch.setattr(assistant, "_places", assistant.threading.Semaphore(1))
    monkeypatch.setattr(intake, "BATCH_SIZE", 20)
    alone, helped = (make_gateway(database=name, clock=clock) for name in ("alone.db", "helped.db"))
    first = Intake(alone, "a", profile="generic")
    first.add([item("first")])
    first.add_all(items())

    monkeypatch.setattr(intake, "ASSISTANT_AFTER", 1)
    second = Intake(helped, "a", profile="generic")
    second.add([item("first")])
    wait_for(second.is_assisted)
    correct = second._drafter.correct
    monkeypatch.setattr(second._drafter, "correct", lambda *task: drafted_here.append(1) or correct(*task))

    def dying():
        for number, one in enumerate(items()):
            if killed and number == 90:
                os.kill(children[0].pid, signal.SIGKILL)
            yield one

    second.add_all(dying())
    second.close()
    assert outcome(helped, second) == outcome(alone, first)
    assert 0 < len(drafted_here) < 150
    assert children[0].poll() is not None
