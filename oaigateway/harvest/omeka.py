"""Omeka S's REST API as a partner. It has the page numbers and local fields that its OAI-PMH drops."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import msgspec

from crosswalks.model import Item, Rejected
from crosswalks.omeka import item_of
from oaigateway.client import urls
from oaigateway.client.errors import NotOaiError
from oaigateway.client.http import Client, Params, Reply, http_date
from oaigateway.client.oai import ListWatch
from oaigateway.client.response import Header
from oaigateway.client.retrying import Retries, status_error, turn_at
from oaigateway.harvest.ahead import read_ahead
from oaigateway.harvest.checkpoint import Task
from oaigateway.harvest.headers import differences
from oaigateway.harvest.ledger import Found, Ledger
from oaigateway.harvest.moments import DAY, datestamp
from oaigateway.harvest.upstream import Traits, Upstream, concerns_the_server
from oaigateway.store.sql import chunks

PAGE_SIZE = 100
MEDIA_PER_REQUEST = 50
# `modified_after` misses items that were never modified.
_FILTERS = ("modified_after", "created_after")

Resource = dict[str, Any]


class ApiPage(NamedTuple):
    resources: list[Resource]
    total: int | None
    date: int | None
    # The page to ask for next.
    next: int


class Api:
    def __init__(self, url: str, client: Client, retries: Retries) -> None:
        parts = urls.split(url)
        path = parts.path.rstrip("/").removesuffix("/items").removesuffix("/api")
        self._root = parts._replace(path=f"{path}/api")
        self._client = client
        self._turn = turn_at(url)
        self.retries = retries

    def get_once(self, path: str, params: Params = ()) -> tuple[Any, Reply]:
        # An address may carry a query that chooses items, but other resources take only its key.
        own = [pair for pair in self._root.query.split("&") if path == "items" or pair.startswith("key_")]
        url = self._root._replace(path=f"{self._root.path}/{path}", query="&".join(own)).geturl()
        with self._turn:
            reply = self._client.get(url, params)
        if reply.status != 200:
            raise status_error(reply)
        try:
            return msgspec.json.decode(reply.body.removeprefix(b"\xef\xbb\xbf")), reply
        except (ValueError, RecursionError):
            raise NotOaiError(f"The answer is not whole JSON: {reply.describe()}.", status=200) from None

    def _list_once(self, path: str, params: Params) -> tuple[list[Resource], Reply]:
        found, reply = self.get_once(path, params)
        if not isinstance(found, list) or not all(isinstance(one, dict) for one in found):
            raise NotOaiError(
                f"The answer is not a list of Omeka S resources: {reply.describe()}.", status=200
            )
        return found, reply

    def page(self, path: str, number: int, query: Mapping[str, str], size: int) -> ApiPage:
        params = {**query, "sort_by": "id", "sort_order": "asc", "per_page": str(size), "page": str(number)}
        found, reply = self.retries.run(partial(self._list_once, path, params))
        total = reply.headers.get("Omeka-S-Total-Results", "")
        date = http_date(reply.headers.get("Date", ""))
        known = re.fullmatch("[0-9]{1,12}", total)
        return ApiPage(found, int(total) if known else None, int(date) if date else None, number + 1)

    def pages(
        self, path: str, query: Mapping[str, str], number: int = 1, total: int | None = None
    ) -> Iterator[ApiPage]:
        """To the empty page at the end. Paging is by offset, so a list that has shrunk is stepped back in."""
        watch = ListWatch()
        while True:
            page = self.page(path, number, query, PAGE_SIZE)
            gone = total - page.total if total and page.total is not None else 0
            total = page.total
            if gone > 0 and number > 1:
                number = max(1, number - 1 - (gone - 1) // PAGE_SIZE)
                continue
            yield page
            if not page.resources:
                return
            watch.check(str(total), tuple(str(one.get("o:id")) for one in page.resources))
            number += 1

    def with_media(self, items: list[Resource]) -> list[Resource]:
        """An item only points to its media, and they hold the addresses of its files."""
        ids = [number for item in items for number in _media_ids(item)]
        media: dict[Any, Resource] = {}
        for some in chunks(ids, MEDIA_PER_REQUEST):
            params = [*(("id[]", str(number)) for number in some), ("per_page", str(MEDIA_PER_REQUEST))]
            found, _ = self.retries.run(partial(self._list_once, "media", params))
            media.update((one["o:id"], one) for one in found if isinstance(one.get("o:id"), int))
        for item in items:
            if numbers := _media_ids(item):
                item["o:media"] = [media.get(number, {"o:id": number}) for number in numbers]
        return items

    def set_names(self) -> Iterator[list[tuple[str, str]]]:
        for page in self.pages("item_sets", {}):
            yield [(str(one.get("o:id")), str(one.get("o:title") or "")) for one in page.resources]


def _media_ids(item: Resource) -> list[int]:
    references = item.get("o:media")
    if not isinstance(references, list):
        return []
    return [one["o:id"] for one in references if isinstance(one, dict) and isinstance(one.get("o:id"), int)]


class OmekaUpstream(Upstream):
    def __init__(self, ledger: Ledger, client: Client, retries: Retries) -> None:
        self._ledger = ledger
        self._api = Api(ledger.partner.source.url or "", client, retries)
        self._hasty = Api(ledger.partner.source.url or "", client, replace(retries, only=concerns_the_server))
        self._now = 0

    def greet(self) -> Traits:
        self._now = self._api.page("items", 1, {}, size=1).date or self._ledger.gateway.store.now()
        # Omeka S may compare in its own time zone.
        return Traits(self._now, "no", overlap=DAY)

    def check_alive(self) -> None:
        self._hasty.page("items", 1, {}, size=1)

    def set_names(self) -> Iterator[list[tuple[str, str]]]:
        return self._hasty.set_names()

    def fetch(self, identifier: str) -> Item | Rejected | None:
        self._ledger.tick()
        if not re.fullmatch("[0-9]+", identifier):
            return None
        # As a list, so that an item which no longer meets the address's own query is gone too.
        found = self._hasty.page("items", 1, {"id": identifier}, size=1).resources
        found = [one for one in found if str(one.get("o:id")) == identifier]
        return _items(self._hasty.with_media(found), 0)[0] if found else None

    def walk(self, task: Task) -> None:
        query = {"item_set_id": task.window.set} if task.window.set else {}
        if task.window.start is None:
            queries = [query]
        else:
            queries = [query | {name: datestamp(task.window.start)} for name in _FILTERS]
        at, number = map(int, (task.token or "0 1").split())
        for stage in range(at, len(queries)):
            pages = self._api.pages("items", queries[stage], *((number, task.total) if stage == at else ()))
            if task.kind != "headers":
                pages = map(partial(self._completed, stage=stage), pages)
            for [page] in read_ahead(pages, self._ledger.tick):
                advance = partial(self._advance, task, stage, page, task.done + len(page.resources))
                if task.kind == "headers":
                    self._compare(page.resources, advance)
                else:
                    self._ledger.store(partial(_items, page.resources, task.done), advance)

    def _compare(self, resources: list[Resource], advance: Callable[[], None]) -> None:
        """The API has no list of identifiers alone, but a sweep can do without the media of most items."""
        ledger = self._ledger
        ledger.restamping = True
        items = [one for one in _items(resources, 0) if isinstance(one, Item)]
        headers = [Header(one.id, one.datestamp, one.sets, one.deleted) for one in items]
        made_private, outdated = differences(ledger, headers)
        if made_private:
            ledger.store(made_private.copy)
        if outdated:
            wanted = [one for one in resources if str(one.get("o:id")) in outdated]
            ledger.store(partial(_items, self._api.with_media(wanted), 0))
        advance()
        ledger.save(sighted=[one.id for one in items])
        ledger.tick()

    def _completed(self, page: ApiPage, stage: int) -> ApiPage:
        # The first list had all that were ever modified.
        resources = [one for one in page.resources if not (stage and one.get("o:modified"))]
        return page._replace(resources=self._api.with_media(resources))

    def _advance(self, task: Task, stage: int, page: ApiPage, done: int) -> None:
        task.began = task.began or page.date or self._now
        task.token, task.done, task.total = f"{stage} {page.next}", done, page.total
        self._ledger.show(task)


def _items(resources: list[Resource], before: int) -> Found:
    return [item_of(resource, f"item {number}") for number, resource in enumerate(resources, before + 1)]
