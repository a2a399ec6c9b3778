"""A work as evaluation sees it: what it is, when it appeared, and in what."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from msgspec import structs

from crosswalks.dates import year_of
from crosswalks.model import Record, Value
from crosswalks.registry import Linked
from crosswalks.terms import Term
from crosswalks.vocabularies import is_type, type_of
from oaigateway.research import graph
from oaigateway.research.evaluation.rule_book import Venue
from oaigateway.research.evaluation.subjects import subjects_of
from oaigateway.research.vocabulary import FULL_PAPER, PAPER_KIND, stated

if TYPE_CHECKING:
    from oaigateway.files.selection import Entry
    from oaigateway.store import Store


class Venued(NamedTuple):
    """The journal, conference or monograph whose class a result takes."""

    of: Venue
    label: str
    # Empty if the result does not name it.
    subjects: tuple[str, ...]


class Result(NamedTuple):
    # Empty for a record in a file.
    key: str
    record: Record
    year: int | None
    # For a verdict on the result itself.
    subjects: tuple[str, ...]
    venue: Venued | None
    paper_kind: str


def key_of(linked: Linked | None) -> str:
    return linked.id.rpartition("/")[2] if linked else ""


class Results:
    """Reads the entries of a store, or with no store those of files."""

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._event_of = lru_cache(maxsize=4096)(self._find_event)

    def of(self, entry: Entry) -> Result:
        record = entry.named()
        key = entry.context.id.rpartition("/")[2] if self._store else ""
        named = record.first("host_title") or (
            record.first("part_of") if is_type(record, "bookPart") else None
        )
        host = entry.context.resolve(named) if named else None
        year = year_of(record.text("issued"))
        if year is None and host and not is_type(host.record, "periodical"):
            year = year_of(host.record.text("issued"))
        kind = type_of(record)
        paper_kind = stated(record, PAPER_KIND) or (
            FULL_PAPER if kind and kind.term == "conferencePaper" else ""
        )
        own = subjects_of(key, record.all("doi"), ())
        return Result(key, record, year, own, self._venue(entry, key, named, host), paper_kind)

    def _venue(self, entry: Entry, key: str, named: Value | None, host: Linked | None) -> Venued | None:
        record = entry.record
        if is_type(record, "journalArticle", "contributionToPeriodical", "review"):
            return self._named("journal", named, host, "issn", record)
        if is_type(record, "bookPart"):
            return self._named("monograph", named, host, "isbn", record)
        if is_type(record, "book", "periodical"):
            of: Venue = "monograph" if is_type(record, "book") else "journal"
            label = graph.label_of(record)
            return Venued(
                of, label, subjects_of(key, record.all("isbn" if of == "monograph" else "issn"), [label])
            )
        if not is_type(record, "conferenceObject"):
            return None
        proceedings = self._named("conference", named, host, "isbn", record)
        held = record.first("event")
        event = entry.context.resolve(held) if held else None
        if held is None and host:
            held = host.record.first("event")
            event = self._event_of(key_of(host))
        meeting = self._named("conference", held, event, "isbn", Record("event", []))
        return Venued(
            "conference", meeting.label or proceedings.label, meeting.subjects + proceedings.subjects
        )

    def _named(
        self, of: Venue, value: Value | None, linked: Linked | None, number: Term, work: Record
    ) -> Venued:
        details = structs.replace(work, values=list(value.details if value else ()))
        described = linked.record if linked else details
        titles = [*graph.names_of(described), value.text if value else ""]
        numbers = [*described.all(number), *details.all(number), *work.all(number)]
        label = next(filter(None, (*titles, *(one.text for one in numbers))), "")
        return Venued(of, label, subjects_of(key_of(linked) if self._store else "", numbers, titles))

    def _find_event(self, proceedings: str) -> Linked | None:
        if self._store is None:
            return None
        with self._store.read() as connection:
            host = graph.live(connection, proceedings)
            found = graph.targets(connection, host, host.record.all("event")) if host else []
        return next((Linked(event.public_id, event.record) for event in found if event), None)
