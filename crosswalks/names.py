"""One name, taken apart and put together. Telling a name from a list of names is the adapters' job."""

import re
from functools import cache, lru_cache
from itertools import takewhile

from crosswalks.data_files import rows
from crosswalks.model import Name, Value
from crosswalks.text import fold, words

SUFFIX = re.compile(r"(?:Jr|Sr|JR|SR|II|III|IV|2nd|3rd|Ph\.? ?D|M\.D|Esq|ml)\.?")
LIFE_DATES = re.compile(
    r"[,\s]+\(?((?:(?:b|d|ca|fl)\.|born|died|active|approximately)?\s*-?\d{3,4}\??"
    r"(?:\s*[-–]\s*(?:ca\. )?[\d.]{0,4}\??)?)\)?[.,]?$"
)
# What ends a shortened list of authors, and is no part of the last name in it.
OTHERS = re.compile(r"[,;\s]+(?:et\.? al\.?|and others|i dr\.|и др\.|u\. ?a\.)$")
# Russian and Ukrainian end with it when the family name comes first. Serbian family names end in -ић.
_PATRONYMIC = re.compile("(?:[оеёії]вич|[оеіїё]вна|ична|ильич|кузьмич|[oeiy]vna|ichna)$", re.IGNORECASE)
# In Latin letters a man's is taken for one only after a Russian family name: Mary Ann Abramovich has none.
_LATIN_PATRONYMIC = re.compile(r"\w+(?:[oe]v|sk(?:ii|iy|y)|enko) \w+ \w+[oe]v[iy]ch", re.IGNORECASE)
_SON_OR_DAUGHTER = re.compile("оглы|кызы|уулу|[oO]g.?l[iıu]|o.g.li|[qk][iı]z[iı]|uulu")
_BARE_INITIALS = re.compile(r"(?:[^\W\d_]\.-?){1,4}|[^\W\d_]{1,3}")


@cache
def organisation_words() -> frozenset[str]:
    return frozenset(fold(word) for row in rows("organisation_words.csv") for word in row["words"].split("|"))


@cache
def particles() -> frozenset[str]:
    return frozenset(word for row in rows("name_particles.csv") for word in row["words"].split("|"))


def is_organisation(text: str) -> bool:
    found = words(text)
    if organisation_words().isdisjoint(found):
        return False
    # "Board, Mary" and "Mary Smith, PhD" are people; a lone word before the only comma is a family name.
    family, comma, given = text.partition(",")
    lone_family = comma and len(words(family)) == 1 and len(found) <= 4
    return not (lone_family and organisation_words().isdisjoint(words(given)))


@lru_cache(maxsize=16384)
def parse_name(text: str) -> Name:
    """Reads `Family, Given`, `Given Family` and `Family AB`, with particles, suffixes and life dates."""
    text = " ".join(text.split()).strip(",; ")
    if others := OTHERS.search(text, max(0, len(text) - 20)):
        text = text[: others.start()]
    # Journals write "Family, Given; University".
    person, _, place = text.partition(";")
    if place and _is_workplace(place.strip()) and not is_organisation(person):
        text = person.strip()
    if is_organisation(text):
        return Name(text, corporate=True)
    dates = suffix = ""
    if len(text) < 200 and not text[-2:].isalpha() and (match := LIFE_DATES.search(text)):
        text, dates = text[: match.start()], match[1].strip()
    parts = [part for part in map(str.strip, text.split(",")) if part]
    if found := next((part for part in parts[1:] if SUFFIX.fullmatch(part)), None):
        suffix = found
        parts.remove(found)
    if len(parts) > 1:
        return Name(parts[0], ", ".join(parts[1:]), suffix, dates)
    tokens = parts[0].split() if parts else [text]
    if len(tokens) > 2 and SUFFIX.fullmatch(tokens[-1]):
        suffix = tokens.pop()
    if len(tokens) > 1 and _initials(tokens[-1]) and not tokens[0].endswith("."):
        at = next(at for at in range(len(tokens) - 1, 0, -1) if at == 1 or not _initials(tokens[at - 1]))
        if tokens[-1].endswith(".") or not tokens[0].isupper():
            return Name(" ".join(tokens[:at]), " ".join(tokens[at:]), suffix, dates)
    if at := _leading_family(tokens):
        return Name(" ".join(tokens[:at]), " ".join(tokens[at:]), suffix, dates)
    at = len(tokens) - 1
    while at > 0 and (tokens[at - 1] in particles() or (at > 1 and tokens[at - 1].lower() in particles())):
        at -= 1
    return Name(" ".join(tokens[at:]), " ".join(tokens[:at]), suffix, dates)


def _is_workplace(text: str) -> bool:
    """Also when it is known by its letters, as `UNAM` or `PROMES-CNRS`."""
    return is_organisation(text) or (len(text) > 2 and text.isupper() and not set(text) & set(" ,."))


def _leading_family(tokens: list[str]) -> int:
    """How many words at the start are the family name, where a patronymic or capitals show it."""
    if len(tokens) == 3 and not _PATRONYMIC.search(tokens[1]):
        latin = _LATIN_PATRONYMIC.fullmatch(" ".join(tokens)) and not tokens[1].lower().endswith("vich")
        if _PATRONYMIC.search(tokens[2]) or latin:
            return 1
    if len(tokens) == 4 and _SON_OR_DAUGHTER.fullmatch(tokens[3]):
        return 1
    # DUPONT Jean. Fewer capitals may be initials.
    capitals = len(list(takewhile(lambda token: token.isupper() and "." not in token, tokens)))
    return (
        capitals
        if 0 < capitals < len(tokens) and max(map(len, tokens[:capitals])) > 3 and tokens[-1].istitle()
        else 0
    )


def _initials(token: str) -> bool:
    return token.isupper() and _BARE_INITIALS.fullmatch(token) is not None


def name_of(value: Value) -> Name:
    """The structured name that the source gave, or else the one read from the text."""
    return value.name or parse_name(value.text)


def text_of(value: Value) -> str:
    """The text as written, or else the structured name that stands in for it."""
    return value.text or (inverted(value.name) if value.name else "")


def inverted(name: Name) -> str:
    """`Family, Given, Suffix`."""
    return ", ".join(filter(None, (name.family, name.given, name.suffix)))


def direct(name: Name) -> str:
    """`Given Family Suffix`."""
    return " ".join(filter(None, (name.given, name.family, name.suffix)))
