"""From files into the store."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from crosswalks.model import Item, Rejected
from crosswalks.text_stream import MAY_BE_CUT
from oaigateway.errors import RecordError, UsageError
from oaigateway.files.corrections import Corrections
from oaigateway.files.detection import OAI_PMH
from oaigateway.files.ids import MAX_NUMBERED, Cases, Ids, numbered
from oaigateway.files.likeness import MADE, give_id
from oaigateway.files.reading import Reading
from oaigateway.files.versions import Versions
from oaigateway.gateway import Gateway
from oaigateway.ingest.drafts import rejection
from oaigateway.ingest.intake import BATCH_SIZE, Intake
from oaigateway.rules import take_notes
from oaigateway.sets import legal_spec, source_spec
from oaigateway.store import feeds, rejects, sightings
from oaigateway.store.scratch import Scratch
from oaigateway.store.sql import chunks
from oaigateway.store.stored import record_key

DEFAULT_SOURCE = "local"


def import_files(
    gateway: Gateway,
    reading: Reading,
    source: str = DEFAULT_SOURCE,
    sets: Sequence[str] = (),
    profile: str | None = None,
    replace: bool = False,
    same_ids: bool = False,
) -> dict[str, Any]:
    """Store every record that can be read, and give an account of them all.

    `replace` then deletes the source's other records. It and `same_ids` both say that an id means the
    stored record with that id, however unlike the two are.
    """
    if not all(map(str.strip, sets)):
        raise UsageError("A set needs a name.")
    with ExitStack() as stack:
        run = _Import(gateway, reading, source, profile, stack, replace=replace, trusted=replace or same_ids)
        run.take(tuple(sets))
        if replace:
            run.delete_the_rest()
        run.forget_mended()
    notes = take_notes(gateway, source).lines()
    return {**run.intake.tally.as_dict(), "source": source, **reading.as_dict(), "notes": notes}


class _Import:
    def __init__(
        self,
        gateway: Gateway,
        reading: Reading,
        source: str,
        profile: str | None,
        stack: ExitStack,
        *,
        replace: bool,
        trusted: bool,
    ) -> None:
        self._store = store = gateway.store
        self._reading = reading
        self._source = source
        self._sweep = f"import {uuid.uuid4().hex}"
        self.intake = Intake(
            gateway,
            source,
            profile=profile,
            sweep=self._sweep if replace else None,
            revive=True,
            on_reject=self._rejected,
        )
        stack.callback(self.intake.close)
        if replace:
            stack.callback(self._forget_sweep)
        taken, new, seen, changed = (stack.enter_context(Scratch()) for _ in range(4))
        rules = self.intake.rules
        self._ids = Ids(store, source, rules, taken, trusted=trusted, named=source != DEFAULT_SOURCE)
        self._corrections = Corrections(store, source, self._ids, new)
        self._versions = Versions(store, source, rules, seen, changed)
        self._replace = replace
        # Why a record that did not come may still be in the source.
        self._doubt = ""
        self._still_rejected: set[str] = set()

    def take(self, sets: tuple[str, ...]) -> None:
        prepared = chunks(self._prepared(sets), BATCH_SIZE)
        for chunk in self.intake.foreseen(prepared, lambda chunk: [found for found, _ in chunk]):
            self._add(chunk)
        self.intake.add_all(self._versions.release())
        self.intake.add_all(self._corrections.release())
        self.intake.tally.unchanged += self._versions.superseded
        if names := self._reading.set_names:
            top = source_spec(self._source)
            with self._store.write() as connection:
                feeds.name_sets(
                    connection, {f"{top}:{legal_spec(spec)}": name for spec, name in names.items()}
                )
        self._tell_of_shared_ids()

    def _prepared(self, sets: tuple[str, ...]) -> Iterator[tuple[Item | Rejected, bool]]:
        """Each record with an id, and whether that id holds beyond its file."""
        for found in self._reading:
            if isinstance(found, Item) and not found.id:
                try:
                    give_id(found)
                except RecordError as error:
                    found = rejection(found, str(error))
            if isinstance(found, Rejected):
                yield found, False
                continue
            if sets:
                found.sets = tuple(dict.fromkeys(found.sets + sets))
            if MAY_BE_CUT in found.repairs:
                self._doubt = f"{self._reading.name_of(found.file)} may be cut off"
            oai = self._reading.files[-1].format == OAI_PMH or found.id.startswith("oai:")
            yield found, oai or found.deleted

    def _add(self, chunk: Iterable[tuple[Item | Rejected, bool]]) -> None:
        rejected: list[Rejected] = []
        local: list[Item] = []
        identified: list[Item] = []
        for found, holds in chunk:
            if isinstance(found, Rejected):
                rejected.append(found)
            else:
                (identified if holds else local).append(found)
        new = self._ids.assign(local) if local else set()
        ready = [item for item in local if not (item.id in new and self._corrections.hold(item))]
        self.intake.add([*ready, *(self._versions.sift(identified) if identified else ()), *rejected])

    def _rejected(self, rejected: Rejected) -> None:
        self._reading.reject(rejected)
        self._still_rejected.add(rejects.key_of(self._source, rejected))
        if not rejected.id or rejected.id.startswith(MADE):
            self._doubt = "a rejected record has no id, and could be any of the stored ones"
        elif self._replace:
            names = (numbered(rejected.id, number) for number in range(1, MAX_NUMBERED + 1))
            with self._store.write() as connection:
                sightings.add(connection, self._sweep, [record_key(self._source, name) for name in names])

    def delete_the_rest(self) -> None:
        reading, tally = self._reading, self.intake.tally
        with self._store.read() as connection:
            others = sightings.count_unseen(connection, self._sweep, self._source)
        if not others:
            return
        if reading.count == tally.rejected:
            self._doubt = "the files gave no records"
        if reason := self._doubt if reading.complete else "the files were not read in full":
            reading.problems.append(
                f"Nothing was deleted, because {reason}. Stored records that did not come: {others:,}."
            )
        else:
            self.intake.delete_unseen()

    def forget_mended(self) -> None:
        """Nothing can match a reject with no id, so it goes when its file is read whole without it.

        With `replace` the files are the whole source, and every reject that did not come again goes.
        """
        if not self._reading.complete:
            return
        files = tuple(f"{file.origin}, " for file in self._reading.inputs if file.path)
        with self._store.read() as connection:
            mended = [
                key
                for key, own_id, place in rejects.places(connection, self._source)
                if key not in self._still_rejected
                and (self._replace or ((not own_id or own_id.startswith(MADE)) and place.startswith(files)))
            ]
        if mended:
            with self._store.write() as connection:
                rejects.remove(connection, mended)

    def _forget_sweep(self) -> None:
        with self._store.write() as connection:
            sightings.clear(connection, self._sweep)

    def _tell_of_shared_ids(self) -> None:
        told: list[tuple[Cases, str]] = [
            (self._ids.apart_in_run, "came with the id of another record in these files. Both are kept."),
            (
                self._ids.apart_from_stored,
                "came with the id of a different stored record. Both are kept. Give each catalogue"
                " its own --source. If they were meant as updates, import the whole of it with --replace.",
            ),
            (self._ids.unlike, "took the place of a stored record that has the same id and another title."),
            (self._versions.apart, "came with the identifier of another repository's record. Both are kept."),
            (self._versions.differing, "came again under the same identifier, changed. The newest is kept."),
        ]
        for cases, what in told:
            if cases.count:
                such = f" (such as {cases.first[:80]})" if cases.count > 1 else f" ({cases.first[:80]})"
                self._reading.warn(
                    f"{cases.count:,} record{'s' * (cases.count > 1)}{such} {what}", always=True
                )
