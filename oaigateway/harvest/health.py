"""How each source is doing, for `status` and the console."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from oaigateway.harvest import checkpoint
from oaigateway.harvest.checkpoint import Checkpoint
from oaigateway.harvest.partners import all_partners, lock_name
from oaigateway.harvest.schedule import next_due
from oaigateway.store import harvests, records, rejects
from oaigateway.store.harvests import Run
from oaigateway.store.stored import INTERNAL

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

__all__ = ["Health", "Run", "history", "overview"]

State = Literal["imported", "removed", "new", "running", "ok", "attention", "waiting", "failed"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Health:
    name: str
    url: str | None
    every: str | None
    stored: bool
    live: int
    deleted: int
    rejected: int
    state: State
    message: str
    last_run: Run | None
    last_success: int | None
    next_due: int | None
    held_deletions: int


def overview(gateway: Gateway) -> list[Health]:
    """Every source by name, imported ones too."""
    partners = all_partners(gateway)
    with gateway.store.read() as connection:
        now = gateway.store.now(connection)
        counts = {row.name: row for row in records.sources(connection) if not row.name.startswith(INTERNAL)}
        set_aside = rejects.counts(connection)
        states, runs = harvests.all_checkpoints(connection), harvests.last_runs(connection)
    found = []
    for name in sorted({*partners, *counts, *set_aside, *gateway.settings.sources}):
        partner, state = partners.get(name), checkpoint.decode(states.get(name))
        last = _as_it_stands(gateway, runs[name]) if name in runs else None
        every = partner.source.every if partner else None
        due = next_due(every, state, last)
        if partner:
            condition = _state(state, last, now, set_aside.get(name, 0))
        else:
            condition = "removed" if state.url or _was_harvested(gateway, name) else "imported"
        found.append(
            Health(
                name=name,
                url=partner.url if partner else None,
                every=every,
                stored=bool(partner and partner.stored),
                live=counts[name].live if name in counts else 0,
                deleted=counts[name].deleted if name in counts else 0,
                rejected=set_aside.get(name, 0),
                state=condition,
                message=last.message if last and partner else "",
                last_run=last,
                last_success=state.last_success,
                next_due=None if due is None else max(due, now),
                held_deletions=state.held_deletions,
            )
        )
    return found


def history(gateway: Gateway, source: str | None = None, limit: int = 20) -> list[Run]:
    """The newest runs first."""
    with gateway.store.read() as connection:
        runs = harvests.runs(connection, source, limit)
    return [_as_it_stands(gateway, run) for run in runs]


def _as_it_stands(gateway: Gateway, run: Run) -> Run:
    """A run that was killed could not say so."""
    if run.state == "running" and not gateway.store.locks.is_held(lock_name(run.source)):
        with gateway.store.read() as connection:
            # It may have finished since it was read.
            run = next((one for one in harvests.runs(connection, run.source, 3) if one.id == run.id), run)
        run.state = "interrupted" if run.state == "running" else run.state
    if run.state == "interrupted" and not run.message:
        run.message = "The harvest was stopped. The next run goes on from here."
    return run


def _was_harvested(gateway: Gateway, source: str) -> bool:
    with gateway.store.read() as connection:
        first = records.page(connection, 0, source=source, limit=1)
    return any(one.content.provenance and not one.content.file for one in first)


def _state(state: Checkpoint, last: Run | None, now: int, rejected: int) -> State:
    if last is None:
        return "new"
    if last.state == "running":
        return "running"
    if state.not_before > now:
        return "waiting"
    if last.state == "incomplete" and state.failures:
        return "failed"
    return "ok" if last.state == "complete" and not rejected else "attention"
