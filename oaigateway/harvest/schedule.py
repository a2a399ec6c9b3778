"""When each source is to be harvested next."""

from __future__ import annotations

from typing import TYPE_CHECKING

from oaigateway.harvest import checkpoint
from oaigateway.harvest.checkpoint import Checkpoint
from oaigateway.harvest.partners import all_partners, lock_name
from oaigateway.settings.base import seconds
from oaigateway.store import harvests

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

FIRST_RETRY = 300  # seconds after a failed run; it doubles with each further failure
MAX_SLACK = 60


def next_due(every: str | None, state: Checkpoint, last: harvests.Run | None) -> int | None:
    if not every:
        return None
    if last is None:
        return 0
    interval = seconds(every)
    # Cron starts at fixed times, and a run that began a moment late must not miss the next one.
    due = last.started + interval - min(interval // 20, MAX_SLACK)
    if last.state in ("running", "interrupted") and state.failures <= 2:
        due = last.started
    elif state.failures:
        due = min(due, (last.finished or last.started) + FIRST_RETRY * 2 ** min(state.failures - 1, 20))
    return max(int(due), state.not_before)


def due_sources(gateway: Gateway) -> list[str]:
    """Those whose time has come and that nobody is harvesting, the longest overdue first."""
    scheduled = {name: one.source.every for name, one in all_partners(gateway).items() if one.source.every}
    if not scheduled:
        return []
    with gateway.store.read() as connection:
        now = gateway.store.now(connection)
        states, runs = harvests.all_checkpoints(connection), harvests.last_runs(connection)
    times = {
        name: next_due(every, checkpoint.decode(states.get(name)), runs.get(name)) or 0
        for name, every in scheduled.items()
    }
    due = sorted((name for name in times if times[name] <= now), key=times.__getitem__)
    return [name for name in due if not gateway.store.locks.is_held(lock_name(name))]
