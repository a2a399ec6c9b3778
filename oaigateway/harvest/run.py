"""One harvest of one partner, and many at once."""

from __future__ import annotations

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from oaigateway import lookups
from oaigateway.client.access import options_for
from oaigateway.client.errors import ClientError
from oaigateway.client.http import Client
from oaigateway.client.retrying import Retries
from oaigateway.errors import Error, UsageError
from oaigateway.harvest import checkpoint
from oaigateway.harvest.checkpoint import Checkpoint
from oaigateway.harvest.ledger import Ledger, StoppedError, Wishes
from oaigateway.harvest.moments import datestamp, for_people
from oaigateway.harvest.oai import OaiUpstream
from oaigateway.harvest.omeka import OmekaUpstream
from oaigateway.harvest.partners import Partner, lock_name
from oaigateway.harvest.passes import bring_up_to_date
from oaigateway.ingest.intake import Tally
from oaigateway.rules import take_notes
from oaigateway.settings.base import seconds

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

__all__ = ["Outcome", "Wishes", "harvest", "harvest_many"]

log = logging.getLogger(__name__)

PARALLEL = 32
MAX_NOTES = 10  # of each kind
GRACE = 3  # seconds that runs get to finish their page after Ctrl-C


@dataclass(slots=True)
class Outcome:
    source: str
    complete: bool = False
    # Why it is incomplete.
    message: str = ""
    tally: Tally = field(default_factory=Tally)
    warnings: list[str] = field(default_factory=list)
    repairs: dict[str, int] = field(default_factory=dict)
    # What the rules noticed and left as it was.
    notes: list[str] = field(default_factory=list)
    # Records that changed because a look-up, such as of an author's ORCID, now gives another answer.
    relinked: int = 0
    held_deletions: int = 0
    wrong_settings: bool = False

    @property
    def changed(self) -> bool:
        tally = self.tally
        return any((tally.added, tally.updated, tally.deleted, tally.filtered, self.relinked))

    def as_dict(self) -> dict[str, Any]:
        details = ("complete", "message", "warnings", "repairs", "notes", "relinked", "held_deletions")
        return {
            "source": self.source,
            **self.tally.as_dict(),
            **{name: getattr(self, name) for name in details},
        }


def harvest(gateway: Gateway, partner: Partner, wishes: Wishes | None = None) -> Outcome:
    """Bring a source up to date. Whatever the partner does wrong is in the outcome, and is not raised."""
    wishes = wishes or Wishes()
    with gateway.store.locks.holding(lock_name(partner.name)) as got:
        if not got:
            return Outcome(partner.name, message="Another harvest of this source is running.")
        with gateway.store.read() as connection:
            not_before = checkpoint.load(connection, partner.name).not_before
            wait = 0 if wishes.ignore_wait else not_before - gateway.store.now(connection)
        if wait > seconds(partner.source.max_wait):
            return Outcome(partner.name, message=_asked_to_wait(not_before))
        return _run(Ledger(gateway, partner, wishes), wait)


def _run(ledger: Ledger, wait: int) -> Outcome:
    outcome = Outcome(ledger.name, tally=ledger.tally, warnings=ledger.warnings, repairs=ledger.repairs)
    try:
        if wait > 0:
            log.info("%s: Waiting %d s more, as the partner asked.", ledger.name, wait)
            ledger.sleep(wait)
        outcome.relinked = _connect_and_harvest(ledger)
    except StoppedError as error:
        outcome.message = str(error)
        ledger.close("interrupted", outcome.message, reached_end=False)
    except Error as error:
        asked = (error.retry_after or 0) if isinstance(error, ClientError) else 0
        outcome.wrong_settings = isinstance(error, UsageError)
        outcome.message = f"{error} {_next_step(ledger, asked)}".strip()
        with suppress(Error):  # the store itself may be what failed
            ledger.close("incomplete", outcome.message, reached_end=False, wait=asked)
    except BaseException as error:
        with suppress(Error):
            ledger.close(
                "interrupted", f"The harvest was stopped by {type(error).__name__}.", reached_end=False
            )
        raise
    else:
        outcome.message = _what_is_left(ledger.state)
        outcome.complete, outcome.held_deletions = not outcome.message, ledger.state.held_deletions
        remarks = " ".join([outcome.message, *ledger.warnings]).strip()
        ledger.close("complete" if outcome.complete else "incomplete", remarks, reached_end=True)
    outcome.notes = take_notes(ledger.gateway, ledger.name).lines(MAX_NOTES)
    return outcome


def _connect_and_harvest(ledger: Ledger) -> int:
    source, wishes = ledger.partner.source, ledger.wishes
    options = options_for(ledger.gateway.settings, source, f"[sources.{ledger.name}]")
    count = source.retries if wishes.retries is None else wishes.retries
    retries = Retries(count, seconds(source.max_wait), ledger.sleep, ledger.name)
    ledger.gateway.rules_for(ledger.name, ledger.partner.profile).follow_links_to(ledger.partner.url)
    with Client(replace(options, timeout=wishes.timeout or options.timeout)) as client:
        kind = OmekaUpstream if ledger.partner.is_omeka else OaiUpstream
        bring_up_to_date(kind(ledger, client, retries), ledger)
    return lookups.catch_up(ledger.gateway, ledger.name, ledger.partner.url)


def _asked_to_wait(until: int) -> str:
    return f"Nothing is requested before {for_people(until)}, as the partner's Retry-After asks."


def _next_step(ledger: Ledger, asked: float) -> str:
    if asked:
        return _asked_to_wait(ledger.gateway.store.now() + int(asked) + 1)
    task = ledger.state.current.tasks[0] if ledger.state.current and ledger.state.current.tasks else None
    if task and task.stuck == 1:
        return "Run it again: it goes on from here, and round this page if it fails again."
    return "What was stored is kept, and the next run goes on from here." if task and task.token else ""


def _what_is_left(state: Checkpoint) -> str:
    left = []
    if state.held_deletions:
        left.append(
            f"{state.held_deletions:,} stored records are no longer in the partner's list. That may be a"
            " fault, so none was deleted. If they are really gone, harvest with --allow-deletions."
        )
    for gap in state.gaps[:5]:
        start, end = (datestamp(moment) if moment is not None else "" for moment in (gap.start, gap.end))
        span = f"dated {start}" if start == end else f"from {start or 'the beginning'} until {end or 'now'}"
        left.append(f"The partner cannot list its records {span}; every run tries them again.")
    return " ".join(left)


def harvest_many(
    gateway: Gateway,
    partners: Sequence[Partner],
    wishes: Wishes | None = None,
    *,
    parallel: int = PARALLEL,
    on_outcome: Callable[[Outcome], None] = lambda outcome: None,
) -> list[Outcome]:
    """Each partner in a thread of its own. Ctrl-C stops them all, and their outcomes say so."""
    wishes = wishes or Wishes()
    waiting = deque(partners)
    outcomes = {one.name: Outcome(one.name, message="The harvest was stopped.") for one in partners}

    def work() -> None:
        with suppress(IndexError):
            while not wishes.stop.is_set():
                partner = waiting.popleft()
                outcomes[partner.name] = _guarded(gateway, partner, wishes)
                on_outcome(outcomes[partner.name])

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(parallel, len(partners)))]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                time.sleep(0.01)
    except KeyboardInterrupt:
        wishes.stop.set()
        end = time.monotonic() + GRACE
        for thread in threads:
            if thread.is_alive():
                thread.join(max(end - time.monotonic(), 0))
    return list(outcomes.values())


def _guarded(gateway: Gateway, partner: Partner, wishes: Wishes) -> Outcome:
    """One source's failure must not cost the others their run."""
    try:
        return harvest(gateway, partner, wishes)
    except Error as error:
        return Outcome(partner.name, message=str(error), wrong_settings=isinstance(error, UsageError))
    except Exception as error:
        log.exception("%s: unexpected error", partner.name)
        return Outcome(partner.name, message=f"An unexpected error stopped the harvest: {error!r}")
