"""Planning a pass over a partner, and seeing it through."""

from contextlib import suppress

from crosswalks.xml import legal
from oaigateway.client.errors import ClientError
from oaigateway.harvest import sweep
from oaigateway.harvest.checkpoint import Pass, Task, Window
from oaigateway.harvest.ledger import Ledger
from oaigateway.harvest.moments import DAY
from oaigateway.harvest.partners import address
from oaigateway.harvest.singles import retry_set_aside
from oaigateway.harvest.upstream import Traits, Upstream
from oaigateway.sets import legal_spec, source_spec
from oaigateway.settings.base import seconds
from oaigateway.store import feeds

STALE = 300  # seconds after which a resumed pass is followed by one for what has changed since it began
MAX_SET_PAGES = 500


def bring_up_to_date(upstream: Upstream, ledger: Ledger) -> None:
    traits = upstream.greet()
    ledger.keep_partner()
    _note_selection(ledger)
    state, sets = ledger.state, list(ledger.partner.sets) or [""]
    unfinished = state.current
    if unfinished and set(unfinished.sets) == set(sets) and (unfinished.everything or not ledger.wishes.full):
        _finish(upstream, ledger, unfinished)
        oldest = min(state.since.get(one, 0) for one in sets)
        again = traits.now - oldest > STALE or (ledger.wishes.sweep and not unfinished.whole)
    else:
        unfinished, again = None, True
    if again:
        state.current = _plan(ledger, traits, sets, resumed=unfinished)
        ledger.save(forget_sightings=True)
        _finish(upstream, ledger, state.current)
    retry_set_aside(upstream, ledger)
    _name_sets(upstream, ledger)


def _note_selection(ledger: Ledger) -> None:
    state, partner = ledger.state, ledger.partner
    selection = (address(partner.url), partner.source.prefix, partner.profile)
    if selection != (state.url, state.prefix, state.profile):
        state.moved = state.moved or state.url not in ("", selection[0])
        state.url, state.prefix, state.profile = selection
        state.since, state.current, state.gaps, state.days_only = {}, None, [], False
    # A set that is chosen again later starts afresh, since a sweep may have removed its records.
    if partner.only_sets is None and partner.sets:
        state.since = {one: moment for one, moment in state.since.items() if one in partner.sets}
        state.gaps = [gap for gap in state.gaps if gap.set in partner.sets]


def _plan(ledger: Ledger, traits: Traits, sets: list[str], *, resumed: Pass | None) -> Pass:
    state, source = ledger.state, ledger.partner.source
    overlap = int(seconds(source.overlap)) if source.overlap else traits.overlap
    full = ledger.wishes.full and not resumed
    sweeping = not (resumed and resumed.whole) and sweep.is_due(ledger, traits)
    starts = {
        one: None if full or one not in state.since else max(state.since[one] - overlap, 0) for one in sets
    }
    tasks = [Task(Window(one, start)) for one, start in starts.items()]
    tasks += [Task(gap, "gap") for gap in state.gaps if starts.get(gap.set) is not None and not resumed]
    if sweeping:
        tasks += [Task(Window(one), "headers") for one, start in starts.items() if start is not None]
    everything = all(start is None for start in starts.values())
    first = everything and not ledger.has_records()
    return Pass(sets, tasks, whole=sweeping or everything, everything=everything, first=first)


def _finish(upstream: Upstream, ledger: Ledger, current: Pass) -> None:
    state = ledger.state
    while current.tasks:
        task = current.tasks[0]
        window, old_gaps = task.window, list(state.gaps)
        ledger.show(task)
        upstream.walk(task)
        # The task has covered these, or has noted their bad parts anew.
        covered = [
            gap for gap in old_gaps if gap == window or (task.kind == "changes" and window == Window(gap.set))
        ]
        for gap in covered:
            state.gaps.remove(gap)
        if task.kind == "changes" and task.began is not None:
            if task.began < (window.start or 0):
                state.sweep_wanted = True
                ledger.warn("The partner's clock has gone back. The next run compares all identifiers.")
            state.since[window.set] = task.began
        current.short = current.short or task.abrupt or (task.ended and task.done < (task.total or 0))
        current.tasks.pop(0)
        if current.tasks or (current.whole and not current.first):
            ledger.save()
    if current.whole and not state.gaps:
        if not current.first:
            state.sweep_wanted = False
            sweep.remove_unseen(upstream, ledger, trust_list=not current.short)
        state.last_sweep = ledger.run.started
    state.current, ledger.restamping = None, False
    ledger.save(forget_sightings=True)


def _name_sets(upstream: Upstream, ledger: Ledger) -> None:
    """Sets are served under their specs until they have names, so a fault here does not fail the run."""
    if not ledger.met_sets or (ledger.run.started - ledger.state.sets_named < DAY and not ledger.wishes.full):
        return
    top = source_spec(ledger.name)
    with suppress(ClientError):
        for _, page in zip(range(MAX_SET_PAGES), upstream.set_names(), strict=False):
            names = {f"{top}:{legal_spec(label)}": legal(name) for label, name in page if name}
            with ledger.gateway.store.write() as connection:
                feeds.name_sets(connection, names)
            ledger.tick()
    ledger.state.sets_named = ledger.run.started
    ledger.save()
