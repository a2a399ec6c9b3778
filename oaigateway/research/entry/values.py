"""From a draft to a record. A field that was not touched keeps its values, with all that no form shows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from msgspec import structs

from crosswalks.dates import year_of
from crosswalks.languages import language_tag
from crosswalks.model import Record, Value
from crosswalks.names import inverted, parse_name, text_of
from crosswalks.text import match_key
from oaigateway.messages import N_
from oaigateway.research import graph
from oaigateway.research.entry.draft import NAME_ONLY, Draft
from oaigateway.research.entry.fields import Field, Row, checked, checked_date, checked_language
from oaigateway.research.entry.forms import FORMS, form_for
from oaigateway.research.entry.similar import closest_name
from oaigateway.research.wording import ResearchError
from oaigateway.store.stored import Stored

_IN_ITS_LANGUAGE = ("title", "subtitle", "abstract", "keyword")
# What a paper repeats of its journal or book, and what is wrong once it has moved to another.
_OF_THE_HOST = ("issn", "isbn")


@dataclass
class Builder:
    """Notes what is wrong in `draft.errors`, and leaves it out of the record."""

    draft: Draft
    old: Stored | None
    # The draft that the old record gave.
    before: Draft | None
    staff: bool
    # Stores a new record that a link needs. With none, as for a preview, the link is only a name.
    create: Callable[[Record], Stored] | None = None

    def __post_init__(self) -> None:
        self._made: dict[tuple[str, ...], Stored] = {}
        self._event: Value | None = None

    def record(self) -> Record:
        draft, form = self.draft, self.draft.form
        old = self.old.record if self.old else Record(form.kind, [])
        values = list(old.values)
        if self.old is None and form.type and form.field("type") is None:
            values.append(Value("type", form.type))
        for field in form.fields:
            rows, owned = draft.filled(field), field.owned(old)
            if (field.staff_only and not self.staff) or (self.before and rows == self.before.filled(field)):
                continue
            if field.required and not rows:
                draft.errors[f"{field.name}-0"] = ResearchError(N_("This is needed."))
            new = [
                value
                for at, row in enumerate(draft.rows[field.name])
                for value in self._row(field, at, row, owned)
            ]
            place = next((at for at, value in enumerate(values) if owned and value is owned[0]), len(values))
            if not owned and field.widget != "translations":  # an original stands before its translations
                place = next((at for at, value in enumerate(values) if value.term == field.term), place)
            others = [value for value in values if not any(value is one for one in owned)]
            values = [*others[:place], *new, *others[place:]]
            if field.term == "host_title" and owned and new and _is_another(owned[0], new[0]):
                values = [value for value in values if value.term not in _OF_THE_HOST]
        self._check_dates(
            "end_date-0", *(Record(form.kind, values).text(term) for term in ("start_date", "end_date"))
        )
        return structs.replace(old, values=_in_language(values, old))

    def _check_dates(self, row_id: str, start: str | None, end: str | None) -> None:
        if start and end and end < start[: len(end)]:
            self.draft.errors[row_id] = ResearchError(N_("The end is before the start."))

    def _row(self, field: Field, at: int, row: Row, owned: list[Value]) -> list[Value]:
        row_id = f"{field.name}-{at}"
        shown = self.before.rows[field.name] if self.before else []
        origin = next((n for n, one in enumerate(shown) if one.get("origin", "?") == row.get("origin")), None)
        if origin is not None and shown[origin] == row:
            return [owned[origin]]
        if not (row.get("text") or row.get("key")):
            return []
        try:
            if field.widget == "translations":
                lang = checked_language(row.get("lang", ""))
                return [
                    Value(
                        field.term,
                        checked(field, row["text"]),
                        lang,
                        translation="m" if row.get("machine") else "h",
                    )
                ]
            if field.widget != "links":
                return _plain_values(field, row["text"], owned)
            same = origin is not None and _same_target(shown[origin], row)
            value = self._link(field, row, owned[origin or 0] if same else None)
            # A plain name that gets a link keeps what was said of it, such as an affiliation.
            if origin is not None and not shown[origin].get("key") and _same_name(shown[origin], row):
                value = structs.replace(value, details=owned[origin].details)
            self._check_dates(row_id, value.start, value.end)
            self._event = value if field.term == "event" else self._event
        except ResearchError as error:
            self.draft.errors[row_id] = error
            return []
        return [value]

    def _link(self, field: Field, row: Row, old: Value | None) -> Value:
        target, text = self.draft.picked.get(row.get("key", "")), checked(field, row.get("text", ""))
        if target and old is None and form_for(target.record) is not FORMS[field.target]:
            raise ResearchError(N_("Choose one from the list."))
        if target and (target.kind != "person" or not text):
            text = graph.label_of(target.record)
        elif target and not _may_be_called(target, text) and not (old and old.text == text):
            raise ResearchError(
                N_("This is not a form of the name %(name)s. For another person, press Change."),
                name=graph.label_of(target.record),
            )
        if field.target == "person":
            text = inverted(parse_name(text)) or text
        value = structs.replace(old, text=text, name=None) if old else Value(field.term, text)
        if target is None and row.get("how") != NAME_ONLY and (self.staff or FORMS[field.target].brief):
            target = self._new(field, text, row)
        if target and old is None:
            value = structs.replace(
                value, link=graph.link_to(target, self.old.source if self.old else graph.SOURCE)
            )
        if field.options:
            role = row.get("role") if row.get("role") in dict(field.options) else field.options[0][0]
            value = structs.replace(value, qualifier=role)
        if field.dated:
            start, end = (checked_date(row[one]) if row.get(one) else None for one in ("start", "end"))
            value = structs.replace(value, start=start, end=end)
        return value

    def _new(self, field: Field, text: str, row: Row) -> Stored | None:
        form = FORMS[field.target]
        values = [Value(form.heading, text), *([Value("type", form.type)] if form.type else [])]
        for brief in form.brief_fields:
            given = row.get(brief.name, "")
            given = (
                "\n".join(given.replace(",", " ").replace(";", " ").split())
                if brief.term == "issn"
                else given
            )
            values += _plain_values(brief, given, [])
        year = str(year_of(self.draft.text("issued")) or "")
        if year and form.kind == "event" and not row.get("start_date"):
            values.append(Value("start_date", year))
        elif year and form.field("issued"):
            values.append(Value("issued", year))
        if form.name == "proceedings" and (event := self._event or self._old_event()) and event.link:
            link = structs.replace(event.link, source=event.link.source or (self.old and self.old.source))
            link = structs.replace(link, source=None if link.source == graph.SOURCE else link.source)
            values.append(Value("event", event.text, qualifier="output", link=link))
        if unit := self.draft.picked.get(row.get("unit", "")):
            values.append(
                Value("affiliation", graph.label_of(unit.record), link=graph.link_to(unit, graph.SOURCE))
            )
        if self.create is None:
            return None
        # The same new person may be both author and editor.
        identity = (form.name, match_key(text), row.get("unit", ""))
        if identity not in self._made:
            self._made[identity] = self.create(Record(form.kind, values))
        return self._made[identity]

    def _old_event(self) -> Value | None:
        return self.old.record.first("event") if self.old and self.draft.text("event") else None


def _same_target(shown: Row, row: Row) -> bool:
    """Whether an edited row still means what it meant, and so keeps its identifiers and details."""
    if row.get("key") or shown.get("key"):
        return row.get("key") == shown.get("key")
    return row.get("how") == NAME_ONLY and _same_name(shown, row)


def _same_name(shown: Row, row: Row) -> bool:
    return match_key(row.get("text", "")) == match_key(shown.get("text", ""))


def _is_another(old: Value, new: Value) -> bool:
    return old.link != new.link if old.link else match_key(old.text) != match_key(new.text)


def _may_be_called(person: Stored, text: str) -> bool:
    """A married name or a missing middle name is still the same person; a wholly other name is not."""
    name = parse_name(text)
    return any(closest_name(part, person) for part in (text, name.family, name.given) if len(part) > 2)


def _plain_values(field: Field, text: str, owned: list[Value]) -> list[Value]:
    values = []
    lines = [line.strip() for line in text.split("\n")] if field.widget == "lines" else [text]
    for line in filter(None, dict.fromkeys(lines)):
        if same := next((value for value in owned if text_of(value) == line), None):
            values.append(same)
        elif field.term == "amount":
            amount, currency = checked(field, line).split()
            values.append(Value("amount", amount, qualifier=currency))
        else:
            # A corrected title is still in its language, and a corrected number still of its scheme.
            was = (
                owned[0]
                if owned and field.widget != "lines"
                else Value(field.term, "", qualifier=field.qualifier)
            )
            values.append(Value(field.term, checked(field, line), was.lang, was.qualifier))
    return values


def _in_language(values: list[Value], old: Record) -> list[Value]:
    """Originals are in the language of the work, unless they came with another."""
    was, lang = language_tag(old.text("language")), language_tag(Record(old.kind, values).text("language"))
    return [
        structs.replace(value, lang=lang)
        if value.term in _IN_ITS_LANGUAGE
        and not value.translation
        and value.lang in (None, was)
        and (lang != was or value not in old.values)
        else value
        for value in values
    ]
