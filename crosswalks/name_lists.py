"""Telling a list of names from one name.

The text is cut at every comma and conjunction, and the pieces are grouped again in the cheapest way: a
group costs little if it looks like a name, and much if it does not. Doubt leaves the text whole.
"""

import re
from functools import lru_cache
from operator import itemgetter
from typing import Literal, NamedTuple

from crosswalks.name_shapes import NEVER, Shape, shape_of
from crosswalks.names import OTHERS

Commas = Literal["auto", "lists", "always", "never"]

MAX_TEXT = 500_000  # characters; the longest real author lists have about 100,000
AFFILIATED = "it may be a name with an affiliation"
_LONGEST_GROUP = 8  # pieces
_LONGEST_PERSON = 3
_MARGIN = 1.0  # by which a list must be cheaper than one name

_SURE = r"and|AND|And|&|&amp;|und|et|и|och|og|és|oraz|και|și|şi"
# These also join two family names of one person, or are initials or particles.
_UNSURE = r"y|e|i|en|ve|a|ja|with|dan|та|і|ir|in"
# A separator other than a comma, two commas, or one comma with several words on either side.
# It begins with one set of characters, so that the search can skip to them.
MAY_BE_LIST = re.compile(
    r"[;|；、，؛،·•/,\s](?:(?<![,\s])|(?<=,)[^,]*,|(?<=[\u3040-\ud7af],)"
    rf"|(?<=\s)(?:(?:{_SURE}|{_UNSURE})\s|[^,]*,\s*\S+\s))"
)
_STRONG = re.compile(r"\s*(?:[;|；、؛]\s*)+(?:(?:and|&) )?|\s+[/·•]\s+")
_WEAK = re.compile(rf"\s*[,，،][,\s]*(?:({_SURE}|i|y|e)\s+)?|\s+({_SURE}|{_UNSURE})\s+")
_UNSURE_WORDS = frozenset(_UNSURE.split("|"))
_PROTECTED = re.compile(
    r" (?:&|and) (?:Co|Cie|Company|Sons?|Bros|Brothers|Associates|Partners)\b(?! \w)|"
    r"\bet\.? al\b\.?|\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|&(?!amp; )#?\w+;|https?://[^\s;|,]+"
)
_POSTCODE = re.compile(r"\b\d{5}\b|, (?:USA|UK|[A-Z]{2}\.)$")


class Split(NamedTuple):
    names: tuple[str, ...]
    # Why something that may be a list was left whole.
    doubt: str = ""


class _Piece(NamedTuple):
    start: int
    end: int
    joint: str  # what precedes it: a comma, or a conjunction
    shape: Shape


# A group: its first piece, the cost of the cut before it, and its reading.
_Choice = tuple[int, float, float, bool | None]


def split_names(text: str, commas: Commas = "auto") -> list[str]:
    """The names in a text, as written and in order. One name, or a doubtful text, comes back whole."""
    return list(examine(text, commas).names)


def examine(text: str, commas: Commas = "auto") -> Split:
    text = text.strip()
    if len(text) < 300 and commas != "always" and not MAY_BE_LIST.search(text):
        return Split((text,) if text else ())
    if len(text) > MAX_TEXT:
        return Split((text,), f"it is longer than {MAX_TEXT:,} characters")
    return _remembered(text, commas) if len(text) < 300 else _examine(text, commas)


def _examine(text: str, commas: Commas) -> Split:
    # Separators inside brackets, entities and addresses are hidden; positions stay the same.
    masked = _PROTECTED.sub(lambda match: "\0" * len(match[0]), text)
    others = OTHERS.search(text, max(0, len(text) - 20))
    spans: list[tuple[int, int]] = []
    doubt = ""
    parts = _parts(masked[: others.start()] if others else masked)
    if len(parts) == 2 and _affiliated(masked, parts):
        return Split((text,), AFFILIATED)
    for start, end in parts:
        found, unsure = _names_in(masked, start, end, "auto" if len(parts) > 1 else commas)
        spans += found
        doubt = doubt or unsure
    if len(spans) < 2:
        return Split((text,), doubt)
    if len(spans) == 2 and masked[spans[0][1] : spans[1][0]].strip() == "," and _affiliated(masked, spans):
        return Split((text,), AFFILIATED)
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
    choices = _choices(pieces, commas)
    cost, groups = min((_grouped(pieces, choices, style) for style in (True, False)), key=itemgetter(0))
    if cost >= NEVER:
        return [(start, end)], "its parts do not all look like names"
    whole = _group(pieces) if len(pieces) <= _LONGEST_GROUP else NEVER
    if len(groups) == 1:
        close = len(pieces) == 2 and sum(piece.shape.direct for piece in pieces) < whole + _MARGIN
        return [(start, end)], "it may be one name or two" if close and commas != "never" else ""
    if whole - cost < _MARGIN:
        return [(start, end)], "it may be one name or several"
    if commas == "auto" and _may_be_inverted(pieces):
        return [(start, end)], "it may be one name or two"
    if commas != "always" and not _convincing(groups, masked):
        return [(start, end)], "its parts do not all look like names"
    return [(group[0].start, group[-1].end) for group in groups], ""


def _may_be_inverted(pieces: list[_Piece]) -> bool:
    """`Lloyd Webber, Andrew John`: nothing after the only comma is likely to be a family name."""
    if len(pieces) != 2 or pieces[1].joint != ",":
        return False
    family, given = (piece.shape for piece in pieces)
    two_of_each = given.iberian_given and not (
        given.known_family or family.known_given or family.organisation
    )
    return (given.only_given or two_of_each) and not given.organisation and family.family < 6


def _convincing(groups: list[list[_Piece]], masked: str) -> bool:
    """A list has names in it. The name of an organisation or a subject has commas and conjunctions too."""
    bodies = [group for group in groups if any(piece.shape.organisation for piece in group)]
    others = [group for group in groups if group not in bodies] if bodies else groups
    stray = sum(_group(group) >= 4.5 for group in others)
    if stray * 3 > len(groups):
        return False
    if not bodies:
        return True
    if bodies[0] is groups[0] and _POSTCODE.search(masked, groups[0][0].start, groups[-1][-1].end):
        return False
    people = [any(one.shape.known_given or one.shape.known_family for one in group) for group in others]
    return sum(people) * 3 >= len(others) and not any(
        masked[group[0].start].islower() and not masked.startswith("the ", group[0].start) for group in bodies
    )


def _choices(pieces: list[_Piece], commas: Commas) -> list[list[_Choice]]:
    """For each piece, the groups that may end with it."""
    cuts = [_cut(piece, commas) for piece in pieces]
    plain = not any(piece.shape.trailer or piece.shape.organisation for piece in pieces)
    longest = _LONGEST_PERSON if plain else _LONGEST_GROUP
    return [
        [(first, cuts[first], *_reading(pieces[first:last])) for first in range(max(0, last - longest), last)]
        for last in range(1, len(pieces) + 1)
    ]


def _grouped(
    pieces: list[_Piece], choices: list[list[_Choice]], inverted: bool
) -> tuple[float, list[list[_Piece]]]:
    """The cheapest grouping for a list that mostly has, or mostly lacks, the form `Family, Given`."""
    # For each number of pieces: the lowest cost, and where its last group begins.
    best = [(0.0, 0)]
    out_of_style = not inverted
    for ending in choices:
        costs = [
            (best[first][0] + cut + (cost + 2.5 if style is out_of_style else cost), first)
            for first, cut, cost, style in ending
        ]
        best.append(min(costs))
    groups = []
    last = len(pieces)
    while last:
        groups.append(pieces[best[last][1] : last])
        last = best[last][1]
    return best[-1][0], groups[::-1]


def _cut(piece: _Piece, commas: Commas) -> float:
    """The cost of beginning a new name at this piece."""
    if piece.joint == "," and commas == "lists" and piece.shape.given < 1:
        return 0.0
    if piece.joint == ",":
        return {"auto": 0.0, "lists": -2.0, "always": -12.0, "never": NEVER}[commas]
    return 1.0 if piece.joint in _UNSURE_WORDS else -1.0 if piece.joint else 0.0


def _group(pieces: list[_Piece]) -> float:
    return _reading(pieces)[0]


def _reading(pieces: list[_Piece]) -> tuple[float, bool | None]:
    """The cost of reading these pieces as one name and, for a person, whether it is `Family, Given`."""
    first = pieces[0].shape
    if first.trailer:
        return NEVER, None
    if len(pieces) == 1 and not first.organisation:
        return first.direct, False
    core = [piece for piece in pieces if not (piece.shape.trailer and piece.joint == ",")]
    if True in [piece.shape.organisation for piece in core]:
        return min(_organisation(core), _person(core) + 4), None
    return _person(core), "," in [piece.joint for piece in core[1:]]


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
            cost += 4 if shape.direct < 1 or (at and _ends_person(pieces[at - 1], piece)) else 0.2
    return cost


def _ends_person(before: _Piece, piece: _Piece) -> bool:
    """Whether two pieces are `Family, Given`, and not `Belgrade, Serbia`."""
    likely = piece.shape.known_given or before.shape.known_family or before.joint not in (",", "")
    return likely and piece.joint == "," and not before.shape.organisation


def _affiliated(masked: str, spans: list[tuple[int, int]]) -> bool:
    """Whether two stretches are a person and, as journals often write it, where the person works."""
    person, place = (_pieces(masked, *span) for span in spans)
    alone = len(person) <= 2 and not any(piece.shape.organisation for piece in person)
    return alone and any(piece.shape.academic for piece in place)
