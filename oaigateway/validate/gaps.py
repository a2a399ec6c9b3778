"""Looks for skipped records in the gaps of a numbering, which finds those that every list loses alike."""

import re

from oaigateway.validate.comparing import about
from oaigateway.validate.session import Listing, Session

LOOK_UPS, FULL_LOOK_UPS = 4, 20
_NUMBERED = re.compile(r"(?<![0-9])[0-9]{1,12}$")


def check(session: Session) -> None:
    main, ledger = session.main, session.ledger
    if not main.complete:
        return
    for identifier in _gaps(main, FULL_LOOK_UPS if session.options.full else LOOK_UPS):
        response = session.get_record(identifier).gives("GetRecord")
        for header in response.headers() if response else ():
            # An item may be answered as deleted in a format that it never had, or under another name.
            unlisted = header.identifier == identifier and not header.deleted
            if unlisted and not session.is_recent(header.datestamp, main.began):
                message = "GetRecord serves it, but it is not in the whole ListRecords."
                ledger.fail("paging.skipped", message, about(main, header))
    came = len(main.headers) + len(main.unreadable)
    if main.announced and came < main.announced:
        reason = (
            f"{main.announced - came:,} fewer records came than were announced, and none of them was found."
        )
        ledger.skip(reason, "paging.skipped")


def _gaps(listing: Listing, count: int) -> list[str]:
    """Unlisted successors of listed identifiers, those at page breaks first."""
    found: dict[str, None] = {}
    for identifier in (*listing.page_ends, *listing.headers):
        following = _NUMBERED.sub(lambda match: str(int(match[0]) + 1).zfill(len(match[0])), identifier)
        if following not in listing:
            found[following] = None
            if len(found) == count:
                break
    return list(found)
