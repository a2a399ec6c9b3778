"""Dates as people write them, and as schemas want them."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache

from crosswalks.text import fold

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar januara janvier enero",
            "feb february februar februara fevrier febrero",
            "mar march mart marta marz mars marzo",
            "apr april aprila avril abril",
            "may maj maja mai mayo",
            "jun june juni juna juin junio",
            "jul july juli jula juillet julio",
            "aug august avgust avgusta aout agosto",
            "sep sept september septembar septembra septembre septiembre",
            "oct october oktobar oktobra oktober octobre octubre",
            "nov november novembar novembra novembre noviembre",
            "dec december decembar decembra dezember decembre diciembre",
        ),
        1,
    )
    for name in names.split()
}
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)(?:\2(\d\d?))?(?!\d)|(\d{4})(\d\d)(\d\d)$", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4})(?!\d)", re.ASCII)
_MONTH_FIRST = re.compile(r"(\d\d?)[/.](\d{4})\.?", re.ASCII)
_YEAR = re.compile(r"(?<!\d)(?<![A-Z]:)(1\d{3}|2[01]\d\d)(?!\d)", re.ASCII)
_PLAIN_YEAR = re.compile(r"[\[c©p ]*\d{4}[\]. ]*", re.ASCII)
_DAY = re.compile(r"(?<![\d:-])(\d\d?)(?![\d:-])", re.ASCII)


@lru_cache(maxsize=16384)
def iso_date(text: str) -> str | None:
    """`YYYY`, `YYYY-MM` or `YYYY-MM-DD`, as far as is certain: `c1993.` is 1993, `03/04/2020` 2020."""
    text = text.strip().removeprefix("info:eu-repo/date/embargoEnd/")
    if match := _YEAR_FIRST.match(text):
        year, month, day = match.group(1, 3, 4) if match[1] else match.group(5, 6, 7)
        return _real(int(year), int(month), int(day or 0))
    if match := _YEAR_LAST.search(text):
        first, second, year_number = int(match[1]), int(match[3]), int(match[4])
        if match[2] == "." or first > 12 or first == second:
            return _real(year_number, second, first)
        return _real(year_number, first, second) if second > 12 else _real(year_number, 0, 0)
    if match := _MONTH_FIRST.fullmatch(text):
        return _real(int(match[2]), int(match[1]), 0)
    if not (match := _YEAR.search(text)):
        return None
    months = [_MONTHS[word] for word in re.findall(r"[a-z]+", fold(text)) if word in _MONTHS]
    if len(months) != 1:
        return match[1]
    days = _DAY.findall(text)
    return _real(int(match[1]), months[0], int(days[0]) if len(days) == 1 else 0)


def _real(year: int, month: int, day: int) -> str | None:
    if not 0 < year < 2200:
        return None
    if not 1 <= month <= 12:
        return f"{year:04}"
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return f"{year:04}-{month:02}"


def tidy_date(text: str) -> str:
    """The ISO form of a date that says no more than that form does: `c1993.`, but not `1993 or later`."""
    text = text.strip()
    plain = _PLAIN_YEAR.fullmatch(text) or text.startswith("info:eu-repo/date/")
    return (iso_date(text) if plain else None) or text


def year_of(text: str) -> int | None:
    found = iso_date(text)
    return int(found[:4]) if found else None


@lru_cache(maxsize=1024)
def utc_datestamp(text: str) -> str | None:
    """An OAI-PMH datestamp in the text's own granularity, or None. A time with no zone is taken as UTC."""
    text = text.strip()
    try:
        if len(text) <= 10:
            return date.fromisoformat(text).isoformat()
        moment = datetime.fromisoformat(text)
        if len(text) == 20 and text[4::3] == "--T::Z":  # as nearly every repository writes it
            return text
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat()[:19] + "Z"
    except (ValueError, OverflowError):
        return None
