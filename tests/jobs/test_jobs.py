import io
import threading

import pytest

from oaigateway.errors import Error
from oaigateway.jobs import kinds, queue, routine, runner
from oaigateway.jobs.worker import Worker
from oaigateway.store import jobs
from tests.support.oai import Endpoint
from tests.support.partner import Partner
from tests.support.processes import wait_for


@pytest.fixture
def doing(monkeypatch):
    return lambda function: monkeypatch.setattr(kinds, "function_of", lambda kind: function)


def test_files_go_in_and_come_out(gateway, doing):
    def reverse(gateway, job):
        with job.input_file(job.inputs[0]) as given, job.output_file("out.bin") as made:
            made.write_bytes(given.read_bytes()[::-1])
            job.progress(1, 1)
            return {"name": given.name}

    doing(reverse)
    data = bytes(range(256)) * 9000
    job_id = queue.submit(gateway, "any", {}, files={"../up/in.bin": io.BytesIO(data)})
    Worker(gateway).run_pending()
    row = queue.get(gateway, job_id)
    assert (row.state, row.done, row.result) == ("done", 1, {"name": "in.bin"})
    assert queue.outputs(gateway, job_id) == [("out.bin", len(data))]
    assert b"".join(queue.read_output(gateway, job_id, "out.bin")) == data[::-1]


@pytest.mark.parametrize(
    ("error", "message"), [(Error("No such file."), "No such file."), (KeyError(), "A fault")]
)
def test_a_failure_is_recorded(gateway, doing, error, message):
    def fail(gateway, job):
        raise error

    doing(fail)
    job_id = queue.submit(gateway, "any", {})
    runner.run(gateway, job_id)
    row = queue.get(gateway, job_id)
    assert (row.state, row.message[: len(message)]) == ("failed", message)


def test_a_job_runs_once_goes_back_at_shutdown_and_can_be_cancelled(gateway, doing):
    starts = []

    def endless(gateway, job):
        starts.append(threading.current_thread())
        wait_for(lambda: job.progress(0))

    doing(endless)
    job_id = queue.submit(gateway, "any", {})
    worker = Worker(gateway)
    worker.start()
    wait_for(lambda: starts)
    runner.run(gateway, job_id)
    worker.stop()
    assert (len(starts), queue.get(gateway, job_id).state) == (1, "waiting")
    worker = Worker(gateway)
    worker.start()
    wait_for(lambda: len(starts) == 2)
    queue.cancel(gateway, job_id)
    wait_for(lambda: queue.get(gateway, job_id).state == "cancelled")
    worker.stop()


def test_a_job_whose_worker_died_is_taken_up_but_not_for_ever(gateway, doing):
    doing(lambda gateway, job: {})
    once, always = (queue.submit(gateway, "any", {}) for _ in range(2))
    with gateway.store.write() as connection:
        for job_id in (once, *[always] * runner.MAX_ATTEMPTS):
            jobs.begin(connection, job_id, 0)
    Worker(gateway).run_pending()
    assert [queue.get(gateway, job_id).state for job_id in (once, always)] == ["done", "failed"]


def test_old_jobs_are_forgotten(make_gateway, clock, doing):
    doing(lambda gateway, job: {})
    gateway = make_gateway(clock=clock)
    runner.run(gateway, queue.submit(gateway, "any", {}))
    waiting = queue.submit(gateway, "any", {})
    clock.tick(routine.KEEP_JOBS + 1)
    routine.Routine(gateway, threading.Event()).tidy()
    assert [row.id for row in queue.recent(gateway)] == [waiting]


def test_a_due_source_is_harvested_and_then_merged(make_gateway, database):
    with Partner(3).running() as partner:
        sources = {"a": {"url": partner.url, "every": "1h"}}
        gateway = make_gateway(database=database, sources=sources, union={"after_harvest": True})
        for _ in range(2):
            Worker(gateway).run_pending()
    assert [(row.kind, row.state) for row in queue.recent(gateway)] == [
        ("merge", "done"),
        ("harvest", "done"),
    ]
    assert len(Endpoint(gateway, "union").headers()) == 3
