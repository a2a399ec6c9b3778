"""Appointing commissions, and recording what they decide. `by` is the account; empty on the command line."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from crosswalks.dates import iso_date
from crosswalks.model import Record
from crosswalks.terms import WORKS
from crosswalks.text import clean
from crosswalks.vocabularies import is_type
from oaigateway.messages import N_
from oaigateway.research import graph
from oaigateway.research.evaluation.rule_book import RuleBook, find_rule_book, spelled_as
from oaigateway.research.wording import ResearchError
from oaigateway.store import audit, research
from oaigateway.store.research import EVER, Commission, Verdict

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

MAX_TEXT = 5000


def everyone(gateway: Gateway) -> list[Commission]:
    with gateway.store.read() as connection:
        return research.all_commissions(connection)


def find(gateway: Gateway, wanted: str | None) -> Commission:
    """With no id, the only one there is."""
    known = {one.id: one for one in everyone(gateway)}
    if wanted is None and len(known) == 1:
        return next(iter(known.values()))
    if found := known.get((wanted or "").strip().lower()):
        return found
    if not known:
        raise ResearchError(
            "There is no commission yet, and points depend on one: on its rule book, its science area and"
            " the classes that it gives to journals, conferences and monographs. For example:\n"
            "  oaigateway research commission add physics --area natural\n"
            "  oaigateway research ranks journals.csv --year 2024\n"
            '  oaigateway report evaluation --person "Alfa, Ana"'
        )
    if wanted is None:
        raise ResearchError("Choose a commission with --commission: %(known)s.", known=", ".join(known))
    raise ResearchError(
        N_("There is no commission “%(name)s”. There are: %(known)s."), name=wanted, known=", ".join(known)
    )


def save(gateway: Gateway, commission: Commission, *, new: bool, by: str = "") -> Commission:
    given = Commission(*map(clean, commission))
    given = given._replace(id=given.id.lower(), name=given.name or given.id)
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,39}", given.id):
        raise ResearchError(
            N_("A commission's short name is up to 40 letters from a to z, digits and dashes.")
        )
    if max(map(len, given)) > MAX_TEXT:
        raise ResearchError(N_("A text here may have up to %(most)s characters."), most=MAX_TEXT)
    book = find_rule_book(gateway.settings, given.rule_book)
    _check_area(book, given.area)
    if given.appointed_on and iso_date(given.appointed_on) != given.appointed_on:
        raise ResearchError(N_("“%(text)s” is not a date such as 2024-05-31."), text=given.appointed_on[:60])
    with gateway.store.write() as connection:
        if new and any(one.id == given.id for one in research.all_commissions(connection)):
            raise ResearchError(N_("There is a commission “%(name)s” already."), name=given.id)
        research.save_commission(connection, given)
        action = N_("added the commission") if new else N_("changed the commission")
        audit.add(connection, gateway.store.now(connection), by, action, label=given.name)
    return given


def _check_area(book: RuleBook, area: str) -> None:
    if area not in book.areas:
        raise ResearchError(
            N_("The rule book %(book)s has no science area “%(name)s”. It has: %(known)s."),
            book=book.id,
            name=area,
            known=", ".join(book.areas),
        )


def rule_book_of(gateway: Gateway, commission: Commission) -> RuleBook:
    book = find_rule_book(gateway.settings, commission.rule_book)
    _check_area(book, commission.area)
    return book


def remove(gateway: Gateway, commission: Commission, by: str = "") -> None:
    with gateway.store.write() as connection:
        research.remove_commission(connection, commission.id)
        now = gateway.store.now(connection)
        audit.add(connection, now, by, N_("removed the commission"), label=commission.name)


def read_years(text: str) -> range:
    """`2024`, `2020-2024`, `2020-` or `-2024`. Nothing means all time."""
    if not text.strip():
        return EVER
    match = re.fullmatch(r"(\d{4})?\.?(?: ?([-–]) ?(\d{4})?\.?)?", text.strip())
    years = match and range(
        int(match[1] or 0), int(match[3] or (EVER[-1] if match[2] else match[1] or -1)) + 1
    )
    if not years:
        raise ResearchError(N_("“%(text)s” is not a year, or years such as 2020-2024."), text=text[:60])
    return years


def years_text(years: range) -> str:
    if len(years) == 1:
        return str(years[0])
    return "" if years == EVER else f"{years[0] or ''}–{'' if years[-1] == EVER[-1] else years[-1]}"


def classify(
    gateway: Gateway,
    commission: Commission,
    subject: str,
    label: str,
    code: str | None,
    years: range = EVER,
    by: str = "",
) -> bool:
    """Give a class or a result type for these years, or with no code take it away. Other years stay.

    Returns whether anything changed.
    """
    book = rule_book_of(gateway, commission)
    with gateway.store.write() as connection:
        if code is not None:
            stored = graph.live(connection, subject)
            code = known_code(code, codes_for(book, subject, stored.record if stored else None))
        old = research.verdicts_of(connection, commission.id, subject)
        new = [Verdict(subject, years[0], years[-1], code, clean(label)[:MAX_TEXT])] if code else []
        for verdict in old:
            before = verdict._replace(last_year=min(verdict.last_year, years[0] - 1))
            after = verdict._replace(first_year=max(verdict.first_year, years[-1] + 1))
            new += [part for part in (before, after) if part.years]
        new.sort()
        if new != old:
            research.replace_verdicts(connection, commission.id, subject, new)
            change = (commission.name, _listed(old), _listed(new))
            audit.add(connection, gateway.store.now(connection), by, N_("classified"), "", label, [change])
    return new != old


def codes_for(book: RuleBook, subject: str, record: Record | None) -> list[str]:
    """The classes and the result types that would have an effect on a subject."""
    types = [one.code for one in book.types]
    if record is None:
        return {
            "issn": book.codes("journal"),
            "isbn": book.codes("monograph") + book.codes("conference"),
            "title": [one.code for one in book.classes],
            "doi": types,
        }.get(subject.partition(":")[0], [])
    if record.kind == "event" or is_type(record, "conferenceProceedings"):
        classes = book.codes("conference")
    elif is_type(record, "periodical"):
        classes = book.codes("journal")
    elif is_type(record, "book") and not is_type(record, "bookPart"):
        classes = book.codes("monograph")
    else:
        return types if record.kind in WORKS else []
    by_rule = {one.code for one in book.types if one.when}
    return classes + [code for code in types if record.first("creator", "editor") and code not in by_rule]


def known_code(text: str, codes: list[str]) -> str:
    if code := spelled_as(text, codes):
        return code
    raise ResearchError(
        N_("“%(text)s” is not a class that can be given here. Choose among: %(known)s."),
        text=text[:60],
        known=", ".join(dict.fromkeys(codes)),
    )


def _listed(verdicts: list[Verdict]) -> str:
    return "\n".join(f"{one.code} {years_text(one.years)}".strip() for one in verdicts)
