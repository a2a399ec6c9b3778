"""Taking the punctuation of the catalogue card off a subfield."""

import re

from crosswalks.data_files import rows
from crosswalks.xml import legal

_ABBREVIATIONS = frozenset(word for row in rows("marc_abbreviations.csv") for word in row["words"].split("|"))
_LAST_WORD = re.compile(r"[^\W\d_]+$")
# The marks around words that do not count in sorting, such as an article.
_NON_SORTING = dict.fromkeys(map(ord, "\x88\x89\x98\x9c"))
_ANGLED = re.compile(r"<<(.{1,12}?)>>")


def plain(text: str) -> str:
    """The text with its punctuation, but without marks that only a catalogue understands."""
    if not text.isprintable():
        text = " ".join(legal(text.translate(_NON_SORTING)).split())
    if "<<" in text:
        text = _ANGLED.sub(r"\1", text)
    return text.strip()


def without_separator(text: str) -> str:
    """For records that say they have no ISBD punctuation: many have the spaced marks all the same."""
    text = plain(text)
    return text[:-2].rstrip() if text.endswith((" /", " :", " ;", " =")) else text


def bare(text: str) -> str:
    """Without the mark that leads to the next element, or the full stop that ends the field."""
    text = plain(text)
    if text.endswith((" +", " -", " --")):
        text = text.rpartition(" ")[0]
    text = text.rstrip(" :;=,") if "://" in text and text[-2:] != " /" else text.rstrip(" /:;=,")
    if not text.endswith(".") or text.endswith("..."):
        return text
    word = _LAST_WORD.search(text[-13:-1])
    if word and (word[0].lower() in _ABBREVIATIONS or _is_initial(word[0], text)):
        return text
    return text[:-1].rstrip()


def _is_initial(word: str, text: str) -> bool:
    """`Smith, J.` and `U.S.A.`, but not the `s.` of `the 1990s.` or of `Finnegan's.`"""
    return len(word) == 1 and text[-3:-2] in ("", " ", ".", "-", ",")


def unbracketed(text: str) -> str:
    """Without the brackets of supplied data, which may open in one subfield and close in the next."""
    if "[" not in text and "]" not in text:
        return text
    inner = text.removeprefix("[").removesuffix("]")
    return text if "[" in inner or "]" in inner else inner.strip()


def ending(text: str) -> str:
    """The punctuation that `bare` takes off."""
    kept = bare(text)
    text = plain(text)
    return text[len(kept) :] if text.startswith(kept) else ""
