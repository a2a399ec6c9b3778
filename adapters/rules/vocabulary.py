"""Mapping values to a vocabulary's words."""

import re
from collections.abc import Sequence
from typing import Literal

from adapters.notes import UNMAPPED, Note
from adapters.options import OptionError, listed, term_named
from adapters.rule import Options, Rule, Setup, ValueRule, Verdict, with_text
from adapters.tables import DROP, blind_key, checked_mapping, read_mapping
from adapters.work import Work
from crosswalks.errors import UsageError
from crosswalks.languages import find_language
from crosswalks.model import Value
from crosswalks.terms import Term
from crosswalks.vocabularies import ACCESS_RIGHTS, EU_REPO, TYPES, VERSIONS, Concept, best_type

_VOCABULARIES = {"type": TYPES, "version": VERSIONS, "access": ACCESS_RIGHTS, "rights": ACCESS_RIGHTS}
_CONCEPT_FORMS = ("term", "label", "uri", "openaire3")
_LANGUAGE_FORMS = {"iso639-3": "code", "iso639-1": "tag", "iso639-2b": "marc", "name": "name"}
_LANGUAGE_LIST = re.compile(r"\s*[;,/]\s*")


def spelled(concept: Concept, form: str) -> str | None:
    if form == "openaire3":
        return EU_REPO + concept.openaire3 if concept.openaire3 else None
    return str(getattr(concept, form))


class MapOptions(Options, kw_only=True):
    table: str | None = None
    values: dict[str, str] | None = None
    to: Literal["term", "label", "uri", "openaire3", "iso639-3", "iso639-1", "iso639-2b", "name"] | None = (
        None
    )
    # Further terms in which the values are mapped if they are known, and otherwise left alone.
    also: str | list[str] | None = None
    unmapped: Literal["keep", "drop", "fallback"] | None = None
    fallback: str | None = None


class Map(ValueRule):
    """Of several maps for one term, the last that knows a value decides, and the last reports the rest."""

    options_type = MapOptions

    def __init__(self, options: MapOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self.terms |= {term_named(one, "also") for one in listed(options.also)}
        self._table = _table(options, setup)
        self._form = _form(options, self.named_terms, has_table=bool(self._table))
        # Room for spacing and punctuation. It spares folding every abstract.
        self._longest = max(3 * len(key) + 40 for key in (*self._table, options.fallback or ""))
        self._label = options.table or ("the rule's values" if options.values else "the vocabulary")
        self._unmapped = options.unmapped or ("fallback" if options.fallback else "keep")
        self._fallback = options.fallback or ""
        if (self._unmapped == "fallback") != bool(self._fallback):
            raise OptionError('a fallback = "..." and unmapped = "fallback" go together', "unmapped")
        if self._fallback:
            self._fallback = (self._results(Value(self.named_terms[0], self._fallback)) or [self._fallback])[
                0
            ]
        # What a map gives is final for it.
        self._final = {*self._table.values(), self._fallback} - {DROP, ""}
        self._table = {blind_key(text): text for text in sorted(self._final)} | self._table
        self._earlier: list[Map] = []
        self._later: list[Map] = []

    def among(self, earlier: Sequence[Rule], later: Sequence[Rule]) -> None:
        self._earlier, self._later = (
            [rule for rule in rules if isinstance(rule, Map) and rule.terms & self.terms]
            for rules in (earlier, later)
        )

    def _results(self, value: Value) -> list[str] | None:
        if value.term not in self.terms or (self.accepts and not self.accepts(value)):
            return None
        if len(value.text) <= self._longest and (found := self._table.get(blind_key(value.text))):
            return [] if found == DROP else [found]
        return self._from_vocabulary(value) if self._form else None

    def _from_vocabulary(self, value: Value) -> list[str] | None:
        if self._form in _LANGUAGE_FORMS:
            # "eng; srp" is two languages, but "Greek, Modern" and an address are one.
            whole = find_language(value.text)
            found = (
                [whole] if whole else [find_language(one) for one in _LANGUAGE_LIST.split(value.text) if one]
            )
            if not found or None in found:
                return None
            return [getattr(one, _LANGUAGE_FORMS[self._form]) for one in found]
        vocabulary = _VOCABULARIES.get(value.term)
        concept = vocabulary.find(value.text) if vocabulary else None
        text = spelled(concept, self._form) if concept else None
        return [text] if text else None

    def _left_to_later(self, value: Value) -> bool:
        return any(
            value.text in rule._final or (rule.condition is None and rule._results(value) is not None)
            for rule in self._later
            if value.term in rule.terms
        )

    def longest(self, term: Term) -> int:
        return super().longest(term) if self._form or term in self.named_terms else self._longest

    def correct(self, value: Value) -> Verdict | None:
        if len(value.text) > self.longest(value.term):
            return None
        if value.text in self._final or self._left_to_later(value):
            return None
        found = self._results(value)
        if found == [value.text]:
            return None
        if found is not None:
            return Verdict(tuple(self._value(value, text) for text in found), f"by {self._label}")
        if value.term not in self.named_terms or any(rule._gave(value) for rule in self._earlier):
            return None
        if self._unmapped == "keep":
            reported_later = any(value.term in one.named_terms and not one.condition for one in self._later)
            return None if reported_later else Verdict(note=self._note(value, "kept"))
        if self._unmapped == "drop":
            return Verdict((), f"not in {self._label}", self._note(value, "dropped"))
        note = self._note(value, f"replaced by {self._fallback}")
        return Verdict((self._value(value, self._fallback),), f"not in {self._label}", note)

    def _gave(self, value: Value) -> bool:
        """Whether the value is one of this map's results, or is one that it was told to leave."""
        if value.term in self.terms and self.accepts and not self.accepts(value):
            return self._form != "" and self._from_vocabulary(value) is not None
        return self._results(value) == [value.text]

    def _note(self, value: Value, fate: str) -> Note:
        return Note(UNMAPPED, value.term, value.text, f"not in {self._label}; {fate}")

    def _value(self, value: Value, text: str) -> Value:
        # A vocabulary's code is in no language.
        coded = value.term in _VOCABULARIES or value.term == "language"
        return with_text(Value(value.term, text, qualifier=value.qualifier) if coded else value, text)


def _table(options: MapOptions, setup: Setup) -> dict[str, str]:
    table: dict[str, str] = {}
    if options.table is not None:
        try:
            table = read_mapping(setup.path(options.table))
        except UsageError as error:
            raise OptionError(str(error), "table") from None
        setup.depends_on.append(sorted(table.items()))
    if options.values is not None:
        if options.table is not None or not options.values:
            raise OptionError("give either a table or at least one of values", "values")
        try:
            entries = options.values.items()
            table = checked_mapping((f"'{key}'", key, text.strip() or DROP) for key, text in entries)
        except ValueError as error:
            raise OptionError(f"in values, {error}", "values") from None
    return table


def _form(options: MapOptions, terms: Sequence[Term], *, has_table: bool) -> str:
    """How the built-in vocabulary is to be written; empty if the rule goes by its table alone."""
    if has_table and not options.to:
        return ""
    if set(terms) == {"language"}:
        forms: Sequence[str] = tuple(_LANGUAGE_FORMS)
    elif set(terms) <= _VOCABULARIES.keys():
        forms = _CONCEPT_FORMS
    else:
        raise OptionError(
            "this map needs a table or values: only type, version, access and language have a built-in"
            " vocabulary, and language takes a rule of its own"
        )
    if options.to and options.to not in forms:
        raise OptionError(f"to cannot be '{options.to}' here. Choose from: {', '.join(forms)}", "to")
    return options.to or forms[0]


class MainTypeOptions(Options, kw_only=True):
    to: Literal["openaire3", "uri", "term", "label"] = "openaire3"
    fallback: str | None = None


class MainType(Rule):
    """Puts the vocabulary's word for the record's type first, and keeps the source's own words after it."""

    options_type = MainTypeOptions
    default_terms = ("type",)
    tunable = True

    def __init__(self, options: MainTypeOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._form = options.to
        self._fallback = TYPES.find(options.fallback) if options.fallback else None
        if options.fallback and not self._fallback:
            raise OptionError(f"'{options.fallback}' is not a known type, such as other", "fallback")

    def apply(self, work: Work) -> None:
        found = self.selected(work)
        texts = tuple(value.text for _, value in found if value.term == "type")
        concept = best_type(texts)
        if concept is None:
            fate = f"given the type {self._fallback.term}" if self._fallback else "kept"
            work.notes += [Note(UNMAPPED, "type", text, f"not in the vocabulary; {fate}") for text in texts]
            concept = self._fallback
        wanted = spelled(concept, self._form) if concept else None
        if wanted is None or (found and found[0][1].text == wanted):
            return
        reason = "the first type must be from the vocabulary"
        if not found:
            work.add(Value("type", wanted), self.name, reason)
            return
        work.replace(found[0][0], (Value("type", wanted), found[0][1]), self.name, reason)
        for at, value in found:
            if value.text == wanted:
                work.replace(at, (), self.name, "it is now the first type")
