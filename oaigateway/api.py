"""The Python API. What is named in `__all__` keeps working in later releases; see docs/api.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, Self
from wsgiref.types import WSGIApplication

from msgspec import MsgspecError, msgpack, structs

from adapters.rule import Options, Rule, ValueRule, reworded
from crosswalks.model import Copy, Identifier, Item, Link, Name, Record, Value
from crosswalks.name_lists import split_names
from crosswalks.registry import Context, Format, read_original
from crosswalks.terms import KINDS, TERMS
from oaigateway.errors import Error, FileError, RecordError, StoreError, UsageError
from oaigateway.files.converting import cite
from oaigateway.files.importing import DEFAULT_SOURCE, import_files
from oaigateway.files.likeness import record_of
from oaigateway.files.reading import Reading
from oaigateway.gateway import Gateway
from oaigateway.harvest import partners
from oaigateway.harvest.run import Wishes, harvest
from oaigateway.ingest import editing, rewrite
from oaigateway.ingest.finding import find
from oaigateway.ingest.intake import Intake
from oaigateway.jobs.kinds import after_harvest
from oaigateway.rules import command_line_adapter
from oaigateway.settings import load_settings
from oaigateway.store.records import walk
from oaigateway.store.stored import INTERNAL

__all__ = [
    "KINDS",
    "TERMS",
    "Context",
    "Copy",
    "Error",
    "FileError",
    "Format",
    "Identifier",
    "Link",
    "Name",
    "Options",
    "Record",
    "RecordError",
    "Repository",
    "Rule",
    "StoreError",
    "UsageError",
    "Value",
    "ValueRule",
    "adapt",
    "read",
    "reworded",
    "split_names",
    "write",
]

_adapter = lru_cache(maxsize=16)(command_line_adapter)


def read(
    *files: str | Path,
    format: str | None = None,
    encoding: str | None = None,
    on_error: Callable[[RecordError], None] | None = None,
) -> Iterator[Record]:
    """The records of files. One that cannot be read raises RecordError, unless `on_error` takes it."""
    reading = Reading(files, format=format, encoding=encoding)
    for found in reading:
        if isinstance(found, Item) and found.deleted:
            continue
        try:
            if not isinstance(found, Item):
                raise RecordError(found.reason)
            record = record_of(found)
        except RecordError as cause:
            error = RecordError(f"{reading.name_of(found.file)}, {found.place}: {cause}")
            if on_error is None:
                raise error from None
            on_error(error)
        else:
            yield record
    if reading.problems:
        raise FileError(" ".join(reading.problems))


def write(record: Record, format: str) -> bytes:
    """One record as a whole file."""
    return cite(_checked(record), format)


def adapt(record: Record, profile: str, *, people: str | Path | None = None) -> Record | None:
    """The record as a profile corrects it, or None if the profile leaves it out."""
    return _adapter(profile, people).adapt(_checked(record)).record


def _checked(record: Record) -> Record:
    """A wrong kind or term would be stored, and could then never be read."""
    try:
        msgpack.decode(msgpack.encode(record), type=Record)
    except (MsgspecError, TypeError, ValueError) as error:
        raise UsageError(f"This is not a valid record: {error}. See KINDS and TERMS.") from None
    return record


class Repository:
    """A store with its settings, which are found as the commands find them."""

    def __init__(self, config: str | Path | None = None, *, database: str | Path | None = None) -> None:
        settings = load_settings(config)
        if database is not None:
            location = str(database) if "://" in str(database) else str(Path(database).absolute())
            settings = structs.replace(settings, database=location)
        self._gateway = Gateway(settings)
        rewrite.refresh(self._gateway)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._gateway.close()

    def import_files(
        self,
        *files: str | Path,
        source: str = DEFAULT_SOURCE,
        format: str | None = None,
        encoding: str | None = None,
        sets: Sequence[str] = (),
        profile: str | None = None,
        replace: bool = False,
    ) -> dict[str, Any]:
        """As `import --json`."""
        reading = Reading(files, format=format, encoding=encoding)
        return import_files(self._gateway, reading, source, _labels(sets), profile, replace)

    def harvest(self, name_or_url: str, *, full: bool = False) -> dict[str, Any]:
        """As `harvest --json`. What the partner does wrong is in the result, and is not raised."""
        outcome = harvest(self._gateway, partners.resolve(self._gateway, name_or_url), Wishes(full=full))
        if outcome.changed:
            after_harvest(self._gateway)
        return outcome.as_dict()

    def put(
        self,
        records: Mapping[str, Record] | Iterable[tuple[str, Record]],
        *,
        source: str = DEFAULT_SOURCE,
        sets: Sequence[str] = (),
    ) -> dict[str, int]:
        """Add or update records under your own ids, and count what became of them."""
        pairs = records.items() if isinstance(records, Mapping) else records
        labels = _labels(sets)
        with closing(Intake(self._gateway, source, revive=True)) as intake:
            intake.add_all(Item(id=str(own), record=_own(record), sets=labels) for own, record in pairs)
        return intake.tally.as_dict()

    def delete(self, identifier: str, *, source: str | None = None) -> None:
        """By the identifier as served, or by its source's own id."""
        with self._gateway.batch() as batch:
            found = find(batch.connection, self._gateway.settings.repository.identifier, identifier, source)
            editing.withdraw(batch, found.key)

    def records(self, source: str | None = None) -> Iterator[tuple[str, Record]]:
        """The live records, each with its OAI identifier."""
        for batch in walk(self._gateway.store, source=source):
            for stored in batch:
                if not stored.derived and not stored.source.startswith(INTERNAL):
                    yield self._gateway.oai_identifier(stored.public_id), stored.record

    def wsgi_app(self) -> WSGIApplication:
        """Every route of `serve`, without its background worker."""
        from oaigateway.app import create_app

        return create_app(self._gateway)


def _labels(sets: Sequence[str]) -> tuple[str, ...]:
    return (sets,) if isinstance(sets, str) else tuple(sets)


def _own(record: Record) -> Record:
    """A record that was changed after it was read is no longer what its original says."""
    if original := _checked(record).original:
        with suppress(Error):
            fresh = read_original(original)
            if (fresh.kind, fresh.values, fresh.copies) == (record.kind, record.values, record.copies):
                return record
    return structs.replace(record, original=None)
