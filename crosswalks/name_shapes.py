"""How much a few words look like a whole name, a family name or given names."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from crosswalks.data_files import rows
from crosswalks.names import organisation_words, particles
from crosswalks.text import fold, words

NEVER = 1e6

_INITIALS = re.compile(
    r"(?:-?(?:[^\W\d_]|Lj|Nj|Dž|Dj|Ch|Th|Ph|Yu|Ya|Zh|Sh|Kh|Wm)\.)+(?:-?[^\W\d_])?|[^\W\d_](?:-\w\.?)?"
)
_CAPITALS = re.compile(r"(?:[^\W\d_]{2,3}|[B-DF-HJ-NP-TV-Z]{2}[A-Z]{2})\.?")
_DATES = re.compile(
    r"(?:(?:b|d|ca|fl)\.|born|died|active|approximately)?\s*-?\d{2,4}\??(?:[-–\s][-–\w.?\s]{0,24})?\.?"
)
_IDEOGRAPHS = re.compile("[\u3040-\u9fff\uac00-\ud7af]{2,5}")
_COMPOUND = re.compile(r"(?:gruppe|verband|gesellschaft|institut|instituut|bibliothek|zentrum|ministerium)$")
_ACADEMIC = re.compile("univer|uniwer|sveucil|facul|fakul|depart|dept|dipart|college|school|instit|istit")
_AUTHORING_BODIES = frozenset({"group", "team", "committee", "board", "consortium", "collaboration"})
# Chinese in pinyin: a family name has one syllable, and a given name one or two.
_SYLLABLE = re.compile(r"(?:[zcs]h|[bpmfdtnlgkhjqxrzcsyw])[iu]?(?:[aeo]ng|ing|[aeiu]n|ai|ei|ao|ou|[aeiou])")
_PINYIN = re.compile(f"(?:{_SYLLABLE.pattern}-?){{2}}")
_CLEAR_ORDER = re.compile("[GI]+P*[FW]|[GWF]?I+P*[FWG]|WP*F|WP+W|[FW][IC]I*")
_ORDINALS = ("II", "III", "IV", "II.", "III.", "IV.")
_DEGREE = re.compile(r"[SM]\. ?(?:Pd|Si|Kom|Hum|Kes|Sos|Ag|Psi|Kep|Farm|Eng|Sc)(?:\.I)?\.?")
_DIGIT = re.compile(r"\d")
_RUN_TOGETHER = re.compile(r"\.(?=\w{3})")
_EDGES = "\0.:*'\"“”"


class Shape(NamedTuple):
    """Costs: 0 is typical, 3 is rare, and 6 is hardly ever seen."""

    direct: float  # as `Given Family` or `Family AB`
    family: float  # before the comma of `Family, Given`
    given: float  # after it
    organisation: bool = False
    trailer: bool = False  # a suffix, a role or life dates
    only_initials: bool = False
    known_given: bool = False
    known_family: bool = False
    only_given: bool = False
    # It begins with a given name of the countries where two family names and two given names are usual.
    iberian_given: bool = False
    # Whether `parse_name` can be trusted to find the family name when there is no comma.
    family_last: bool = False
    academic: bool = False  # the kind of body that people give as their affiliation


@cache
def _words(kind: str, language: str = "") -> frozenset[str]:
    return frozenset(
        fold(word)
        for row in rows("name_words.csv")
        if row["kind"] == kind and language in ("", row["language"])
        for word in row["words"].split()
    )


@cache
def _family_endings() -> tuple[str, ...]:
    return tuple(_words("ending"))


@lru_cache(maxsize=32768)
def word_class(word: str) -> str:
    """I initials, C a few capitals, P particle, G given name, F family name, W other, x never in a name."""
    if word in particles():
        return "P"
    if word[0].isupper() or word[0] == "-":
        if _INITIALS.fullmatch(word):
            return "I"
        if word.isupper() and _CAPITALS.fullmatch(word) and fold(word) not in _words("given"):
            return "C"
    elif _INITIALS.fullmatch(word):
        return "I"
    folded = fold(word).strip(_EDGES)
    if not any(map(str.isalpha, folded)) or _is_function_word(word) or "@" in folded:
        return "x"
    if folded in _words("given"):
        return "G"
    if folded in particles():
        return "P"
    if folded in _words("family"):
        return "F"
    if folded in _words("paired"):
        return "F"
    if folded.partition("-")[0] in _words("given") or (_PINYIN.fullmatch(folded) and _chinese(folded)):
        return "G"
    family = len(folded) > 4 and (folded.endswith(_family_endings()) or folded.startswith(("mc", "o'")))
    return "F" if family else "W"


def _chinese(word: str) -> bool:
    """Many European and Japanese words can be cut into pinyin syllables too, but few have these."""
    return bool(re.search("[xq-]|zh|ng$|ng[^aeiou]|ao|^yu|[hj]u[ai]|[fmw]ei|[jl]i[ae]n?$|[jy][aiu]n", word))


@lru_cache(maxsize=16384)
def shape_of(text: str) -> Shape:
    found = words(_DIGIT.sub(" ", text))
    if not any(map(str.isalpha, text)) or _DATES.fullmatch(text.strip("\0 ")) or _is_trailer(text, found):
        return Shape(NEVER, NEVER, NEVER, trailer=True)
    organisation = not organisation_words().isdisjoint(found) or any(map(_COMPOUND.search, found))
    academic = any(map(_ACADEMIC.search, found)) and _AUTHORING_BODIES.isdisjoint(found)
    if _IDEOGRAPHS.fullmatch(text):
        return Shape(0 if len(text) > 2 else 2, len(text) - 1, len(text) - 1)
    # "J.Smith" is two words, and a title or a suffix says nothing about the rest.
    tokens = _RUN_TOGETHER.sub(". ", text.replace("\0", " ")).split()
    tokens = [one for one in tokens if any(map(str.isalpha, one))] or tokens
    kept = [one for one in tokens if not _is_affix(one)] or tokens
    classes = "".join(map(word_class, kept))
    if "x" in classes or len(classes) > 7:
        return Shape(9, 9, 9, organisation=True, academic=academic)
    if len(found) == 2 == len(classes) and all(map(_SYLLABLE.fullmatch, found)) and "F" in classes:
        classes = "GF"  # Yu Liu is a whole name in either order
    if len(classes) > 1 and text.isupper() and "I" not in classes:
        classes = classes[:-1].replace("C", "W") + classes[-1]
    return Shape(
        _direct(classes),
        _family(classes, paired=not _words("paired").isdisjoint(found)),
        _given(classes),
        organisation,
        only_initials=not classes.strip("I"),
        known_given=classes[0] == "G" or classes[-1] == "I",
        known_family="F" in classes,
        iberian_given=fold(kept[0]) in _words("given", "es pt"),
        only_given=not classes.strip("GP") and not _SYLLABLE.fullmatch(found[-1]),
        family_last=_CLEAR_ORDER.fullmatch(classes) is not None,
        academic=organisation and academic,
    )


@lru_cache(maxsize=32768)
def _is_affix(word: str) -> bool:
    """`J.R.` and `И.И.` are initials, not `Jr.` and `II`."""
    initials = len(word) <= 4 and word.isupper() and word not in _ORDINALS
    return not initials and fold(word).replace(".", "") in _words("affix")


def _is_trailer(text: str, found: list[str]) -> bool:
    """`Jr.`, `PhD`, `editor`. Capitals that could be initials, as in `Smith, MD`, are not."""
    joined = "".join(found)
    if len(joined) <= 2 and text.isupper() and text not in _ORDINALS:
        return False
    if _DEGREE.fullmatch(text) or joined in _words("legal_form"):
        return True
    if "_" in text and found[-1] in _words("role"):
        return True
    if text in ("Ed", "Baron", "Lord", "Saint"):
        return False
    return joined in _words("affix") or joined in _words("role") or set(found) <= _words("role")


def _direct(classes: str) -> float:
    names = classes.replace("P", "")
    if not classes.strip("I"):
        return NEVER
    if len(classes) == 1:
        return 5
    if len(names) < 2:
        return 4 if classes[0] == "P" else 2.5
    first, last = classes[0], classes[-1]
    if last in "IC":
        if first == "I":
            return 1 if last == "C" else 6
        # "Smith JA" is common, "Smith J." less so, and "John A." is only given names.
        return {"G": 3.5, "F": 0.5}.get(first, 1.5) - (last == "C") * (2 if first == "G" else 0.5)
    if "I" in names:
        return 0
    if names in ("FG", "FGF", "FGW", "WGF", "FWF"):  # Perić Ana, Ivanov Ivan Ivanovič
        return 1.2
    start = {"G": 0, "C": 0.5, "W": 1, "F": 1.8, "P": 2}[first]
    end = {"F": 0, "W": 0.3, "G": 1.5, "P": 2}[last]
    return start + end + max(0, len(names) - 3)


def _family(classes: str, *, paired: bool) -> float:
    """Spanish and Portuguese family names, which often come in pairs, are `paired`."""
    names = classes.replace("P", "")
    if "I" in names:
        return 2 if names in ("FI", "WI") and paired else 6
    if len(names) < 2:
        return 0.5 if names in ("G", "C") else 0
    start = {"G": 3, "F": 0.3 if paired else 0.6, "P": 0.6}.get(classes[0], 1 if paired else 1.8)
    return start + {"C": 2, "G": 1.5}.get(names[-1], 0) + len(names) - 2


def _given(classes: str) -> float:
    names = classes.replace("P", "")
    if len(names) < 2:
        return {"F": 1.5, "W": 0.5}.get(names, 0)
    if names[-1] in "IC":
        return {"F": 3, "W": 0.5}.get(names[0], 0) + (names[-1] == "C")
    last = {"G": 0, "W": 1.2, "F": 2}[names[-1]]
    if "I" in names:  # "J. Robert" is common; "John A. Smith" is a whole name
        return last * 1.5 + (0.5 if names[0] == "I" else 2)
    return last + {"G": 0, "F": 2}.get(names[0], 0.5) + 0.7 * (len(names) - 2)


def _is_function_word(word: str) -> bool:
    """With a capital, most of them are also names: To, On, In."""
    return fold(word) in _words("function") and (word.islower() or word.lower() in ("of", "the", "for"))
