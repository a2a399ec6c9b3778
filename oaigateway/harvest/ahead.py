"""Fetching the next page while this one is stored."""

import queue
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")
_POLL = 0.1


def read_ahead(pages: Iterator[T], tick: Callable[[], None]) -> Iterator[T]:
    """The same pages, and the same error after them, with one page fetched ahead in another thread."""
    ready: queue.SimpleQueue[list[T] | BaseException] = queue.SimpleQueue()
    wanted = threading.Semaphore()
    abandoned = threading.Event()

    def fetch() -> None:
        try:
            while wanted.acquire() and not abandoned.is_set():
                ready.put([next(pages)])
        except BaseException as error:
            ready.put(error)

    threading.Thread(target=fetch, name="read-ahead", daemon=True).start()
    try:
        while True:
            try:
                arrived = ready.get(timeout=_POLL)
            except queue.Empty:
                tick()
                continue
            if isinstance(arrived, StopIteration):
                return
            if isinstance(arrived, BaseException):
                raise arrived
            wanted.release()
            yield arrived.pop()
    finally:
        abandoned.set()
        wanted.release()
