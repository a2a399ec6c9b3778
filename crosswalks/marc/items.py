"""What the scanners yield."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from crosswalks.errors import FileError
from crosswalks.marc.fields import MarcRecord
from crosswalks.model import Item, Original
from crosswalks.xml import legal

T = TypeVar("T")


def item_of(marc: MarcRecord, original: Original, place: str, repairs: list[str]) -> Item:
    original.cache["marc"] = marc
    number = legal(marc.control("001")).strip()
    # Without a number there is nothing that the record could delete.
    deleted = marc.leader[5] == "d" and bool(number)
    return Item(
        id=number, original=original, deleted=deleted, place=place, repairs=tuple(dict.fromkeys(repairs))
    )


def held_back(found: Iterable[T], ready: Callable[[T], bool]) -> Iterator[T]:
    """The same things in the same order, each once it is ready or the file has ended, well or badly."""
    waiting: deque[T] = deque()
    try:
        for one in found:
            waiting.append(one)
            while waiting and ready(waiting[0]):
                yield waiting.popleft()
    except FileError:
        yield from waiting
        raise
    yield from waiting
