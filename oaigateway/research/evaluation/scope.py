"""Whose results are evaluated: a person's, a unit's, or everyone's."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.dates import year_of
from crosswalks.model import Name, Value
from crosswalks.names import name_of, parse_name
from crosswalks.terms import WORKS
from crosswalks.text import match_key
from oaigateway.research import graph
from oaigateway.research.evaluation.results import key_of
from oaigateway.research.evaluation.rule_book import Role
from oaigateway.store.research import EVER

if TYPE_CHECKING:
    from oaigateway.files.selection import Entry
    from oaigateway.store import Connection
    from oaigateway.store.stored import Stored


class Share(NamedTuple):
    role: Role
    # False where only the name is the same.
    linked: bool = True


def name_key(name: Name) -> str:
    return f"{match_key(name.family)} {match_key(name.given)}"


@dataclass
class Scope:
    """With nothing in it, everyone."""

    label: str = ""
    # Keys of persons, with the years in which each belongs.
    persons: dict[str, list[range]] = field(default_factory=dict)
    units: set[str] = field(default_factory=set)
    # For works whose authors are not linked.
    names: dict[str, list[range]] = field(default_factory=dict)
    # The keys of the works that link to any of them.
    works: list[str] = field(default_factory=list)

    def share_in(self, entry: Entry, year: int | None) -> Share | None:
        authors, editors = entry.record.all("creator"), entry.record.all("editor")
        if not self.label:
            return Share("editor" if editors and not authors else "author")
        # The editor named on a chapter or a paper edited the volume, not the part.
        editors = [] if entry.record.first("host_title") else editors
        roles: tuple[tuple[Role, list[Value]], ...] = (("author", authors), ("editor", editors))
        shares = [
            Share(role, linked)
            for role, values in roles
            for value in values
            if (linked := self._belongs(entry, value, year)) is not None
        ]
        return min(shares, key=lambda share: not share.linked, default=None)

    def _belongs(self, entry: Entry, value: Value, year: int | None) -> bool | None:
        """True by a link, False by the name alone, None not at all."""
        resolve = entry.context.resolve
        linked = resolve(value) if value.link or value.ids else None
        stated = (resolve(one) for one in value.details if one.term == "affiliation" and one.link)
        if any(key_of(unit) in self.units for unit in (linked, *stated)):
            return True
        if _covers(self.persons.get(key_of(linked), []), year):
            return True
        if linked and entry.source and (self.persons or self.units):
            return None  # it is someone else's, whatever the name
        named = linked.record.first("name") if linked and not value.text else value
        return False if named and _covers(self.names.get(name_key(name_of(named)), []), year) else None


def _covers(periods: list[range], year: int | None) -> bool:
    return any(period == EVER or (year or -1) in period for period in periods)


def of_name(text: str) -> Scope:
    return Scope(text, names={name_key(parse_name(text)): [EVER]})


def of_record(connection: Connection, stored: Stored) -> Scope:
    """A person; or a unit with the units below it, and their members for the years of their affiliation."""
    scope = Scope(graph.label_of(stored.record) or stored.key)
    members: dict[str, Stored] = {}
    periods: defaultdict[str, list[range]] = defaultdict(list)
    works: set[str] = set()
    if stored.kind == "person":
        members[stored.key], periods[stored.key] = stored, [EVER]
    waiting = [] if stored.kind == "person" else [stored]
    while waiting:
        unit = waiting.pop()
        if unit.key in scope.units:
            continue
        scope.units.add(unit.key)
        for other in graph.referrers(connection, unit):
            ties = graph.leading_to(connection, other, other.record.all("part_of", "affiliation"), unit.key)
            if other.kind in WORKS:
                works.add(other.key)
            elif other.kind == "org_unit" and ties:
                waiting.append(other)
            elif other.kind == "person" and ties:
                members[other.key] = other
                periods[other.key] += map(_years, ties)
    for key, person in members.items():
        scope.persons[key] = periods[key]
        works.update(one.key for one in graph.referrers(connection, person) if one.kind in WORKS)
        for value in person.record.all("name", "name_variant"):
            scope.names.setdefault(name_key(name_of(value)), []).extend(periods[key])
    scope.works = sorted(works)
    return scope


def _years(affiliation: Value) -> range:
    return range(year_of(affiliation.start or "") or 0, (year_of(affiliation.end or "") or EVER[-1]) + 1)
