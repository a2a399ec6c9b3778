"""Knowing an export of Pergam by sight, so that it reaches PMB without a flag."""

from collections.abc import Iterator
from functools import cache

from crosswalks.marc import originals
from crosswalks.marc.copies import PERGAM_TAGS
from crosswalks.marc.fields import MarcRecord
from crosswalks.marc.items import held_back
from crosswalks.marc.migration import Migration, load_migration
from crosswalks.model import Item, Record, Rejected

LOOK_AHEAD = 50  # records
_PERGAM_PLACES = {"990a", "991b"}


@cache
def _table() -> Migration:
    return load_migration("pergam-pmb")


def _local_places(marc: MarcRecord) -> set[str]:
    local = (field for field in marc.fields if field.tag >= PERGAM_TAGS[0])
    return {field.tag + code for field in local for code, _ in field.subfields} if marc.unimarc else set()


def noting_pergam(found: Iterator[Item | Rejected]) -> Iterator[Item | Rejected]:
    """A record with no copies has no sign of Pergam itself, so the records around it speak for it."""
    seen, count = False, 0

    def looking() -> Iterator[Item | Rejected]:
        nonlocal seen, count
        for one in found:
            count += 1
            if not seen and isinstance(one, Item) and one.original:
                seen = _local_places(originals.parsed(one.original)) >= _PERGAM_PLACES
            yield one

    for one in held_back(looking(), lambda _: seen or count > LOOK_AHEAD):
        if seen and isinstance(one, Item) and one.original:
            one.original.cache["pergam"] = True
        yield one


def recognised(record: Record) -> Migration | None:
    """The table that a record needs on its way to PMB, if nobody has chosen one."""
    marc, original = originals.marc_of(record), record.original
    if marc is None or original is None or not marc.unimarc or original.cache.get("migrated"):
        return None
    places = _local_places(marc)
    if places & {"995f", "995k", "996f", "996k"}:
        return None
    signs = places & _PERGAM_PLACES or original.encoding == "cp852" or original.cache.get("pergam")
    return _table() if signs else None
