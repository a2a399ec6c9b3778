"""A merge: read what changed, compare it, and write the clusters it touches.

Each step leaves its work for the next in the store, so a merge can stop anywhere and the next one goes on.
A full merge is the same steps, after forgetting what was read.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from oaigateway.errors import Error
from oaigateway.store import Store, properties, union, union_profiles
from oaigateway.union import catalogue, matching, planning, reading, writing
from oaigateway.union.sharing import Sharing

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

# Raise it when the same records give other profiles, keys, matches or union records: the next merge is full.
MATCHER_VERSION = 2
LOCK = "merge"
MAX_WAIT = 3600  # seconds for another merge to end
MAX_PASSES = 5  # over what changes while the merge is running
WAITING, READING, COMPARING, WRITING = "Waiting for another merge", "Reading", "Comparing", "Writing"

# The step, and how much of it is done and to do.
Progress = Callable[[str, int, int], None]


class MergeRunningError(Error):
    pass


@dataclass(frozen=True, slots=True)
class Outcome:
    read: int  # source records
    added: int  # union records, in this run
    updated: int
    deleted: int
    works: int  # in the catalogue now
    merged: int
    doubtful: int

    def as_dict(self) -> dict[str, int]:
        return asdict(self)


def merge(gateway: Gateway, *, full: bool = False, progress: Progress | None = None) -> Outcome:
    store = gateway.store
    report = progress or (lambda step, done, total: None)
    tally: Counter[str] = Counter()
    with _turn(store, report), closing(Sharing(gateway)) as sharing:
        _start(gateway, full)
        for _ in range(MAX_PASSES):
            _read(sharing, tally, report)
            reading.read_decisions(store)
            with store.read() as connection:
                if not union.unsettled(connection, 1):
                    break
            done = 0
            for size, left in matching.match_profiles(store):
                done += size
                report(COMPARING, done, done + left)
            _write(sharing, tally, report)
        totals = catalogue.totals(gateway)
    return Outcome(
        tally["read"],
        tally["added"],
        tally["updated"],
        tally["deleted"],
        totals.works,
        totals.merged,
        totals.doubtful,
    )


@contextmanager
def _turn(store: Store, report: Progress) -> Iterator[None]:
    deadline = time.monotonic() + MAX_WAIT
    while time.monotonic() < deadline:
        with store.locks.holding(LOCK) as ours:
            if ours:
                yield
                return
        report(WAITING, 0, 0)
        time.sleep(0.2)
    raise MergeRunningError(f"Another merge of {store} has not ended in an hour. Try again when it has.")


def _start(gateway: Gateway, full: bool) -> None:
    fingerprint = f"{MATCHER_VERSION} {sorted(planning.priorities(gateway).items())}"
    with gateway.store.read() as connection:
        if not full and properties.get(connection, "union.fingerprint") == fingerprint:
            return
    with gateway.store.write() as connection:
        union_profiles.clear(connection)
        properties.put(connection, reading.RECORDS_READ, "0")
        properties.put(connection, "union.fingerprint", fingerprint)


def _read(sharing: Sharing, tally: Counter[str], report: Progress) -> None:
    with sharing.gateway.store.read() as connection:
        total = union.count_changes(connection, reading.position(connection, reading.RECORDS_READ))
    sharing.expect(total)
    done = 0
    for size in reading.read_records(sharing):
        if size:
            done += size
            report(READING, done, max(done, total))
    tally["read"] += done


def _write(sharing: Sharing, tally: Counter[str], report: Progress) -> None:
    with sharing.gateway.store.read() as connection:
        total = union.count_unsettled(connection)
    sharing.expect(total)
    done = 0
    for size in writing.write_clusters(sharing, tally):
        done += size
        report(WRITING, min(done, total), total)
