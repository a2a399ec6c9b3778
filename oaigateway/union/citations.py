"""A second look at a bare citation, which may be undated, cut short, run together or split wrongly."""

import re
from functools import lru_cache

from rapidfuzz.fuzz import partial_ratio

from oaigateway.union import appearance
from oaigateway.union.evidence import COLUMN_TITLE, Comparison
from oaigateway.union.likeness import Titles, likeness_of, shared_authors
from oaigateway.union.profiles import Profile
from oaigateway.union.wording import comparable, spelling

SHORT_TITLE = 18  # bytes, without its small words and its endings
LONG_TITLE = 27

_INFLECTION = re.compile(r"(?<=[a-z]{4})(?:ies|ying|y|ing|es|s|e)\b")
_LIGATURE = re.compile("ff[il]?|f[il]")


def applies(left: Profile, right: Profile) -> bool:
    """Whether one only cites, and nothing that even a careless citation gets right speaks against it."""
    if not (left.bare or right.bare) or not (left.titles and right.titles) or left.column or right.column:
        return False
    return not tell_apart(left, right) and (left.year == right.year or left.loose or right.loose)


def tell_apart(left: Profile, right: Profile) -> bool:
    """What even the loosest citations of one work agree on."""
    return (left.notice, left.part, left.edition) != (right.notice, right.part, right.edition)


def weigh_title(found: Comparison) -> None:
    left, right = found.left, found.right
    # One title is always taken whole: what is cut from both may be just what tells them apart.
    pairs = [(left.written_title, right.written_title)]
    if found.titles != Titles.RENUMBERED:
        pairs += [
            (one.cited_title, other.written_title)
            for one, other in ((left, right), (right, left))
            if one.cited_title not in ("", other.cited_title)
        ]
    titles, size = max(_likeness(*pair) for pair in pairs)
    loose = left.loose or right.loose
    found.titles, found.title_size = titles, size
    worth = 45 if size < SHORT_TITLE else 55 if size < LONG_TITLE else 65
    if titles >= Titles.MISTYPED:
        found.add(worth, "same title as cited")
    elif titles == Titles.EXTENDED and size >= (SHORT_TITLE if loose else LONG_TITLE):
        found.add(worth - (10 if loose else 15), "title cited in part")
    elif loose and size >= SHORT_TITLE and (_after_names(left, right) or _after_names(right, left)):
        found.add(worth - 5, "names before the title")
    elif loose and size >= LONG_TITLE and (_by_subtitle(left, right) or _by_subtitle(right, left)):
        found.add(worth - 15, "title cited in part")
    else:
        found.contradict("different title")


def _likeness(left: str, right: str) -> tuple[Titles, int]:
    """Here a title is extended only at its end: "Design of" or "Temporal" before it makes another work."""
    short, full = sorted((_comparable(left), _comparable(right)), key=lambda one: (len(one), one))
    titles, size = likeness_of(short, full)
    if titles >= Titles.MISTYPED or titles == Titles.NUMBERED:
        return titles, size
    short_run, full_run = sorted((_run(left), _run(right)), key=len)
    if short_run == full_run:
        return Titles.EQUAL, size
    if titles == Titles.RENUMBERED:
        return titles, size
    opening = " ".join(full.split()[: len(short.split())])
    if full_run.startswith(short_run) or likeness_of(short, opening)[0] >= Titles.MISTYPED:
        return Titles.EXTENDED, size
    return min(titles, Titles.REWORDED), size


@lru_cache(maxsize=4096)
def _comparable(written: str) -> str:
    return comparable(_INFLECTION.sub("", written).split())


def _run(written: str) -> str:
    """Text copied from a page loses spaces and ligatures."""
    return _LIGATURE.sub("", written.replace(" ", ""))


def _by_subtitle(named: Profile, other: Profile) -> bool:
    """Whether the other has only what follows a one-word name, as in "Dune: a model of drifting sand"."""
    name, _, rest = named.titles[0].partition(" ")
    return name == named.main_title and rest.removeprefix("a ") == other.titles[0]


def _after_names(cited: Profile, citation: Profile) -> bool:
    """Whether the citation's title is the other's, whole or cut short, after one of the other's authors."""
    title, text = _run(cited.written_title), _run(citation.written_title)
    start = text.find(title[:SHORT_TITLE])
    if not citation.loose or start < 1 or not (title in text or title.startswith(text[start:])):
        return False
    before = spelling(text[:start])
    return any(len(family) > 2 and family.replace(" ", "") in before for family, _ in cited.authors)


def weigh_host(found: Comparison) -> None:
    """A loose citation names a meeting in any way at all, so only what it gets right counts."""
    before = found.points
    appearance.weigh_host(found)
    if found.left.loose or found.right.loose:
        found.points = max(before, found.points)


def weigh_authors(found: Comparison) -> None:
    left, right = found.left, found.right
    if not left.authors or not right.authors:
        return
    shared = shared_authors(*sorted((left.authors, right.authors)))
    for cited, citation in ((left, right), (right, left)):
        if citation.loose:
            shared = max(shared, _named_in(cited, citation), _inverted(cited, citation, found.title_size))
    found.shared_authors = shared
    if shared > 1:
        found.add(40, "authors in common")
    elif shared:
        found.add(30, "an author in common")
    else:
        found.contradict("different authors")


def _named_in(cited: Profile, citation: Profile) -> int:
    """How many of the family names it has anywhere: run together, or strayed to before the title."""
    text = "".join(given + family for family, given in citation.authors)
    text += spelling(citation.written_title.rpartition(cited.written_title[:12])[0])
    text = text.replace(" ", "")
    # With a full given name that has not matched, it is someone else's.
    others = {family for family, given in citation.authors if len(given) > 5}
    families = {family.replace(" ", "") for family, _ in cited.authors if family not in others}
    # Where a list was split wrongly, the next author stands in for the given names.
    families.update(given[2:] for _, given in cited.authors if given[1:2] == " " and len(given) > 7)
    return sum(
        (len(name) > 3 and name in text) or (5 < len(name) < len(text) and partial_ratio(name, text) >= 82)
        for name in families
    )


def _inverted(cited: Profile, citation: Profile, title_size: int) -> int:
    """How many of its first authors have the wrong name cut to an initial: A. Boris for B. Alfa."""
    count = 0
    for (family, given), (other_family, other_given) in zip(cited.authors, citation.authors, strict=False):
        if not other_given or (family[0], given[:1]) != (other_given[0], other_family[0]):
            break
        count += 1
    return count if count > 1 or title_size >= COLUMN_TITLE else 0
