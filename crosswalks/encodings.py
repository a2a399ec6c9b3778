"""Telling which character set some bytes are in, and reading them.

Each candidate is scored by how much its reading looks like words of one language.
"""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple
from unicodedata import category, normalize

from crosswalks.data_files import rows
from crosswalks.errors import UsageError
from crosswalks.marc_charsets import decode_iso5426, decode_marc8

UTF_8, MARC_8, ISO_5426 = "utf-8", "marc-8", "iso5426"
# In the order in which they win a tie.
CODE_PAGES = ("cp1252", "cp1250", "cp852", "cp1251", "cp437", "iso8859-2", "cp866")
# A reading that scores within this of the best is as likely.
MARGIN = 1.0
MAX_WORDS = 4000

_OWN_NAMES = {
    "marc8": MARC_8,
    "ansel": MARC_8,
    "iso5426": ISO_5426,
    "iso54262": ISO_5426,
    "doslatin2": "cp852",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(rb"(?<![\w\x80-\xff])\w*+[\x80-\xff][\w\x80-\xff]*+")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_PUNCTUATION = frozenset("„“”‘«»–—…©®℗°§£€№·×¿¡™•\xa0\x98\x9c")
_WITHIN_WORDS = frozenset("’–—\xa0\xad\x98\x9c\u0361")
# Letters where no language puts them: what a Slavic č, ć or đ, or an accent of MARC-8, is mistaken for.
_UNUSUAL = re.compile(
    r"^[èðąęůě].|[èâåĺàìòùêîôûěůőűęą][aeiouy]|[aeou]è|ð[aeu]$|i[æå]|æ[aeiou]|ič[rc]|[^aeiou]čs$|ăo|ç$|èk|[áä]a$|[ãáä]u$|ã[aiu]|ç[^aouãõàâ]"
    r"|\d[^\W\da-z_ºªа-я]|[^\W\da-z_ºªа-я]\d|^[^\Wa-zàèéåа-џ]$"
)
_TIED = re.compile(rb"\xeb\w\xec|\xdd\w\xde")
_CYRILLIC_VOWELS = frozenset("аеиоуыэюяёіїєър")


class Guess(NamedTuple):
    encoding: str
    # Encodings that give other letters and are about as likely.
    rivals: tuple[str, ...] = ()


def canonical(name: str) -> str:
    plain = re.sub(r"[\s_-]", "", name.lower())
    if plain in _OWN_NAMES:
        return _OWN_NAMES[plain]
    for spelling in (name, re.sub(r"^(?:windows|win|dos|ibm|cp)", "cp", plain)):
        try:
            b"<a> ".decode(spelling, "replace")
        except (LookupError, ValueError):
            continue
        found = codecs.lookup(spelling).name
        if "escape" not in found and found not in ("idna", "punycode", "utf-7"):
            return found.removesuffix("-sig")
    raise UsageError(
        f"There is no encoding '{name}'. The usual ones are: utf-8, utf-16, marc-8, iso5426, cp852, cp437,"
        " windows-1250, windows-1251, windows-1252."
    )


def _decode_utf8(data: bytes) -> str:
    """A stray byte in UTF-8 is most often a letter typed in Windows."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_STRAY_BYTES)


def decoder(encoding: str) -> Callable[[bytes], str]:
    """Never fails, and does not normalise. A byte that has no letter becomes U+FFFD."""
    own = {UTF_8: _decode_utf8, MARC_8: decode_marc8, ISO_5426: decode_iso5426}
    return own.get(encoding) or (lambda data: data.decode(encoding, "replace"))


def decode(data: bytes, encoding: str) -> str:
    return normalize("NFC", decoder(encoding)(data)).removeprefix("\ufeff")


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by where the zero bytes are."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4000:2].count(0), head[1:4000:2].count(0)
    if max(even, odd) * 20 > len(head[:4000]) and min(even, odd) * 5 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def stray_bytes(data: bytes) -> int | None:
    """How many bytes spoil what is UTF-8 on the whole. None if it is something else."""
    try:
        data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="ignore")
        stray = len(data) - len(text.encode())
        letters = len(text) - len(text.encode("ascii", "ignore"))
        return stray if letters >= max(2 * stray, 3) else None
    return 0


def words_of(data: bytes) -> Counter[bytes]:
    """The words that are not plain ASCII."""
    return Counter(word[:40] for word in _WORD.findall(data))


@cache
def _alphabets() -> list[dict[str, float]]:
    return [
        dict.fromkeys(row["rare"], 0.6) | dict.fromkeys(row["common"], 1.0) for row in rows("alphabets.csv")
    ]


def _is_cyrillic(letter: str) -> bool:
    return "Ѐ" <= letter <= "ӿ"


def _oddness(word: str) -> float:
    """How unlike a word of any language this is."""
    letters = [letter for letter in word if letter.isalpha()]
    odd = 0.0
    for at, letter in enumerate(word):
        if letter.isalpha() or letter in _WITHIN_WORDS:
            continue
        touches = word[at - 1 : at].isalpha() + word[at + 1 : at + 2].isalpha()
        if category(letter) == "Mn":
            odd += 1 if word[at - 1 : at].isalpha() else 3
        elif letter in _PUNCTUATION:
            odd += (0, 1 if letter in "§£€©®×·•™" else 0, 3)[touches]
        else:
            odd += 4 if category(letter) == "Cc" or letter == "\ufffd" else 3 if touches else 1
    odd += 2 * sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
    if len(letters) > 2 and letters[0].isupper() and letters[1].isupper() and not word.isupper():
        odd += 2 * (not (letters[0] + letters[1]).isascii())
    cyrillic = sum(map(_is_cyrillic, letters))
    if 0 < cyrillic < len(letters):
        odd += 3 * min(cyrillic, len(letters) - cyrillic)
    elif cyrillic:
        odd += 2 * (letters[0].lower() in "ьъы") + (
            len(letters) > 3 and _CYRILLIC_VOWELS.isdisjoint(word.lower())
        )
        odd += 0.7 * (len(word) == 1)
    elif len(letters) > 2:
        accented = sum(not letter.isascii() for letter in letters)
        odd += 2 * max(0, accented - 0.6 * len(letters))
    odd += 1.5 * len(_UNUSUAL.findall(word.lower()))
    return odd - 0.6 * word.lower().endswith(("ić", "ića"))


@lru_cache(maxsize=32768)
def _word_scores(word: bytes, encoding: str) -> tuple[str, tuple[float, ...]]:
    """The word's text, and its score in each language. Half of that is its score in the best one."""
    text = decode(word + b" ", encoding).rstrip(" ")
    letters = [letter for letter in text.lower() if letter.isalpha() and not letter.isascii()]
    fits = [sum(alphabet.get(letter, -0.5) for letter in letters) for alphabet in _alphabets()]
    base = max(fits) / 2 - _oddness(text) + 0.5 * sum(letter in _PUNCTUATION for letter in text)
    if encoding in (MARC_8, ISO_5426):
        # An accent that meets a letter it is used on, or a tie that closes, is rarely chance.
        base += 0.5 * min(len(word) - len(text), max(*fits, 0)) + 2 * len(_TIED.findall(word))
    return text, tuple(base + fit / 2 for fit in fits)


def score(words: Mapping[bytes, int], encoding: str) -> float:
    """About 1 for each letter outside ASCII if the reading is right, and below 0 if it is wrong."""
    by_language = zip(*(_word_scores(word, encoding)[1] for word in words), strict=True)
    return max(map(sum, by_language), default=0.0)


def best_of(words: Mapping[bytes, int], candidates: Iterable[str], favour: Mapping[str, float] = {}) -> Guess:
    """`favour` adds to the scores of the encodings that something else speaks for."""
    scores = {encoding: score(words, encoding) + favour.get(encoding, 0.0) for encoding in candidates}
    best, *others = sorted(scores, key=lambda encoding: -scores[encoding])
    readings = {tuple(_word_scores(word, best)[0] for word in words): best}
    for encoding in others:
        margin = max(MARGIN, favour.get(best, 0.0) - favour.get(encoding, 0.0))
        # A word or two cannot rule out a reading that makes words of them too.
        if scores[best] - scores[encoding] < margin or (len(words) <= 2 and scores[encoding] >= MARGIN):
            readings.setdefault(tuple(_word_scores(word, encoding)[0] for word in words), encoding)
    return Guess(best, tuple(readings.values())[1:])


def guess(data: bytes) -> Guess:
    """The encoding of a text file."""
    if wide := wide_encoding(data):
        return Guess(wide)
    if stray_bytes(data) is not None:
        return Guess(UTF_8)
    return best_of(dict(words_of(data).most_common(MAX_WORDS)), CODE_PAGES)
