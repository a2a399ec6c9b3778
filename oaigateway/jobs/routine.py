"""What a worker does unasked: schedules, the search index, and clearing old jobs away."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from oaigateway import search
from oaigateway.errors import Error
from oaigateway.harvest.schedule import due_sources
from oaigateway.jobs import queue
from oaigateway.jobs.job import JobInterrupted
from oaigateway.store import jobs

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

KEEP_JOBS = 14 * 24 * 3600  # seconds; their files go with them
PAUSE_AFTER_FAILURE = 60
PAUSE_AFTER_ERROR = 5


def repeat(step: Callable[[], object], every: float, stopping: threading.Event) -> threading.Thread:
    """Run a step again and again in a thread. No error ends that."""

    def loop() -> None:
        with suppress(JobInterrupted):
            while not stopping.is_set():
                pause = every
                try:
                    step()
                except Exception as error:
                    log.error("%s", error, exc_info=not isinstance(error, Error))
                    pause = max(every, PAUSE_AFTER_ERROR)
                stopping.wait(pause)

    thread = threading.Thread(target=loop, daemon=True)
    thread.start()
    return thread


class Routine:
    def __init__(self, gateway: Gateway, stopping: threading.Event) -> None:
        self._gateway = gateway
        self._stopping = stopping
        self._last_job: dict[str, int] = {}

    def start(self) -> list[threading.Thread]:
        steps = ((self.schedule, 1), (self.index, 1), (self.tidy, 3600))
        return [repeat(step, every, self._stopping) for step, every in steps]

    def schedule(self) -> None:
        for source in due_sources(self._gateway):
            last = queue.get(self._gateway, self._last_job.get(source, 0))
            if last and last.finished is None:
                continue
            # A harvest that fails before it has begun leaves its source due.
            if last and last.state != "done" and time.time() - (last.finished or 0) < PAUSE_AFTER_FAILURE:
                continue
            self._last_job[source] = queue.submit(self._gateway, "harvest", {"source": source}, once=True)

    def index(self) -> None:
        def check(*_progress: object) -> None:
            if self._stopping.is_set():
                raise JobInterrupted

        search.catch_up(self._gateway, progress=check)

    def tidy(self) -> None:
        store = self._gateway.store
        with store.write() as connection:
            jobs.forget_before(connection, store.now(connection) - KEEP_JOBS)
