"""Results by type with their totals, and apart from them what got no points."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.names import name_of
from crosswalks.terms import WORKS
from crosswalks.text import match_key
from crosswalks.vocabularies import is_type
from oaigateway.messages import N_
from oaigateway.research import graph
from oaigateway.research.evaluation.commissions import years_text
from oaigateway.research.evaluation.results import Result, Results
from oaigateway.research.evaluation.rule_book import ResultType, RuleBook
from oaigateway.research.evaluation.scope import Scope
from oaigateway.research.evaluation.scoring import Score, Scorer
from oaigateway.research.wording import Words
from oaigateway.store import records
from oaigateway.store.research import EVER, Commission

if TYPE_CHECKING:
    from oaigateway.files.selection import Entry
    from oaigateway.gateway import Gateway


class Section(NamedTuple):
    code: str
    name: str
    # Before scaling.
    each: Decimal
    scores: list[Score]

    @property
    def total(self) -> Decimal:
        return sum((score.points or Decimal() for score in self.scores), Decimal())


class Evaluation(NamedTuple):
    # Pairs of a label and a text: whose results, by which commission and rule book.
    about: list[tuple[str, str]]
    notes: list[str]
    sections: list[Section]
    unclassified: list[Score]
    # Second copies, and works that only bear the same name.
    not_counted: list[Score]

    @property
    def total(self) -> Decimal:
        return sum((section.total for section in self.sections), Decimal())

    @property
    def classified(self) -> int:
        return sum(len(section.scores) for section in self.sections)

    @property
    def size(self) -> int:
        return self.classified + len(self.unclassified) + len(self.not_counted)


class Asked(NamedTuple):
    commission: Commission
    scope: Scope
    years: range = EVER
    verified_only: bool = False
    # Whether a work counts that bears the person's name but has no link to them.
    by_name: bool = False
    from_files: bool = False


def evaluate(gateway: Gateway, entries: Iterable[Entry], asked: Asked, words: Words) -> Evaluation:
    scorer = Scorer(gateway, asked.commission, words)
    results = Results(None if asked.from_files else gateway.store)
    scores, not_counted = [], []
    for entry in entries:
        if entry.record.kind not in WORKS:
            continue
        result = results.of(entry)
        share = asked.scope.share_in(entry, result.year)
        if share is None or _is_only_a_venue(result):
            continue
        if asked.years != EVER and result.year is None:
            not_counted.append(Score(result, words(N_("The record has no year."))))
        elif asked.years != EVER and result.year not in asked.years:
            continue
        elif not share.linked and not asked.by_name:
            reason = N_("The name is the same, but the work is not linked to the person's record.")
            not_counted.append(Score(result, words(reason)))
        elif asked.verified_only and not _is_verified(gateway, result):
            not_counted.append(Score(result, words(N_("No librarian has verified it."))))
        else:
            scores.append(scorer.score(result, share.role))
    scores, copies = _each_once(scores)
    not_counted += [
        Score(copy.result, words(N_("Another record describes the same work."))) for copy in copies
    ]
    book, scores = scorer.book, sorted(scores, key=_order)
    sections = [
        Section(one.code, _name(book, one, words), one.points_in(asked.commission.area) or Decimal(), own)
        for one in book.types
        if (own := [score for score in scores if score.type is one and score.points is not None])
    ]
    unclassified = [score for score in scores if score.points is None]
    with gateway.store.read() as connection:
        today = datetime.fromtimestamp(gateway.store.now(connection), UTC).date().isoformat()
    about, notes = _about(book, asked, today, words), _notes(book, asked, today, words)
    return Evaluation(about, notes, sections, unclassified, sorted(not_counted, key=_order))


def _is_only_a_venue(result: Result) -> bool:
    """A journal or a volume that is in the store so that papers can link to it."""
    record = result.record
    container = is_type(record, "periodical", "conferenceProceedings", "book") and not is_type(
        record, "bookPart"
    )
    return container and not record.first("creator", "editor")


def _is_verified(gateway: Gateway, result: Result) -> bool:
    with gateway.store.read() as connection:
        stored = records.get(connection, result.key)
    return bool(stored and stored.verified)


def _order(score: Score) -> tuple[int, str, str]:
    return -(score.result.year or 0), match_key(graph.label_of(score.result.record)), score.result.key


def _each_once(scores: list[Score]) -> tuple[list[Score], list[Score]]:
    """Of a work that came from two sources, keep the record that is worth most.

    It is the same work with the same DOI and title, or with the same description and no DOI to say otherwise.
    """
    kept: list[Score] = []
    copies: list[Score] = []
    seen_dois: set[str] = set()
    seen: dict[tuple[object, ...], set[str]] = {}
    for score in sorted(scores, key=lambda one: (one.points is None, -(one.points or 0), one.result.key)):
        result = score.result
        dois = {subject for subject in result.subjects if subject.startswith("doi:")}
        described = _description(result)
        # Chapters and abstracts often all carry the DOI of their volume.
        titled = {f"{doi} {described[0]}" for doi in dois}
        alike = described[0] and described in seen and not (dois and seen[described])
        (copies if titled & seen_dois or alike else kept).append(score)
        seen_dois |= titled
        seen.setdefault(described, set()).update(dois)
    return kept, copies


def _description(result: Result) -> tuple[object, ...]:
    record, venue = result.record, result.venue
    first = record.first("creator", "editor")
    return (
        match_key(graph.label_of(record)),
        result.year,
        match_key(name_of(first).family) if first else "",
        (venue.of, match_key(venue.label)) if venue else record.kind,
        *(record.text(term) for term in ("issue", "start_page", "patent_number", "edition")),
    )


def _name(book: RuleBook, one: ResultType, words: Words) -> str:
    names = (one.name, *(group.name for group in book.groups_of(one)))
    return words.pick(next(filter(None, names), ""))


def _about(book: RuleBook, asked: Asked, today: str, words: Words) -> list[tuple[str, str]]:
    about = [
        (N_("Results of"), asked.scope.label or words(N_("everyone in the selected records"))),
        (N_("Years"), years_text(asked.years)),
        (N_("Commission"), asked.commission.name),
        (N_("Science area"), words.pick(book.areas[asked.commission.area])),
        (N_("Rule book"), words.pick(book.name)),
        (N_("Made on"), today),
    ]
    return [(words(label), text) for label, text in about if text]


def _notes(book: RuleBook, asked: Asked, today: str, words: Words) -> list[str]:
    notes = [words.pick(book.note)]
    if not book.in_force(today):
        period = f"{book.valid_from or '…'} – {book.valid_to or '…'}"
        notes.append(
            words(N_("The rule book is not in force today: it holds for %(period)s."), period=period)
        )
    if asked.by_name and asked.scope.names:
        notes.append(
            words(N_("Works were also taken by the author's name alone, so a namesake's may be among them."))
        )
    return list(filter(None, notes))
