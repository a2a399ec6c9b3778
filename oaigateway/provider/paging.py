"""One page of a list of records.

A changed record moves to the end of its feed, and a walk has no upper bound but `until`. So a record
that is edited during a walk comes again at its end, and one that was not yet sent is never skipped.
"""

from operator import itemgetter
from typing import NamedTuple

from oaigateway.store import Connection, commits, entries, feeds, properties
from oaigateway.store.entries import LAST_NUMBER, Row

# A selection by date is counted up to here; a larger one has no completeListSize.
MAX_COUNT = 20_000
MAX_PAGE_BYTES = 16 * 1024 * 1024
_body = itemgetter(4)


class Walk(NamedTuple):
    """A query and how far it has come. Tokens hold these fields by position: add new ones at the end."""

    view: str
    verb: str
    prefix: str
    set_spec: str | None
    from_: int | None
    until: int | None
    # The first sequence number that has not been sent.
    start: int = 0
    cursor: int = 0
    size: int | None = None


class Page(NamedTuple):
    rows: list[Row]
    complete_list_size: int | None
    following: Walk | None


EMPTY = Page([], None, None)


def page(connection: Connection, walk: Walk, feed_id: int, page_size: int, now: int) -> Page:
    set_id = feeds.set_id(connection, walk.set_spec) if walk.set_spec else 0
    bounds = _bounds(connection, walk, now)
    if set_id is None or bounds is None:
        return EMPTY
    bodies = walk.verb == "ListRecords"
    found = entries.page(connection, feed_id, set_id, *bounds, page_size + 1, bodies=bodies)
    rows = _within_limit(found[:page_size])
    sent = walk.cursor + len(rows)
    if len(rows) == len(found):
        return Page(rows, sent, None)
    size = walk.size if walk.cursor else _size(connection, feed_id, set_id, *bounds)
    size = size and max(size, sent + 1)
    return Page(rows, size, walk._replace(start=(rows[-1][0] & LAST_NUMBER) + 1, cursor=sent, size=size))


def _bounds(connection: Connection, walk: Walk, now: int) -> tuple[int, int] | None:
    first, last = walk.start, LAST_NUMBER
    if walk.from_ is not None:
        since = commits.first_from(connection, walk.from_)
        if since is None:
            return None
        if walk.from_ > now and commits.datestamps(connection, [since])[since] == commits.UNSTAMPED:
            return None
        first = max(first, since)
    if walk.until is not None:
        # Read first: a commit that lands after the next query must stay outside.
        last = properties.sequence(connection)
        if (later := commits.first_after(connection, walk.until)) is not None:
            last = later - 1
    return first, last


def _within_limit(rows: list[Row]) -> list[Row]:
    while len(rows) > 1 and sum(map(len, map(_body, rows))) > MAX_PAGE_BYTES:
        rows = rows[: len(rows) // 2]
    return rows


def _size(connection: Connection, feed_id: int, set_id: int, first: int, last: int) -> int | None:
    if first > 0 or last < LAST_NUMBER:
        before = first > 0 and entries.count(connection, feed_id, set_id, 0, first - 1, 1)
        after = last < LAST_NUMBER and entries.count(connection, feed_id, set_id, last + 1, LAST_NUMBER, 1)
        if before or after:
            count = entries.count(connection, feed_id, set_id, first, last, MAX_COUNT + 1)
            return count if count <= MAX_COUNT else None
    return entries.list_size(connection, feed_id, set_id)
