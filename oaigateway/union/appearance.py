"""Weighing where and when a work appeared: identifiers, host, year, numbering, edition and publisher."""

from rapidfuzz.distance import Hamming

from oaigateway.union.content import same_first_author
from oaigateway.union.evidence import COLUMN_TITLE, Comparison, share
from oaigateway.union.likeness import is_meeting, is_periodical, same_name
from oaigateway.union.profiles import Profile

FRONT_PAGES = 12


def weigh_identifiers(found: Comparison) -> None:
    left, right = found.left, found.right
    if left.dois and right.dois:
        found.identified = found.same_doi = share(left.dois, right.dois)
        if found.same_doi:
            found.add(60, "same DOI")
        else:
            found.doubt(-30, "different DOI")
    if left.isbns and right.isbns:
        if share(left.isbns, right.isbns):
            found.add(15 if found.in_host else 50, "same ISBN")
            found.identified |= not found.in_host
        elif not found.same_doi:
            found.doubt(-40, "different ISBN")
    # A book's ISSN is its series', and an article's its journal's.
    if left.issns and right.issns and not found.in_host and {left.genre, right.genre} <= {"periodical", ""}:
        if not share(left.issns, right.issns):
            found.doubt(-30, "different ISSN")
        elif left.genre or right.genre or not (left.authors or right.authors):
            found.add(50, "same ISSN")
            found.identified |= bool(left.genre or right.genre)
        else:
            found.add(15, "same ISSN")
    if left.others and right.others:
        shared = {one.partition(" ")[0] for one in left.others if one in right.others}
        if shared - {"address"}:
            found.add(50, "same identifier")
            found.identified = True
        elif shared:
            found.add(20, "same address")
        elif all(any(one.startswith("patent ") for one in side.others) for side in (left, right)):
            found.contradict("different patent number")


def weigh_host(found: Comparison) -> None:
    left, right = found.left, found.right
    hosts = sorted((left.host, right.host))
    found.same_host = found.in_host and (share(left.issns, right.issns) or (all(hosts) and same_name(*hosts)))
    # A society's meeting and its journal often share a name.
    if any(map(is_meeting, hosts)) and any(map(is_periodical, hosts)):
        found.same_host = False
    found.same_volume = left.volume == right.volume != ""
    same_year_of_host = found.same_host and left.year == right.year
    found.located = left.first_page == right.first_page != 0 and (found.same_volume or same_year_of_host)
    if found.same_host:
        found.add(15, "same journal or book")
    elif (left.cut_meeting or right.cut_meeting) and is_periodical(hosts[1]):
        found.doubt(-30, "different journal or book")
    elif not all(hosts) or found.pinned:
        return
    elif found.same_volume or all(map(is_meeting, hosts)):
        # A meeting goes by its society, its subject or its acronym; a journal by its translated name.
        found.add(-5, "journal or meeting named differently")
    elif not (left.year and right.year) and not any(map(is_periodical, hosts)):
        found.add(-10, "journal or meeting named differently")  # an undated citation is loose throughout
    else:
        found.doubt(-30, "different journal or book")


def weigh_year(found: Comparison) -> None:
    left, right = found.left, found.right
    if not left.year or not right.year:
        return
    gap = abs(left.year - right.year)
    if not gap:
        found.add(15, "same year")
    elif found.located or found.same_doi or (found.identified and found.in_host):
        found.add(-10 if gap == 1 else -30, "different year")  # online first, in print later
    elif gap == 1 and found.in_host and (found.same_volume or _ahead_of_print(found)):
        found.add(-20, "different year")
    elif found.identified and "periodical" in (left.genre, right.genre):
        found.add(-10, "different year")
    elif found.identified:
        found.doubt(-20, "different year")  # a reprint, or a new edition under the old ISBN
    elif gap == 1 and found.in_host and not (left.host and right.host):
        found.doubt(-20, "different year")
    else:
        found.contradict("different year")


def _ahead_of_print(found: Comparison) -> bool:
    left, right = found.left, found.right
    in_journal = found.same_host and not (is_meeting(left.host) or is_meeting(right.host))
    return in_journal and found.title_size >= COLUMN_TITLE and bool(left.volume) != bool(right.volume)


def weigh_numbering(found: Comparison) -> None:
    left, right = found.left, found.right
    if found.same_volume:
        found.add(10, "same volume")
    elif left.volume and right.volume:
        if found.same_doi or (
            found.located and left.last_page == right.last_page and left.issue == right.issue
        ):
            found.add(-20, "different volume")
        else:
            found.contradict("different volume")
    overlap = bool(left.first_page and right.first_page) and _weigh_pages(found)
    if not found.identified:
        _weigh_issue(found, found.located or overlap)


def _weigh_pages(found: Comparison) -> bool:
    """Returns whether they overlap without beginning together."""
    left, right = found.left, found.right
    start = max(left.first_page, right.first_page)
    end = min(left.last_page or left.first_page, right.last_page or right.first_page)
    if left.first_page == right.first_page:
        found.add(30 if found.located else 15, "same pages")
    elif start < end or left.last_page == right.last_page != 0:
        found.add(0, "overlapping pages")
        return True
    elif found.same_doi:
        found.add(-20, "different pages")
    elif found.same_volume and found.title_size >= COLUMN_TITLE and _page_mistyped(left, right):
        found.add(-20, "same pages but for a typing error")
    elif 1 in (left.first_page, right.first_page) and not (left.volume and right.volume):
        found.add(-10, "different pages")  # numbered from 1 until it is given to an issue
    else:
        found.contradict("different pages")
    return False


def _page_mistyped(left: Profile, right: Profile) -> bool:
    first, other = str(left.first_page), str(right.first_page)
    one_digit = len(first) == len(other) > 1 and Hamming.distance(first, other) == 1
    alone = left.last_page <= left.first_page and right.last_page <= right.first_page
    return one_digit and alone and left.issue == right.issue and same_first_author(left, right)


def _weigh_issue(found: Comparison, same_pages: bool) -> None:
    """Issues are often miscopied, so they count only where the title may be that of a column."""
    left, right = found.left, found.right
    may_recur = found.title_size < COLUMN_TITLE
    if same_pages and not found.column:
        # Where each issue is paged anew, a column opens every one of them on the same page.
        may_recur &= max(left.first_page, right.first_page) <= FRONT_PAGES
    if not left.issue or not right.issue:
        if may_recur and not (left.day.startswith(right.day) or right.day.startswith(left.day)):
            found.doubt(0, "different date")
    elif left.issue != right.issue and may_recur:
        found.contradict("different issue")
    elif left.issue != right.issue and not same_pages:
        found.add(-15, "different issue")


def weigh_edition(found: Comparison) -> None:
    editions = (found.left.edition, found.right.edition)
    if editions[0] == editions[1]:
        return
    if all(edition.isdigit() for edition in editions):
        found.contradict("different edition")
    elif all(editions):
        found.doubt(0, "different edition")
    elif "1" in editions:
        return  # a first edition seldom says so
    elif found.identified and found.left.year == found.right.year:
        found.add(-10, "only one names an edition")
    else:
        found.doubt(0, "only one names an edition")


def weigh_book(found: Comparison) -> None:
    left, right = found.left, found.right
    if found.in_host:
        return
    if left.extent and right.extent:
        if abs(left.extent - right.extent) <= max(4, min(left.extent, right.extent) // 20):
            found.add(10, "same extent")
        elif found.identified:
            found.add(-30, "different extent")
        else:
            found.doubt(-30, "different extent")
    if not left.publishers or not right.publishers:
        return
    pairs = (sorted((one, other)) for one in left.publishers for other in right.publishers)
    found.same_publisher = any(same_name(*pair) for pair in pairs)
    if found.same_publisher:
        found.add(25, "same publisher")
    elif found.identified:
        found.add(-10, "different publisher")
    else:
        found.doubt(-45, "different publisher")
