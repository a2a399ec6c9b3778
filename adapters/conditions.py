"""Questions about a record, as `when`, `unless`, `include`, `exclude` and sets ask them.

A table holds if all its keys do, and a list of tables if any of them does.
"""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, Literal

from msgspec import Struct, field

from adapters.options import OptionError, converted, pattern, term_named, with_families
from adapters.tables import blind_key
from adapters.work import Work
from crosswalks.dates import iso_date
from crosswalks.languages import find_language
from crosswalks.terms import KINDS, Term
from crosswalks.text import fold, has_cyrillic
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES, VERSIONS

Condition = Callable[[Work], bool]
_TextTest = Callable[[str], bool]

_DOCUMENT = re.compile(r"[./](?:pdf|epub|docx?|odt|djvu)(?:[?#]|$)|^pdf$|/bitstreams?/", re.IGNORECASE)
_DATE = re.compile(r"\d{4}(?:-\d\d){0,2}")


class _Test(Struct, kw_only=True):
    is_: Any = field(default=None, name="is")
    contains: str | None = None
    matches: str | None = None
    script: Literal["cyrillic", "latin"] | None = None
    from_: Any = field(default=None, name="from")
    until: Any = None
    # Look at the first value alone.
    first: bool = False
    # Leave out the narrower terms of an element's name.
    exact: bool = False


def condition(written: object, key: str) -> Condition:
    """Raises OptionError for `key`."""
    try:
        return _condition(written)
    except OptionError as error:
        raise OptionError(f"in {key}, {error}", key) from None


def asks_kind(written: object) -> bool:
    """Conditions are about works, unless they name the kinds of record that they are about."""
    if isinstance(written, Mapping):
        return "kind" in written or any(map(asks_kind, written.values()))
    return isinstance(written, list | tuple) and any(map(asks_kind, written))


def _condition(written: object) -> Condition:
    if isinstance(written, list | tuple) and written:
        choices = [_condition(one) for one in written]
        return lambda work: any(one(work) for one in choices)
    if not isinstance(written, Mapping) or not written:
        raise OptionError('a condition is a table such as { type = ["book"] }, or a list of such tables')
    parts = [_part(key, wanted) for key, wanted in written.items()]
    return parts[0] if len(parts) == 1 else lambda work: all(part(work) for part in parts)


def _part(key: str, wanted: object) -> Condition:
    match key:
        case "not":
            inner = _condition(wanted)
            return lambda work: not inner(work)
        case "any":
            return _condition(wanted)
        case "verified" | "full_text":
            if not isinstance(wanted, bool):
                raise OptionError(f"{key} must be true or false, without quotes")
            if key == "verified":
                return lambda work: work.facts.verified is wanted
            return lambda work: _has_full_text(work) is wanted
        case "source":
            sources = _texts(wanted, key)
            return lambda work: work.facts.source in sources
        case "set":
            specs = _texts(wanted, key)
            below = tuple(f"{spec}:" for spec in specs)
            return lambda work: any(one in specs or one.startswith(below) for one in work.facts.sets)
        case "kind":
            kinds = _texts(wanted, key)
            if unknown := set(kinds) - set(KINDS):
                raise OptionError(f"there is no kind '{min(unknown)}'. The kinds are: {', '.join(KINDS)}")
            return lambda work: work.kind in kinds
    return _about_values(term_named(key), wanted)


def _has_full_text(work: Work) -> bool:
    return any(
        value.term == "file" or (value.term in ("format", "url", "relation") and _DOCUMENT.search(value.text))
        for value in work.values
    )


def _texts(wanted: object, key: str) -> list[str]:
    given = list(wanted) if isinstance(wanted, list | tuple) else [wanted]
    if not given or not all(isinstance(one, str | int) and not isinstance(one, bool) for one in given):
        raise OptionError(f"{key} takes a text or a list of texts")
    return [str(one) for one in given]


def _about_values(term: Term, wanted: object) -> Condition:
    if isinstance(wanted, bool):
        # A DOI is an identifier, but a version is no type.
        present = frozenset({term}) if term == "type" else with_families([term])
        return lambda work: any(value.term in present for value in work.values) is wanted
    test = converted(wanted if isinstance(wanted, Mapping) else {"is": wanted}, _Test)
    terms = frozenset({term}) if test.exact else with_families([term])
    tests = _text_tests(term, test)
    holds = tests[0] if len(tests) == 1 else lambda text: all(one(text) for one in tests)

    def check(work: Work) -> bool:
        for value in work.values:
            if value.term in terms:
                if holds(value.text):
                    return True
                if test.first:
                    break
        return False

    return check


def _text_tests(term: Term, test: _Test) -> list[_TextTest]:
    tests: list[_TextTest] = []
    if test.is_ is not None:
        tests.append(_one_of(term, _texts(test.is_, term)))
    if test.contains is not None:
        part = fold(test.contains)
        tests.append(lambda text: part in fold(text))
    if test.matches is not None:
        search = pattern(test.matches, "matches").search
        tests.append(lambda text: search(text) is not None)
    if test.script:
        tests.append(lambda text: has_cyrillic(text) is (test.script == "cyrillic"))
    if test.from_ is not None or test.until is not None:
        tests.append(_between(str(test.from_ or "0000"), str(test.until or "9999")))
    if not tests:
        raise OptionError(f"{term} needs one of: is, contains, matches, script, from, until")
    return tests


def _between(start: str, end: str) -> _TextTest:
    if not _DATE.fullmatch(start) or not _DATE.fullmatch(end):
        raise OptionError("from and until take a year or a date, such as 2020 or 2020-03-31")

    def holds(text: str) -> bool:
        date = iso_date(text)
        return date is not None and date >= start[: len(date)] and date[: len(end)] <= end

    return holds


def _one_of(term: Term, wanted: list[str]) -> _TextTest:
    keys = {key for text in wanted for key in _meanings(term, text)[:2]}

    @lru_cache(maxsize=1024)
    def remembered(text: str) -> bool:
        return not keys.isdisjoint(_meanings(term, text))

    return lambda text: remembered(text) if len(text) < 200 else blind_key(text) in keys


def _meanings(term: Term, text: str) -> list[str]:
    """The text, then the concept that it names, then the broader ones."""
    found = [blind_key(text)]
    if term == "language" and (language := find_language(text)):
        found.append(f"language {language.code}")
    vocabularies = {
        "type": (TYPES, VERSIONS),
        "version": (VERSIONS,),
        "access": (ACCESS_RIGHTS,),
        "rights": (ACCESS_RIGHTS,),
    }
    for vocabulary in vocabularies.get(term, ()):
        if concept := vocabulary.find(text):
            # COAR files chapters under books, but nobody who asks for books means them.
            lineage = [concept] if concept.term == "bookPart" else vocabulary.lineage(concept)
            return found + [one.uri for one in lineage]
    return found
