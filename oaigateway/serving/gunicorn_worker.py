"""gunicorn's threaded worker, for callers who ask for page after page."""

import select
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

LINGER = 50  # milliseconds


class LingeringWorker(ThreadWorker):  # type: ignore[misc]
    """A thread waits a moment for its caller's next request. Handing over costs as much as a page."""

    def handle(self, conn: Any) -> Any:
        keep_alive = super().handle(conn)
        while keep_alive is True and self.alive and self._has_threads_to_spare() and _asks_again(conn):
            keep_alive = super().handle(conn)
        return keep_alive

    def _has_threads_to_spare(self) -> bool:
        return bool(2 * self.nr_conns < self.cfg.threads)


def _asks_again(conn: Any) -> bool:
    waiting = select.poll()
    waiting.register(conn.sock, select.POLLIN)
    return bool(waiting.poll(LINGER))
