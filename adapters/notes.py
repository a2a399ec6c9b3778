"""What rules noticed and did not change."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

UNMAPPED = "unmapped"
DOUBTFUL_NAME = "doubtful name"
NAMESAKES = "namesakes"
BAD_ORCID = "bad ORCID"
LOOK_UP_FAILED = "look-up failed"
LEFT = "left as it is"

MAX_DISTINCT = 5000
_LONGEST_TEXT = 200


class Note(NamedTuple):
    kind: str
    term: str
    text: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.term} '{self.text}': {self.message}"


class NoteTally:
    """Counts notes. Past `MAX_DISTINCT` different ones, new ones count under their kind alone."""

    def __init__(self) -> None:
        self._counts: Counter[Note] = Counter()

    def __len__(self) -> int:
        return len(self._counts)

    def add(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if len(note.text) > _LONGEST_TEXT:
                note = note._replace(text=note.text[:_LONGEST_TEXT] + "…")
            self._count(note, 1)

    def merge(self, other: "NoteTally") -> None:
        for note, count in other._counts.items():
            self._count(note, count)

    def _count(self, note: Note, count: int) -> None:
        if note not in self._counts and len(self._counts) >= MAX_DISTINCT:
            note = Note(note.kind, note.term, "…", "further values")
        self._counts[note] += count

    def rows(self) -> list[tuple[Note, int]]:
        """The most frequent first."""
        return self._counts.most_common()

    def lines(self, limit: int = 20) -> list[str]:
        """For a terminal: at most `limit` notes of each kind."""
        by_kind: dict[str, list[str]] = {}
        for note, count in self.rows():
            by_kind.setdefault(note.kind, []).append(f"{note} ({count:,}×)")
        lines = []
        for kind, found in by_kind.items():
            lines += found[:limit]
            if len(found) > limit:
                lines.append(f"{kind}: and {len(found) - limit:,} more")
        return lines
