"""Rules for the names of authors and contributors."""

import re
from typing import Literal

from msgspec import structs

from adapters.notes import DOUBTFUL_NAME, Note
from adapters.rule import Options, Setup, ValueRule, Verdict
from crosswalks.model import Value
from crosswalks.name_lists import AFFILIATED, MAY_BE_LIST, Commas, examine
from crosswalks.name_shapes import shape_of
from crosswalks.names import OTHERS, direct, inverted, name_of


def names_in(text: str, commas: Commas) -> list[str]:
    """The names in a text, such that none of them would be split again."""
    found = examine(text, commas).names
    return [name for part in found for name in names_in(part, commas)] if len(found) > 1 else [text]


def is_linked(value: Value) -> bool:
    """A value that points to someone names that one person, whatever its text looks like."""
    return bool(value.ids or value.link)


def named(value: Value, name: str) -> Value:
    """One of the names in a list. What was said of the whole list cannot be pinned on it."""
    return Value(value.term, name, value.lang, value.qualifier)


class SplitOptions(Options, kw_only=True):
    commas: Commas = "auto"
    # Takes "Name; University" apart, into the name and its affiliation.
    affiliations: bool = False


class SplitNames(ValueRule):
    options_type = SplitOptions
    default_terms = ("creator", "contributor")
    tunable = True

    def __init__(self, options: SplitOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._commas = options.commas
        self._affiliations = options.affiliations
        self.sign = "" if options.commas == "always" else MAY_BE_LIST.pattern

    def correct(self, value: Value) -> Verdict | None:
        found, doubt = examine(value.text, self._commas)
        if len(found) < 2 and not doubt:
            return None
        if doubt == AFFILIATED and self._affiliations and ";" in value.text:
            return self._without_affiliation(value)
        if is_linked(value) or (value.name and value.name.corporate):
            return None
        if value.details and len(found) > 1:
            found, doubt = (value.text,), "it is a list, but nothing says whose its affiliation is"
        note = Note(DOUBTFUL_NAME, value.term, value.text, f"left whole: {doubt}") if doubt else None
        if len(found) < 2:
            return Verdict(note=note)
        names = [name for part in found for name in names_in(part, self._commas)]
        new = [one for name in names for one in self._settled(named(value, name))]
        return Verdict(tuple(new), f"a list of {len(names)} names", note)

    def _settled(self, value: Value) -> tuple[Value, ...]:
        verdict = self.correct(value) if self._affiliations else None
        return verdict.new if verdict and verdict.new else (value,)

    def _without_affiliation(self, value: Value) -> Verdict:
        name, _, place = value.text.strip("; ").partition(";")
        details = (*value.details, Value("affiliation", place.strip("; ")))
        new = structs.replace(value, text=name.strip(), name=None, details=details)
        return Verdict((new,), "a name with an affiliation")


class OrderOptions(Options, kw_only=True):
    to: Literal["family_first", "given_first"] = "family_first"


class NameOrder(ValueRule):
    options_type = OrderOptions
    default_terms = ("creator", "contributor")
    tunable = True

    def __init__(self, options: OrderOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._family_first = options.to == "family_first"
        self.sign = "^[^,]*$" if self._family_first else ","

    def correct(self, value: Value) -> Verdict | None:
        text = value.text
        if ("," in text) == self._family_first or OTHERS.search(text):
            return None
        name = name_of(value)
        if name.corporate or not name.given or (name.dates and not self._family_first):
            return None
        if not value.name and (doubt := self._doubt(text)):
            return Verdict(note=Note(DOUBTFUL_NAME, value.term, text, f"left in its order: {doubt}"))
        text = ", ".join(filter(None, (inverted(name), name.dates))) if self._family_first else direct(name)
        if ("," in text) != self._family_first or len(examine(text).names) > 1:
            return None
        reason = "family name first" if self._family_first else "given names first"
        return Verdict((structs.replace(value, text=text, name=name),), reason)

    def _doubt(self, text: str) -> str:
        found = examine(text)
        if len(found.names) > 1 or found.doubt or re.search(r"[;&()\[\]/@]", text):
            return "it may be more than a name"
        if not self._family_first:
            return ""
        if shape_of(text).organisation:
            return "it may be an organisation"
        return "" if shape_of(text).family_last else "it is not clear which part is the family name"
