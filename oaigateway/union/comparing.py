"""Whether two profiles describe one work: points for what agrees, and facts that rule it out."""

from oaigateway.union import appearance, content
from oaigateway.union.evidence import COLUMN_TITLE, DOUBT, MATCH, PARTS, Comparison, Verdict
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
    return found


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
