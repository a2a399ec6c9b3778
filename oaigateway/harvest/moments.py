"""Datestamps as seconds since 1970, and back."""

from datetime import UTC, datetime, timedelta

from crosswalks.dates import utc_datestamp

DAY = 86400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def moment_of(text: str) -> int | None:
    found = utc_datestamp(text)
    return (
        int((datetime.fromisoformat(found).replace(tzinfo=UTC) - _EPOCH).total_seconds()) if found else None
    )


def datestamp(moment: int, *, seconds: bool = True) -> str:
    text = (_EPOCH + timedelta(seconds=moment)).isoformat()
    return f"{text[:19]}Z" if seconds else text[:10]


def for_people(moment: int) -> str:
    return f"{datestamp(moment)[:16].replace('T', ' ')} UTC"
