"""Whether two profiles describe one work: points for what agrees, and facts that rule it out."""

from oaigateway.union import appearance, citations, content
from oaigateway.union.evidence import COLUMN_TITLE, DOUBT, MATCH, PARTS, Comparison, Verdict, share
from oaigateway.union.likeness import Titles, compare_titles
from oaigateway.union.profiles import Profile

# Each may rely on the facts that the identifiers and the rules before it have established.
_RULES = (
    appearance.weigh_host,
    content.weigh_title,
    content.weigh_authors,
    appearance.weigh_year,
    appearance.weigh_numbering,
    appearance.weigh_edition,
    appearance.weigh_book,
    content.weigh_genre,
    content.weigh_neighbours,
)
_CITATION_RULES = (
    citations.weigh_title,
    citations.weigh_host,
    citations.weigh_authors,
    appearance.weigh_year,
    appearance.weigh_numbering,
    content.weigh_genre,
)


def compare(left: Profile, right: Profile) -> Comparison:
    """The result is the same whichever comes first."""
    found = Comparison(left, right, *compare_titles(left, right))
    found.in_host = _in_host(left) or _in_host(right)
    appearance.weigh_identifiers(found)
    if found.titles == Titles.UNRELATED and not (
        found.identified or left.first_page == right.first_page != 0
    ):
        found.contradict("different title")
    else:
        for rule in _RULES:
            rule(found)
    found.verdict = _verdict(found)
    if (
        found.verdict < Verdict.LIKELY
        and found.verdict != Verdict.INSTALMENTS
        and citations.applies(left, right)
    ):
        return _as_citations(found) or found
    return found


def ruled_out(left: Profile, right: Profile) -> bool:
    """A quick test for most pairs that a common title brings up: `compare` would find nothing in them."""
    if left.first_page == right.first_page != 0 or any(
        map(
            share,
            (left.dois, left.isbns, left.issns, left.others),
            (right.dois, right.isbns, right.issns, right.others),
        )
    ):
        return False
    gap = abs(left.year - right.year) if left.year and right.year else 0
    if _in_host(left) or _in_host(right):
        return gap > 1 and left.host != right.host
    return gap > 0 or content.by_strangers(left, right)


def _as_citations(first: Comparison) -> Comparison | None:
    """Only a work that appeared in a journal or a book is taken to be cited so loosely."""
    if not first.in_host:
        return None
    found = Comparison(first.left, first.right, first.titles, first.title_size, in_host=True)
    for rule in _CITATION_RULES:
        rule(found)
        if found.apart:
            return None
    found.verdict = _verdict(found)
    return found if found.verdict >= Verdict.LIKELY else None


def _in_host(profile: Profile) -> bool:
    return profile.genre in PARTS or bool(profile.first_page or (profile.host and profile.genre != "book"))


def _verdict(found: Comparison) -> Verdict:
    left, right = found.left, found.right
    if found.contradicted:
        return Verdict.INSTALMENTS if _instalments(found) else Verdict.CONTRADICTED
    if found.points < DOUBT:
        return Verdict.UNPROVEN
    if found.points < MATCH or found.suspect:
        return Verdict.DOUBTFUL
    same_issue = found.same_volume and left.issue == right.issue != ""
    if found.pinned or same_issue or (found.same_publisher and not found.column):
        return Verdict.SAME
    if found.column and not (found.shared_authors > 1 and found.same_host):
        found.reasons.append("a title that recurs")
        return Verdict.DOUBTFUL
    return Verdict.LIKELY if found.in_host or left.volume or right.volume else Verdict.SAME


def _instalments(found: Comparison) -> bool:
    left, right = found.left, found.right
    one_heading = (
        found.titles == Titles.EQUAL and found.title_size < COLUMN_TITLE and left.notice == right.notice
    )
    one_writer = found.shared_authors > 0 or not (left.authors and right.authors)
    moved = (left.year, left.volume, left.issue) != (right.year, right.volume, right.issue)
    return one_heading and one_writer and moved and found.same_host and left.host == right.host
