"""The account of a conversion: records and copies in and out, and the source fields that went nowhere.

What went out is counted from the written bytes, not from what the writer was given.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from crosswalks.marc import originals
from crosswalks.marc.copies import copy_codes, read_copies
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.marc.marc21_write import NO_TITLE
from crosswalks.marc.migration import Migration
from crosswalks.marc.originals import Reading
from crosswalks.marc.pergam import recognised
from crosswalks.marc.statements import is_unknown
from crosswalks.model import Original, Record, Value
from crosswalks.xml import escape

_WORD = re.compile(r"[^\W_]+")
_ASCII_WORD = re.compile(r"[a-z]{3,}|[0-9]{3,}")
# Terms that writers put in other words, and subfields that say how to read their field.
_CODED_TERMS = frozenset({"language", "type", "access", "version"})
# Terms whose labels and resolvers change from format to format, while the number stays.
_REWORDED_TERMS = frozenset({"volume", "issue", "start_page", "end_page", "doi", "handle"})
_NOTHING = frozenset({NO_TITLE, "und"})
_ROLE_CODES = {False: "2467e", True: "24"}
_CODED_FIELDS = {False: ("003", "008"), True: ("100",)}


def _telling_word(text: str) -> str:
    """The word of a text that is least likely to occur by chance, or to be spelled otherwise."""
    text = text.lower()
    return max(_ASCII_WORD.findall(text) or _WORD.findall(text), key=len, default="")


def _texts(value: Value) -> Iterator[str]:
    yield from (value.text, value.qualifier or "", value.link.id if value.link else "")
    yield from (value.name.dates if value.name else "", *(one.scheme + one.value for one in value.ids))
    for detail in value.details:
        yield from _texts(detail)


def _lost(reading: Reading, written: str) -> Iterator[str]:
    """Subfields that the crosswalk did not read, or whose text is not in what was written."""
    unimarc = reading.marc.unimarc
    of_copies = {at for held in reading.copies for at in held.fields}
    for at, (field, values) in enumerate(zip(reading.marc.fields, reading.by_field, strict=True)):
        if field.tag in _CODED_FIELDS[unimarc] or any(value.term in _CODED_TERMS for value in values):
            continue
        if not field.indicators:
            if field.tag != "001" or _telling_word(field.data) not in written:
                yield field.tag
            continue
        read = " ".join(text for value in values for text in _texts(value)).lower()
        held = copy_codes(field, unimarc) if at in of_copies else ""
        numbers = [value.text.lower() for value in values if value.term in _REWORDED_TERMS]
        for code, text in field.subfields:
            if values and code in _ROLE_CODES[unimarc] and (code != "e" or values[0].name):
                continue
            if text in _NOTHING or is_unknown(text):
                continue
            if (found := [one for one in numbers if one in text.lower()]) and all(
                one in written for one in found
            ):
                continue
            word = _telling_word(re.sub(r"^https?://(?:www\.)?", "", text))
            if word and not ((word in read or code in held) and word in written):
                yield _label(field, code)


def _label(field: Field, code: str) -> str:
    return f"{field.tag}${code}"


class Reconciliation:
    def __init__(self, target: str, migration: Migration | None = None) -> None:
        self.records_in = self.records_out = self.copies_in = self.copies_out = 0
        self.unmapped: Counter[str] = Counter()
        self.saw_marc = False
        self._target = target
        self._migration = migration
        self._recognised: Counter[str] = Counter()

    def add(self, record: Record | None, written: bytes | None) -> None:
        """`record` is as it was read, before any migration; `written` is None if it was refused."""
        self.records_in += 1
        self.copies_in += len(record.copies) if record else 0
        if record is None or written is None:
            return
        self.records_out += 1
        source = originals.marc_of(record)
        result = None
        if self._target in originals.FORMATS and (source or record.copies):
            result = self._read_back(written, record, source)
        if record.copies:
            self.copies_out += len(read_copies(result)) if result else _copies_named(record, written)
        if source and record.original:
            self.saw_marc = True
            self.unmapped.update(set(self._went_nowhere(record, record.original, result, written)))

    def _read_back(self, written: bytes, record: Record, source: MarcRecord | None) -> MarcRecord:
        unimarc = self._target in ("unimarc", "pmb") or (
            self._target == "marcxchange" and bool(source and source.unimarc)
        )
        if not record.copies:
            return MarcRecord("", [], unimarc)
        return originals.parsed(Original(self._target, written, "utf-8"))

    def _went_nowhere(
        self, record: Record, original: Original, result: MarcRecord | None, written: bytes
    ) -> Iterator[str]:
        migration = self._migration or (recognised(record) if self._target == "pmb" else None)
        if migration:
            if migration is not self._migration:
                self._recognised[migration.name] += 1
            if "left" not in original.cache:
                migration.migrated(record)
            yield from original.cache["left"]
        if result is None or result.unimarc != originals.parsed(original).unimarc:
            migrated = migration.apply(record).original if migration else None
            yield from _lost(
                originals.reading_of(migrated or original), written.decode(errors="replace").lower()
            )

    def as_dict(self) -> dict[str, Any]:
        return {
            "records_in": self.records_in,
            "records_out": self.records_out,
            "copies_in": self.copies_in,
            "copies_out": self.copies_out,
            "unmapped": dict(sorted(self.unmapped.items())),
        }

    def lines(self) -> list[str]:
        lines = [f"Records: {self.records_in:,} in, {self.records_out:,} out."]
        if self.copies_in or self.saw_marc:
            lines.append(f"Copies: {self.copies_in:,} in, {self.copies_out:,} out.")
        for name, count in self._recognised.items():
            lines.append(
                f"The table {name} was applied to {count:,} of the records; --table none turns that off."
            )
        if not self.unmapped:
            return lines + (["Every source field has a place in the result."] if self.saw_marc else [])
        lines.append("Source fields that went nowhere, with the number of records:")
        by_tag: dict[str, list[str]] = {}
        for label, count in sorted(self.unmapped.items()):
            by_tag.setdefault(label[:3], []).append(f"{label} ({count:,})")
        return lines + ["  " + ", ".join(labels) for labels in by_tag.values()]


def _copies_named(record: Record, written: bytes) -> int:
    text = written.decode(errors="replace")
    labels = (copy.inventory_number or copy.shelf_mark for copy in record.copies)
    return sum(1 for label in labels if label and (label in text or escape(label) in text))
