"""Our harvester against our provider, and against signals."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
import time

import pytest

from oaigateway.app import create_app
from oaigateway.harvest import health, partners
from oaigateway.harvest.run import harvest, harvest_many
from oaigateway.store import records
from tests.support.child import run_command
from tests.support.http import serving
from tests.support.partner import Partner
from tests.support.records import item, put, remove
from tests.support.shared import ROOT

# Tests that run in the background inherit an ignored Ctrl-C.
MAIN = """
import signal
from oaigateway.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


def titles(gateway, source, name=lambda stored: stored.local_id):
    return {
        name(one): one.record.text("title")
        for page in records.walk(gateway.store, source=source)
        for one in page
    }


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21", "oai_cerif_openaire"])
def test_our_provider_is_mirrored_through_edits_and_deletions(make_gateway, clock, prefix):
    origin = make_gateway(database="origin.db", clock=clock, repository={"page_size": 3})
    dice = random.Random(prefix)

    def change():
        for local_id in map(str, dice.sample(range(20), 4)):
            if dice.random() < 0.3:
                remove(origin, local_id)
            else:
                put(origin, item(local_id, title=f"Наслов {dice.randrange(1000)}"))
        clock.tick(dice.choice([0, 1, 500]))

    application, busy = create_app(origin), [False]

    def changing(environ, start_response):
        if busy[0] and dice.random() < 0.3:
            change()
        return application(environ, start_response)

    with serving(changing) as url:
        copy = make_gateway(database="copy.db", sources={"o": {"url": f"{url}/oai", "prefix": prefix}})
        for _ in range(6):
            change()
            for busy[0] in (True, False):
                assert harvest(copy, partners.named(copy, "o")).complete
            assert titles(copy, "o") == titles(
                origin, "local", lambda one: origin.oai_identifier(one.public_id)
            )
    assert titles(copy, "o")


def start(url, database):
    command = [sys.executable, "-c", MAIN, "harvest", url, "--source", "p"]
    environment = os.environ | {"OAIGATEWAY_DATABASE": database, "PYTHONPATH": str(ROOT)}
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def start_quickly(url, database):
    """Where it can, from a process that has imported the harvester already."""
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload(["oaigateway.cli", "oaigateway.gateway", "oaigateway.harvest.run"])
    process = context.Process(target=run_command, args=(["harvest", url, "--source", "p"], database))
    process.start()
    return process


def wait_for_pages(partner, count, is_alive):
    deadline = time.monotonic() + 60
    while len(partner.asked()) < count and is_alive() and time.monotonic() < deadline:
        time.sleep(0.005)


def test_killed_at_random_points_it_loses_and_doubles_nothing(make_gateway, database):
    gateway, dice = make_gateway(database=database), random.Random(3)
    with Partner(600, page_size=10).running() as partner:
        for _ in range(4):
            before, process = len(partner.asked()), start_quickly(partner.url, database)
            wait_for_pages(partner, before + dice.randint(3, 9), process.is_alive)
            time.sleep(dice.random() / 50)
            process.kill()
            process.join()
            # PostgreSQL needs a moment to notice that its client has gone.
            for _ in range(200):
                if health.history(gateway)[0].state != "running":
                    break
                time.sleep(0.02)
        assert harvest(gateway, partners.named(gateway, "p")).complete
    assert titles(gateway, "p") == {f"r{number}": f"r{number}" for number in range(1, 601)}
    runs = health.history(gateway)
    assert runs[-1].state == "interrupted"
    assert sum(run.counts.get("added", 0) for run in runs) == 600
    assert sum(run.counts.get("unchanged", 0) for run in runs) == 0
    assert len(partner.asked()) <= 60 + 4 * 3 + 4


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_runs_do_not_overlap_and_ctrl_c_stops_one_in_good_order(make_gateway, database):
    gateway, release = make_gateway(database=database), threading.Event()
    with Partner(8).running() as partner:
        partner.fail_page(3, lambda body: release.wait(60) and body)
        with start(partner.url, database) as process:
            wait_for_pages(partner, 3, lambda: process.poll() is None)
            assert "Another harvest" in harvest(gateway, partners.named(gateway, "p")).message
            assert health.overview(gateway)[0].state == "running"
            process.send_signal(signal.SIGINT)
            stdout, stderr = process.communicate(timeout=60)
        release.set()
        assert (process.returncode, "Traceback" in stderr) == (1, False)
        assert "4 added" in stdout
        assert "next run goes on" in stderr
        assert harvest(gateway, partners.named(gateway, "p")).tally.added == 4


def test_partners_are_asked_at_once_but_each_server_one_request_at_a_time(make_gateway):
    both, inside, overlaps = threading.Barrier(2, timeout=30), [], []

    def meet(asked, body):
        if asked["verb"] == "Identify" and not both.broken:
            both.wait()

    def alone(asked, body):
        inside.append(None)
        time.sleep(0.01)
        overlaps.append(len(inside) > 1)
        inside.pop()

    with Partner(6).running() as one, Partner(6).running() as two, Partner(6).running() as shared:
        one.fault, two.fault, shared.fault = meet, meet, alone
        addresses = [one.url, two.url, *(f"{shared.url}/{n}" for n in range(3))]
        gateway = make_gateway(sources={f"s{n}": {"url": url} for n, url in enumerate(addresses)})
        outcomes = harvest_many(gateway, list(partners.all_partners(gateway).values()))
    assert [(outcome.complete, outcome.tally.added) for outcome in outcomes] == [(True, 6)] * 5
    assert not both.broken
    assert not any(overlaps)


def test_the_next_page_is_fetched_while_this_one_is_stored(mirror, partner, fill):
    fill(6)
    asked_by_then = []

    def after_the_first_page(run):
        if run.done == 2 and not asked_by_then:
            for _ in range(500):
                if len(partner.asked()) < 2:
                    time.sleep(0.01)
            asked_by_then.append(len(partner.asked()))

    mirror.harvest(on_progress=after_the_first_page)
    assert asked_by_then == [2]
