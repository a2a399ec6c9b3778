"""A worker that takes its jobs straight from the store."""

from __future__ import annotations

import threading
import time
from typing import TYPE_CHECKING

from oaigateway.jobs import runner
from oaigateway.jobs.routine import Routine, repeat

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

POLL = 0.25  # seconds
GRACE = 20  # seconds that jobs get to reach a point where they can stop
# Harvests mostly wait, and are counted apart so that they never hold up a librarian's job.
MAX_HARVESTS = 8
MAX_OTHERS = 2


class Worker:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self.stopping = threading.Event()
        self._loops: list[threading.Thread] = []
        self._running: dict[int, tuple[bool, threading.Thread]] = {}

    def start(self) -> None:
        self._loops = [
            *Routine(self._gateway, self.stopping).start(),
            repeat(self._take, POLL, self.stopping),
        ]

    def stop(self) -> None:
        """Jobs that were under way go back to the queue."""
        self.stopping.set()
        deadline = time.monotonic() + GRACE
        for thread in self._loops:
            thread.join(max(0, deadline - time.monotonic()))
        for _, thread in self._running.values():
            thread.join(max(0, deadline - time.monotonic()))

    def run_pending(self) -> None:
        """One round in this thread: what is due, what waits and what follows from those."""
        routine = Routine(self._gateway, self.stopping)
        routine.schedule()
        tried: set[int] = set()
        while row := next((row for row in runner.runnable(self._gateway) if row.id not in tried), None):
            tried.add(row.id)
            runner.run(self._gateway, row.id, self.stopping)
        routine.index()

    def _take(self) -> None:
        self._running = {job_id: one for job_id, one in self._running.items() if one[1].is_alive()}
        for row in runner.runnable(self._gateway):
            is_harvest = row.kind == "harvest"
            alike = sum(other == is_harvest for other, _ in self._running.values())
            if row.id not in self._running and alike < (MAX_HARVESTS if is_harvest else MAX_OTHERS):
                thread = threading.Thread(
                    target=runner.run, args=(self._gateway, row.id, self.stopping), daemon=True
                )
                thread.start()
                self._running[row.id] = (is_harvest, thread)
