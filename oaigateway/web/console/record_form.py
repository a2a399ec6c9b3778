"""A record as the rows of a form, and back. What a row does not show of a value is kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from msgspec import msgpack, structs
from rapidfuzz import fuzz
from werkzeug.datastructures import MultiDict

from crosswalks import identifiers
from crosswalks.languages import language_tag
from crosswalks.model import Copy, Identifier, Record, Value
from crosswalks.names import text_of
from crosswalks.terms import AGENTS, TERMS, WORKS, Kind, Term
from crosswalks.text import clean, fold
from crosswalks.vocabularies import kind_of_work
from oaigateway.store.audit import Change
from oaigateway.store.stored import digest
from oaigateway.web import labels
from oaigateway.web.language import N_, _

# A text changed by less than this is the same thing spelled better, and keeps its link and details.
_STILL_THE_SAME = 80
_PARAGRAPHS = {"abstract", "description", "note", "contents", "rights"}
_CHECKS: dict[Term, Callable[[str], str | None]] = {
    "doi": identifiers.doi,
    "isbn": identifiers.isbn,
    "issn": identifiers.issn,
    "ror": identifiers.ror,
}
_WORK_TERMS: tuple[Term, ...] = (
    "title", "subtitle", "creator", "creator", "type", "issued", "publisher", "place", "host_title",
    "language", "keyword", "abstract", "isbn", "doi", "url",
)  # fmt: skip
_FIRST_TERMS: dict[Kind, tuple[Term, ...]] = {
    "person": ("name", "name_variant", "orcid", "affiliation"),
    "org_unit": ("name", "acronym", "ror", "url"),
    "project": ("title", "acronym", "start_date", "end_date", "abstract"),
    "funding": ("name", "funder", "amount", "identifier"),
    "event": ("name", "acronym", "place", "country", "start_date", "end_date"),
    "equipment": ("name", "acronym", "description", "holder"),
}


class Row(NamedTuple):
    term: str
    text: str = ""
    lang: str = ""
    orcid: str = ""
    # Names the value that the row was made from.
    origin: str = ""


def _origin(value: Value) -> str:
    return str(digest(msgpack.encode(value)))


def _plain(text: str) -> str:
    return clean(text.replace("\r\n", "\n").replace("\r", "\n"))


def _row(value: Value) -> Row:
    return Row(value.term, _plain(text_of(value)), value.lang or "", value.id("orcid") or "", _origin(value))


@dataclass
class RecordForm:
    rows: list[Row]
    copies: list[Copy]
    # These stop the saving; warnings do not, since books do carry wrong ISBNs.
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def blank(cls, kind: Kind) -> RecordForm:
        return cls([Row(term) for term in _FIRST_TERMS.get(kind, _WORK_TERMS)], [])

    @classmethod
    def of(cls, record: Record) -> RecordForm:
        values = [value for term in sorted(record.by_term(), key=TERMS.index) for value in record.all(term)]
        return cls([_row(value) for value in values], list(record.copies))

    @classmethod
    def posted(cls, form: MultiDict[str, str]) -> RecordForm:
        rows = zip_longest(*(form.getlist(name) for name in Row._fields), fillvalue="")
        copies = zip_longest(*(form.getlist(f"copy_{name}") for name in Copy.__struct_fields__), fillvalue="")
        return cls(
            [Row(*map(_plain, row)) for row in rows if row[0] or row[1].strip()],
            [Copy(*map(_plain, copy)) for copy in copies if "".join(copy).strip()],
        )

    def record(self, before: Record) -> Record:
        """`before` as these rows would have it. Fills `errors` and `warnings`."""
        known = {_origin(value): value for value in before.values}
        values = [value for row in self.rows if (value := self._value(row, known.get(row.origin)))]
        named: tuple[Term, ...] = ("title", "name")
        if not any(value.term in named for value in values) and (before.first(*named) or not before.values):
            self.errors.append(_("A record needs a title or a name."))
        retyped = [value for value in values if value.term == "type"] != before.all("type")
        kind = kind_of_work(values) if before.kind in WORKS and retyped else before.kind
        return structs.replace(before, kind=kind, values=values, copies=self._copies(before.copies))

    def _copies(self, before: tuple[Copy, ...]) -> tuple[Copy, ...]:
        # An input drops line breaks, which is no edit.
        known = {
            Copy(*(_plain(part).replace("\n", "") for part in structs.astuple(copy))): copy for copy in before
        }
        copies = tuple(known.get(copy, copy) for copy in self.copies)
        numbers = Counter((copy.library, copy.inventory_number) for copy in copies if copy.inventory_number)
        for copy in copies:
            if numbers[copy.library, copy.inventory_number] > 1 and copy not in before:
                self.errors.append(
                    _("Two copies have the inventory number %(number)s.", number=copy.inventory_number)
                )
                break
        return copies

    def _value(self, row: Row, old: Value | None) -> Value | None:
        if old and _row(old) == row:
            return old
        if not row.text:
            return None
        term = next((term for term in TERMS if term == row.term), None)
        if term is None:
            self.errors.append(_("Choose a field for “%(text)s”.", text=row.text[:60]))
            return None
        value = self._with_text(term, row.text, old)
        if row.lang != (value.lang or ""):
            value = structs.replace(value, lang=language_tag(row.lang))
            if row.lang and not value.lang:
                self.errors.append(
                    _("“%(text)s” is not a language code such as en or sr.", text=row.lang[:20])
                )
        if old and row.orcid and row.orcid == old.id("orcid") != value.id("orcid"):
            # It was left standing beside another person's name, and a wrong one is worse than none.
            self.warnings.append(
                _("The ORCID of %(name)s was taken off, because the name is another.", name=text_of(old)[:60])
            )
        elif term in AGENTS and row.orcid != (value.id("orcid") or ""):
            others = [one for one in value.ids if one.scheme != "orcid"]
            own = [Identifier("orcid", self._orcid(row.orcid))] if row.orcid else []
            value = structs.replace(value, ids=(*own, *others))
        return value

    def _with_text(self, term: Term, text: str, old: Value | None) -> Value:
        if old and _row(old).text == text:
            return old
        if term not in _PARAGRAPHS:
            text = " ".join(text.split())
        if term == "orcid":
            text = self._orcid(text)
        elif term in _CHECKS and not _CHECKS[term](text):
            self.warnings.append(
                _(
                    "“%(text)s” is not a valid %(what)s. It was saved as typed.",
                    text=text[:60],
                    what=labels.term(term),
                )
            )
        if old and fuzz.token_sort_ratio(fold(text), fold(text_of(old))) >= _STILL_THE_SAME:
            return structs.replace(old, text=text, name=None)
        return Value(term, text, qualifier=old.qualifier if old else None)

    def _orcid(self, text: str) -> str:
        found = identifiers.orcid(text)
        if found is None:
            self.errors.append(_("“%(text)s” is not a valid ORCID. Check its digits.", text=text[:60]))
        return found or text


def _listed(values: list[Value]) -> str:
    rows = map(_row, values)
    return "\n".join(
        " ".join(filter(None, (row.text, row.lang and f"[{row.lang}]", row.orcid))) for row in rows
    )


def differences(before: Record, after: Record) -> list[Change]:
    """For the history: each term that changed, as it was and as it is."""
    old, new = before.by_term(), after.by_term()
    changes: list[Change] = [
        (term, _listed(old.get(term, [])), _listed(new.get(term, [])))
        for term in TERMS
        if old.get(term) != new.get(term)
    ]
    if before.copies != after.copies:
        was, now = (
            "\n".join(", ".join(filter(None, structs.astuple(copy))) for copy in own if copy not in other)
            for own, other in ((before.copies, after.copies), (after.copies, before.copies))
        )
        changes.append((N_("Copies"), was, now))
    return changes
