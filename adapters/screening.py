"""One look at each value, to find the steps that a record may give something to do."""

import re
from collections.abc import Callable, Iterable, Sequence

from adapters.rule import ONLY_LINKED, Rule, ValueRule
from crosswalks.model import Value
from crosswalks.terms import Term

_Signs = list[tuple[int, Callable[[str], object]]]


class Screen:
    """A set of steps is a number with a bit for each."""

    def __init__(self, steps: Sequence[Sequence[Rule]]) -> None:
        # Those that must see every record.
        self.always = 0
        watchers: dict[Term, dict[re.Pattern[str] | None, int]] = {}
        for number, rules in enumerate(steps):
            for rule in rules:
                watched, sign = rule.watched(), _sign_of(rule)
                if watched is None:
                    self.always |= 1 << number
                for term in watched or ():
                    by_sign = watchers.setdefault(term, {})
                    by_sign[sign] = by_sign.get(sign, 0) | 1 << number
        self._by_term = {term: _watch(by_sign) for term, by_sign in watchers.items()}

    def woken(self, values: Iterable[Value], steps: int) -> int:
        """Adds to `steps`."""
        by_term = self._by_term
        for value in values:
            if value.term in by_term:
                by_any_value, by_link, signs = by_term[value.term]
                if value.ids or value.link:
                    steps |= by_link
                elif signs:
                    # One search for each is quicker than one for all, which could not skip to a first letter.
                    for some, has_sign in signs:
                        if has_sign(value.text):
                            steps |= some
                if by_any_value:
                    steps |= by_any_value
        return steps


def _sign_of(rule: Rule) -> re.Pattern[str] | None:
    if rule.sign:
        return re.compile(rule.sign)
    return rule.matching if isinstance(rule, ValueRule) else None


def _watch(by_sign: dict[re.Pattern[str] | None, int]) -> tuple[int, int, _Signs]:
    by_any_value, by_link = by_sign.get(None, 0), 0
    for steps in by_sign.values():
        by_link |= steps
    signs: _Signs = [
        (steps, sign.search)
        for sign, steps in by_sign.items()
        if sign and sign.pattern != ONLY_LINKED and steps & ~by_any_value
    ]
    return by_any_value, by_link, signs
