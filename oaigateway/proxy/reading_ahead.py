"""Getting a page that has something in it, when a filter or the upstream leaves some empty."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

from oaigateway.client.oai import EMPTY_LIST, MAX_EMPTY_PAGES
from oaigateway.client.response import Response
from oaigateway.provider.request import ProtocolError
from oaigateway.proxy.pages import Page
from oaigateway.proxy.upstream import Upstream
from oaigateway.serving.replies import Unavailable

# How far one request reads past pages that a filter has emptied. Harvesters wait a minute or so.
PAGES = 50
SECONDS = 20
# Where there is not even a tombstone to answer with, it goes on to MAX_EMPTY_PAGES or this.
LONGEST_SECONDS = 50
SHELF_PAGES = 16
SHELF_SECONDS = 600


@dataclass(slots=True)
class Reader:
    upstream: Upstream
    verb: str
    write: Callable[[Response], Page]

    def fetch(self, token: str) -> Page:
        response = self.upstream.ask(self.verb, {"resumptionToken": token})
        if not response.codes <= EMPTY_LIST:
            raise self.upstream.fault("refuses its own resumptionToken", response.errors[0][1][:300])
        return replace(self.write(response), fetched_with=token)

    def filled(self, page: Page, *, patient: bool = True) -> Page:
        """The first page from this one on that has something in it, or else the last within the limits."""
        began = time.monotonic()
        for count in range(1, MAX_EMPTY_PAGES):
            seconds = time.monotonic() - began
            far = (count >= PAGES or seconds > SECONDS) and (page.tombstone or not patient)
            if page.parts or not page.token or far or seconds > LONGEST_SECONDS:
                break
            earlier, page = page, self.fetch(page.token)
            page.time = earlier.time
            page.tombstone = earlier.tombstone or page.tombstone
            page.comments[:0] = earlier.comments
            page.passed_over += earlier.passed_over
        return page

    def following(self, page: Page) -> Page | None:
        """What comes after a page. None if that cannot be told now: the harvester will meet the fault."""
        try:
            return self.filled(self.fetch(page.token), patient=False)
        except (Unavailable, ProtocolError):
            return None


class Shelf:
    """Pages that were read ahead, kept for the request that is about to come. It can do without them."""

    def __init__(self) -> None:
        self._pages: dict[Hashable, tuple[float, Page]] = {}
        self._lock = threading.Lock()

    def put(self, key: Hashable, page: Page) -> None:
        with self._lock:
            self._pages.pop(key, None)
            self._pages[key] = (time.monotonic(), replace(page, entries=[]))
            if len(self._pages) > SHELF_PAGES:
                del self._pages[next(iter(self._pages))]

    def take(self, key: Hashable) -> Page | None:
        with self._lock:
            since, page = self._pages.pop(key, (0.0, None))
        return page if time.monotonic() - since < SHELF_SECONDS else None
