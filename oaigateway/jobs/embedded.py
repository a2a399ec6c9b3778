"""The worker that a web server keeps beside it.

It is a process of its own: in a thread, a harvest would hold the interpreter and slow every page.
"""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING

from oaigateway import children
from oaigateway.errors import Error

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

RESTART_PAUSE = 3  # seconds
STOP_TIMEOUT = 25


class EmbeddedWorker:
    """Of all the web processes on one store, one runs it. Another takes over if that one dies."""

    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        self._thread = threading.Thread(target=self._supervise, name="embedded worker", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join(STOP_TIMEOUT)

    def _supervise(self) -> None:
        while not self._stopping.is_set():
            try:
                with self._gateway.store.locks.holding("embedded worker") as got:
                    if got:
                        self._run_child()
            except (Error, OSError) as error:
                log.error("The background worker cannot start: %s", error)
            self._stopping.wait(RESTART_PAUSE)

    def _run_child(self) -> None:
        with children.start(__name__, self._gateway.settings) as child:
            while child.poll() is None and not self._stopping.wait(0.2):
                pass
        if child.returncode:
            log.error("The background worker ended with status %d.", child.returncode)


def _main() -> None:
    from oaigateway import logs
    from oaigateway.gateway import Gateway
    from oaigateway.jobs.worker import Worker

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    settings = children.parents_settings()
    logs.log_as_service(settings.server.log_format)
    with suppress(AttributeError, OSError):
        os.nice(5)  # pages come first
    try:
        with Gateway(settings) as gateway:
            worker = Worker(gateway)
            worker.start()
            try:
                sys.stdin.buffer.read()  # until the server closes it, or dies
            finally:
                worker.stop()
    except Error as error:
        logging.getLogger("oaigateway").error("%s", error)
        sys.exit(1)


if __name__ == "__main__":
    _main()
