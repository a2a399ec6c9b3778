"""What a verdict or a rank is about: a record, or whatever has an ISSN, an ISBN, a DOI or a title."""

from collections.abc import Iterable
from hashlib import blake2b

from crosswalks import identifiers
from crosswalks.model import Value
from crosswalks.text import match_key

TITLE = "title:"
_LONGEST = 200  # characters; PostgreSQL limits the size of a key


def _subject(scheme: str, text: str) -> str:
    short = text if len(text) <= _LONGEST else blake2b(text.encode(), digest_size=16).hexdigest()
    return scheme + short if text else ""


def by_title(title: str) -> str:
    return _subject(TITLE, match_key(title.replace("&", " and ")))


def by_number(text: str) -> str:
    """Of a valid ISSN, ISBN or DOI; otherwise empty."""
    return (
        _subject("issn:", identifiers.issn(text) or "")
        or _subject("isbn:", identifiers.isbn13(text) or "")
        or _subject("doi:", (identifiers.doi(text) or "").lower())
    )


def subjects_of(key: str, numbers: Iterable[Value], titles: Iterable[str]) -> tuple[str, ...]:
    """The surest first."""
    found = (key, *(by_number(value.text) for value in numbers), *map(by_title, titles))
    return tuple(filter(None, dict.fromkeys(found)))
