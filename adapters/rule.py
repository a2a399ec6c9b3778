"""What a rule is. Users' own rules extend these classes too."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from msgspec import Struct, structs

from adapters.conditions import Condition, asks_kind, condition
from adapters.lookups import LookUps
from adapters.notes import Note
from adapters.options import OptionError, listed, pattern, term_named, with_families
from adapters.work import Work
from crosswalks.fields import refined
from crosswalks.model import Record, Value
from crosswalks.terms import Term

# The sign of a rule for which no text is enough.
ONLY_LINKED = "(?!)"
_READ_AS: dict[Term, Term] = {"version": "type", "access": "rights", "license": "rights"}


class Options(Struct, kw_only=True):
    """The keys that every rule has. A rule with more extends this."""

    rule: str
    term: str | list[str] | None = None
    # Leaves out the narrower terms of an element's name.
    exact: bool = False
    qualifier: str | list[str] | None = None
    matching: str | None = None
    ignoring: str | None = None
    when: Any = None
    unless: Any = None
    before_profile: bool = False


@dataclass
class Setup:
    """What a rule is given when it is made."""

    # Where the files that it names are.
    folder: Path
    lookups: LookUps
    # Whatever besides its options decides the rule's results, such as a table's content.
    depends_on: list[object] = field(default_factory=list)

    def path(self, name: str) -> Path:
        return self.folder / Path(name).expanduser()


class Rule:
    """A rule that looks at the whole record. Running it on its own result must change nothing."""

    options_type: ClassVar[type[Options]] = Options
    # What it works on when `term` is not given; None makes `term` necessary.
    default_terms: ClassVar[Iterable[Term] | None] = None
    # Whether a user's rule of this kind takes the place of the profile's, so as to set its options.
    tunable: ClassVar[bool] = False
    filters: ClassVar[bool] = False
    # Raise it when the same options give other results: stores then write their records again.
    version: ClassVar[int] = 1
    # A regular expression that is found in every text that gives the rule something to do. It saves time.
    sign = ""

    def __init__(self, options: Options, setup: Setup) -> None:
        self.name = options.rule
        # Whether it asks the upstream about linked resources.
        self.follows_links = False
        # Set by a rule that, as it is set up, can change nothing.
        self.idle = False
        if not options.term and self.default_terms is None:
            raise OptionError(f'the rule {self.name} needs a term, as in term = "subject"')
        self.named_terms = tuple(map(term_named, listed(options.term))) or tuple(self.default_terms or ())
        self.terms = frozenset(self.named_terms) if options.exact else with_families(self.named_terms)
        self.matching = pattern(options.matching, "matching") if options.matching else None
        self.accepts = _selector(options)
        self.condition = _applies(options)
        # Persons, org units and the like meet only the rules whose conditions name a kind.
        self.works_only = not asks_kind([options.when, options.unless])

    def among(self, earlier: Sequence["Rule"], later: Sequence["Rule"]) -> None:
        """Called once, when all the rules are made."""

    def addresses(self, record: Record) -> Iterable[str]:
        """The links that the rule will look up, so that a page's can be fetched together."""
        return ()

    def watched(self) -> Iterable[Term] | None:
        """The rule is run only if a value of these terms has its sign or is linked. None runs it always."""
        return self.terms if self.sign else None

    def apply(self, work: Work) -> None:
        raise NotImplementedError

    def selected(self, work: Work) -> list[tuple[int, Value]]:
        """The values that the rule is for, with their positions."""
        terms, accepts = self.terms, self.accepts
        found = [pair for pair in enumerate(work.values) if pair[1].term in terms]
        return [pair for pair in found if accepts(pair[1])] if accepts else found


class Verdict(NamedTuple):
    """What becomes of a value. None leaves it, and an empty tuple removes it."""

    new: tuple[Value, ...] | None = None
    reason: str = ""
    note: Note | None = None


class ValueRule(Rule):
    """A rule that looks at one value at a time. The same value must get the same verdict: it is cached."""

    def watched(self) -> Iterable[Term]:
        return self.terms

    def sign_for(self, term: Term) -> str:
        """Narrower than `sign`, where the term says more."""
        return self.sign

    def longest(self, term: Term) -> int:
        """No longer text of this term gets a verdict."""
        return sys.maxsize

    def correct(self, value: Value) -> Verdict | None:
        raise NotImplementedError


def reworded(value: Value, text: str, reason: str) -> Verdict | None:
    """The verdict that gives a value another text; an empty one removes it."""
    if text == value.text:
        return None
    return Verdict((with_text(value, text),) if text else (), reason)


def with_text(value: Value, text: str) -> Value:
    """A new text can show a type to be a version, or a statement of rights to be an access right."""
    term = value.term
    if term in ("type", "rights") or (term == "identifier" and not value.qualifier):
        term = refined(term, text).term
    elif term in _READ_AS and (found := refined(_READ_AS[term], text).term) != _READ_AS[term]:
        term = found
    return structs.replace(value, term=term, text=text, name=None)


def _selector(options: Options) -> Callable[[Value], bool] | None:
    if options.matching is None and options.ignoring is None and options.qualifier is None:
        return None
    matching = pattern(options.matching or "", "matching")
    ignoring = pattern(options.ignoring or "(?!)", "ignoring")
    qualifiers = {one.lower() for one in listed(options.qualifier)}
    return lambda value: bool(
        (not qualifiers or (value.qualifier or "").lower() in qualifiers)
        and matching.search(value.text)
        and not ignoring.search(value.text)
    )


def _applies(options: Options) -> Condition | None:
    when = None if options.when is None else condition(options.when, "when")
    if options.unless is None:
        return when
    unless = condition(options.unless, "unless")
    return lambda work: (when is None or when(work)) and not unless(work)
