"""Linked resources, remembered. When the API fails, the last answer stands, however old."""

import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

from adapters.lookups import LookUpError, Resource, omeka_address
from oaigateway.lookups.omeka_api import OmekaApi, ServerDownError

MAX_REMEMBERED = 50_000
PARALLEL = 6
PAGE_SECONDS = 20.0
# How long a question that failed is not asked again; after a time-out, any question.
PAUSE = 30.0


class Known(NamedTuple):
    texts: tuple[str, ...] | None
    until: float
    failure: str = ""


class OmekaLinks:
    # Seconds for which an answer is used without asking again.
    lifetime = 3600.0

    def __init__(self, api: OmekaApi | None, clock: Callable[[], float] = time.time) -> None:
        self.api = api
        self._clock = clock
        self._known: dict[str, Known] = {}
        self._down = Known(None, 0.0)
        self._lock = threading.Lock()
        self._thread = threading.local()

    def resource(self, address: str) -> Resource | None:
        question = _question(address)
        texts = self._answer(question) if question else ()
        return Resource(texts[0], texts[1:]) if texts else None

    def sites(self, address: str) -> Sequence[str]:
        found = omeka_address(address)
        return self._answer(f"{found.root}/api/sites") if found else ()

    def prefetch(self, addresses: Collection[str]) -> None:
        questions = {question for question in map(_question, addresses) if question}
        self.ask_all([question for question in sorted(questions) if self._due(question)], PAGE_SECONDS)

    @contextmanager
    def offline(self) -> Iterator[None]:
        """In this thread, only what is remembered answers."""
        self._thread.offline = True
        try:
            yield
        finally:
            self._thread.offline = False

    def ask_all(self, questions: Sequence[str], seconds: float) -> None:
        """What is not answered in time counts as failed, so that nobody waits for it one by one."""
        if not questions:
            return
        pool = ThreadPoolExecutor(PARALLEL, thread_name_prefix="look-up")
        futures = {pool.submit(self._ask, question): question for question in questions}
        _, late = wait(futures, seconds)
        pool.shutdown(wait=False, cancel_futures=True)
        for future in late:
            self._failed(futures[future], f"The Omeka S API did not answer within {seconds:g} seconds.")
        self.keep({question: known for question in questions if (known := self._known.get(question))})

    def recall(self, question: str) -> Known | None:
        """An answer from a longer memory than this process has."""
        return None

    def keep(self, answers: Mapping[str, Known]) -> None:
        """Pass answers, and failures, to that memory."""

    def _due(self, question: str) -> bool:
        known = self._known.get(question)
        if known and known.until > self._clock():
            return False
        askable = self.api is not None and self.api.serves(question)
        if (known is None or askable) and (recalled := self.recall(question)):
            known = self._remember(question, recalled)
        if not askable or getattr(self._thread, "offline", False):
            return False
        return known is None or known.until <= self._clock()

    def _answer(self, question: str) -> tuple[str, ...]:
        if self._due(question):
            known: Known | None = self._ask(question)
            self.keep({question: known} if known else {})
        else:
            known = self._known.get(question)
        if known and known.texts is None and known.failure:
            raise LookUpError(known.failure)
        return (known and known.texts) or ()

    def _ask(self, question: str) -> Known:
        if self.api is None or self._down.until > self._clock():
            return self._failed(question, self._down.failure)
        try:
            texts = self.api.ask(question)
        except LookUpError as error:
            if isinstance(error, ServerDownError):
                self._down = Known(None, self._clock() + PAUSE, str(error))
            return self._failed(question, str(error))
        return self._remember(question, Known(texts, self._clock() + self.lifetime))

    def _failed(self, question: str, failure: str) -> Known:
        old = self._known.get(question)
        return self._remember(question, Known(old.texts if old else None, self._clock() + PAUSE, failure))

    def _remember(self, question: str, known: Known) -> Known:
        with self._lock:
            self._known.pop(question, None)
            self._known[question] = known
            if len(self._known) > MAX_REMEMBERED:
                del self._known[next(iter(self._known))]
        return known


@lru_cache(maxsize=8192)
def _question(address: str) -> str | None:
    found = omeka_address(address)
    return f"{found.root}/api/{found.kind}?id={found.id}" if found else None
