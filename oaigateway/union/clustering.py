"""From matches between records to clusters. The result never depends on the order of the input."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from oaigateway.union import citations
from oaigateway.union.comparing import compare
from oaigateway.union.evidence import DOUBT, STRONG, Comparison, Verdict
from oaigateway.union.profiles import Profile, encode

MARGIN = 10  # points by which a match must beat a rival that contradicts it
MAX_DOUBTS = 2  # listed for a cluster at a time, lest a series of look-alikes flood the list
MAX_WITNESSES = 40  # profiles of a cluster that a newcomer is checked against


class Match(NamedTuple):
    left: int  # profile ids
    right: int
    verdict: int
    points: int


class Ruling(NamedTuple):
    left: str  # record keys
    right: str
    same: bool


class Doubt(NamedTuple):
    left: str
    right: str
    points: int
    reason: str


class Clustering:
    """Groups records, given by key with their profile ids. Records of one profile are twins."""

    def __init__(
        self,
        profile_ids: Mapping[str, int],
        profiles: Mapping[int, Profile],
        recurs: Callable[[int], bool],
    ) -> None:
        self._profile_ids = profile_ids
        self._profiles = profiles
        self._recurs = recurs
        self._twins: defaultdict[int, list[str]] = defaultdict(list)
        for key in sorted(profile_ids):
            self._twins[profile_ids[key]].append(key)
        self._cluster = {key: [key] for key in profile_ids}
        # The same without people's decisions, which may join records that contradict each other.
        self._matched = {key: [key] for key in profile_ids}
        self._forbidden: defaultdict[str, set[str]] = defaultdict(set)
        self._compared: dict[tuple[int, int], Comparison] = {}
        self._doubts: list[Doubt] = []

    def run(
        self, matches: Iterable[Match], rulings: Collection[Ruling]
    ) -> tuple[list[list[str]], list[Doubt]]:
        for left, right, same in rulings:
            if not same:
                self._forbidden[left].add(right)
                self._forbidden[right].add(left)
        for left, right, same in sorted(rulings):
            if same and not self._ruled_apart(left, right):
                _unite(self._cluster, left, right)
        for profile_id, twins in sorted(self._twins.items(), key=lambda item: item[1][0]):
            if len(twins) > 1:
                self._join_twins(profile_id, twins)
        accepted = [match for match in matches if self._accepted(match)]
        contested = self._contested(accepted)
        for match in sorted(accepted, key=self._rank):
            if match in contested:
                self._doubt(match, "another record fits as well")
            elif not self._join_profiles(match):
                self._doubt(match, "it does not fit the other members")
        clusters = sorted(sorted(cluster) for key, cluster in self._cluster.items() if cluster[0] == key)
        return clusters, self._open_doubts()

    def _rank(self, match: Match) -> tuple[int, list[str]]:
        return -match.points, sorted((self._twins[match.left][0], self._twins[match.right][0]))

    def _compare(self, left: int, right: int) -> Comparison:
        pair = (left, right) if left < right else (right, left)
        if pair not in self._compared:
            self._compared[pair] = compare(self._profiles[left], self._profiles[right])
        return self._compared[pair]

    def _accepted(self, match: Match) -> bool:
        if match.verdict == Verdict.DOUBTFUL:
            self._doubt(match, "")
        elif match.verdict == Verdict.LIKELY and (self._recurs(match.left) or self._recurs(match.right)):
            self._doubt(match, "a title that recurs")
        else:
            return match.verdict >= Verdict.LIKELY
        return False

    def _doubt(self, match: Match, reason: str) -> None:
        left, right = self._twins[match.left], self._twins[match.right]
        if match.left == match.right:
            pairs: Iterable[tuple[str, str]] = pairwise(left)
        else:
            pairs = {*((one, right[0]) for one in left), *((left[0], one) for one in right)}
        self._doubts += (Doubt(min(pair), max(pair), match.points, reason) for pair in pairs)

    def _contested(self, matches: list[Match]) -> set[Match]:
        """Matches of a record that fits two works about equally, as one with no year fits two editions."""
        by_profile: defaultdict[int, list[tuple[int, Match]]] = defaultdict(list)
        for match in matches:
            by_profile[match.left].append((match.right, match))
            by_profile[match.right].append((match.left, match))
        contested: set[Match] = set()
        for profile_id, partners in by_profile.items():
            best = max(match.points for _, match in partners)
            rivals = [(other, match) for other, match in partners if match.points > best - MARGIN]
            if not self._profiles[profile_id].loose:
                # Loose citations of a proper record raise no doubt about what that record is.
                rivals = [rival for rival in rivals if not self._profiles[rival[0]].loose]
            if best < STRONG and any(
                self._compare(one, other).apart for one, _ in rivals for other, _ in rivals if one < other
            ):
                contested.update(match for _, match in partners)
        return contested

    def _both_loose(self, one: int, other: int) -> bool:
        """Two citations garbled in different ways need only fit the proper record that they both cite."""
        left, right = self._profiles[one], self._profiles[other]
        return left.loose and right.loose and not citations.tell_apart(left, right)

    def _join_twins(self, profile_id: int, twins: list[str]) -> None:
        found = self._compare(profile_id, profile_id)
        if self._accepted(Match(profile_id, profile_id, found.verdict, found.points)):
            heads: list[str] = []
            for key in twins:
                head = next((head for head in heads if not self._ruled_apart(head, key)), None)
                if head is None:
                    heads.append(key)
                else:
                    self._join(head, key)

    def _join_profiles(self, match: Match) -> bool:
        """Join the first two of their clusters that no person has kept apart, if all members agree."""
        first, second = sorted((self._twins[match.left], self._twins[match.right]))
        for left in self._heads(first):
            for right in self._heads(second):
                if self._matched[left] is self._matched[right]:
                    return True
                if not self._ruled_apart(left, right):
                    fits = self._fits(left, right, match.points)
                    if fits:
                        self._join(left, right)
                    return fits
        return True

    def _heads(self, twins: list[str]) -> list[str]:
        return list({id(self._matched[key]): key for key in reversed(twins)}.values())[::-1]

    def _fits(self, left: str, right: str, points: int) -> bool:
        """No two members may contradict each other, and a weak match carries no one else along."""
        if len(self._matched[left]) == len(self._matched[right]) == 1:
            return True
        ours, others = self._witnesses(left), self._witnesses(right)
        anchored = not all(self._profiles[one].loose for one in (*ours, *others))
        for one in ours:
            for other in others:
                if anchored and self._both_loose(one, other):
                    continue
                found = self._compare(one, other)
                if found.contradicted or (found.suspect and self._distinct(one, other, points)):
                    return False
                if points < STRONG and found.points < DOUBT:
                    return False
        return True

    def _distinct(self, one: int, other: int, points: int) -> bool:
        left, right = self._profiles[one], self._profiles[other]
        return points < STRONG or bool(left.dois and right.dois) or bool(left.isbns and right.isbns)

    def _witnesses(self, key: str) -> list[int]:
        ids = {self._profile_ids[member] for member in self._matched[key]}
        if len(ids) <= MAX_WITNESSES:
            return list(ids)
        return sorted(ids, key=lambda one: encode(self._profiles[one]))[:MAX_WITNESSES]

    def _ruled_apart(self, left: str, right: str) -> bool:
        if not self._forbidden:
            return False
        smaller, larger = sorted((self._cluster[left], self._cluster[right]), key=len)
        return any(
            self._cluster[other] is larger for key in smaller for other in self._forbidden.get(key, ())
        )

    def _join(self, left: str, right: str) -> None:
        _unite(self._cluster, left, right)
        _unite(self._matched, left, right)

    def _open_doubts(self) -> list[Doubt]:
        """The likeliest pair for each two clusters that are still apart, unless a person has parted them."""
        found: dict[frozenset[int], Doubt] = {}
        asked: Counter[int] = Counter()
        for doubt in sorted(self._doubts, key=lambda doubt: (-doubt.points, doubt)):
            pair = frozenset((id(self._cluster[doubt.left]), id(self._cluster[doubt.right])))
            if len(pair) < 2 or pair in found or all(asked[one] >= MAX_DOUBTS for one in pair):
                continue
            if not self._ruled_apart(doubt.left, doubt.right):
                found[pair] = doubt
                asked.update(pair)
        return list(found.values())


def _unite(groups: dict[str, list[str]], left: str, right: str) -> None:
    smaller, larger = sorted((groups[left], groups[right]), key=len)
    if smaller is not larger:
        larger += smaller
        for key in smaller:
            groups[key] = larger
