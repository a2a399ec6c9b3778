"""Telling a list of names from one name.

The text is cut at every comma and conjunction, and the pieces are grouped again in the cheapest way: a
group costs little if it looks like a name, and much if it does not. Doubt leaves the text whole.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from crosswalks.name_shapes import NEVER, Shape, shape_of

Commas = Literal["auto", "lists", "always", "never"]

MAX_TEXT = 500_000  # characters; the longest real author lists have about 100,000
_LONGEST_GROUP = 8  # pieces
_MARGIN = 1.0  # by which a list must be cheaper than one name

_SURE = r"and|AND|And|&|&amp;|und|et|и|och|og|és|oraz|και"
# These also join two family names of one person, or are initials or particles.
_UNSURE = r"y|e|i|en|ve|a|ja|with"
_ANY_SEPARATOR = re.compile(rf"[;|；、，/]|\s(?:{_SURE}|{_UNSURE})\s")
_STRONG = re.compile(r"\s*(?:[;|；、]\s*)+(?:(?:and|&) )?|\s+/\s+")
_WEAK = re.compile(rf"\s*[,，][,\s]*(?:({_SURE}|i|y|e)\s+)?|\s+({_SURE}|{_UNSURE})\s+")
_UNSURE_WORDS = frozenset(_UNSURE.split("|"))
_PROTECTED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|&(?!amp; )#?\w+;|https?://[^\s;|,]+")
_OTHERS = re.compile(r"[,;\s]+(?:et\.? al\.?|and others|i dr\.|и др\.|u\. ?a\.)$")


class Split(NamedTuple):
    names: tuple[str, ...]
    # Why something that may be a list was left whole.
    doubt: str = ""


class _Piece(NamedTuple):
    start: int
    end: int
    joint: str  # what precedes it: a comma, or a conjunction
    shape: Shape


def split_names(text: str, commas: Commas = "auto") -> list[str]:
    """The names in a text, as written and in order. One name, or a doubtful text, comes back whole."""
    return list(examine(text, commas).names)


def examine(text: str, commas: Commas = "auto") -> Split:
    text = text.strip()
    if commas != "always" and not _ANY_SEPARATOR.search(text):
        family, _, given = text.partition(",")
        if not given or ("," not in given and (" " not in family or " " not in given.strip())):
            return Split((text,) if text else ())
    if len(text) > MAX_TEXT:
        return Split((text,), f"it is longer than {MAX_TEXT:,} characters")
    return _remembered(text, commas) if len(text) < 300 else _examine(text, commas)


def _examine(text: str, commas: Commas) -> Split:
    # Separators inside brackets, entities and addresses are hidden; positions stay the same.
    masked = _PROTECTED.sub(lambda match: "\0" * len(match[0]), text)
    others = _OTHERS.search(masked, max(0, len(masked) - 20))
    spans: list[tuple[int, int]] = []
    doubt = ""
    parts = _parts(masked[: others.start()] if others else masked)
    for start, end in parts:
        found, unsure = _names_in(masked, start, end, "auto" if len(parts) > 1 else commas)
        spans += found
        doubt = doubt or unsure
    if len(spans) < 2:
        return Split((text,), doubt)
    if others:
        spans[-1] = (spans[-1][0], len(text))
    return Split(tuple(text[start:end] for start, end in spans), doubt)


_remembered = lru_cache(maxsize=8192)(_examine)


def _parts(masked: str) -> list[tuple[int, int]]:
    """The stretches between semicolons. One that cannot stand alone belongs to the name before it."""
    parts: list[tuple[int, int]] = []
    start = 0
    for end, following in [*(match.span() for match in _STRONG.finditer(masked)), (len(masked), 0)]:
        if end > start:
            shape = None if "," in masked[start:end] else shape_of(masked[start:end])
            slash = parts and "/" in masked[parts[-1][1] : start]
            if parts and shape and (shape.trailer or shape.only_initials or (slash and shape.direct > 3)):
                parts[-1] = (parts[-1][0], end)
            else:
                parts.append((start, end))
        start = following
    return parts


def _pieces(masked: str, start: int, end: int) -> list[_Piece]:
    pieces = []
    joint = ""
    for match in _WEAK.finditer(masked, start, end):
        if match.start() > start:
            pieces.append(_Piece(start, match.start(), joint, shape_of(masked[start : match.start()])))
        start, joint = match.end(), match[1] or match[2] or ","
    if end > start:
        pieces.append(_Piece(start, end, joint, shape_of(masked[start:end])))
    return pieces


def _names_in(masked: str, start: int, end: int, commas: Commas) -> tuple[list[tuple[int, int]], str]:
    pieces = _pieces(masked, start, end)
    if len(pieces) < 2:
        return [(start, end)], ""
    # For each number of pieces: the cheapest cost, and where its last group begins.
    best = [(0.0, 0)]
    for last in range(1, len(pieces) + 1):
        best.append(
            min(
                (best[first][0] + _cut(pieces[first], commas) + _group(pieces[first:last], commas), first)
                for first in range(max(0, last - _LONGEST_GROUP), last)
            )
        )
    groups = []
    last = len(pieces)
    while last:
        groups.append(pieces[best[last][1] : last])
        last = best[last][1]
    groups.reverse()
    cost = best[-1][0]
    if cost >= NEVER:
        return [(start, end)], "its parts do not all look like names"
    whole = _group(pieces, commas) if len(pieces) <= _LONGEST_GROUP else NEVER
    if len(groups) == 1:
        close = len(pieces) == 2 and sum(piece.shape.direct for piece in pieces) < whole + _MARGIN
        return [(start, end)], "it may be one name or two" if close and commas != "never" else ""
    if whole - cost < _MARGIN:
        return [(start, end)], "it may be one name or several"
    # A list has names in it: two stray words are no evidence of one.
    if commas != "always" and cost / len(groups) > 4:
        return [(start, end)], "its parts do not all look like names"
    return [(group[0].start, group[-1].end) for group in groups], ""


def _cut(piece: _Piece, commas: Commas) -> float:
    """The cost of beginning a new name at this piece."""
    if piece.joint == ",":
        return {"auto": 0.0, "lists": -2.0, "always": -8.0, "never": NEVER}[commas]
    return 1.0 if piece.joint in _UNSURE_WORDS else -1.0 if piece.joint else 0.0


def _group(pieces: list[_Piece], commas: Commas) -> float:
    """The cost of reading these pieces as one name."""
    if pieces[0].shape.trailer:
        return NEVER
    core = [piece for piece in pieces if not (piece.shape.trailer and piece.joint == ",")]
    if any(piece.shape.organisation for piece in core):
        return min(_organisation(core), _person(core) + 4)
    return _person(core)


def _person(pieces: list[_Piece]) -> float:
    shapes = [piece.shape for piece in pieces]
    joints = ["y" if piece.joint in _UNSURE_WORDS else piece.joint for piece in pieces[1:]]
    match joints:
        case []:
            return shapes[0].direct
        case [","]:
            return shapes[0].family + shapes[1].given
        case ["y"]:  # José Ortega y Gasset
            return min(shapes[0].direct, 2) + shapes[1].family + 1
        case ["y", ","]:  # Ortega y Gasset, José
            return shapes[0].family + shapes[1].family + shapes[2].given + 1
        case [",", "y"]:  # Silva, Maria Costa e Sousa
            return shapes[0].family + shapes[1].given + shapes[2].family + 1
        case [",", ","]:  # Smith, John, A.
            return shapes[0].family + shapes[1].given + shapes[2].given + 3
    return NEVER


def _organisation(pieces: list[_Piece]) -> float:
    """An organisation's name may hold commas and conjunctions, but seldom a person's name."""
    cost = 1.0
    for at, piece in enumerate(pieces):
        shape = piece.shape
        if shape.only_initials:
            cost += 4
        elif not shape.organisation:
            inverted = (
                at and piece.joint == "," and shape.known_given and not pieces[at - 1].shape.organisation
            )
            cost += 4 if shape.direct < 1 or inverted else 0.2
    return cost
