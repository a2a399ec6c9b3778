"""One record on its way through the rules."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct

from adapters.notes import Note
from crosswalks.model import Record, Value
from crosswalks.terms import Kind
from crosswalks.vocabularies import kind_of_work


class Facts(Struct, frozen=True):
    """What conditions may ask besides the record's values."""

    source: str = ""
    sets: Sequence[str] = ()
    verified: bool = False


class Change(NamedTuple):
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
    changes: list[Change] = []
    notes: list[Note] = []
    filtered: str = ""


class Work:
    """Rules read `values` and ask for changes by position. The changes take effect when the rule ends."""

    __slots__ = ("_added", "_pending", "_record", "_slots", "_why", "facts", "left_out", "notes", "values")

    def __init__(self, record: Record, facts: Facts) -> None:
        self.values = record.values
        self.facts = facts
        self.notes: list[Note] = []
        self.left_out = ""
        self._record = record
        # For each value, the position of the one it came from. Additions get negative numbers.
        self._slots: list[int] = []
        self._why: dict[int, tuple[str, str]] = {}
        self._pending: dict[int, tuple[Sequence[Value], str, str]] = {}
        self._added: list[tuple[Value, str, str]] = []

    @property
    def kind(self) -> Kind:
        """A work's kind follows its corrected type, unless the source gave the kind by other means."""
        record = self._record
        if self.values is record.values or record.kind != kind_of_work(record.values):
            return record.kind
        return kind_of_work(self.values)

    @property
    def record(self) -> Record:
        """The record as the rules so far have left it."""
        old = self._record
        if self.values is old.values:
            return old
        return Record(self.kind, self.values, old.copies, old.aliases, old.original)

    def replace(self, at: int, new: Sequence[Value], rule: str, reason: str) -> None:
        """Put any number of values in the place of one."""
        self._pending[at] = (new, rule, reason)

    def add(self, value: Value, rule: str, reason: str) -> None:
        """Add a value after the last one of its term."""
        self._added.append((value, rule, reason))

    def commit(self) -> None:
        if not self._pending and not self._added:
            return
        if self.values is self._record.values:
            self.values = list(self.values)
            self._slots = list(range(len(self.values)))
        values, slots, why = self.values, self._slots, self._why
        shift = 0
        for at, (new, rule, reason) in sorted(self._pending.items()):
            at += shift
            slot = slots[at]
            why[slot] = _joined(why[slot], rule, reason) if slot in why else (rule, reason)
            if len(new) == 1:
                values[at] = new[0]
            else:
                values[at : at + 1] = new
                slots[at : at + 1] = [slot] * len(new)
                shift += len(new) - 1
        self._pending = {}
        for value, rule, reason in self._added:
            same = [at for at, one in enumerate(values) if one.term == value.term]
            at = same[-1] + 1 if same else len(values)
            slot = -1 - len(why)
            values.insert(at, value)
            slots.insert(at, slot)
            why[slot] = (rule, reason)
        self._added = []

    def outcome(self) -> Outcome:
        if self.left_out:
            return Outcome(None, [], self.notes, self.left_out)
        if not self._why:
            return Outcome(self._record, [], self.notes)
        before, values = self._record.values, self.values
        if values == before:
            return Outcome(self._record, [], self.notes)
        places: dict[int, list[int]] = {slot: [] for slot in sorted(self._why)}
        for at, slot in enumerate(self._slots):
            if slot in places:
                places[slot].append(at)
        changes: list[Change] = []
        additions: list[tuple[int, Change]] = []
        for slot, found in places.items():
            new = (values[found[0]],) if len(found) == 1 else tuple([values[at] for at in found])
            if slot < 0:
                additions += [(at, Change(None, new, *self._why[slot])) for at in found[:1]]
            elif new == (before[slot],):
                values[found[0]] = before[slot]  # one rule undid another
            else:
                changes.append(Change(before[slot], new, *self._why[slot], slot))
        if additions:
            changes += [change for _, change in sorted(additions)]
        return Outcome(self.record, changes, self.notes)


def _joined(earlier: tuple[str, str], rule: str, reason: str) -> tuple[str, str]:
    rules, reasons = earlier
    return (
        rules if rule in rules.split(", ") else f"{rules}, {rule}",
        reasons if reason in reasons else f"{reasons}; {reason}",
    )
