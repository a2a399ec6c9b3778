"""Running rules over records."""

import re
from collections.abc import Callable, Iterable, Sequence

from msgspec import Struct

from adapters.lookups import LookUps
from adapters.notes import Note
from adapters.rule import Rule, ValueRule
from adapters.screening import Screen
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
        self._steps = _Steps(self.rules)
        self._entity_steps = _Steps([rule for rule in rules if not rule.works_only])
        self._linking = [rule for rule in rules if type(rule).addresses is not Rule.addresses]

    @property
    def follows_links(self) -> bool:
        return bool(self._linking)

    def prefetch(self, records: Iterable[Record]) -> None:
        """Look up a page's links together, under one time limit."""
        if self.lookups.links and self._linking:
            found = {one for record in records for rule in self._linking for one in rule.addresses(record)}
            self.lookups.links.prefetch(found)

    def adapt(self, record: Record, facts: Facts = _NO_FACTS) -> Outcome:
        work = Work(record, facts)
        (self._steps if record.kind in WORKS else self._entity_steps).run(work)
        return work.outcome()


class _Steps:
    def __init__(self, rules: Sequence[Rule]) -> None:
        groups = _grouped(rules)
        self._screen = Screen([group if isinstance(group, list) else [group] for group in groups])
        self._steps = [
            (1 << number, _Pass(group).run if isinstance(group, list) else _step(group))
            for number, group in enumerate(groups)
        ]

    def run(self, work: Work) -> None:
        screen = self._screen
        woken = screen.woken(work.values, screen.always) if self._steps else 0
        for step, run in self._steps:
            if step & woken:
                run(work)
                if work.asked:
                    woken = screen.woken(work.commit(), woken)
                elif work.left_out:
                    break


def _grouped(rules: Sequence[Rule]) -> list[Rule | list[ValueRule]]:
    """Neighbouring value rules with no condition become one pass over the values."""
    groups: list[Rule | list[ValueRule]] = []
    for rule in rules:
        last = groups[-1] if groups else None
        if not isinstance(rule, ValueRule):
            groups += [] if rule.idle else [rule]
        elif isinstance(last, list) and not rule.condition and not last[0].condition:
            last.append(rule)
        else:
            groups.append([rule])
    return groups


def _step(rule: Rule) -> Callable[[Work], None]:
    applies = rule.condition
    return rule.apply if applies is None else lambda work: rule.apply(work) if applies(work) else None


class _Result(Struct, gc=False):
    new: tuple[Value, ...] | None
    rule: str
    reason: str
    notes: list[Note]


_SAME = _Result(None, "", "", [])


class _Pass:
    def __init__(self, rules: Sequence[ValueRule]) -> None:
        self._applies = rules[0].condition
        self._chains: dict[Term, list[tuple[int, ValueRule]]] = {}
        for number, rule in enumerate(rules):
            for term in rule.terms:
                self._chains.setdefault(term, []).append((number, rule))
        self._signs = {
            term: _any_sign([rule.sign_for(term) for _, rule in chain])
            for term, chain in self._chains.items()
        }
        self._longest = {
            term: max(rule.longest(term) for _, rule in chain) for term, chain in self._chains.items()
        }
        # Types, languages, keywords and names repeat from record to record.
        self._remembered: dict[Value, _Result] = {}

    def run(self, work: Work) -> None:
        signs, remembered, applies = self._signs, self._remembered, self._applies
        for at, value in enumerate(work.values):
            if value.term not in signs:
                continue
            text, sign = value.text, signs[value.term]
            if len(text) > _LONGEST_REMEMBERED:
                if len(text) > self._longest[value.term]:
                    continue
                result = self._through(value, 0) or _SAME
            elif sign and not sign(text):
                continue
            elif found := remembered.get(value):
                result = found
            else:
                if len(remembered) >= MAX_REMEMBERED:
                    remembered.clear()
                result = remembered[value] = self._through(value, 0) or _SAME
            if result is _SAME:
                continue
            # Most records have nothing for the rule, and then the condition need not be asked.
            if applies and not applies(work):
                return
            applies = None
            if result.new is not None:
                work.asked[at] = (result.new, result.rule, result.reason)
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


def _any_sign(signs: Sequence[str]) -> Callable[[str], object] | None:
    return re.compile("|".join(dict.fromkeys(signs))).search if all(signs) else None
