"""Fetching the next page while this one is stored."""

import threading
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")

POLL = 0.1
# A partner that outruns the store is read further ahead, to share transactions between pages. What a crash
# would cost stays within a twentieth of the pages done, and within this many bytes.
PAGES_PER_STEP = 20
MAX_AHEAD = 1 << 20


class _Fetcher(Generic[T]):
    def __init__(self, pages: Iterator[T], size: Callable[[T], int]) -> None:
        self._pages, self._size = pages, size
        self._changed = threading.Condition()
        self._ready: list[T] = []
        self._taken = 0
        self._end: BaseException | None = None
        self._abandoned = False

    def run(self) -> None:
        try:
            for page in self._pages:
                with self._changed:
                    self._ready.append(page)
                    self._changed.notify()
                    self._changed.wait_for(lambda: self._abandoned or self._has_room())
                    if self._abandoned:
                        return
            end: BaseException = StopIteration()
        except BaseException as error:
            end = error
        with self._changed:
            self._end = end
            self._changed.notify()

    def _has_room(self) -> bool:
        return (
            len(self._ready) <= self._taken // PAGES_PER_STEP
            and sum(map(self._size, self._ready)) < MAX_AHEAD
        )

    def take(self) -> list[T]:
        """The pages that have arrived, after a short wait if none has."""
        with self._changed:
            self._changed.wait_for(lambda: self._ready or self._end, POLL)
            if self._end and not self._ready:
                raise self._end
            ready, self._ready = self._ready, []
            self._taken += len(ready)
            self._changed.notify()
            return ready

    def abandon(self) -> None:
        with self._changed:
            self._abandoned = True
            self._changed.notify()


def read_ahead(
    pages: Iterator[T], tick: Callable[[], None], size: Callable[[T], int] = lambda page: MAX_AHEAD
) -> Iterator[list[T]]:
    """The same pages, one or several at a time, and the same error after them. Another thread fetches."""
    fetcher = _Fetcher(pages, size)
    threading.Thread(target=fetcher.run, name="read-ahead", daemon=True).start()
    try:
        while True:
            if ready := fetcher.take():
                yield ready
            else:
                tick()
    except StopIteration:
        return
    finally:
        fetcher.abandon()
