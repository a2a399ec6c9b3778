"""Looks for the skipped records that every list loses alike, so that no comparison shows them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import gcd

from oaigateway.client.response import Header
from oaigateway.validate import datestamps
from oaigateway.validate.comparing import about
from oaigateway.validate.session import Limit, Listing, Session
from oaigateway.validate.walking import walk

LOOK_UPS, FULL_LOOK_UPS = 4, 20
# Page breaks that must show the same thing, so that it is not chance.
MIN_BREAKS = 2
_CHECK = "paging.skipped"
_LAST_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,12}(?=[^0-9]*$)")


def check(session: Session) -> None:
    if session.main.complete:
        _by_numbering(session)
        _by_count(session)
    elif not session.main.broken:
        _in_sample(session)


def _by_numbering(session: Session) -> None:
    main = session.main
    for identifier in _gaps(main, FULL_LOOK_UPS if session.options.full else LOOK_UPS):
        if header := _served(session, identifier):
            message = "GetRecord serves it, but it is not in the whole ListRecords."
            session.ledger.fail(_CHECK, message, about(main, header))


def _served(session: Session, identifier: str) -> Header | None:
    response = session.get_record(identifier).gives("GetRecord")
    for header in response.headers() if response else ():
        # An item may be answered as deleted in a format that it never had, or under another name.
        live = header.identifier == identifier and not header.deleted
        if live and not session.is_recent(header.datestamp, session.main.began):
            return header
    return None


def _by_count(session: Session) -> None:
    """completeListSize may be an estimate, but an estimate is not wrong by one for each page."""
    main = session.main
    came, breaks = len(main.headers) + len(main.unreadable), len(main.page_seconds) - 1
    short = (main.announced or 0) - came
    # The last break may have lost the only record that was left.
    if MIN_BREAKS <= breaks == short or MIN_BREAKS < breaks == short - 1:
        message = (
            f"{main.announced:,} records were announced and {came:,} came, on {breaks + 1:,} pages:"
            " one is lost at each page break."
        )
        session.ledger.fail(_CHECK, message, main.evidence)
    elif short > 0:
        reason = f"{short:,} fewer records came than were announced, and none of them was found."
        session.ledger.skip(reason, _CHECK)


def _in_sample(session: Session) -> None:
    """What a sample lacks may come later, unless the list's own order puts it at a page break."""
    main = session.main
    headers, ends = list(main.headers.values()), set(main.page_ends)
    breaks = [pair for pair in pairwise(headers) if pair[0].identifier in ends][:LOOK_UPS]
    by_date = all(one.datestamp <= following.datestamp for one, following in pairwise(headers))
    numbers = _numbers(main)
    by_number = len(numbers) == len(headers) and numbers == sorted(numbers)
    lost = []
    for before, after in breaks if by_date or by_number else ():
        header = _numbered_between(session, before, after, _step(numbers)) if by_number else None
        if header and by_date and not before.datestamp <= header.datestamp <= after.datestamp:
            continue
        if header is None and not by_number and after.datestamp < headers[-1].datestamp:
            header = _dated_between(session, before, after)
        lost += [header] if header else []
    for header in lost if len(lost) >= MIN_BREAKS else ():
        message = "It exists, and its place is between two pages of ListRecords, but it is on neither."
        session.ledger.fail(_CHECK, message, about(main, header))


def _numbered_between(session: Session, before: Header, after: Header, step: int) -> Header | None:
    following = _moved(before.identifier, step)
    return None if following == after.identifier or following in session.main else _served(session, following)


def _dated_between(session: Session, before: Header, after: Header) -> Header | None:
    """A selection around the break has its own breaks elsewhere."""
    granularities = {datestamps.granularity_of(one.datestamp) for one in (before, after)}
    if not session.granularity or granularities != {session.granularity}:
        return None
    arguments = {**session.main.arguments, "from": before.datestamp, "until": after.datestamp}
    window = walk(session, Listing("ListIdentifiers", arguments), Limit(1), check="dates.complete")
    if before.identifier not in window.headers or after.identifier not in window.headers:
        return None
    order = list(window.headers)
    between = order[order.index(before.identifier) + 1 : order.index(after.identifier)]
    unseen = (window.headers[one] for one in between if one not in session.main)
    return next(
        (
            one
            for one in unseen
            if not one.deleted and not session.is_recent(one.datestamp, session.main.began)
        ),
        None,
    )


def _numbers(listing: Listing) -> list[int]:
    return [int(match[0]) for match in map(_LAST_NUMBER.search, listing.headers) if match]


def _step(numbers: list[int]) -> int:
    """Some databases count in twos or tens."""
    return gcd(*(following - number for number, following in pairwise(numbers))) or 1


def _moved(identifier: str, step: int) -> str:
    return _LAST_NUMBER.sub(
        lambda match: str(max(int(match[0]) + step, 0)).zfill(len(match[0]) * match[0].startswith("0")),
        identifier,
    )


def _gaps(listing: Listing, count: int) -> list[str]:
    found: dict[str, None] = {}
    for identifier in _neighbours(listing):
        if identifier not in listing:
            found[identifier] = None
            if len(found) == count:
                break
    return list(found)


def _neighbours(listing: Listing) -> Iterator[str]:
    """Of the listed identifiers, those at page breaks first. A list may run from new to old."""
    numbers = _numbers(listing)
    step = _step(numbers) * (-1 if numbers and numbers[0] > numbers[-1] else 1)
    for identifier in (*listing.page_ends, *listing.headers):
        yield _moved(identifier, step)
