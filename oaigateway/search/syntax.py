"""Reading a query. Any text is a query: what makes no sense as syntax is taken for words, or dropped."""

from __future__ import annotations

import re
from dataclasses import dataclass

from crosswalks import identifiers
from oaigateway.errors import UsageError
from oaigateway.messages import N_
from oaigateway.search.words import MARKS, words_of
from oaigateway.store.search import Phrase

MAX_LENGTH = 1000
MAX_TERMS = 64
MAX_DEPTH = 10
MIN_PREFIX = 3
# Phrases and prefixes: these read long lists, which a single word never does.
MAX_COSTLY_TERMS = 16
_TOO_LONG = N_("The search is too long. Use up to 1,000 characters, 64 words and 16 phrases or * words.")
LAST_YEAR = 9999

FIELDS = {
    **{field: field for field in (*MARKS, "year")},
    "creator": "author",
    "subject": "keyword",
    "doi": "identifier",
    "isbn": "identifier",
    "issn": "identifier",
    "orcid": "identifier",
    "naslov": "title",
    "autor": "author",
    "tema": "keyword",
    "izdavac": "publisher",
    "godina": "year",
}
_OPERATORS = {"AND": "AND", "OR": "OR", "NOT": "NOT", "ILI": "OR", "ИЛИ": "OR"}
_QUOTES = str.maketrans(dict.fromkeys("“”„«»", '"'))
# Brackets inside a word, as in some DOIs, belong to it.
_WORD = r'[^\s"()]+(?:\([^\s"()]*\)[^\s"()]*)*'
_TOKEN = re.compile(
    rf'(?P<sign>[()]|(?<![^\s(])-(?=[^\W\d]|["(]))|"(?P<phrase>[^"]*)"?(?P<star>\*)?'
    rf"|(?P<field>[^\W\d]+):|(?P<word>{_WORD})"
)
_YEARS = re.compile(r"([0-9]{1,4})?(?:(\.\.|[-–])([0-9]{1,4})?)?")


class QueryError(UsageError):
    pass


@dataclass(frozen=True)
class Words:
    words: tuple[str, ...]
    field: str = ""
    prefix: bool = False

    def phrase(self, default_field: str = "") -> Phrase:
        mark = MARKS.get(self.field or default_field, "")
        return Phrase(tuple(mark + word for word in self.words), self.prefix)


@dataclass(frozen=True)
class Years:
    first: int
    last: int


@dataclass(frozen=True)
class Not:
    part: Node


@dataclass(frozen=True)
class AllOf:
    parts: tuple[Node, ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Node, ...]


Node = Words | Years | Not | AllOf | AnyOf
EVERYTHING = AllOf(())
NOTHING = AnyOf(())


def parse(text: str, field: str = "", *, any_case: bool = False) -> Node:
    """Raises QueryError only for a query past the limits.

    `field` applies to the words that name none. With `any_case`, operators need not be in capitals.
    """
    if len(text) > MAX_LENGTH:
        raise QueryError(_TOO_LONG)
    if not text.strip(" *"):
        return EVERYTHING
    parser = _Parser(_tokens(text, any_case))
    parts = []
    while parser.tokens:
        parts.append(parser.any_of(FIELDS.get(field, ""), 0))
        parser.take(")")
    return _joined(AllOf, parts) or NOTHING


def _tokens(text: str, any_case: bool) -> list[tuple[str, str]]:
    tokens = []
    # Inside a word, as in Hebrew abbreviations, a quotation mark begins no phrase.
    text = re.sub(r'(?<=\w)"(?=\w)', "'", text.translate(_QUOTES))
    at = 0
    while match := _TOKEN.search(text, at):
        at = match.end()
        if sign := match["sign"]:
            tokens.append(("NOT" if sign == "-" else sign, ""))
        elif match["phrase"] is not None:
            tokens.append(("words", match["phrase"] + (match["star"] or "")))
        elif word := match["word"]:
            tokens.append((_OPERATORS.get(word.upper() if any_case else word, "words"), word))
        elif (field := FIELDS.get("".join(words_of(match["field"])))) and _is_label(field, text[at : at + 1]):
            tokens.append(("field", field))
        else:  # "Serbia: a history", or the start of a web address
            whole = re.compile(_WORD).match(text, match.start()) or match
            tokens.append(("words", whole[0]))
            at = whole.end()
    terms = [text for kind, text in tokens if kind == "words"]
    costly = sum(text.endswith("*") or len(words_of(text)) > 1 for text in terms)
    if len(terms) > MAX_TERMS or costly > MAX_COSTLY_TERMS:
        raise QueryError(_TOO_LONG)
    return tokens[::-1]


def _is_label(field: str, following: str) -> bool:
    # In "The plague year: a diary" the colon is part of a title.
    return field != "year" or following != " "


def _joined(kind: type[AllOf] | type[AnyOf], parts: list[Node | None]) -> Node | None:
    flat: list[Node] = []
    for part in filter(None, parts):
        flat += part.parts if isinstance(part, kind) else [part]
    return kind(tuple(flat)) if len(flat) > 1 else next(iter(flat), None)


class _Parser:
    """NOT binds tightest, then AND, then OR."""

    def __init__(self, tokens: list[tuple[str, str]]) -> None:
        self.tokens = tokens  # the next one last

    def take(self, kind: str) -> bool:
        return bool(self.tokens and self.tokens[-1][0] == kind and self.tokens.pop())

    def _ended(self) -> bool:
        return not self.tokens or self.tokens[-1][0] in ("OR", ")")

    def any_of(self, field: str, depth: int) -> Node | None:
        choices = []
        while True:
            parts = []
            while not self._ended():
                parts.append(self._one(field, depth))
            choices.append(_joined(AllOf, parts))
            if not self.take("OR"):
                return _joined(AnyOf, choices)

    def _one(self, field: str, depth: int) -> Node | None:
        negated, node = False, None
        while not self._ended():
            kind, text = self.tokens.pop()
            if kind == "NOT":
                negated = not negated
            elif kind == "field":
                field = text
            elif kind == "(" and depth < MAX_DEPTH:
                node = self.any_of(field, depth + 1)
                self.take(")")
                break
            elif kind == "words":
                node = years(text) if field == "year" else _words(text, field)
                break
        return Not(node) if node and negated else node


def years(text: str) -> Years:
    """`2020`, `2010-2020`, `2010-` or `-2020`. Anything else is no year at all."""
    match = _YEARS.fullmatch(text.strip())
    if not match or not (match[1] or match[3]):
        return Years(1, 0)
    first, last = int(match[1] or 0), int(match[3] or LAST_YEAR) if match[2] else int(match[1])
    return Years(min(first, last), max(first, last))


def _words(text: str, field: str) -> Node | None:
    words = tuple(words_of(identifiers.doi(text) or identifiers.orcid(text) or text))
    if not words:
        return None
    node = Words(words, field, text.endswith("*") and len(words[-1]) >= MIN_PREFIX)
    isbn = identifiers.isbn13(text)
    return AnyOf((node, Words((isbn,), field))) if isbn else node
