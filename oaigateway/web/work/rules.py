"""Running rules over stored records to see what they do. Nothing is written and nothing is fetched.

A `target` is `source:NAME` or `endpoint:NAME`.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from adapters.notes import NoteTally
from adapters.work import Outcome
from crosswalks.registry import read_original
from oaigateway.endpoints import EndpointView
from oaigateway.errors import RecordError, UsageError
from oaigateway.gateway import Gateway
from oaigateway.jobs.job import Job
from oaigateway.store import records
from oaigateway.store.stored import UNION, Stored

NOTES_OF_A_KIND = 200


class Trial:
    """`profile` is tried in place of a source's own."""

    def __init__(self, gateway: Gateway, target: str, profile: str = "") -> None:
        kind, _, name = target.partition(":")
        self._gateway = gateway
        self._profile = profile
        self._notes = NoteTally()
        self.source = name if kind == "source" else None
        self.counts = Counter({"examined": 0, "changed": 0})
        self._explain: Callable[[Stored], Outcome] = self._by_source_rules
        if kind != "source":
            view = gateway.views.get(name)
            if not isinstance(view, EndpointView):
                raise UsageError(f"There is no endpoint '{name}'.")
            self._explain = view.explain

    def _by_source_rules(self, stored: Stored) -> Outcome:
        content = stored.content
        original = content.record.original
        as_it_came = content.uncorrected or (read_original(original) if original else content.record)
        rules = self._gateway.rules_for(stored.source, self._profile or content.profile)
        return rules.explain(as_it_came, content.sets)

    def examine(self, stored: Stored) -> Outcome | None:
        """What the rules make of a record, if they change it or leave it out."""
        original = stored.content.record.original
        met_them = stored.live or (stored.state == "filtered" and self.source)
        if not met_them or stored.derived or stored.source == UNION or (original and original.foreign):
            return None
        try:
            outcome = self._explain(stored)
        except RecordError:
            self.counts["rejected"] += 1
            return None
        self.counts["examined"] += 1
        self._notes.add(outcome.notes)
        if outcome.record is not None and not outcome.changes:
            return None
        self.counts["filtered" if outcome.record is None else "changed"] += 1
        return outcome

    def doubts(self) -> list[dict[str, Any]]:
        """The most frequent of each kind."""
        taken: Counter[str] = Counter()
        rows = []
        for note, count in self._notes.rows():
            taken[note.kind] += 1
            if taken[note.kind] <= NOTES_OF_A_KIND:
                rows.append(note._asdict() | {"count": count})
        return rows


def check(gateway: Gateway, job: Job) -> dict[str, Any]:
    trial = Trial(gateway, job.arguments["target"], job.arguments["profile"])
    for batch in records.walk(gateway.store, source=trial.source, live_only=False):
        for stored in batch:
            trial.examine(stored)
        job.progress(trial.counts["examined"])
    return {**trial.counts, "doubts": trial.doubts()}
