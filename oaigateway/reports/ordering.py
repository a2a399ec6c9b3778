"""Putting any number of records in order, in a temporary file."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from msgspec import msgpack

from crosswalks.model import Record
from crosswalks.terms import WORKS
from crosswalks.text import words
from oaigateway.store.scratch import Scratch

if TYPE_CHECKING:
    from oaigateway.files.selection import Entry

_Line = TypeVar("_Line")


def filing_key(*texts: str) -> bytes:
    """Word by word, whatever the script, case or diacritics, and with 9 before 10. Empty texts come last."""
    filed = (" ".join(words(text[:200])) for text in texts)
    return b"\0".join(
        re.sub(r"\d+", lambda digits: digits[0].zfill(8), one).encode() or b"\xff" for one in filed
    )


@contextmanager
def in_order(
    entries: Iterable["Entry"], describe: Callable[[Record], tuple[bytes, _Line]], kind: type[_Line]
) -> Iterator[tuple[int, Iterator[_Line]]]:
    """How many works there are, and their descriptions in the order of their keys."""
    count = 0
    with Scratch() as scratch:
        for entry in entries:
            record = entry.named()
            if record.kind in WORKS and not (record.original and record.original.foreign):
                count += 1
                key, described = describe(record)
                scratch.put(b"%b\0%012d" % (key, count), msgpack.encode(described))
        yield count, map(msgpack.Decoder(kind).decode, scratch.in_key_order())
