"""What the scanners yield."""

from crosswalks.marc.fields import MarcRecord
from crosswalks.model import Item, Original
from crosswalks.xml import legal


def item_of(marc: MarcRecord, original: Original, place: str, repairs: list[str]) -> Item:
    original.cache["marc"] = marc
    number = legal(marc.control("001")).strip()
    # Without a number there is nothing that the record could delete.
    deleted = marc.leader[5] == "d" and bool(number)
    return Item(
        id=number, original=original, deleted=deleted, place=place, repairs=tuple(dict.fromkeys(repairs))
    )
