"""Moving, copying, setting and dropping values, and leaving records out."""

from typing import Any, Literal

from msgspec import structs

from adapters.conditions import asks_kind, condition
from adapters.options import OptionError, term_named, with_families
from adapters.rule import Options, Rule, Setup, ValueRule, Verdict
from adapters.work import Work
from crosswalks.fields import refined
from crosswalks.model import Value
from crosswalks.terms import Term
from crosswalks.text import clean


class TargetOptions(Options, kw_only=True):
    to: str
    to_qualifier: str | None = None


def _target(rule: Rule, options: TargetOptions) -> Term:
    target = term_named(options.to, "to")
    if rule.named_terms == (target,) and not options.to_qualifier:
        raise OptionError(f"the values are in {target} already", "to")
    return target


def _under(value: Value, term: Term, qualifier: str | None) -> Value:
    """The value as it would have been read, had the source put it there."""
    read = Value(term, value.text, qualifier=qualifier) if qualifier else refined(term, value.text)
    return structs.replace(value, term=read.term, qualifier=read.qualifier)


class Move(ValueRule):
    options_type = TargetOptions

    def __init__(self, options: TargetOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._to = _target(self, options)
        self._qualifier = options.to_qualifier

    def correct(self, value: Value) -> Verdict | None:
        new = _under(value, self._to, self._qualifier)
        return None if new == value else Verdict((new,), f"it belongs in {self._to}")


class Copy(Rule):
    options_type = TargetOptions

    def __init__(self, options: TargetOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._to = _target(self, options)
        self._qualifier = options.to_qualifier

    def apply(self, work: Work) -> None:
        found = self.selected(work)
        present = {(value.term, value.qualifier, value.text) for value in work.values} if found else set()
        for _, value in found:
            new = _under(value, self._to, self._qualifier)
            if (key := (new.term, new.qualifier, new.text)) not in present:
                present.add(key)
                work.add(new, self.name, f"a copy of the {value.term}")


class SetOptions(Options, kw_only=True):
    value: str | int
    lang: str | None = None
    mode: Literal["replace", "add", "default"] = "replace"


class Set(Rule):
    """Narrower terms are not touched: setting a licence in `rights` leaves the access right."""

    options_type = SetOptions

    def __init__(self, options: SetOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        text = clean(str(options.value))
        if len(self.named_terms) != 1 or not text:
            raise OptionError("set takes one term and a value that is not empty; drop removes values")
        self._value = refined(self.named_terms[0], text, options.lang)
        self._mode = options.mode
        if not self.accepts:
            term = self._value.term
            self.terms = with_families([term]) if term == "date" else frozenset({term})

    def apply(self, work: Work) -> None:
        new, found = self._value, self.selected(work)
        present = any(value.term == new.term and value.text == new.text for value in work.values)
        if self._mode == "replace" and (found or self.accepts):
            for at, value in found:
                if (value.term, value.text) != (new.term, new.text):
                    work.replace(at, () if present else (new,), self.name, f"set to '{new.text}'")
                    present = True
        elif not present and not (found and self._mode == "default"):
            work.add(new, self.name, "it was missing")


class Drop(ValueRule):
    def correct(self, value: Value) -> Verdict | None:
        return Verdict((), "not wanted")


class PutFirst(Rule):
    """Harvesters often take only the first value of an element."""

    def __init__(self, options: Options, setup: Setup) -> None:
        super().__init__(options, setup)
        if not self.accepts:
            raise OptionError("put_first needs matching, to say which value")

    def apply(self, work: Work) -> None:
        # An ISSN or a DOI with such a qualifier stands in another element.
        places = [
            at
            for at, value in enumerate(work.values)
            if value.term in self.terms and value.qualifier not in ("source", "relation")
        ]
        best = next((at for at, _ in self.selected(work) if at in places), None)
        if best is not None and best != places[0]:
            work.replace(
                places[0], (work.values[best], work.values[places[0]]), self.name, "the best goes first"
            )
            work.replace(best, (), self.name, "it is now the first")


class FilterOptions(Options, kw_only=True):
    include: Any = None
    exclude: Any = None


class Filter(Rule):
    options_type = FilterOptions
    default_terms = ()
    filters = True

    def __init__(self, options: FilterOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        if options.include is None and options.exclude is None:
            raise OptionError('filter needs include or exclude, as in exclude = { type = ["thesis"] }')
        self._include = None if options.include is None else condition(options.include, "include")
        self._exclude = None if options.exclude is None else condition(options.exclude, "exclude")
        self.works_only &= not asks_kind([options.include, options.exclude])

    def apply(self, work: Work) -> None:
        if self._include and not self._include(work):
            work.left_out = "it does not meet the condition of include"
        elif self._exclude and self._exclude(work):
            work.left_out = "it meets the condition of exclude"
