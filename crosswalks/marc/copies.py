"""Copies, which every system keeps in local fields of its own. The table says which."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from msgspec import structs

from crosswalks.data_files import rows
from crosswalks.marc import isbd
from crosswalks.marc.fields import Field, MarcRecord, data_field
from crosswalks.model import Copy

_PARTS = Copy.__struct_fields__
_LAYOUTS = {
    (row["format"] == "unimarc", row["tag"]): {part: row[part] for part in _PARTS}
    for row in rows("marc_copies.csv")
}
# BISIS and COBISS use 996 and 997 too, but with the shelf mark in $d.
_BISIS = _LAYOUTS[True, "997"]
PERGAM_TAGS = ("990", "991")


class Held(NamedTuple):
    copy: Copy
    fields: tuple[int, ...]


def _layout(field: Field, unimarc: bool) -> dict[str, str] | None:
    layout = _LAYOUTS.get((unimarc, field.tag))
    if layout and field.tag == "996" and field.get("d") and not field.get("k"):
        return _BISIS
    return layout


def copy_codes(field: Field, unimarc: bool) -> str:
    """The subfields of this field that are read as part of a copy."""
    if unimarc and field.tag in PERGAM_TAGS:
        return "a" if field.tag == "990" else "b"
    return "".join((_layout(field, unimarc) or {}).values()).replace("|", "")


def _part(field: Field, codes: str) -> str:
    """`o|hi` is $o, or failing that $h and $i together."""
    for choice in codes.split("|"):
        if text := " ".join(filter(None, map(isbd.plain, field.all(choice)))):
            return text
    return ""


def read_copies(marc: MarcRecord) -> list[Held]:
    held: list[Held] = []
    # PMB says each copy twice, in 995 and in 996; Koha may in 852 and in 952.
    unpaired: dict[tuple[str, str], list[int]] = {}
    for at, field in enumerate(marc.fields):
        layout = _layout(field, marc.unimarc) if field.tag > "851" else None
        if layout is None:
            continue
        parts = [_part(field, codes) for codes in layout.values()]
        copy = Copy(*parts)
        # A library's name alone says who holds the title, and is no copy.
        if not (copy.inventory_number or copy.shelf_mark or copy.location):
            continue
        waiting = unpaired.setdefault(
            (copy.inventory_number, "" if copy.inventory_number else copy.shelf_mark), []
        )
        if waiting and marc.fields[held[waiting[0]].fields[0]].tag != field.tag:
            first = waiting.pop(0)
            merged = (new or old for old, new in zip(structs.astuple(held[first].copy), parts, strict=True))
            held[first] = Held(Copy(*merged), (*held[first].fields, at))
        else:
            waiting.append(len(held))
            held.append(Held(copy, (at,)))
    if marc.unimarc and not any(one.copy.inventory_number or one.copy.shelf_mark for one in held):
        held += pergam_copies(marc)
    return held


def pergam_copies(marc: MarcRecord) -> Iterator[Held]:
    """Shelf marks in 990$a and inventory numbers in 991$b."""
    found = [
        (at, field.tag, isbd.plain(text))
        for at, field in enumerate(marc.fields)
        if field.tag in PERGAM_TAGS
        for text in field.all(copy_codes(field, True))
    ]
    places = tuple(dict.fromkeys(at for at, _, _ in found))
    for mark, number in pair_up([(tag == "990", text) for _, tag, text in found]):
        yield Held(Copy(number, mark), places)


def pair_up(found: list[tuple[bool, str]]) -> list[tuple[str, str]]:
    """Shelf marks (True) with inventory numbers (False), given in the record's order.

    As many of each are paired in order. Otherwise a number has the mark that stands before it, or, where
    all the marks come first, the last one when they run out. A mark with no number is a copy too.
    """
    marks = [text for is_mark, text in found if is_mark]
    numbers = [text for is_mark, text in found if not is_mark]
    kinds = [is_mark for is_mark, _ in found]
    grouped = kinds in (sorted(kinds), sorted(kinds, reverse=True))
    pairs: list[tuple[str, str]] = []
    if grouped or kinds == kinds[:2] * (len(kinds) // 2):
        marks += marks[-1:] * (len(numbers) - len(marks))
        pairs += zip_longest(marks, numbers, fillvalue="")
    else:
        mark = ""
        for at, (is_mark, text) in enumerate(found):
            if is_mark:
                mark = text
            if not is_mark or kinds[at + 1 : at + 2] != [False]:
                pairs.append((mark, "" if is_mark else text))
    return [pair for pair in pairs if any(pair)]


def _written(copy: Copy, unimarc: bool, tag: str) -> Field:
    layout = _LAYOUTS[unimarc, tag]
    subfields = [(codes[0], getattr(copy, part)) for part, codes in layout.items() if codes]
    return data_field(tag, "  ", sorted(subfields))


def marc21_copies(copies: tuple[Copy, ...]) -> list[Field]:
    return [field for copy in copies if (field := _written(copy, False, "852")).subfields]


def unimarc_copies(copies: tuple[Copy, ...]) -> list[Field]:
    """995 as the French recommendation has it, which Koha and PMB read, and PMB's own fuller 996."""
    fields = (_written(copy, True, tag) for tag in ("995", "996") for copy in copies)
    return [field for field in fields if field.subfields]
