"""One record on its way through the rules."""

from collections.abc import Container, Sequence
from operator import attrgetter

from msgspec import Struct

from adapters.notes import Note
from crosswalks.model import Record, Value
from crosswalks.terms import Kind, Term
from crosswalks.vocabularies import kind_of_work

_IDS = attrgetter("ids")


class Facts(Struct, frozen=True):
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


class Outcome(Struct):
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

    @property
    def has_ids(self) -> bool:
        return any(map(_IDS, self.values))

    def mentions(self, part: str, terms: Container[Term]) -> bool:
        """A quick look, for rules that most records give nothing to do."""
        return bool([value for value in self.values if value.term in terms and part in value.text])

    def replace(self, at: int, new: Sequence[Value], rule: str, reason: str) -> None:
        """Put any number of values in the place of one."""
        self.asked[at] = (new, rule, reason)

    def add(self, value: Value, rule: str, reason: str) -> None:
        """Add a value after the last one of its term."""
        self.asked[-1 - len(self.asked)] = ((value,), rule, reason)

    def commit(self) -> None:
        if self.values is self._record.values:
            self.values = self.values.copy()
        values, why, asked = self.values, self._why, self.asked
        self.asked = {}
        # From the end, so that the positions still to come hold. The additions follow in their order.
        for at in sorted(asked, reverse=True):
            new, rule, reason = asked[at]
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
        for slot, places in self._places():
            rule, reason = why[slot]
            new = (values[places[0]],) if len(places) == 1 else tuple([values[at] for at in places])
            if slot < 0:
                changes += [Change(None, new, rule, reason)] if new else []
            elif new == (before[slot],):
                values[places[0]] = before[slot]  # one rule undid another
            else:
                changes.append(Change(before[slot], new, rule, reason, slot))
        return Outcome(self.record, changes, self.notes)

    def _places(self) -> list[tuple[int, list[int]]]:
        """Where what came of each changed value is now; the additions last."""
        if self._slots is None:
            return [(slot, [slot]) for slot in sorted(self._why)]
        places: dict[int, list[int]] = {slot: [] for slot in sorted(self._why) if slot >= 0}
        for at, slot in enumerate(self._slots):
            if slot in self._why:
                places.setdefault(slot, []).append(at)
        return list(places.items())


def _joined(earlier: tuple[str, str], rule: str, reason: str) -> tuple[str, str]:
    rules, reasons = earlier
    return (
        rules if rule in rules.split(", ") else f"{rules}, {rule}",
        reasons if reason in reasons else f"{reasons}; {reason}",
    )
