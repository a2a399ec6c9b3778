"""Writing records to files: from other files, or from the store."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from msgspec import json, structs

from crosswalks import json_lines
from crosswalks.marc.migration import load_migration
from crosswalks.marc.originals import check_describable, marc_of
from crosswalks.marc.reconciliation import Reconciliation
from crosswalks.model import Link, Record, Rejected, Value
from crosswalks.registry import Context, Format, format_names, get_format
from crosswalks.tables import cells, delimited
from crosswalks.terms import WORKS
from oaigateway.errors import RecordError, UsageError
from oaigateway.files.file_links import with_links
from oaigateway.files.outputs import Destination, Output, files_read
from oaigateway.files.reading import LISTED, Progress, Reading
from oaigateway.files.selection import Entry, counted, from_files
from oaigateway.reports.sheets import MAX_CELL, Column, write_workbook

# These write persons, org units and the like as authority records, though they serve only works.
_WITH_AUTHORITIES = frozenset({"marc21", "marcxchange", "iso2709"})
_MARC = _WITH_AUTHORITIES | {"unimarc", "pmb", "bisis", "marc21_authority", "marc21_linked"}
# What holds any record of MARC 21 (False) or UNIMARC (True), field for field.
_KEEPS_FIELDS = {
    False: _WITH_AUTHORITIES | {"marc21_linked", "jsonl"},
    True: frozenset({"unimarc", "marcxchange", "pmb", "jsonl"}),
}
_TABLES = frozenset({"csv", "tsv", "xlsx"})


@dataclass(slots=True)
class Written:
    """An account of every record: each one read is written, rejected, deleted or left out."""

    tally: Reconciliation
    written: int = 0
    rejected: int = 0
    deleted: int = 0
    # Of a kind that the format has no place for.
    left_out: int = 0
    repaired: int = 0
    files: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rejects: list[Rejected] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        return not self.problems

    @property
    def read(self) -> int:
        return self.written + self.rejected + self.deleted + self.left_out

    def as_dict(self) -> dict[str, Any]:
        return self.tally.as_dict() | {
            "records_in": self.read,
            "records_out": self.written,
            **{
                name: getattr(self, name)
                for name in ("rejected", "deleted", "left_out", "repaired", "complete")
            },
            "files": list(map(str, self.files)),
            "problems": self.problems,
            "warnings": self.warnings,
            "rejects": [
                {"file": one.file, "place": one.place, "id": one.id, "reason": one.reason}
                for one in self.rejects
            ],
        }

    def lines(self) -> list[str]:
        """The reconciliation, for a person."""
        others = {
            "rejected": self.rejected,
            "marked as deleted": self.deleted,
            "not works, which this format cannot hold": self.left_out,
            "repaired": self.repaired,
        }
        besides = "".join(f", {count:,} {what}" for what, count in others.items() if count)
        lines = [f"Records: {self.read:,} in, {self.written:,} out{besides}."]
        lines += [line for line in self.tally.lines() if not line.startswith("Records")]
        if len(self.files) > 1:
            lines.append(f"Written to {len(self.files):,} files, {self.files[0]} to {self.files[-1]}.")
        elif self.files:
            lines.append(f"Written to {self.files[0]}.")
        return lines + [f"Error: {problem}" for problem in self.problems]


def writable_formats() -> list[Format]:
    return [found for found in map(get_format, format_names()) if found.write or found.name in _TABLES]


def writable(name: str) -> Format:
    found = get_format(name)
    if not (found.write or found.name in _TABLES):
        names = ", ".join(one.name for one in writable_formats())
        raise UsageError(f"The format '{found.name}' can be read but not written. Choose among: {names}.")
    return found


def cite(record: Record, to: str, id: str = "") -> bytes:
    """One record as a whole file."""
    found = get_format(to)
    if found.write is None:
        raise UsageError(f"One record cannot be written as '{found.name}'.")
    return found.header + found.write(record, Context(id)) + found.separator + found.footer


def convert(
    reading: Reading,
    to: str,
    output: Destination,
    *,
    table: str | None = None,
    max_records: int | None = None,
    max_bytes: int | None = None,
) -> Written:
    """From files to files, with no store."""
    target = writable(to)
    writer = _Writer(target, table, max_records, max_bytes, reading.reject)
    entries: Iterable[Entry] = from_files(reading, any_marc=True)
    if target.name in _MARC:
        # An empty id keeps a record's own 001, and the links that use it.
        entries = (replace(one, context=Context()) if one.record.aliases else one for one in entries)
    else:
        entries = with_links(entries, public_ids=bool(target.schema) and not target.kinds <= WORKS)
    result = writer.result
    with Output(output, inputs=files_read(reading.inputs), in_parts=writer.in_parts) as files:
        writer.write(entries, files, failed=lambda: not reading.complete)
        result.files = files.keep(complete=reading.complete)
        if left_over := files.left_over():
            reading.warn(_from_before(left_over), always=True)
    result.problems, result.warnings, result.rejects = reading.problems, reading.warnings, reading.rejects
    result.rejected, result.deleted, result.repaired = reading.rejected, reading.deleted, reading.repaired
    return result


def export(
    entries: Iterable[Entry],
    to: str,
    output: Destination,
    *,
    table: str | None = None,
    max_records: int | None = None,
    max_bytes: int | None = None,
    protected: Iterable[Path] = (),
    progress: Progress | None = None,
    on_reject: Callable[[Rejected], None] | None = None,
) -> Written:
    """From a selection of the store to files. `protected` files are never overwritten."""

    def reject(rejected: Rejected) -> None:
        result.rejected += 1
        if len(result.rejects) < LISTED:
            result.rejects.append(rejected)
            if on_reject:
                on_reject(rejected)

    writer = _Writer(writable(to), table, max_records, max_bytes, reject)
    writer.by_field = get_format(to).name in _MARC
    result = writer.result
    with Output(output, inputs=protected, in_parts=writer.in_parts) as files:
        writer.write(counted(entries, progress, "Writing"), files, failed=lambda: False)
        result.files = files.keep()
        if left_over := files.left_over():
            result.warnings.append(_from_before(left_over))
    return result


def _from_before(part: Path) -> str:
    return f"{part} and any files after it are from an earlier run."


class _Writer:
    def __init__(
        self,
        target: Format,
        table: str | None,
        max_records: int | None,
        max_bytes: int | None,
        reject: Callable[[Rejected], None],
    ) -> None:
        if max_bytes and target.name == "xlsx":
            raise UsageError("A workbook can be cut by --max-records, but not by --max-size.")
        if table and target.name not in _MARC:
            raise UsageError(f"A migration table moves MARC fields, and '{target.name}' has none.")
        self._target = target
        self._migration = load_migration(table) if table else None
        self._max_records = max_records
        self._max_bytes = max_bytes
        self._reject = reject
        # Whether to say which MARC fields went nowhere. JSON Lines keeps the whole original.
        self.by_field = target.name != "jsonl"
        self.in_parts = bool(max_records or max_bytes)
        self.result = Written(Reconciliation(target.name, self._migration))

    def write(self, entries: Iterable[Entry], output: Output, *, failed: Callable[[], bool]) -> None:
        """With no records there is still a valid, empty file, unless the reading `failed`."""
        found = self._payloads(entries)
        first = list(islice(found, 1))
        if first or not failed():
            write = self._workbooks if self._target.name == "xlsx" else self._streams
            write(chain(first, found), output)

    def _streams(self, payloads: Iterator[bytes], output: Output) -> None:
        target = self._target
        frame = len(target.header) + len(target.footer)
        stream, count, size = output.next_file(), 0, frame
        stream.write(target.header)
        for payload in payloads:
            if count == self._max_records or (self._max_bytes and size + len(payload) > self._max_bytes):
                stream.write(target.footer)
                stream, count, size = output.next_file(), 0, frame
                stream.write(target.header)
            stream.write(payload)
            count, size = count + 1, size + len(payload)
        stream.write(target.footer)

    def _workbooks(self, payloads: Iterator[bytes], output: Output) -> None:
        columns = [Column(name, 50 if name in ("title", "authors") else 16) for name in cells.COLUMNS]
        rows = map(_decode_row, payloads)
        first = list(islice(rows, 1))
        while True:
            part = islice(chain(first, rows), self._max_records)
            write_workbook(output.next_file(), "Records", columns, part, wrap=False)
            if not (first := list(islice(rows, 1))):
                return

    def _payloads(self, entries: Iterable[Entry]) -> Iterator[bytes]:
        target, result = self._target, self.result
        for entry in entries:
            record = entry.record
            if record.kind not in target.kinds and (target.name not in _WITH_AUTHORITIES or entry.derived):
                result.left_out += not (entry.derived or entry.linked)
                continue
            if entry.derived and target.name == "jsonl":  # they follow from the works again
                continue
            try:
                payload = self._payload(entry)
            except RecordError as error:
                result.tally.add(record, None)
                own_id = entry.context.id or "".join(record.aliases[:1])
                self._reject(Rejected(place=entry.place, reason=str(error), id=own_id, file=entry.file))
                continue
            result.tally.add(record if self.by_field else structs.replace(record, original=None), payload)
            result.written += 1
            yield payload + (b"" if target.name == "xlsx" else target.separator)

    def _payload(self, entry: Entry) -> bytes:
        target, original = self._target, entry.record.original
        if original and original.foreign and target.name != "jsonl":
            raise RecordError(
                f"It is in {original.foreign.prefix}, which cannot be read. Only jsonl can hold it."
            )
        marc = marc_of(entry.record)
        if marc and target.name not in _KEEPS_FIELDS[marc.unimarc]:
            check_describable(entry.record)
        try:
            payload = self._written(entry)
        except RecordError:
            raise
        except Exception as error:  # a fault in a writer costs this record alone
            raise RecordError(f"It cannot be written: {error!r}") from error
        size = len(target.header) + len(payload) + len(target.separator) + len(target.footer)
        if self._max_bytes and size > self._max_bytes:
            raise RecordError(f"A file with it alone has {size:,} bytes. Raise --max-size.")
        return payload

    def _written(self, entry: Entry) -> bytes:
        target = self._target
        if target.name == "jsonl":
            return json_lines.line(
                _relinked(entry),
                entry.context.id,
                source=entry.source,
                sets=entry.sets,
                provenance=entry.provenance,
            )
        record = entry.named() if target.kinds <= WORKS and target.name not in _MARC else entry.record
        if target.name in _TABLES:
            row = cells.cells_of(record, entry.context.id, entry.sets)
            return (
                _encode_row(row)
                if target.name == "xlsx"
                else delimited.line(row, "\t" if target.name == "tsv" else ",")
            )
        assert target.write is not None
        return target.write(self._migration.apply(record) if self._migration else record, entry.context)


def _encode_row(row: list[str]) -> bytes:
    for name, text in zip(cells.COLUMNS, row, strict=True):
        if len(text) >= MAX_CELL:
            raise RecordError(
                f"Its {name} has {len(text):,} characters, and a cell holds {MAX_CELL:,}. Use csv."
            )
    return json.encode(row)


def _decode_row(payload: bytes) -> list[str]:
    return json.decode(payload, type=list[str])


def _relinked(entry: Entry) -> Record:
    """The record with links to the ids that its neighbours have in the file."""

    def relink(value: Value) -> Value:
        if value.details:
            value = structs.replace(value, details=tuple(map(relink, value.details)))
        target = entry.context.resolve(value) if value.link else None
        return structs.replace(value, link=Link(target.record.kind, target.id)) if target else value

    record = entry.record
    values = list(map(relink, record.values))
    if values == record.values:
        return record
    # Read again, the original would bring back the old links. MARC's holds fields that nothing else does.
    original = record.original if record.original and record.original.format in _MARC else None
    return structs.replace(record, values=values, original=original)
