"""Choosing each ISO 2709 record's character set. The bytes decide; a record's flag only tips the scale."""

import re
from collections import Counter
from collections.abc import Callable

from crosswalks import encodings
from crosswalks.encodings import CODE_PAGES, ISO_5426, MARC_8, UTF_8, Guess
from crosswalks.marc.copies import PERGAM_TAGS
from crosswalks.marc.fields import Field, is_unimarc
from crosswalks.marc_charsets import has_escapes

_CANDIDATES = (*CODE_PAGES, MARC_8, ISO_5426)
# Subfield a of UNIMARC's field 100, up to its character sets at 26-29.
_UNIMARC_SETS = re.compile(rb"\x1e..\x1fa[\d ]{8}[^\x1e\x1f]{18}(?:(0103|03)|\d\d|  )")
_SUBFIELD_CODE = re.compile(rb"\x1f.")
FLAG_WEIGHT = 0.5
FLAG_WEIGHT_PER_WORD = 0.4
# How much better a record must read in another set than in the rest of the file's.
FILE_WEIGHT = 4.0


def _flagged(data: bytes) -> list[str]:
    """The character sets that the record speaks for."""
    if not looks_unimarc(data):
        return [MARC_8]
    match = _UNIMARC_SETS.search(data)
    flagged = [ISO_5426] if match and match[1] else []
    # Pergam, known by where it keeps its copies, is a DOS program.
    return [*flagged, "cp852"] if _directory_tags(data) >= set(PERGAM_TAGS) else flagged


def looks_unimarc(data: bytes) -> bool:
    """By the tags alone, before the fields can be read."""
    return is_unimarc(data[:24].decode("latin-1"), map(Field, _directory_tags(data) - {"100"}))


def _directory_tags(data: bytes) -> set[str]:
    directory = data[24 : data.find(b"\x1e")].decode("latin-1")
    return {directory[at : at + 3] for at in range(0, len(directory), 12)}


def _favour(flagged: list[str], words: int) -> dict[str, float]:
    favour = dict.fromkeys(flagged, FLAG_WEIGHT + FLAG_WEIGHT_PER_WORD * words)
    # Each MARC has its own set, and the other one is rare in it.
    return {ISO_5426 if MARC_8 in flagged else MARC_8: -FILE_WEIGHT, **favour}


def _words(data: bytes) -> Counter[bytes]:
    return encodings.words_of(_SUBFIELD_CODE.sub(b" ", data))


def evident(data: bytes) -> str | None:
    """The character set, if there can be no doubt of it."""
    if data.isascii():
        return MARC_8 if has_escapes(data) or (b"&#x" in data and data[9:10] == b" ") else UTF_8
    if encodings.stray_bytes(data) is not None:
        return UTF_8
    return MARC_8 if has_escapes(data) else None


class Chooser:
    """Learns from the doubtful records of a file, since one record often has too few letters to tell."""

    def __init__(self, warn: Callable[[str], None] = lambda message: None) -> None:
        self._warn = warn
        self._words: Counter[bytes] = Counter()
        self._flagged: list[str] = []
        self._guess: Guess | None = None
        self._guessed_from = 0
        self._said: set[str] = set()

    @property
    def sure(self) -> bool:
        return len(self._words) >= 200

    def learn(self, data: bytes) -> None:
        if not self.sure:
            self._words.update(_words(data))
            self._flagged = self._flagged or _flagged(data)

    def _of_file(self) -> Guess:
        if self._guess is None or self._guessed_from != len(self._words):
            words = dict(self._words.most_common(encodings.MAX_WORDS))
            favour = _favour(self._flagged, len(words))
            self._guess = encodings.best_of(words, _CANDIDATES, favour)
            self._guessed_from = len(self._words)
        return self._guess

    def choose(self, data: bytes, place: str = "") -> str:
        self.learn(data)
        guess = self._of_file()
        words = dict(_words(data).most_common(100))
        if encodings.score(words, guess.encoding) < 0:
            own = encodings.best_of(
                words, _CANDIDATES, _favour(self._flagged, 0) | {guess.encoding: FILE_WEIGHT}
            )
            if own.encoding != guess.encoding:
                self._say(own, data, f"{place.capitalize()}, unlike the records around it,")
                return own.encoding
        self._say(guess, data, "The text")
        return guess.encoding

    def _say(self, guess: Guess, data: bytes, subject: str) -> None:
        if guess.encoding in self._said:
            return
        self._said.add(guess.encoding)
        if guess.rivals:
            self._warn(
                f"{subject} was read as {guess.encoding}, but its bytes could as well be"
                f" {' or '.join(guess.rivals)}. Check the letters, and name the right one with --encoding."
            )
        elif guess.encoding not in _flagged(data) or guess.encoding == "cp852" or data[9:10] == b"a":
            self._warn(
                f"{subject} was read as {guess.encoding}, going by its bytes and not by what the record says."
                " If letters come out wrong, name the right one with --encoding."
            )
