"""Running rules over records."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from adapters.conditions import Condition
from adapters.lookups import LookUps
from adapters.notes import Note
from adapters.rule import Rule, ValueRule
from adapters.work import Change, Facts, Outcome, Work
from crosswalks.model import Record, Value
from crosswalks.terms import WORKS, Term

__all__ = ["Adapter", "Change", "Facts", "Note", "Outcome"]

MAX_REMEMBERED = 20_000  # values, for each run of value rules
_LONGEST_REMEMBERED = 160  # characters
_NO_FACTS = Facts()


class Adapter:
    """Rules in order. Threads may share one."""

    def __init__(
        self,
        rules: Sequence[Rule] = (),
        lookups: LookUps | None = None,
        *,
        fingerprint: str = "",
        orcid_attribute: bool = False,
    ) -> None:
        self.rules = tuple(rules)
        self.lookups = lookups or LookUps()
        # Changes whenever the same record would come out differently; empty when there are no rules.
        self.fingerprint = fingerprint
        self.orcid_attribute = orcid_attribute
        self.filters = any(rule.filters for rule in rules)
        for at, rule in enumerate(self.rules):
            rule.among(self.rules[:at], self.rules[at + 1 :])
        self._steps = _steps(self.rules)
        self._entity_steps = _steps([rule for rule in rules if not rule.works_only])
        self._linking = [rule for rule in rules if type(rule).addresses is not Rule.addresses]

    def prefetch(self, records: Iterable[Record]) -> None:
        """Look up a page's links together, under one time limit."""
        if self.lookups.links and self._linking:
            found = {one for record in records for rule in self._linking for one in rule.addresses(record)}
            self.lookups.links.prefetch(found)

    def adapt(self, record: Record, facts: Facts = _NO_FACTS) -> Outcome:
        work = Work(record, facts)
        for applies, run in self._steps if record.kind in WORKS else self._entity_steps:
            if applies is None or applies(work):
                run(work)
                if work.left_out:
                    break
                work.commit()
        return work.outcome()


def _steps(rules: Sequence[Rule]) -> list[tuple[Condition | None, Callable[[Work], None]]]:
    """Neighbouring value rules with no condition become one pass over the values."""
    steps: list[tuple[Condition | None, Callable[[Work], None]]] = []
    current: _Pass | None = None
    for rule in rules:
        if not isinstance(rule, ValueRule):
            steps.append((rule.condition, rule.apply))
            current = None
            continue
        if current is None or rule.condition:
            current = _Pass()
            steps.append((rule.condition, current.run))
        current.add(rule)
        if rule.condition:
            current = None
    return steps


class _Result(NamedTuple):
    new: tuple[Value, ...] | None
    rule: str
    reason: str
    notes: list[Note]


class _Pass:
    def __init__(self) -> None:
        self._count = 0
        self._chains: dict[Term, list[tuple[int, ValueRule]]] = {}
        # Types, languages, keywords and names repeat from record to record. False: it stays as it is.
        self._remembered: dict[Value, _Result | bool] = {}

    def add(self, rule: ValueRule) -> None:
        for term in rule.terms:
            self._chains.setdefault(term, []).append((self._count, rule))
        self._count += 1

    def run(self, work: Work) -> None:
        chains, remembered = self._chains, self._remembered
        for at, value in enumerate(work.values):
            if value.term not in chains:
                continue
            result = remembered.get(value)
            if result is None:
                result = self._through(value, 0) or False
                if len(value.text) <= _LONGEST_REMEMBERED:
                    if len(remembered) >= MAX_REMEMBERED:
                        remembered.clear()
                    remembered[value] = result
            if isinstance(result, bool):
                continue
            if result.new is not None:
                work.replace(at, result.new, result.rule, result.reason)
            work.notes += result.notes

    def _through(self, value: Value, start: int) -> _Result | None:
        notes: list[Note] = []
        for number, rule in self._chains.get(value.term, ()):
            if number < start or (rule.accepts and not rule.accepts(value)):
                continue
            verdict = rule.correct(value)
            if verdict is None:
                continue
            if verdict.note:
                notes.append(verdict.note)
            if verdict.new is None:
                continue
            new: list[Value] = []
            names, reasons = {rule.name: None}, {verdict.reason: None}
            for one in verdict.new:
                further = self._through(one, number + 1)
                notes += further.notes if further else ()
                if further is None or further.new is None:
                    new.append(one)
                else:
                    new += further.new
                    names[further.rule] = reasons[further.reason] = None
            return _Result(tuple(new), ", ".join(names), "; ".join(reasons), notes)
        return _Result(None, "", "", notes) if notes else None
