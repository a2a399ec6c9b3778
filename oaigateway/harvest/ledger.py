"""One run's account: it stores records together with the checkpoint and the run's counts."""

from __future__ import annotations

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from crosswalks.model import Item, Rejected
from oaigateway.errors import Error
from oaigateway.harvest import checkpoint
from oaigateway.harvest.checkpoint import Task
from oaigateway.harvest.partners import Partner, keep, lock_name
from oaigateway.ingest.batch import Batch
from oaigateway.ingest.intake import BATCH_SIZE, Intake, Tally
from oaigateway.store import Connection, harvests, records, sightings
from oaigateway.store.stored import record_key

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

MAX_LOGGED_REJECTS = 10
MAX_WARNINGS = 20
MAX_REMEMBERED = 100_000  # records of one run, so that those that come again are counted once
# Threads that store at the same time only fight over the interpreter and the write lock.
_storing = threading.Lock()

Found = Sequence[Item | Rejected]


class StoppedError(Error):
    """The user or the worker has asked the run to stop."""


class FlawedError(Exception):
    """Records that were to be stored only if all could be read were not stored."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Wishes:
    """How one run is to go, beyond the partner's settings."""

    full: bool = False
    sweep: bool = False
    allow_deletions: bool = False
    ignore_wait: bool = False
    retries: int | None = None
    timeout: float | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    # Called in the run's own thread, several times a second. It may raise to stop the run.
    on_progress: Callable[[harvests.Run], None] = lambda run: None
    # Stands in for waiting, in tests.
    sleep: Callable[[float], None] | None = None


class Ledger:
    def __init__(self, gateway: Gateway, partner: Partner, wishes: Wishes) -> None:
        self.gateway, self.partner, self.wishes = gateway, partner, wishes
        self.name = partner.name
        self.sweep = lock_name(partner.name)
        self.tally = Tally()
        self.repairs: Counter[str] = Counter()
        self.warnings: list[str] = []
        self.rejected_ids: set[str] = set()
        self.met_sets = False
        # Whether to note the partner's datestamp of records that come unchanged.
        self.restamping = False
        self._counted: set[int] = set()
        self._thread = threading.current_thread()
        self._ended = threading.Event()
        self._intakes: dict[bool, Intake] = {}
        with gateway.store.write() as connection:
            self.state = checkpoint.load(connection, self.name)
            self.run = harvests.start_run(connection, self.name, gateway.store.now(connection))
            self.state.failures += 1
            checkpoint.save(connection, self.name, self.state)

    @property
    def noting(self) -> bool:
        """Whether the records met are noted as sightings."""
        return self.state.current is not None and not self.state.current.first

    def live_count(self) -> int:
        with self.gateway.store.read() as connection:
            return next((row.live for row in records.sources(connection) if row.name == self.name), 0)

    def has_records(self) -> bool:
        with self.gateway.store.read() as connection:
            return bool(records.page(connection, 0, source=self.name, live_only=False, limit=1))

    def keep_partner(self) -> None:
        if self.partner.new:
            with self.gateway.store.write() as connection:
                keep(connection, self.partner)

    def warn(self, message: str) -> None:
        if message not in self.warnings and len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(message)
            log.warning("%s: %s", self.name, message)

    def tick(self) -> None:
        """Show progress, and stop if asked to."""
        if self.wishes.stop.is_set() or self._ended.is_set():
            raise StoppedError("The harvest was stopped. The next run goes on from here.")
        if threading.current_thread() is self._thread:
            self.wishes.on_progress(self.run)

    def sleep(self, seconds: float) -> None:
        if self.wishes.sleep:
            self.wishes.sleep(seconds)
            return
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self.tick()
            self.wishes.stop.wait(min(left, 0.2))

    def store(
        self, find: Callable[[], Found], advance: Callable[[], None] | None = None, *, flawless: bool = False
    ) -> None:
        """Store what `find` gives. `advance` moves the checkpoint, in the transaction of the last record."""
        with _storing:
            found = find()
            size = 4 * BATCH_SIZE
            for start in range(0, len(found) or 1, size):
                last = start + size >= len(found)
                self._commit(found[start : start + size], advance if last else None, flawless)
        self.tick()

    def expect(self, find: Callable[[], Found]) -> None:
        """From the fetching thread: `store` will soon be given these."""
        intake = self._intakes.get(self.noting)
        if intake and intake.is_assisted():
            intake.expect(find())

    def _commit(self, found: Found, advance: Callable[[], None] | None, flawless: bool) -> None:
        items = [one for one in found if isinstance(one, Item)]
        marks = [hash((one.id, one.datestamp)) for one in items]
        again = [one for one, mark in zip(items, marks, strict=True) if mark in self._counted]
        rejected_again = sum(one.id in self.rejected_ids for one in found) if self.rejected_ids else 0

        def also(batch: Batch, tally: Tally) -> None:
            if flawless and tally.rejected:
                raise FlawedError
            tally.unchanged = max(tally.unchanged - len(again), 0)
            tally.rejected = max(tally.rejected - rejected_again, 0)
            tally.repaired -= sum(bool(one.repairs) for one in again)
            if self.restamping:
                harvests.restamp(
                    batch.connection, {self.key(one.id): one.datestamp for one in items if one.datestamp}
                )
            if advance:
                advance()
            self._save(batch.connection, tally)

        intake = self._intake()
        with intake.rules.noting_on_success():
            self.tally.add(intake.add(found, also))
        self.met_sets = self.met_sets or any(one.sets for one in items)
        self.repairs.update(what for one in items for what in one.repairs)
        self.repairs -= Counter(what for one in again for what in one.repairs)
        if len(self._counted) < MAX_REMEMBERED:
            self._counted.update(marks)

    def _intake(self) -> Intake:
        if self.noting not in self._intakes:
            self._intakes[self.noting] = Intake(
                self.gateway,
                self.name,
                profile=self.partner.profile,
                sweep=self.sweep if self.noting else None,
                on_reject=self._rejected,
            )
        return self._intakes[self.noting]

    def _rejected(self, one: Rejected) -> None:
        if len(self.rejected_ids) < MAX_LOGGED_REJECTS and one.id not in self.rejected_ids:
            log.warning("%s: %r is set aside. %s", self.name, one.id or one.place, one.reason)
        if len(self.rejected_ids) < MAX_REMEMBERED:
            self.rejected_ids.add(one.id or f"\0{len(self.rejected_ids)}")

    def key(self, identifier: str) -> str:
        return record_key(self.name, identifier)

    def met_count(self) -> int:
        """How many different records this pass has stored or set aside."""
        with self.gateway.store.read() as connection:
            if self.noting:
                return harvests.count_sighted(connection, self.sweep)
            stored = sum(
                row.live + row.deleted for row in records.sources(connection) if row.name == self.name
            )
        return stored + len(self.rejected_ids)

    def not_met(self, identifiers: Iterable[str]) -> list[str]:
        """Those that this pass has not stored yet."""
        keys = {self.key(identifier): identifier for identifier in identifiers}
        with self.gateway.store.read() as connection:
            if self.noting:
                met = harvests.sighted(connection, self.sweep, keys)
            else:
                met = set(records.summaries(connection, keys))
        return [one for key, one in keys.items() if key not in met and one not in self.rejected_ids]

    def show(self, task: Task) -> None:
        self.run.done = task.done
        self.run.total = None if task.total is None else max(task.total, task.done)

    def save(self, *, sighted: Iterable[str] = (), forget_sightings: bool = False) -> None:
        with self.gateway.store.write() as connection:
            if forget_sightings:
                sightings.clear(connection, self.sweep)
            sightings.add(connection, self.sweep, map(self.key, sighted))
            self._save(connection, Tally())

    def _save(self, connection: Connection, coming: Tally) -> None:
        counts = coming.as_dict()
        self.run.counts = {name: count + counts[name] for name, count in self.tally.as_dict().items()}
        if not harvests.update_run(connection, self.run):
            raise Error("Another harvest of this source has taken over.")
        checkpoint.save(connection, self.name, self.state)

    def close(self, state: harvests.RunState, message: str, *, reached_end: bool, wait: float = 0) -> None:
        """End the run on the checkpoint as committed: the one in memory may be ahead of its records."""
        self._ended.set()
        for intake in self._intakes.values():
            intake.close()
        with self.gateway.store.write() as connection:
            now = self.gateway.store.now(connection)
            self.state = checkpoint.load(connection, self.name)
            self.state.not_before = now + int(wait) + 1 if wait else 0
            if reached_end:
                self.state.failures = 0
            if state == "complete":
                self.state.last_success = now
            self.run.state, self.run.message, self.run.finished = state, message, now
            self._save(connection, Tally())
