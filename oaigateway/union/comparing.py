"""Whether two profiles describe one work: points for what agrees, and facts that rule it out."""

from dataclasses import dataclass, field
from enum import IntEnum

from rapidfuzz.distance import Hamming

from oaigateway.union.likeness import (
    Titles,
    compare_titles,
    is_meeting,
    is_periodical,
    same_name,
    shared_authors,
)
from oaigateway.union.profiles import Profile

MATCH = 80  # points from which two records are merged
DOUBT = 60  # points from which a person is asked
STRONG = 130  # points from which a match may bring along records that have not matched each other
COLUMN_TITLE = 45  # bytes of a title, without its small words, from which it is taken not to recur
FRONT_PAGES = 12

_WHOLES = frozenset({"book", "thesis", "report", "periodical"})
_PARTS = frozenset({"article", "conference paper", "chapter"})
# Genres that cataloguers give to one and the same thing.
_CONFUSED = ({"book", "thesis", "report"}, {"chapter", "conference paper"}, {"report", "preprint"})
_TEXTS = _WHOLES | _PARTS | {"preprint", ""}


class Verdict(IntEnum):
    """Stored by number."""

    CONTRADICTED = 0
    UNPROVEN = 1
    INSTALMENTS = 2  # two appearances of one heading in one periodical
    DOUBTFUL = 3
    LIKELY = 4  # the same, unless the title turns out to recur
    SAME = 5


@dataclass(slots=True)
class Comparison:
    verdict: Verdict = Verdict.UNPROVEN
    points: int = 0
    reasons: list[str] = field(default_factory=list)
    contradicted: bool = False
    suspect: bool = False

    def add(self, points: int, reason: str) -> None:
        self.points += points
        self.reasons.append(reason)

    def doubt(self, reason: str, points: int = 0) -> None:
        """Whatever else agrees, a person must look."""
        self.suspect = True
        self.add(points, reason)

    def contradict(self, reason: str) -> None:
        self.contradicted = True
        self.reasons.append(reason)

    @property
    def apart(self) -> bool:
        """Whether the two may not be in one cluster, even if both match a third."""
        return self.contradicted or self.suspect


def compare(left: Profile, right: Profile) -> Comparison:
    """The result is the same whichever comes first."""
    found = Comparison()
    titles, size = compare_titles(left, right) if left.titles and right.titles else (None, 0)
    identified = _identifiers(found, left, right)
    same_page = bool(left.first_page) and left.first_page == right.first_page
    if titles == Titles.UNRELATED and not identified and not same_page:
        found.contradict("different title")
        found.verdict = Verdict.CONTRADICTED
        return found

    same_host = _host(found, left, right)
    same_volume = bool(left.volume) and left.volume == right.volume
    # One place in one periodical, however its name is given.
    located = same_page and (same_volume or (same_host and left.year == right.year))
    pinned = identified or located
    _title(found, left, right, titles, size, located, pinned)
    shared = _authors(found, left, right, pinned, size)
    ahead_of_print = (
        same_host
        and size >= COLUMN_TITLE
        and bool(left.volume) != bool(right.volume)
        and not (is_meeting(left.host) or is_meeting(right.host))
    )
    _year(found, left, right, identified, located, same_volume or ahead_of_print)
    _numbering(found, left, right, identified, located, size)
    same_publisher = _book(found, left, right, identified)
    _genre(found, left, right, located, same_host)
    if left.host and right.host and not same_host and not pinned:
        _other_host(found, left, right, same_volume)

    in_periodical = bool(left.host or right.host or left.volume or right.volume)
    same_issue = bool(left.issue) and left.issue == right.issue and same_volume
    if found.contradicted:
        moved = left.year != right.year or left.volume != right.volume or left.issue != right.issue
        recurs = (
            titles == Titles.EQUAL
            and same_host
            and moved
            and size < COLUMN_TITLE
            and left.notice == right.notice
        )
        recurs = recurs and left.host == right.host and bool(shared or not (left.authors and right.authors))
        found.verdict = Verdict.INSTALMENTS if recurs else Verdict.CONTRADICTED
    elif found.points < DOUBT:
        found.verdict = Verdict.UNPROVEN
    elif found.points < MATCH or found.suspect:
        found.verdict = Verdict.DOUBTFUL
    elif pinned or same_issue or (same_publisher and not left.column and not right.column):
        found.verdict = Verdict.SAME
    elif (left.column or right.column) and not (shared > 1 and same_host):
        found.verdict = Verdict.DOUBTFUL
        found.reasons.append("a title that recurs")
    else:
        found.verdict = Verdict.LIKELY if in_periodical else Verdict.SAME
    return found


def _share(left: tuple[str, ...], right: tuple[str, ...]) -> bool:
    return any(one in right for one in left)


def _is_part(profile: Profile) -> bool:
    return profile.genre in _PARTS or bool(profile.host or profile.first_page)


def _identifiers(found: Comparison, left: Profile, right: Profile) -> bool:
    """Whether they share an identifier of the work itself, and not just of what it appeared in."""
    same_doi = False
    if left.dois and right.dois:
        if same_doi := _share(left.dois, right.dois):
            found.add(60, "same DOI")
        else:
            found.doubt("different DOI", -30)
    identified = same_doi
    whole = not _is_part(left) and not _is_part(right)
    if left.isbns and right.isbns:
        if _share(left.isbns, right.isbns):
            found.add(50 if whole else 15, "same ISBN")
            identified |= whole
        elif not same_doi:
            found.doubt("different ISBN", -30)
    if whole and left.issns and right.issns and "periodical" in (left.genre or "periodical", right.genre):
        if _share(left.issns, right.issns):
            found.add(50, "same ISSN")
            identified |= left.genre == "periodical" or right.genre == "periodical"
        else:
            found.doubt("different ISSN", -30)
    if left.others and right.others:
        shared = {one.partition(" ")[0] for one in left.others if one in right.others}
        if shared - {"address"}:
            found.add(50, "same identifier")
            identified = True
        elif shared:
            found.add(20, "same address")
        elif all(any(one.startswith("patent ") for one in side.others) for side in (left, right)):
            found.contradict("different patent number")
    return identified


def _title(
    found: Comparison,
    left: Profile,
    right: Profile,
    titles: Titles | None,
    size: int,
    located: bool,
    pinned: bool,
) -> None:
    if left.notice != right.notice:
        found.contradict(f"only one is marked as {max(left.notice, right.notice)}")
    if left.part != right.part:
        if left.part.isdigit() and right.part.isdigit():
            found.contradict("different part")
        elif (
            not located
            and (titles or 0) < Titles.MISTYPED
            and (left.part or right.part) not in (left.volume, right.volume)
        ):
            found.doubt("different part" if left.part and right.part else "only one is a part")
    # The longer a title, the less likely that two works have it by chance.
    worth = 20 if left.column or right.column else 40 if size < 14 else 50 if size < 30 else 60
    spread = located and left.first_page < left.last_page == right.last_page
    if titles is None:
        found.add(-10, "no title")
    elif titles == Titles.EQUAL:
        found.add(worth, "same title")
    elif titles == Titles.MISTYPED:
        found.add(worth - 5, "same title but for a typing error")
    elif titles == Titles.EXTENDED:
        subtitle = left.main_title == right.titles[0] or right.main_title == left.titles[0]
        found.add(worth - (10 if subtitle or size >= COLUMN_TITLE else 20), "one title is longer")
        if not subtitle and not pinned and size < 24:
            found.doubt("more words in a short title")
    elif titles == Titles.REWORDED:
        found.add(worth - 40, "similar title")
        # Several abstracts by one group may begin on one page.
        if not (spread or (located and _same_first_author(left, right))):
            found.doubt("different words in the title")
    elif titles == Titles.NUMBERED:
        found.add(worth - 20, "similar title")
        if not located and not (left.part or right.part or left.edition or right.edition):
            found.doubt("only one title has a number")
    elif titles == Titles.RENUMBERED and not located:
        found.contradict("different number in the title")
    else:
        # Only a translation explains it, and only several pages in common show one: abstracts share a page.
        if spread or (located and left.notice and _same_first_author(left, right)):
            found.add(-10 if titles == Titles.UNRELATED else 10, "different title")
        else:
            found.doubt("different title", -50 if titles == Titles.UNRELATED else -20)


def _same_first_author(left: Profile, right: Profile) -> bool:
    return not left.authors or not right.authors or bool(shared_authors(left.authors[:1], right.authors[:1]))


def _authors(found: Comparison, left: Profile, right: Profile, pinned: bool, size: int) -> int:
    """Returns how many they share."""
    if not left.authors or not right.authors:
        return 0
    shared = shared_authors(*sorted((left.authors, right.authors)))
    fewer, more = sorted((len(left.authors), len(right.authors)))
    if shared == more:
        found.add(40 if shared > 1 else 30, "same authors")
    elif shared == fewer or shared >= 0.7 * more:
        found.add(30 if shared > 1 else 20, "mostly the same authors")
    elif shared:
        found.add(15 if 2 * shared >= fewer else 0, "some authors in common")
    elif any(ours[0] == theirs[0] for ours in left.authors for theirs in right.authors):
        # Bill may be William, but Milan is not Milica.
        (found.add if pinned or size >= 30 else found.doubt)(reason="different given names", points=0)
    elif pinned:
        found.add(-45, "different authors")
    elif size >= 30 and _by_a_body(left) != _by_a_body(right):
        found.add(-10, "only one names a body as its author")
    else:
        found.contradict("different authors")
    return shared


def _by_a_body(profile: Profile) -> bool:
    return all(" " in family and not given for family, given in profile.authors)


def _year(
    found: Comparison, left: Profile, right: Profile, identified: bool, located: bool, one_issue: bool
) -> None:
    if not left.year or not right.year:
        return
    gap = abs(left.year - right.year)
    in_periodical = _is_part(left) or _is_part(right)
    if not gap:
        found.add(15, "same year")
    elif located or (identified and (in_periodical or _share(left.dois, right.dois))):
        found.add(-10 if gap == 1 else -30, "different year")  # online first, in print later
    elif gap == 1 and in_periodical and one_issue:
        found.add(-20, "different year")
    elif identified and "periodical" in (left.genre, right.genre):
        found.add(-10, "different year")
    elif identified:
        found.doubt("different year", -20)  # a reprint, or a new edition under the old ISBN
    elif gap == 1 and not (left.host and right.host) and in_periodical:
        found.doubt("different year", -20)
    else:
        found.contradict("different year")


def _host(found: Comparison, left: Profile, right: Profile) -> bool:
    if not _is_part(left) and not _is_part(right):
        return False
    same = _share(left.issns, right.issns) or bool(
        left.host and right.host and same_name(*sorted((left.host, right.host)))
    )
    if same and left.host and right.host:
        # A society's meeting and its journal often share a name.
        same = not (is_meeting(left.host) and is_periodical(right.host))
        same &= not (is_meeting(right.host) and is_periodical(left.host))
    if same:
        found.add(15, "same journal or book")
    return same


def _other_host(found: Comparison, left: Profile, right: Profile, same_volume: bool) -> None:
    if same_volume or (is_meeting(left.host) and is_meeting(right.host)):
        # A meeting goes by its society, its subject or its acronym; a journal by its translated name.
        found.add(-5, "journal or meeting named differently")
    elif not (left.year and right.year) and not (is_periodical(left.host) or is_periodical(right.host)):
        found.add(-10, "journal or meeting named differently")  # an undated citation is loose throughout
    else:
        found.doubt("different journal or book", -30)


def _numbering(
    found: Comparison, left: Profile, right: Profile, identified: bool, located: bool, size: int
) -> None:
    same_doi = identified and _share(left.dois, right.dois)
    if left.volume and right.volume:
        if left.volume == right.volume:
            found.add(10, "same volume")
        elif same_doi or (located and left.last_page == right.last_page):
            found.add(-20, "different volume")
        else:
            found.contradict("different volume")
    overlap = False
    if left.first_page and right.first_page:
        start = max(left.first_page, right.first_page)
        end = min(left.last_page or left.first_page, right.last_page or right.first_page)
        if left.first_page == right.first_page:
            found.add(30 if located else 15, "same pages")
        elif overlap := start < end or left.last_page == right.last_page != 0:
            found.add(0, "overlapping pages")
        elif same_doi:
            found.add(-20, "different pages")
        elif size >= COLUMN_TITLE and _page_mistyped(left, right):
            found.add(-20, "same pages but for a typing error")
        elif 1 in (left.first_page, right.first_page) and not (left.volume and right.volume):
            found.add(-10, "different pages")  # numbered from 1 until it is given to an issue
        else:
            found.contradict("different pages")
    if not same_doi:
        _issue(found, left, right, located or overlap, size)


def _page_mistyped(left: Profile, right: Profile) -> bool:
    first, other = str(left.first_page), str(right.first_page)
    one_digit = len(first) == len(other) > 1 and Hamming.distance(first, other) == 1
    alone = left.last_page <= left.first_page and right.last_page <= right.first_page
    one_issue = left.volume == right.volume != "" and left.issue == right.issue
    return one_digit and alone and one_issue and _same_first_author(left, right)


def _issue(found: Comparison, left: Profile, right: Profile, same_pages: bool, size: int) -> None:
    """Issues are often miscopied, so they count only where the title may be that of a column."""
    may_recur = size < COLUMN_TITLE
    if same_pages and not (left.column or right.column):
        # Where each issue is paged anew, a column opens every one of them on the same page.
        may_recur &= max(left.first_page, right.first_page) <= FRONT_PAGES
    if left.issue and right.issue:
        if left.issue != right.issue and may_recur:
            found.contradict("different issue")
        elif left.issue != right.issue and not same_pages:
            found.add(-15, "different issue")
    elif (
        may_recur
        and left.host
        and right.host
        and not (left.day.startswith(right.day) or right.day.startswith(left.day))
    ):
        found.doubt("different date")


def _book(found: Comparison, left: Profile, right: Profile, identified: bool) -> bool:
    """Edition, publisher and extent. Returns whether these are books of one publisher."""
    if left.edition != right.edition:
        if left.edition and right.edition:
            if left.edition.isdigit() and right.edition.isdigit():
                found.contradict("different edition")
            else:
                found.doubt("different edition")
        elif "1" not in (left.edition, right.edition):
            if identified and left.year == right.year:
                found.add(-10, "only one names an edition")
            else:
                found.doubt("only one names an edition")
    if _is_part(left) or _is_part(right):
        return False
    if left.extent and right.extent:
        if abs(left.extent - right.extent) <= max(4, min(left.extent, right.extent) // 20):
            found.add(10, "same extent")
        else:
            found.add(-30, "different extent")
    if not left.publishers or not right.publishers:
        return False
    if any(same_name(*sorted((one, other))) for one in left.publishers for other in right.publishers):
        found.add(25, "same publisher")
        return True
    if identified:
        found.add(-10, "different publisher")
    else:
        found.doubt("different publisher", -30)
    return False


def _genre(found: Comparison, left: Profile, right: Profile, located: bool, same_host: bool) -> None:
    genres = {left.genre, right.genre}
    if len(genres) == 1 or any(genres <= confused for confused in _CONFUSED):
        return
    same_doi = _share(left.dois, right.dois)
    if "" in genres:
        if not genres <= _TEXTS and not same_doi and (_is_part(left) or _is_part(right)):
            found.doubt("different type")
    elif genres <= _PARTS:
        if not (located or same_host or same_doi):
            found.contradict("different type")
    elif "product" in genres and not genres & _TEXTS:
        return  # a product of no stated type
    elif "preprint" in genres and genres <= _TEXTS:
        if not same_doi:
            found.doubt("only one is a preprint")
    elif same_doi or located:
        found.doubt("different type")
    else:
        found.contradict("different type")
