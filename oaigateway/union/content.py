"""Weighing what a work is: its title, its authors and its genre."""

from rapidfuzz.distance import OSA

from oaigateway.union.evidence import COLUMN_TITLE, PARTS, TEXTS, Comparison, share
from oaigateway.union.likeness import Titles, shared_authors
from oaigateway.union.profiles import Profile

# Genres that cataloguers give to one and the same thing.
_CONFUSED = ({"book", "thesis", "report"}, {"chapter", "conference paper"}, {"report", "preprint"})


def same_first_author(left: Profile, right: Profile) -> bool:
    firsts = sorted((left.authors[:1], right.authors[:1]))
    return not all(firsts) or bool(shared_authors(*firsts))


def _by_a_body(profile: Profile) -> bool:
    return all(" " in family and not given for family, given in profile.authors)


def by_strangers(left: Profile, right: Profile) -> bool:
    """Whether both name their authors, in one way, and not even a family name is common to them."""
    if not left.authors or not right.authors or _by_a_body(left) != _by_a_body(right):
        return False
    return not _share_a_family(left, right) and not shared_authors(*sorted((left.authors, right.authors)))


def _share_a_family(left: Profile, right: Profile) -> bool:
    return any(ours[0] == theirs[0] for ours in left.authors for theirs in right.authors)


def weigh_title(found: Comparison) -> None:
    left, right, titles, size = found.left, found.right, found.titles, found.title_size
    if left.notice != right.notice:
        found.contradict(f"only one is marked as {max(left.notice, right.notice)}")
    if left.part != right.part:
        _weigh_parts(found)
    # The longer a title, the less likely that two works have it by chance.
    worth = 20 if found.column else 40 if size < 14 else 50 if size < 30 else 60
    if titles == Titles.MISSING:
        found.add(-10, "no title")
    elif titles == Titles.EQUAL:
        found.add(worth, "same title")
    elif titles == Titles.MISTYPED:
        found.add(worth - 5, "same title but for a typing error")
    elif titles == Titles.EXTENDED:
        subtitle = left.main_title == right.titles[0] or right.main_title == left.titles[0]
        found.add(worth - (10 if subtitle or size >= COLUMN_TITLE else 20), "one title is longer")
        # Citations of an article are loose, but a book or an item in a repository is described as it is.
        longer = max(left, right, key=lambda one: (len(one.titles[0]), one.loose))
        opens_otherwise = (
            longer.loose and not longer.cited_title and left.titles[0][:3] != right.titles[0][:3]
        )
        if not subtitle and not found.pinned and (size < 24 or not found.in_host or opens_otherwise):
            found.doubt(0, "more words in the title")
    elif titles == Titles.NUMBERED:
        found.add(worth - 20, "similar title")
        if not found.located and not (left.part or right.part or left.edition or right.edition):
            found.doubt(0, "only one title has a number")
    elif titles == Titles.RENUMBERED and not found.located:
        found.contradict("different number in the title")
    else:
        _weigh_other_words(found, worth)


def _weigh_parts(found: Comparison) -> None:
    left, right = found.left, found.right
    part = max(left.part, right.part)
    if left.part.isdigit() and right.part.isdigit():
        found.contradict("different part")
        return
    in_both_titles = found.titles >= Titles.MISTYPED and (
        not part.isdigit() or all(part in one.titles[0].split() for one in (left, right))
    )
    if not (found.located or in_both_titles or part in (left.volume, right.volume)):
        found.doubt(0, "different part" if left.part and right.part else "only one is a part")


def _weigh_other_words(found: Comparison, worth: int) -> None:
    left, right = found.left, found.right
    # Several abstracts may begin on one page, but only one text runs over the same several pages.
    spread = found.located and left.first_page < left.last_page == right.last_page
    one_author = same_first_author(left, right)
    if found.identified and one_author and OSA.distance(left.titles[0], right.titles[0], score_cutoff=2) <= 2:
        found.add(worth - 15, "same title but for a typing error")
    elif found.titles == Titles.REWORDED:
        found.add(worth - 40, "similar title")
        if not (spread or (found.located and one_author)):
            found.doubt(0, "different words in the title")
    elif spread or (found.located and left.notice and right.notice and one_author):
        found.add(-10 if found.titles == Titles.UNRELATED else 10, "different title")  # a translation
    else:
        found.doubt(-50 if found.titles == Titles.UNRELATED else -20, "different title")


def weigh_authors(found: Comparison) -> None:
    left, right = found.left, found.right
    if not left.authors or not right.authors:
        return
    shared = found.shared_authors = shared_authors(*sorted((left.authors, right.authors)))
    fewer, more = sorted((len(left.authors), len(right.authors)))
    distinctive = found.title_size >= 30
    if shared == more:
        found.add(40 if shared > 1 else 30, "same authors")
    elif shared == fewer or shared >= 0.7 * more:
        found.add(30 if shared > 1 else 20, "mostly the same authors")
    elif shared:
        found.add(15 if 2 * shared >= fewer else 0, "some authors in common")
    elif _share_a_family(left, right):
        # Bill may be William, but Milan is not Milica.
        weigh = found.add if found.pinned or (distinctive and found.in_host) else found.doubt
        weigh(0, "different given names")
    elif found.pinned:
        found.add(-45, "different authors")
    elif distinctive and _by_a_body(left) != _by_a_body(right):
        found.add(-10, "only one names a body as its author")
    else:
        found.contradict("different authors")


def weigh_genre(found: Comparison) -> None:
    genres = {found.left.genre, found.right.genre}
    if len(genres) == 1 or any(genres <= confused for confused in _CONFUSED):
        return
    if "" in genres:
        if not genres <= TEXTS and not found.same_doi and found.in_host:
            found.doubt(0, "different type")
    elif genres <= PARTS:
        if not (found.located or found.same_host or found.same_doi):
            found.contradict("different type")
    elif "product" in genres and not genres & TEXTS:
        return  # a product of no stated type
    elif "preprint" in genres and genres <= TEXTS:
        if not found.same_doi:
            found.doubt(0, "only one is a preprint")
    elif found.same_doi or found.located:
        found.doubt(0, "different type")
    else:
        found.contradict("different type")


def weigh_neighbours(found: Comparison) -> None:
    """People deposit a text twice, but a repository's photographs, tapes and volumes just share a caption."""
    left, right = found.left, found.right
    if found.pinned or not left.others or not right.others or share(left.others, right.others):
        return
    sites = {one.partition("/")[0] for one in left.others if "/" in one}
    if any(one.partition("/")[0] in sites for one in right.others):
        texts = {left.genre, right.genre} <= TEXTS - {"periodical"}
        if found.titles < Titles.MISTYPED or not texts or _by_a_body(left) or _by_a_body(right):
            found.doubt(-30, "two items of one repository")
