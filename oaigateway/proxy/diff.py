"""What the rules do to records, in words for a repository manager."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from adapters import notes
from adapters.engine import Change, Note, Outcome
from adapters.notes import NoteTally
from adapters.patching.payload import Mend
from crosswalks.model import Value

LONGEST_SHOWN = 300  # characters of one value
LISTED = 25  # values under one heading of the summary
_CONTEXT = 40  # characters before the first that differs
_WIDTH = 84
_HEADINGS = {
    notes.UNMAPPED: "Unmapped values (add them to a table of your own to have them mapped)",
    notes.DOUBTFUL_NAME: "Doubtful names, left as they are",
    notes.NAMESAKES: "Namesakes, given no ORCID iD",
    notes.BAD_ORCID: "Bad ORCID iDs, left out",
    notes.LOOK_UP_FAILED: "Look-ups that failed",
    notes.LEFT: "Other values left as they are",
}
_STATES = {
    "changed": "changed",
    "unchanged": "unchanged",
    "filtered": "left out by a filter",
    "deleted": "deleted",
    "damaged": "damaged",
    "unread": "in a format that cannot be read",
}
_UNPATCHABLE = (
    "In this format the changes are made on import and harvest only."
    " The proxy writes them into Dublin Core, dim and MARCXML."
)
# Takes a text and its part in the diff: title, old, new, why or warning.
Style = Callable[[str, str], str]


class Trial(NamedTuple):
    """One record of a dry run."""

    identifier: str
    title: str = ""
    outcome: Outcome | None = None
    deleted: bool = False
    mends: Sequence[Mend] = ()
    repairs: Sequence[str] = ()
    damage: str = ""
    # Whether the proxy can write the changes into the format that it came in.
    patchable: bool = True

    @property
    def state(self) -> str:
        if self.deleted or self.damage:
            return "deleted" if self.deleted else "damaged"
        if self.outcome is None:
            return "unread"
        if self.outcome.record is None:
            return "filtered"
        return "changed" if self.outcome.changes or self.mends or self.repairs else "unchanged"

    def as_dict(self) -> dict[str, Any]:
        outcome = self.outcome or Outcome(None, [], [])
        return {
            "identifier": self.identifier,
            "state": self.state,
            "reason": self.damage or outcome.filtered,
            "changes": [
                {
                    "old": change.old and _value_dict(change.old),
                    "new": [_value_dict(value) for value in change.new],
                    "rule": change.rule,
                    "reason": change.reason,
                }
                for change in outcome.changes
            ],
            "mends": [mend._asdict() for mend in self.mends],
            "repairs": list(self.repairs),
        }


def _value_dict(value: Value) -> dict[str, Any]:
    return {"term": value.term, "text": value.text, "lang": value.lang, "orcid": value.id("orcid")}


def record_lines(trial: Trial, style: Style) -> list[str]:
    """Nothing for a record that passes as it came."""
    rows: list[tuple[str, str]] = [("XML", style(repair, "warning")) for repair in trial.repairs]
    if trial.damage:
        rows.append(("damaged", style(_short(trial.damage), "warning")))
    if trial.outcome and trial.outcome.record is None:
        rows.append(("left out", style(trial.outcome.filtered, "warning")))
    changes = trial.outcome.changes if trial.outcome else ()
    for (_, rule, reason), alike in groupby(changes, lambda one: (_term(one), one.rule, one.reason)):
        rows += [row for change in alike for row in _change_rows(change, style)]
        why = textwrap.wrap(
            f"({rule}: {reason})",
            _WIDTH,
            subsequent_indent=" ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        rows += [("", style(f"  {line}", "why")) for line in why]
    for (name, what), count in Counter((mend.field, mend.what) for mend in trial.mends).items():
        rows.append((name, style(f"~ {what}{f' ({count}×)' if count > 1 else ''}", "why")))
    if not rows:
        return []
    width = max(11, *(len(label) for label, _ in rows))
    head = style(trial.identifier, "title") + (
        f"  {style(_short(trial.title, 70), '')}" if trial.title else ""
    )
    return [head, *(f"  {label:<{width}} {text}" for label, text in rows), ""]


def _change_rows(change: Change, style: Style) -> Iterator[tuple[str, str]]:
    old = change.old
    term = _term(change)
    label = _label(term)
    # Of a long text, the part that changed is the one to show.
    same = _shared_start(old.text, change.new[0].text) if old and len(change.new) == 1 else 0
    start = same - _CONTEXT if same > LONGEST_SHOWN - 2 * _CONTEXT else 0
    marked = [("-", "old", old)] if old else []
    for sign, part, value in marked + [("+", "new", one) for one in change.new]:
        text = _short(f"…{value.text[start:]}" if start else value.text, spaces=True)
        extras = [f"as {_label(value.term)}"] if value.term != term else []
        if orcid := value.id("orcid"):
            extras.append(f"ORCID {orcid}")
        if old and any(one.lang != old.lang for one in change.new):
            extras.append(f"language {value.lang or 'none'}")
        yield label, style(f"{sign} {text}{''.join(f'  [{one}]' for one in extras)}", part)
        label = ""


def _term(change: Change) -> str:
    return (change.old or change.new[0]).term


def _shared_start(first: str, second: str) -> int:
    return next((at for at, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]), 0)


def _label(term: str) -> str:
    return "date" if term == "issued" else term.replace("_", " ")


def _short(text: str, limit: int = LONGEST_SHOWN, *, spaces: bool = False) -> str:
    """On one line. With `spaces`, a change of spacing can still be seen."""
    text = text.replace("\n", "↵").replace("\t", "→") if spaces else " ".join(text.split())
    return text if len(text) <= limit else f"{text[: limit - 1]}…"


@dataclass
class Summary:
    states: Counter[str] = field(default_factory=Counter)
    rules: Counter[str] = field(default_factory=Counter)
    notes: NoteTally = field(default_factory=NoteTally)
    unpatchable: bool = False
    _examples: dict[Note, str] = field(default_factory=dict)

    def add(self, trial: Trial) -> None:
        self.states[trial.state] += 1
        if trial.outcome:
            self.unpatchable |= bool(trial.outcome.changes) and not trial.patchable
            self.rules.update(rule for change in trial.outcome.changes for rule in change.rule.split(", "))
            self.notes.add(trial.outcome.notes)
            for note in trial.outcome.notes:
                if len(self._examples) < notes.MAX_DISTINCT:
                    self._examples.setdefault(note, trial.identifier)

    def as_dict(self) -> dict[str, Any]:
        return {
            "records": self.states.total(),
            **{state: self.states[state] for state in _STATES},
            "rules": dict(self.rules.most_common()),
            "notes": [
                {**note._asdict(), "count": count, "example": self._examples.get(note)}
                for note, count in self.notes.rows()
            ],
        }

    def lines(self, style: Style) -> list[str]:
        total = self.states.total()
        counts = ", ".join(
            f"{self.states[state]:,} {words}"
            for state, words in _STATES.items()
            if self.states[state] or state in ("changed", "unchanged")
        )
        lines = [style(f"{total:,} record{'' if total == 1 else 's'}: {counts}.", "title")]
        if self.unpatchable:
            lines.append(style(_UNPATCHABLE, "warning"))
        if self.rules:
            lines += ["", style("Changes by rule", "title")]
            lines += [f"{count:>7,}  {rule}" for rule, count in self.rules.most_common()]
        by_kind: dict[str, list[tuple[Note, int]]] = {kind: [] for kind in _HEADINGS}
        for note, count in self.notes.rows():
            by_kind.setdefault(note.kind, []).append((note, count))
        for kind, rows in by_kind.items():
            if rows:
                lines += ["", style(_HEADINGS.get(kind, kind), "title"), *self._note_lines(rows, style)]
        if total and not by_kind[notes.UNMAPPED] and not by_kind[notes.DOUBTFUL_NAME]:
            lines += ["", "No unmapped values and no doubtful names."]
        return lines

    def _note_lines(self, rows: list[tuple[Note, int]], style: Style) -> Iterator[str]:
        for note, count in rows[:LISTED]:
            example = self._examples.get(note)
            where = f"; {'first ' if count > 1 else ''}in {example}" if example else ""
            yield style(f"{count:>7,}  {_label(note.term)}: {_short(note.text)}", "")
            yield style(f"           ({_short(note.message)}{where})", "why")
        if len(rows) > LISTED:
            yield f"         and {len(rows) - LISTED:,} more, which --json lists"
