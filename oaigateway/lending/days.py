"""Days, as the library counts them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime

from oaigateway.lending.errors import EntryError
from oaigateway.messages import N_
from oaigateway.store import Connection, Store

_ISO = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)")
_DOTTED = re.compile(r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})\.?")
YEARS = range(1900, 2200)


def today(store: Store, connection: Connection | None = None) -> date:
    """In the machine's time zone, since a loan ends at the library's midnight."""
    return datetime.fromtimestamp(store.now(connection), UTC).astimezone().date()


def read_day(text: str | None) -> date | None:
    """None for no text."""
    if not (text := (text or "").strip()):
        return None
    if (match := _ISO.fullmatch(text) or _DOTTED.fullmatch(text)) and int(match["year"]) in YEARS:
        with suppress(ValueError):
            return date(int(match["year"]), int(match["month"]), int(match["day"]))
    raise EntryError(N_("That is not a date. Write it like 2027-03-31 or 31.3.2027."))
