"""A form as it is being filled in. All of its state travels in the form, so it needs no script."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from crosswalks.name_lists import split_names
from crosswalks.names import text_of
from crosswalks.text import clean
from oaigateway.messages import N_
from oaigateway.research import graph
from oaigateway.research.entry.fields import Field, Form, Row
from oaigateway.research.entry.similar import closest_name
from oaigateway.research.wording import ResearchError
from oaigateway.store import Connection
from oaigateway.store.stored import Stored

MAX_ROWS = 5000
# Each row that is neither picked nor a plain name costs a search.
MAX_OPEN_ROWS, MAX_PASTED_OPEN = 200, 30

# A link's row has the `key` of what was picked, or else says `how` its `text` is to be taken.
NEW, NAME_ONLY = "new", "name"

_CONTROL = re.compile(r"(\w+)-([0-9]{1,5})-(\w+)")


def _tidy(text: str, *, lines: bool) -> str:
    text = clean(re.sub(r"\r\n?", "\n", text))
    return text if lines else " ".join(text.split())


def _has_lines(one: Field) -> bool:
    return one.widget in ("area", "lines") or one.term == "abstract"


def rows_of(connection: Connection, one: Field, stored: Stored) -> list[Row]:
    values = one.owned(stored.record)
    texts = [
        _tidy(
            f"{value.text} {value.qualifier or ''}" if one.term == "amount" else text_of(value),
            lines=_has_lines(one),
        )
        for value in values
    ]
    if one.widget == "translations":
        rows = [
            {
                "text": text,
                "lang": value.lang or "",
                "machine": "on" * (value.translation == "m"),
                "origin": str(at),
            }
            for at, (value, text) in enumerate(zip(values, texts, strict=True))
        ]
    elif one.widget == "links":
        rows = [
            {
                "text": text or (graph.label_of(target.record) if target else ""),
                "key": target.key if target else "",
                "how": "" if target else NAME_ONLY,
                "role": (value.qualifier or "") if one.options else "",
                "start": (value.start or "") if one.dated else "",
                "end": (value.end or "") if one.dated else "",
                "origin": str(at),
            }
            for at, (value, text, target) in enumerate(
                zip(values, texts, graph.targets(connection, stored, values), strict=True)
            )
        ]
    else:
        rows = [{"text": "\n".join(texts)}]
    return [{column: text for column, text in row.items() if text} for row in rows]


@dataclass
class Draft:
    form: Form
    rows: dict[str, list[Row]]
    # The records that its links have picked, by key.
    picked: dict[str, Stored] = field(default_factory=dict)
    # By the id of a row, such as `creator-2`.
    errors: dict[str, ResearchError] = field(default_factory=dict)
    candidates: dict[str, list[Stored]] = field(default_factory=dict)
    # Records like the one being entered.
    duplicates: list[Stored] = field(default_factory=list)

    @classmethod
    def blank(cls, form: Form, author: Stored | None) -> Draft:
        draft = cls(form, {one.name: [] for one in form.fields})
        if author and form.result:
            draft.rows["creator"].append({"text": graph.label_of(author.record), "key": author.key})
        return draft

    @classmethod
    def of(cls, connection: Connection, form: Form, stored: Stored) -> Draft:
        return cls(form, {one.name: rows_of(connection, one, stored) for one in form.fields})

    @classmethod
    def posted(cls, form: Form, data: Mapping[str, str]) -> Draft:
        found: defaultdict[str, defaultdict[int, Row]] = defaultdict(lambda: defaultdict(dict))
        for control, text in data.items():
            if (match := _CONTROL.fullmatch(control)) and (one := form.field(match[1])):
                row = found[match[1]][int(match[2])]
                if text := _tidy(text, lines=_has_lines(one)):
                    row[match[3]] = text
        rows = {one.name: [row for _, row in sorted(found[one.name].items())] for one in form.fields}
        return cls(form, {one.name: rows[one.name][: None if one.repeats else 1] for one in form.fields})

    def text(self, name: str) -> str:
        return next((row.get("text", "") for row in self.rows.get(name, ())), "")

    def filled(self, one: Field) -> list[Row]:
        return [row for row in self.rows[one.name] if row.get("text") or row.get("key")]

    def links(self) -> Iterator[tuple[Field, str, Row]]:
        """Each row of links with its field and its id."""
        for one in self.form.fields:
            for at, row in enumerate(self.rows[one.name] if one.widget == "links" else ()):
                yield one, f"{one.name}-{at}", row

    def split_pasted_names(self) -> None:
        """A whole list of authors in one box becomes a row for each."""
        for one in self.form.fields:
            if one.many and one.target == "person":
                rows = []
                for row in self.rows[one.name]:
                    plain = not (row.get("key") or row.get("origin"))
                    names = split_names(row.get("text", "")) if plain else []
                    how = {"how": NAME_ONLY} if len(names) > MAX_PASTED_OPEN else {}
                    rows += [row | how | {"text": name} for name in names] if len(names) > 1 else [row]
                self.rows[one.name] = rows
            if len(self.rows[one.name]) > MAX_ROWS:
                raise ResearchError(N_("A list may have up to %(most)s rows."), most=MAX_ROWS)
        if (
            sum(not row.get("key") and row.get("how") != NAME_ONLY for *_, row in self.links())
            > MAX_OPEN_ROWS
        ):
            raise ResearchError(N_("Up to %(most)s new names can be added at a time."), most=MAX_OPEN_ROWS)

    def look_up(self, connection: Connection) -> None:
        """Read what is picked. A record that has been deleted meanwhile is picked no longer."""
        for _, _, row in self.links():
            if stored := graph.live(connection, row.get("key", "")):
                self.picked[stored.key] = stored
            else:
                row.pop("key", None)
            if (unit := graph.live(connection, row.get("unit", ""))) and unit.kind == "org_unit":
                self.picked[unit.key] = unit
            else:
                row.pop("unit", None)

    def act(self, connection: Connection, action: str) -> str:
        """Do what a button such as `up:creator:2` asks. Returns the id of the row to go on from."""
        verb, name, number, key = [*action.split(":"), "", "", ""][:4]
        one = self.form.field(name)
        if one is None:
            return ""
        rows = self.rows[name]
        at = int(number) if re.fullmatch("[0-9]{1,5}", number) else len(rows)
        if verb == "add" and one.repeats:
            rows.append({})
            at = len(rows) - 1
        elif at >= len(rows):
            return ""
        elif verb == "remove":
            del rows[at]
            at = max(0, at - 1)
        elif verb == "up" and at:
            at -= 1
            rows[at], rows[at + 1] = rows[at + 1], rows[at]
        elif verb == "change":
            rows[at] = {
                column: rows[at][column] for column in ("text", "role", "start", "end") if column in rows[at]
            }
        elif verb == "pick" and (stored := graph.live(connection, key)):
            near = closest_name(rows[at].get("text", ""), stored) if stored.kind == "person" else None
            # An imported author stays as printed; what is typed is often only the start of a name.
            printed = near and rows[at].get("origin") and rows[at]["text"]
            rows[at] |= {"key": key, "text": printed or (near[1] if near else graph.label_of(stored.record))}
            rows[at].pop("how", None)
        return f"{name}-{at}"
