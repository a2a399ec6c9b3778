"""One value for each keyword, and each of them once."""

import re
from typing import Literal

from adapters.options import OptionError
from adapters.rule import Options, Rule, Setup, ValueRule, Verdict
from adapters.work import Work
from crosswalks import identifiers
from crosswalks.model import Value

_PROTECTED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|&#?\w+;|https?://[^\s;|,]+|(?<=\d),(?=\d)")
_COMMA = re.compile("[,，]")
# Headings, not lists: "Serbia -- History", "Tesla, Nikola, 1856-1943", "Ecology, Evolution, and Behavior".
_HEADING = re.compile(r"--|—|::|, *\d{3,4}\b|,[^,]*(?:\band\b|&)[^,]*$|, (?:Inc|Ltd|etc|[A-Z]\.)")
# The modifier of an inverted heading: "Leukemia, Myeloid, Acute".
_MODIFIER = re.compile(r", [A-Z][\w-]*(?:al|ic|ous|ive|oid|ar|ary|ant|ent|ed|ian|cute)(?:,|$)")
_ANY_CASE = frozenset({"subject", "keyword", "coverage", "type", "language"})
_CODED = frozenset({"type", "version", "access", "license", "language", "format", "doi", "url", "handle"})


class KeywordOptions(Options, kw_only=True):
    separators: str | list[str] = ";|；"
    commas: Literal["auto", "always", "never"] = "auto"


class SplitKeywords(ValueRule):
    options_type = KeywordOptions
    default_terms = ("subject",)
    tunable = True

    def __init__(self, options: KeywordOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        if not options.separators or not all(options.separators):
            raise OptionError("a separator cannot be empty", "separators")
        marks = sorted(options.separators, key=len, reverse=True)
        self._separator = re.compile("|".join(map(re.escape, marks)))
        self._commas = options.commas
        self.sign = f"{self._separator.pattern}|{_COMMA.pattern}"

    def correct(self, value: Value) -> Verdict | None:
        if value.ids or value.link:
            return None
        # A heading from a named scheme has its commas by design.
        found = self._keywords(value.text, value.qualifier is None or value.term == "coverage")
        if not found or found == [value.text]:
            return None
        new = tuple(Value(value.term, text, value.lang, value.qualifier) for text in found)
        return Verdict(new, f"a list of {len(new)} keywords" if len(new) > 1 else "a stray separator")

    def _keywords(self, text: str, at_commas: bool) -> list[str]:
        at_commas = at_commas and self._commas != "never"
        if not self._separator.search(text) and not (at_commas and _COMMA.search(text)):
            return [text]
        masked = _PROTECTED.sub(lambda match: "\0" * len(match[0]), text)
        marks = list(self._separator.finditer(masked))
        if not marks and at_commas and (self._commas == "always" or _is_list(masked)):
            marks = list(_COMMA.finditer(masked))
        if not marks:
            return [text]
        starts, ends = [0, *(mark.end() for mark in marks)], [*(mark.start() for mark in marks), len(text)]
        parts = (text[start:end].strip() for start, end in zip(starts, ends, strict=True))
        return [keyword for part in parts if part for keyword in self._keywords(part, at_commas)]


def _is_list(text: str) -> bool:
    parts = [part.strip() for part in _COMMA.split(text) if part.strip()]
    if len(parts) < 2 or _HEADING.search(text) or any(part.count(" ") > 6 for part in parts):
        return False
    if len(parts) == 2:
        return parts[1][0].islower()
    return len(parts) > 3 or not _MODIFIER.search(text)


class DropRepeats(Rule):
    """Authors are not among the default terms: two of them may well have the same name."""

    default_terms = ("subject", "coverage", "type", "language", "format", "identifier", "rights")
    tunable = True

    def apply(self, work: Work) -> None:
        terms = self.terms
        # Any two DOIs may be one in two spellings.
        texts = ["" if one.term == "doi" else one.text.casefold() for one in work.values if one.term in terms]
        if len(set(texts)) == len(texts):
            return
        seen = set()
        for at, value in self.selected(work):
            term, text = value.term, value.text
            if term in _ANY_CASE:
                text = text.casefold()
            elif term == "doi":
                text = (identifiers.doi(text) or text).lower()
            key = (term, text, None if term in _CODED else value.lang, value.qualifier, value.ids, value.link)
            if key in seen:
                work.replace(at, (), self.name, "a repeat")
            else:
                seen.add(key)
