"""Running one job. The embedded worker, `worker` and Celery all come through here."""

from __future__ import annotations

import logging
import threading
from typing import TYPE_CHECKING, Any

from oaigateway.errors import Error, StoreError
from oaigateway.jobs import kinds, queue
from oaigateway.jobs.job import Job, JobInterrupted
from oaigateway.store import jobs

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 5


def _lock(job_id: int) -> str:
    return f"job {job_id % 256}"  # on SQLite each name is a file


def runnable(gateway: Gateway) -> list[jobs.JobRow]:
    """The jobs that wait, and those whose worker has died. A merge waits for the one before it."""
    unfinished = queue.unfinished(gateway)
    later_merges = [row.id for row in unfinished if row.kind == "merge"][1:]
    return [
        row
        for row in unfinished
        if row.id not in later_merges
        and (row.state == "waiting" or not gateway.store.locks.is_held(_lock(row.id)))
    ]


def run(gateway: Gateway, job_id: int, stopping: threading.Event | None = None) -> None:
    """Does nothing if another worker has the job or it is finished, so asking twice is harmless."""
    try:
        with gateway.store.locks.holding(_lock(job_id)) as got:
            if got and (row := _begin(gateway, job_id)):
                _work(gateway, row, Job(gateway.store, row, stopping or threading.Event()))
    except StoreError as error:
        # It stays unfinished, and is taken up again when the store is back.
        log.error("Job %d was cut short. %s", job_id, error)


def _begin(gateway: Gateway, job_id: int) -> jobs.JobRow | None:
    with gateway.store.write() as connection:
        row, now = jobs.get(connection, job_id), gateway.store.now(connection)
        if row is None or row.finished is not None:
            return None
        if row.cancelling:
            jobs.finish(connection, job_id, "cancelled", "", {}, now)
        elif row.attempts >= MAX_ATTEMPTS:
            message = f"It was cut short {row.attempts} times. See the worker's log."
            jobs.finish(connection, job_id, "failed", message, {}, now)
        else:
            jobs.begin(connection, job_id, now)
            return row
    return None


def _work(gateway: Gateway, row: jobs.JobRow, job: Job) -> None:
    state: jobs.State = "failed"
    result: dict[str, Any] = {}
    try:
        result = kinds.function_of(row.kind)(gateway, job)
        state, message = "done", ""
    except (JobInterrupted, KeyboardInterrupt) as interruption:
        if job.stopping.is_set() or isinstance(interruption, KeyboardInterrupt):
            with gateway.store.write() as connection:
                jobs.put_back(connection, row.id)
            if job.stopping.is_set():
                return
            raise
        state, message = "cancelled", ""
    except StoreError:
        raise
    except (Error, OSError) as error:
        message = str(error)
    except Exception as error:
        log.exception("Job %d (%s) met a fault in oaigateway.", row.id, row.kind)
        message = f"A fault in oaigateway: {error!r}. The worker's log has the details."
    with gateway.store.write() as connection:
        now = gateway.store.now(connection)
        jobs.report(connection, row.id, *job.latest)
        jobs.finish(connection, row.id, state, message, result, now)
        if row.kind == "harvest" and gateway.settings.union.after_harvest:
            waiting = (one.kind for one in jobs.unfinished(connection) if one.state == "waiting")
            if "merge" not in waiting:
                jobs.add(connection, "merge", {}, "", now)
    fields = {"job": row.id, "kind": row.kind, "state": state}
    level = logging.ERROR if state == "failed" else logging.INFO
    log.log(level, "%s", f"Job {row.id} ({row.kind}): {state}. {message}".strip(), extra={"fields": fields})
