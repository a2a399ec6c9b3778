"""How alike two titles, two lists of authors, two hosts or two publishers are."""

import re
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

from rapidfuzz.distance import OSA, Indel, Prefix

from oaigateway.union.profiles import Author, Profile
from oaigateway.union.wording import SMALL, WORDS, numeral, spelling

_DIGITS = re.compile(r"\d+")
_ratio = Indel.normalized_similarity
_PART_WORDS = frozenset(map(spelling, WORDS["part"] | WORDS["edition"]))
_FORMALITIES = WORDS["meeting"] | WORDS["formal"]


class Titles(IntEnum):
    MISSING = -1
    UNRELATED = 0
    RENUMBERED = 1  # alike but for a number or a letter: 2019 and 2020, hepatitis B and C
    RELATED = 2
    NUMBERED = 3  # one has a number more
    REWORDED = 4
    EXTENDED = 5  # one has words more, such as a subtitle
    MISTYPED = 6
    EQUAL = 7


def compare_titles(left: Profile, right: Profile) -> tuple[Titles, int]:
    """The best likeness among their titles, and the length in bytes of the shorter of those two."""
    if not left.titles or not right.titles:
        return Titles.MISSING, 0
    best = likeness_of(left.titles[0], right.titles[0])
    if best[0] < Titles.MISTYPED and _one_slip(left.written_title, right.written_title):
        return Titles.MISTYPED, best[1]
    if len(left.titles) + len(right.titles) > 2 and best[0] not in (Titles.RENUMBERED, Titles.NUMBERED):
        # Two variants may both be the name of a series or a collection, so one side is always a title proper.
        pairs = [(left.titles[0], one) for one in right.titles[1:]]
        pairs += [(one, right.titles[0]) for one in left.titles[1:]]
        if left.main_title != right.main_title:
            best = max(
                best, *(found for pair in pairs if (found := likeness_of(*pair))[0] >= Titles.MISTYPED), best
            )
    return best


def _one_slip(left: str, right: str) -> bool:
    """Whether one keystroke makes all the difference, and not in a number, a letter or an acronym."""
    if OSA.distance(left, right, score_cutoff=1) != 1:
        return False
    left_words, right_words = left.split(), right.split()
    if len(left_words) != len(right_words):
        return not any(map(str.isdigit, set(left) ^ set(right)))
    changed = [pair for pair in zip(left_words, right_words, strict=True) if pair[0] != pair[1]]
    one, other = changed[0]
    if len(changed) > 1:
        return True
    if any(map(str.isdigit, one + other)) or (numeral(one) and numeral(other)) or _negates(one, other):
        return False
    longer = max(len(one), len(other))
    return longer > 3 or sorted(one) == sorted(other) or (longer > 1 and (one in SMALL or other in SMALL))


def _negates(one: str, other: str) -> bool:
    return min(len(one), len(other)) > 5 and (one == f"a{other}" or other == f"a{one}")


def likeness_of(left: str, right: str) -> tuple[Titles, int]:
    size = min(len(left.encode()), len(right.encode()))
    if left == right:
        return Titles.EQUAL, size
    left_words, right_words = left.split(), right.split()
    only_left = [word for word in left_words if word not in right_words]
    only_right = [word for word in right_words if word not in left_words]
    if "".join(left_words) == "".join(right_words):
        return Titles.EQUAL, size
    ratio = _ratio(left, right)
    shared = 1 - min(len(only_left) / len(left_words), len(only_right) / len(right_words))
    if ratio < 0.6 and shared < 0.5:
        return Titles.UNRELATED, size
    if "".join(only_left) == "".join(only_right):
        # The same words in another order may say the opposite.
        return Titles.MISTYPED if ratio > 0.95 else Titles.REWORDED, size
    left_marks, right_marks = _marks(only_left, right_words), _marks(only_right, left_words)
    if left_marks and right_marks:
        if [numeral(mark) or mark for mark in left_marks] != [numeral(mark) or mark for mark in right_marks]:
            return Titles.RENUMBERED, size
        only_left = [word for word in only_left if word not in left_marks]
        only_right = [word for word in only_right if word not in right_marks]
    more_left, more_right = _unexplained(only_left, right_words), _unexplained(only_right, left_words)
    if not more_left and not more_right:
        return Titles.MISTYPED, size
    if not more_left or not more_right:
        more = more_left or more_right
        if any(word.isdigit() for word in more) and all(w.isdigit() or w in _PART_WORDS for w in more):
            return Titles.NUMBERED, size
        return Titles.EXTENDED, size
    if _run_together(only_left, only_right):
        return Titles.MISTYPED, size
    return Titles.REWORDED if ratio >= 0.85 or shared >= 0.8 else Titles.RELATED, size


def _run_together(left: list[str], right: list[str]) -> bool:
    """Whether the words differ by lost spaces, with a slip or with the small words caught in between."""
    one, other = "".join(left), "".join(right)
    if min(len(one), len(other)) > 3 and OSA.distance(one, other, score_cutoff=1) == 1:
        return not _negates(one, other)
    return abs(len(left) - len(right)) > 1 and _ratio(one, other) >= 0.88


def _marks(words: list[str], others: list[str]) -> list[str]:
    """Numbers and letters that the other title does not have, not even joined to a word."""
    marks = [
        word
        for word in words
        if (len(word) == 1 and word.isascii()) or numeral(word) or any(map(str.isdigit, word))
    ]
    return _unjoined(marks, others) if marks else marks


def _unjoined(words: list[str], others: list[str]) -> list[str]:
    joined = {first + second for first, second in pairwise(others)}
    return [word for word in words if word not in joined]


def _unexplained(words: list[str], others: list[str]) -> list[str]:
    """The words that are no slip of the finger for one of the others."""
    return [
        word
        for word in _unjoined(words, others)
        if word.isdigit() or not (word in SMALL or any(_slip(word, other, words) for other in others))
    ]


def _slip(word: str, other: str, words: list[str]) -> bool:
    if max(len(word), len(other)) > 3 and OSA.distance(word, other, score_cutoff=1) <= 1:
        return not _negates(word, other)
    stem = Prefix.similarity(word, other)
    if stem >= max(6, min(len(word), len(other)) - 2) and max(len(word), len(other)) - stem <= 3:
        return True  # another ending
    return word in other and any(other in (word + one, one + word) for one in words)


def shared_authors(left: tuple[Author, ...], right: tuple[Author, ...]) -> int:
    if left == right:
        return len(left)
    free = [author for author in right if author not in left]
    count = len(right) - len(free)
    for author in left:
        if author not in right and (found := next((one for one in free if same_person(author, one)), None)):
            free.remove(found)
            count += 1
    return min(count, len(left))


def same_person(left: Author, right: Author, *, strictly: bool = False) -> bool:
    """`strictly` is for passing on an ORCID: one family name, and given names that agree or abbreviate."""
    (family, given), (other_family, other_given) = left, right
    if _numbered_apart(family, other_family) or _numbered_apart(given, other_given):
        return False
    if strictly:
        first, other = given.partition(" ")[0], other_given.partition(" ")[0]
        short, full = sorted((first, other), key=len)
        return family == other_family and (short == full or (len(short) < 3 and full.startswith(short[:1])))
    if family == other_family or _same_family(family, other_family):
        return _same_given(given, other_given)
    if not given and not other_given:
        # Two bodies may share every word but the one that matters.
        return " " in family and " " in other_family and _abbreviates(family.split(), other_family.split())
    # Sources disagree on where a compound family name begins, and on which name comes first.
    words, other_words = f"{family} {given}".split(), f"{other_family} {other_given}".split()
    common = [word for word in words if len(word) > 1 and word in other_words]
    if not any(word in family.split() or word in other_family.split() for word in common):
        return False
    rest, other_rest = ({word[0] for word in one if word not in common} for one in (words, other_words))
    return not rest or not other_rest or not rest.isdisjoint(other_rest)


def _numbered_apart(left: str, right: str) -> bool:
    """Working Group 2 is no misspelling of Working Group 3."""
    return left != right and not left.isalpha() and _DIGITS.sub("#", left) == _DIGITS.sub("#", right)


def _same_family(left: str, right: str) -> bool:
    left, right = left.replace(" ", ""), right.replace(" ", "")
    longer = max(len(left), len(right))
    return longer > 3 and OSA.distance(left, right, score_cutoff=2) <= (2 if 8 < longer < 16 else 1)


def _same_given(left: str, right: str) -> bool:
    if not left or not right or left == right:
        return True
    words, other_words = left.split(), right.split()
    first, other = words[0], other_words[0]
    if max(len(first), len(other)) > 2 and OSA.distance(first, other, score_cutoff=1) <= 1:
        return True
    if min(len(first), len(other)) > 3 and len(words) == len(other_words) == 1:
        return first.startswith(other) or other.startswith(first) or _ratio(first, other) >= 0.75
    return not _initials(words).isdisjoint(_initials(other_words))


def _initials(words: list[str]) -> set[str]:
    return set(words[0]) if len(words) == 1 and len(words[0]) < 3 else {word[0] for word in words}


@lru_cache(maxsize=65536)
def same_name(left: str, right: str) -> bool:
    """Whether two names of a journal, a meeting or a publisher may be one, in full or abbreviated."""
    if _numbered_apart(left, right):
        return False
    if (
        left == right
        or OSA.distance(left.replace(" ", ""), right.replace(" ", "")) <= min(len(left), len(right), 5) // 5
    ):
        return True
    words, other_words = (
        [word for word in name.split() if not word[0].isdigit() and word not in _FORMALITIES]
        for name in (left, right)
    )
    return bool(words and other_words) and _abbreviates(words, other_words)


def _abbreviates(left: list[str], right: list[str]) -> bool:
    return _within(left, right) or _within(right, left)


def _within(short: list[str], full: list[str]) -> bool:
    """Whether each word stands, in order, for a word of the full name or for the initials of several."""
    initials = "".join(word[0] for word in full)
    at = 0
    for word in short:
        found = next((n for n in range(at, len(full)) if _stands_for(word, full[n])), None)
        if found is not None:
            at = found + 1
        elif len(word) > 1 and (start := initials.find(word, at)) >= 0:
            at = start + len(word)
        elif len(word) > 3 and (start := initials.find(word[:-1], at)) >= 0:
            at = start + len(word) - 1  # a compound may give two letters
        else:
            return False
    return True


def _stands_for(word: str, full: str) -> bool:
    if word[0] != full[0]:
        return False
    if full.startswith(word) or (len(full) > 2 and word.startswith(full)):
        return True
    letters = iter(full)
    contracted = 2 < len(word) < 6 and word[-1] == full[-1] and all(letter in letters for letter in word)
    return contracted or (len(word) > 4 and OSA.distance(word, full, score_cutoff=1) <= 1)


@lru_cache(maxsize=16384)
def is_meeting(host: str) -> bool:
    words = host.split()
    return not WORDS["meeting"].isdisjoint(words) and WORDS["periodical"].isdisjoint(words)


@lru_cache(maxsize=16384)
def is_periodical(host: str) -> bool:
    return not WORDS["periodical"].isdisjoint(host.split())
