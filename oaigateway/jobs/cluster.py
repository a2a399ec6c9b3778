"""Jobs as Celery tasks.

The queue in the store stays the truth, and a message only names a job. So a message that the broker
loses is sent again, and one that comes twice does nothing.
"""

from __future__ import annotations

import logging
import socket
import threading
import time
from typing import TYPE_CHECKING
from uuid import uuid4

from oaigateway import logs
from oaigateway.errors import Error, SettingsError
from oaigateway.jobs import runner
from oaigateway.jobs.routine import Routine, repeat
from oaigateway.jobs.worker import MAX_HARVESTS, POLL

if TYPE_CHECKING:
    from celery import Celery

    from oaigateway.gateway import Gateway

TASK = "oaigateway.run_job"
RESEND_AFTER = 15  # seconds; a message expires then too, so that none pile up


def celery_app(gateway: Gateway, stopping: threading.Event) -> Celery:
    try:
        from celery import Celery
    except ImportError:
        raise SettingsError("A broker needs Celery: install oaigateway with its `cluster` extra.") from None
    cluster = gateway.settings.cluster
    app = Celery("oaigateway", broker=cluster.broker, set_as_current=False)
    app.conf.update(
        task_default_queue=cluster.queue,
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )

    @app.task(name=TASK, shared=False)
    def run_job(job_id: int) -> None:
        runner.run(gateway, job_id, stopping)

    return app


class Dispatcher:
    def __init__(self, gateway: Gateway, app: Celery) -> None:
        self._gateway = gateway
        self._app = app
        self._sent: dict[tuple[int, int], float] = {}

    def send(self) -> None:
        from kombu.exceptions import OperationalError

        now = time.monotonic()
        self._sent = {attempt: at for attempt, at in self._sent.items() if now - at < RESEND_AFTER}
        for row in runner.runnable(self._gateway):
            if (row.id, row.attempts) not in self._sent:
                try:
                    self._app.send_task(TASK, (row.id,), expires=RESEND_AFTER)
                except OperationalError as error:
                    raise Error(f"The broker cannot be reached: {error}. Jobs wait in the store.") from None
                self._sent[row.id, row.attempts] = now


def work(gateway: Gateway, concurrency: int = MAX_HARVESTS) -> None:
    """Be a Celery worker until told to stop. Every one also keeps the schedules, so none is special."""
    stopping = threading.Event()
    app = celery_app(gateway, stopping)
    from celery import signals

    def use_our_log(**_details: object) -> None:
        logger = logging.getLogger("celery")
        logger.addHandler(logs.handler)
        logger.setLevel(logging.WARNING)

    signals.setup_logging.connect(use_our_log, weak=False)
    signals.worker_shutting_down.connect(lambda **_details: stopping.set(), weak=False)
    Routine(gateway, stopping).start()
    repeat(Dispatcher(gateway, app).send, POLL, stopping)
    try:
        app.Worker(
            hostname=f"{uuid4().hex[:8]}@{socket.gethostname()}",
            pool="threads",
            concurrency=concurrency,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
    finally:
        stopping.set()
