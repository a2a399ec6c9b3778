"""One result's type and points under one commission, with the reason in words."""

from __future__ import annotations

from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.vocabularies import is_type, type_of
from oaigateway.messages import N_
from oaigateway.research.evaluation.commissions import codes_for, rule_book_of, years_text
from oaigateway.research.evaluation.results import Result, Venued
from oaigateway.research.evaluation.rule_book import ResultType, Role, When
from oaigateway.research.evaluation.subjects import TITLE
from oaigateway.research.vocabulary import RESEARCH_KIND, stated
from oaigateway.research.wording import Words
from oaigateway.store import research
from oaigateway.store.research import EVER, Commission, Rank, Verdict

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

_CENT = Decimal("0.01")
_UNNAMED = {
    "journal": N_("The record names no journal."),
    "conference": N_("The record names no conference and no proceedings."),
    "monograph": N_("The record does not name its book."),
}


class Question(NamedTuple):
    """What the commission would have to decide for a result to get points."""

    subject: str
    label: str
    years: range
    codes: list[str]


class Score(NamedTuple):
    result: Result
    reason: str
    type: ResultType | None = None
    # None: unclassified.
    points: Decimal | None = None
    question: Question | None = None


class Scorer:
    def __init__(self, gateway: Gateway, commission: Commission, words: Words) -> None:
        self.book = rule_book_of(gateway, commission)
        self._store, self._commission, self._words = gateway.store, commission, words
        self._verdicts: defaultdict[str, list[Verdict]] = defaultdict(list)
        with self._store.read() as connection:
            for verdict in research.verdicts_of(connection, commission.id):
                self._verdicts[verdict.subject].append(verdict)
        self._ranks = lru_cache(maxsize=50_000)(self._read_ranks)

    def _read_ranks(self, subject: str) -> list[Rank]:
        with self._store.read() as connection:
            return research.ranks_of(connection, self._commission.id, subject)

    def score(self, result: Result, role: Role) -> Score:
        words, venue = self._words, result.venue
        rules = [one for one in self.book.types if one.when and _is_for(one.when, result, role)]
        own = self._verdict(result.subjects, result.year, [one.code for one in self.book.types])
        # The class of a book or a journal is not its editor's result type.
        is_class = own and venue and own.subject in venue.subjects and own.code in self.book.codes(venue.of)
        if own and not is_class and (given := self.book.result_type(own.code)):
            reason = words(N_("The commission classed this result as %(code)s."), code=own.code)
            return self._points(result, role, given, reason)

        code, reason = None, ""
        if venue and any(rule.when and rule.when.class_ for rule in rules):
            code, reason = self._class_of(venue, result.year)
        for rule in rules:
            if (
                rule.when
                and rule.when.class_ in (None, code)
                and rule.when.paper in (None, result.paper_kind)
            ):
                if rule.when.paper:
                    reason += " " + words(N_("Kind of paper: %(kind)s."), kind=words(rule.when.paper))
                automatic = words(N_("The rule book gives this type to every such result."))
                return self._points(result, role, rule, reason if rule.when.class_ else automatic)
        if venue and reason and code is None:
            return Score(result, reason, question=self._ask_about(venue, result.year))
        why = self._why_no_type(result, role, rules)
        return Score(result, f"{reason} {why}".strip(), question=self._ask_singly(result))

    def _why_no_type(self, result: Result, role: Role, rules: list[ResultType]) -> str:
        if type_of(result.record) is None and result.record.kind == "publication":
            return self._words(N_("The record does not say what type of work it is."))
        if not result.paper_kind and any(rule.when and rule.when.paper for rule in rules):
            return self._words(N_("The record does not say whether it is a full paper or an abstract."))
        if role == "editor":
            return self._words(N_("The rule book has no rule for editing such a work."))
        return self._words(
            N_("The rule book has no rule for such a result; the commission may class it singly.")
        )

    def _ask_about(self, venue: Venued, year: int | None) -> Question | None:
        if not venue.subjects or (venue.of == "journal" and year is None):
            return None
        # One name serves many years of a journal, and of a conference that has no record.
        yearly = venue.of == "journal" or (venue.of == "conference" and venue.subjects[0].startswith(TITLE))
        years = range(year, year + 1) if year and yearly else EVER
        return Question(venue.subjects[0], venue.label, years, self.book.codes(venue.of))

    def _ask_singly(self, result: Result) -> Question | None:
        classes = self.book.codes(result.venue.of) if result.venue else []
        codes = codes_for(self.book, result.key, result.record)
        if is_type(result.record, "book", "periodical") and not is_type(result.record, "bookPart"):
            codes = [code for code in codes if code not in classes]
        return Question(result.key, result.record.text("title"), EVER, codes) if result.key else None

    def _verdict(self, subjects: tuple[str, ...], year: int | None, codes: list[str]) -> Verdict | None:
        for subject in subjects:
            for verdict in self._verdicts.get(subject, ()):
                if verdict.code in codes and (verdict.years == EVER or (year or -1) in verdict.years):
                    return verdict
        return None

    def _class_of(self, venue: Venued, year: int | None) -> tuple[str | None, str]:
        """The class, or None, and why. A verdict outranks a rank list."""
        words, name = self._words, venue.label
        if not venue.subjects:
            return None, words(_UNNAMED[venue.of])
        if verdict := self._verdict(venue.subjects, year, self.book.codes(venue.of)):
            code, years = words(verdict.code), years_text(verdict.years)
            if years:
                message = N_("The commission classed “%(name)s” as %(code)s for %(years)s.")
            else:
                message = N_("The commission classed “%(name)s” as %(code)s.")
            return verdict.code, words(message, name=name, code=code, years=years)
        if venue.of != "journal":
            return None, words(N_("The commission has not classed “%(name)s”."), name=name)
        if year is None:
            return None, words(N_("The record has no year, and a journal's class goes by the year."))
        return self._ranked(venue, year)

    def _ranked(self, venue: Venued, year: int) -> tuple[str | None, str]:
        words, name = self._words, venue.label
        numbers = [subject for subject in venue.subjects if subject.startswith("issn:")]
        ranks = [rank for subject in numbers for rank in self._ranks(subject)]
        # A journal of the same title with another ISSN is another journal.
        by_title = [
            rank
            for subject in venue.subjects
            if subject.startswith(TITLE)
            for rank in self._ranks(subject)
            if not numbers or rank.journal.startswith(TITLE)
        ]
        if len({rank.journal for rank in by_title if rank.year == year and rank.journal != rank.subject}) > 1:
            return None, words(N_("Several ranked journals are called “%(name)s”: add the ISSN."), name=name)
        order = self.book.codes("journal")
        placed = [
            (order.index(code), rank.rank / (rank.total or 1), rank, code)
            for rank in (*ranks, *by_title)
            if rank.year == year and (code := self._code_of(rank)) in order
        ]
        if not placed:
            reason = words(N_("“%(name)s” has no class for %(year)s."), name=name, year=year)
            if others := sorted({rank.year for rank in (*ranks, *by_title)} - {year}):
                reason += " " + words(N_("It is listed for %(years)s."), years=", ".join(map(str, others)))
            return None, reason
        _, _, best, code = min(placed)
        return code, self._rank_reason(name, best, code)

    def _code_of(self, rank: Rank) -> str:
        found = None if rank.code else self.book.class_by_rank(rank.rank, rank.total)
        return found.code if found else rank.code

    def _rank_reason(self, name: str, rank: Rank, code: str) -> str:
        words = self._words
        where = f"{rank.year}, {rank.discipline}" if rank.discipline else rank.year
        if rank.code:
            reason = words(
                N_("“%(name)s” is listed as %(code)s (%(where)s)."), name=name, code=code, where=where
            )
        else:
            message = N_("“%(name)s” ranks %(rank)s of %(total)s (%(where)s), which is %(code)s.")
            reason = words(message, name=name, rank=rank.rank, total=rank.total, where=where, code=code)
        if rank.subject.startswith(TITLE):
            reason += " " + words(N_("It was found in the list by its title."))
        return reason

    def _points(self, result: Result, role: Role, given: ResultType, reason: str) -> Score:
        words, scaling = self._words, self.book.scaling
        full = given.points_in(self._commission.area)
        if full is None:
            lacking = words(N_("The rule book gives %(code)s no points in this area."), code=given.code)
            return Score(result, f"{reason} {lacking}", given)
        points = full
        if scaling and all(group.scaled for group in self.book.groups_of(given)):
            authors = len(result.record.all("editor" if role == "editor" else "creator"))
            kind = stated(result.record, RESEARCH_KIND)
            limit = scaling.limits.get(kind, given.author_limit or scaling.limit)
            if authors > limit:
                divisor = 1 + scaling.step * (authors - limit)
                points = full / divisor
                reason += " " + words(
                    N_(
                        "Authors: %(authors)s, over the limit of %(limit)s, so %(full)s is divided by %(by)s."
                    ),
                    authors=authors,
                    limit=f"{limit} ({words(kind)})" if kind in scaling.limits else limit,
                    full=words.number(full),
                    by=words.number(divisor),
                )
        return Score(result, reason, given, points.quantize(_CENT, ROUND_HALF_UP))


def _is_for(when: When, result: Result, role: Role) -> bool:
    record = result.record
    # In the vocabulary of types a chapter is a kind of book.
    return (
        when.role == role
        and is_type(record, when.work)
        and not (when.work == "book" and is_type(record, "bookPart"))
    )
