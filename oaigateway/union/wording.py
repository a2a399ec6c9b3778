"""Titles, names and numbers in the forms that are compared."""

import csv
import html
import re
from pathlib import Path
from typing import NamedTuple

from crosswalks.text import fold

MAX_TEXT = 1000  # characters of a title or a name that are compared

with Path(__file__).with_name("words.csv").open(encoding="utf-8", newline="") as _file:
    WORDS = {row["role"]: frozenset(row["words"].split("|")) for row in csv.DictReader(_file)}

SMALL = WORDS["small"]
_FILLERS = frozenset(word for word in SMALL if len(word) > 1)
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (number // 10) + _UNITS[number % 10]: str(number) for number in range(1, 40)}
# Standing alone, a single letter is more often a word than a numeral.
_PLAIN_ROMAN = {numeral: number for numeral, number in _ROMAN.items() if len(numeral) > 1}
_NUMBERS = _ROMAN | {word: role for role, words in WORDS.items() if role.isdigit() for word in words}
_NOTICES = {
    word: role for role in ("erratum", "retraction", "reply", "comment", "supplement") for word in WORDS[role]
}
_NUMBERED = WORDS["part"] | WORDS["edition"]

_WORD = re.compile(r"[^\W_]+")
_DIGITS = re.compile(r"\d{1,12}", re.ASCII)
_ORDINAL = re.compile(r"(\d{1,4})(?:st|nd|rd|th|e)?", re.ASCII)
_TAG = re.compile(r"</?[a-zA-Z][\w:]*/?>")
_PUNCTUATION = re.compile(r"[:;=(\[?]|[.,] | [-–/] |--|—")
_REMARK = re.compile(r"\[[^\[\]]*(?:\]|$)")
_ASIDE = re.compile(r"\(([a-z ]+)\)")
_LATER_NOTICE = re.compile(r"[\[(](?:erratum|retraction|comment)s? (?:appears )?in\b.*")
_NOTICE = "|".join(sorted(_NOTICES))
_LEADING_NOTICE = re.compile(
    rf"\W*(?:(?:authors?'?s?'?|publisher'?s?|in|a) )?({_NOTICE})(?: note| notice)?"
    r"(?:\s*[:.\]]|\s+[-–\"“]|[–—]|(?<=um)-|(?<!data)(?<!response) (?:to|for|on)\b"
    r"|(?<=response) to\W{2}|(?<=data) (?:from|for):)"
)
_TRAILING_NOTICE = re.compile(
    rf"(?:[:.?(\[—]|\s[-–]|--)\s*(?:(?:the )?authors?'?s?'? |in |a )?({_NOTICE})\W*$"
    # Citation indexes name an erratum by the title and the place of what it corrects.
    r"|\(vol\.? \d+, pg?\.? \w+, \d{4}\)|\(\d{4}\) \d+[^()]{0,12}\(\w+-\w+\)\)"
)
# What is left of a quotation mark or a dash that was decoded wrongly.
_MISREAD_MARK = re.compile(r"â(?: ?[€?]){1,2}[œ™]?")
# What a reference list has before a title: the last names and initials of its authors, and the year.
_BEFORE_TITLE = re.compile(
    r"(?:.{0,70}\b(?:[a-z]|et al|(?:19|20)\d\d[a-z]?\W{0,3}) ?[.:,] |(?:[^.:]{0,30}\b[a-z] ?\. ?){0,6}"
    r"(?:\S+ ){0,2}\S+ ?\. |.{0,40}\b[a-z] ?\. \S+ ?[,:] )(?=(?:\W*\w+\b){3})"
)
_VENUE = "|".join(sorted(WORDS["meeting"] | WORDS["formal"] | WORDS["periodical"] | WORDS["citing"]))
# And after it: the year, or where it appeared.
_AFTER_TITLE = re.compile(
    rf"[.,(\[\"”] ?\W*(?:(?:19|20)\d\d\b|in\b\W*(?:proc|$)|(?:\w+\W+){{0,3}}(?:{_VENUE})\b)"
    r"|\b(?:in )?proc(?:eedings)?\b"
)
# Where romanisations of Cyrillic, and spellings without diacritics, differ.
_SPELLINGS = (
    ("shch", "sc"), ("sh", "s"), ("ch", "c"), ("zh", "z"), ("kh", "h"), ("ts", "c"), ("dj", "d"),
    ("j", "i"), ("y", "i"), ("ii", "i"),
)  # fmt: skip


class Title(NamedTuple):
    whole: str
    main: str  # up to the first mark that may open a subtitle
    written: str  # with its small words and its own spelling
    part: str = ""
    edition: str = ""
    notice: str = ""  # what it is to the work whose title it repeats: an erratum, a reply...
    column: bool = False  # a heading that any periodical or book may have


def plain(text: str) -> str:
    """Folded, without the markup that exports leave in it."""
    text = text[:MAX_TEXT]
    if "&" in text:
        text = html.unescape(html.unescape(text))
    return fold(_TAG.sub("", text) if "<" in text else text)


def tokens(text: str) -> list[str]:
    return _WORD.findall(plain(text))


def spelling(text: str) -> str:
    """Makes Chekhov and Čehov, or Đorđević and Dordevic, one spelling."""
    for written, kept in _SPELLINGS:
        if written in text:
            text = text.replace(written, kept)
    return text


_SPELLED_NUMBERS = {
    spelling(word): digits for word, digits in _NUMBERS.items() if word not in _ROMAN
} | _ROMAN


def number(text: str) -> str:
    """The first number in a statement, however it is written: `2nd ed.`, `Knj. II` and `drugo izd.` are 2."""
    if text.isascii() and text.isdigit():
        return text.lstrip("0")
    for word in tokens(text):
        if word in _NUMBERS:
            return _NUMBERS[word]
        if found := _DIGITS.search(word):
            return found[0].lstrip("0")
    return ""


def numeral(word: str) -> str:
    """The digits that a word of a compared title stands for, if it is a number: iv, 4th and fourth are 4."""
    found = _ORDINAL.fullmatch(word)
    return found[1] if found else _SPELLED_NUMBERS.get(word, "")


def read_title(text: str) -> Title:
    text = plain(text).replace("’", "'")
    notice = ""
    marked = _PUNCTUATION.search(text) is not None
    if marked:
        text = _LATER_NOTICE.sub("", text)
    if found := _LEADING_NOTICE.match(text) or (marked and _TRAILING_NOTICE.search(text)):
        notice = _NOTICES.get(found[1], "erratum")
    words = _WORD.findall(text)
    part, edition = ("", "") if _NUMBERED.isdisjoint(words) else _numbering(words)
    if "[" in text or "(" in text:
        words = _WORD.findall(text := _without_remarks(text)) or words
    whole = main = comparable(words)
    if marked:
        main = comparable(_WORD.findall(_PUNCTUATION.split(text.lstrip("[( "), 1)[0])) or whole
    return Title(whole, main, " ".join(words), part, edition, notice, "".join(words) in WORDS["column"])


def cited_title(text: str) -> str:
    """The title alone, if bits of the reference that it was cut from are still around it."""
    text = text[:MAX_TEXT]
    whole = plain(text)
    text = plain(_MISREAD_MARK.sub(" ", text))
    for _ in range(2):  # initials, then the name after them
        if before := _BEFORE_TITLE.match(text):
            text = text[before.end() :]
    if after := _AFTER_TITLE.search(text, 15):
        text = text[: after.start()]
    return read_title(text).written if text != whole else ""


def _without_remarks(text: str) -> str:
    """Brackets hold a cataloguer's remarks, or else a translation that stands for the title."""
    text = _ASIDE.sub(lambda found: " " if WORDS["remark"].issuperset(found[1].split()) else found[0], text)
    first = _REMARK.match(text.lstrip('" '))
    rest = _REMARK.sub(" ", text)
    return first[0] if first and len(first[0]) > len(rest.strip()) else rest


def _numbering(words: list[str]) -> tuple[str, str]:
    found = {"part": "", "edition": ""}
    for role in found:
        for at, word in enumerate(words):
            if word not in WORDS[role] or found[role]:
                continue
            before, after = words[at - 1] if at > 1 else "", words[at + 1] if at + 1 < len(words) else ""
            for beside in (after, before) if role == "part" else (before,):
                digits = _ORDINAL.fullmatch(beside)
                # "Volume i ..." and "... i knjiga" are more often "and" than "one".
                if not found[role] and (beside != "i" or (beside is after and len(word) > 1)):
                    found[role] = digits[1].lstrip("0") if digits else _NUMBERS.get(beside, "")
    return found["part"], found["edition"]


def comparable(words: list[str]) -> str:
    if len(words) > 1 and words[-1] in _ROMAN:
        words = [*words[:-1], _ROMAN[words[-1]]]
    # Letters stay, since they tell vitamin A from vitamin E, unless they open the title.
    start = 1 if len(words) > 1 and words[0] in SMALL else 0
    kept = [_PLAIN_ROMAN.get(word, word) for word in words[start:-1] if word not in _FILLERS]
    return spelling(" ".join(kept + words[-1:]))
