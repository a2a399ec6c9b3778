"""One record on its way through the rules."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from adapters.notes import Note
from crosswalks.model import Record, Value
from crosswalks.terms import Kind
from crosswalks.vocabularies import kind_of_work


class Facts(Struct, frozen=True, gc=False):
    """What conditions may ask besides the record's values."""

    source: str = ""
    sets: Sequence[str] = ()
    verified: bool = False


class Change(Struct, frozen=True, gc=False):
    """`old` is a value of the record as it came, or None for an addition. `new` stand in its place."""

    old: Value | None
    new: tuple[Value, ...]
    rule: str
    reason: str
    # The position of `old` in the record as it came. A reader may use one object for two equal values.
    at: int | None = None


class Outcome(Struct, gc=False):
    # The same object if nothing changed; None if a filter left it out.
    record: Record | None
    changes: list[Change]
    notes: list[Note]
    filtered: str = ""


class Work:
    """Rules read `values` and ask for changes by position. The changes take effect when the rule ends."""

    __slots__ = ("_record", "_slots", "_why", "asked", "facts", "left_out", "notes", "values")

    def __init__(self, record: Record, facts: Facts) -> None:
        self.values = record.values
        self.facts = facts
        self.notes: list[Note] = []
        self.left_out = ""
        # By position; additions count down from -1.
        self.asked: dict[int, tuple[Sequence[Value], str, str]] = {}
        self._record = record
        # For each value, the position of the one it came from, or a negative number for an addition.
        # None for as long as every value is still in its place.
        self._slots: list[int] | None = None
        self._why: dict[int, tuple[str, str]] = {}

    @property
    def kind(self) -> Kind:
        """A work's kind follows its corrected type, unless the source gave the kind by other means."""
        record = self._record
        if self.values is record.values:
            return record.kind
        kind = kind_of_work(self.values)
        return kind if kind == record.kind or record.kind == kind_of_work(record.values) else record.kind

    @property
    def record(self) -> Record:
        """The record as the rules so far have left it."""
        old = self._record
        if self.values is old.values:
            return old
        return Record(self.kind, self.values, old.copies, old.aliases, old.original)

    def replace(self, at: int, new: Sequence[Value], rule: str, reason: str) -> None:
        """Put any number of values in the place of one."""
        self.asked[at] = (new, rule, reason)

    def add(self, value: Value, rule: str, reason: str) -> None:
        """Add a value after the last one of its term."""
        self.asked[-1 - len(self.asked)] = ((value,), rule, reason)

    def commit(self) -> list[Value]:
        """Returns the new values."""
        if self.values is self._record.values:
            self.values = self.values.copy()
        values, why, asked = self.values, self._why, self.asked
        self.asked = {}
        made: list[Value] = []
        # From the end, so that the positions still to come hold. The additions follow in their order.
        for at in sorted(asked, reverse=True):
            new, rule, reason = asked[at]
            made += new
            if at < 0:
                same = [n for n, one in enumerate(values) if one.term == new[0].term]
                at, slot = same[-1] + 1 if same else len(values), -1 - len(why)
                self._splice(slice(at, at), new, slot)
            else:
                slot = at if self._slots is None else self._slots[at]
                if len(new) == 1:
                    values[at] = new[0]
                else:
                    self._splice(slice(at, at + 1), new, slot)
            why[slot] = _joined(why[slot], rule, reason) if slot in why else (rule, reason)
        return made

    def _splice(self, place: slice, new: Sequence[Value], slot: int) -> None:
        if self._slots is None:
            self._slots = list(range(len(self.values)))
        self.values[place] = new
        self._slots[place] = [slot] * len(new)

    def outcome(self) -> Outcome:
        if self.left_out:
            return Outcome(None, [], self.notes, self.left_out)
        before, values, why = self._record.values, self.values, self._why
        if not why or values == before:
            return Outcome(self._record, [], self.notes)
        changes: list[Change] = []
        for slot, new in self._results():
            rule, reason = why[slot]
            if slot < 0:
                changes.append(Change(None, new, rule, reason))
            elif len(new) == 1 and new[0] == before[slot]:
                # One rule undid another.
                values[slot if self._slots is None else self._slots.index(slot)] = before[slot]
            else:
                changes.append(Change(before[slot], new, rule, reason, slot))
        return Outcome(self.record, changes, self.notes)

    def _results(self) -> Iterable[tuple[int, tuple[Value, ...]]]:
        """What came of each changed value; the additions last."""
        values, why = self.values, self._why
        if self._slots is None:
            return [(slot, (values[slot],)) for slot in sorted(why)]
        results: dict[int, list[Value]] = {slot: [] for slot in sorted(why) if slot >= 0}
        for slot, value in zip(self._slots, values, strict=True):
            if slot in why:
                results.setdefault(slot, []).append(value)
        return [(slot, tuple(new)) for slot, new in results.items()]


def _joined(earlier: tuple[str, str], rule: str, reason: str) -> tuple[str, str]:
    rules, reasons = earlier
    return (
        rules if rule in rules.split(", ") else f"{rules}, {rule}",
        reasons if reason in reasons else f"{reasons}; {reason}",
    )
