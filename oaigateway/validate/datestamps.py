"""Datestamps read strictly. In their legal forms they compare as text."""

import re
from datetime import UTC, datetime, timedelta

DAYS, SECONDS = "YYYY-MM-DD", "YYYY-MM-DDThh:mm:ssZ"
_FORM = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)


def granularity_of(text: str) -> str | None:
    """None for anything that is not a datestamp."""
    match = _FORM.fullmatch(text)
    try:
        datetime.fromisoformat(text)
    except ValueError:
        return None
    return (SECONDS if match[1] else DAYS) if match else None


def moment(stamp: str) -> datetime:
    return datetime.fromisoformat(stamp).replace(tzinfo=UTC)


def written(time: datetime) -> str:
    return time.isoformat()[:19] + "Z"


def now() -> str:
    return written(datetime.now(UTC))


def moved(stamp: str, units: int) -> str:
    """By days or by seconds, as the datestamp counts; unchanged at the ends of the calendar."""
    step = timedelta(days=units) if len(stamp) == len(DAYS) else timedelta(seconds=units)
    try:
        return written(moment(stamp) + step)[: len(stamp)]
    except OverflowError:
        return stamp


def before(first: str, second: str) -> bool:
    """In the coarser granularity of the two."""
    return first[: len(second)] < second[: len(first)]


def within(stamp: str, from_: str | None, until: str | None) -> bool:
    return not (from_ and before(stamp, from_)) and not (until and before(until, stamp))
