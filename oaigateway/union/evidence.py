"""What is known for and against two profiles being one work."""

from dataclasses import dataclass, field
from enum import IntEnum

from oaigateway.union.likeness import Titles
from oaigateway.union.profiles import Profile

MATCH = 80  # points from which two records are merged
DOUBT = 60  # points from which a person is asked
STRONG = 130  # points from which a match may bring along records that have not matched each other
COLUMN_TITLE = 45  # bytes of a title, without its small words, from which it is taken not to recur

PARTS = frozenset({"article", "conference paper", "chapter"})
TEXTS = PARTS | {"book", "thesis", "report", "periodical", "preprint", ""}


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
    left: Profile
    right: Profile
    titles: Titles
    title_size: int
    verdict: Verdict = Verdict.UNPROVEN
    points: int = 0
    reasons: list[str] = field(default_factory=list)
    contradicted: bool = False
    suspect: bool = False

    # Facts that several rules ask for.
    in_host: bool = False  # either is part of a journal or a book
    same_doi: bool = False
    identified: bool = False  # they share an identifier of the work, not just of what it appeared in
    same_host: bool = False
    same_volume: bool = False
    same_publisher: bool = False
    located: bool = False  # they begin on one page of one volume
    shared_authors: int = 0

    def add(self, points: int, reason: str) -> None:
        self.points += points
        self.reasons.append(reason)

    def doubt(self, points: int, reason: str) -> None:
        """Whatever else agrees, a person must look."""
        self.suspect = True
        self.add(points, reason)

    def contradict(self, reason: str) -> None:
        self.contradicted = True
        self.reasons.append(reason)

    @property
    def pinned(self) -> bool:
        return self.identified or self.located

    @property
    def column(self) -> bool:
        return self.left.column or self.right.column

    @property
    def apart(self) -> bool:
        """Whether the two may be different works even if both match a third."""
        return self.contradicted or self.suspect


def share(left: tuple[str, ...], right: tuple[str, ...]) -> bool:
    return bool(left and right) and any(one in right for one in left)
