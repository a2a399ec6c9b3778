"""Answering a query. The database finds the words; filters, counts and order are worked out on bitmaps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from pyroaring import BitMap

from oaigateway.ingest import linking
from oaigateway.search import syntax
from oaigateway.search.bitmaps import Index, current_index, united
from oaigateway.search.indexing import catch_up, catch_up_quickly
from oaigateway.search.syntax import AllOf, AnyOf, Node, Not, Words, Years
from oaigateway.search.words import whole_title, words_of
from oaigateway.store import Connection, links, records, union
from oaigateway.store import search as store_search
from oaigateway.store.search import Phrase
from oaigateway.store.sql import chunks
from oaigateway.store.stored import Stored

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

SCOPES = ("works", "people", "other")
FACETS = ("kind", "type", "year", "language", "access", "has", "source", "status")
SORTS = ("relevance", "newest", "oldest", "title", "changed")
# Fewer results than this are put in order of title at once, not a first letter at a time.
_FEW = 2000


@dataclass(frozen=True)
class Query:
    text: str = ""
    # Where to look for the words that name no field of their own.
    within: str = ""
    scope: str = "works"
    # Values of one facet widen the result, and different facets narrow it. A year may be a range.
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The key of a record, such as a person, that the results point to.
    linked_to: str = ""
    sort: str = "relevance"
    page: int = 1
    size: int = 20


class Results(NamedTuple):
    total: int
    hits: list[Stored]
    # Each value's count, given the filters on the other facets; `scope` is among them.
    facets: dict[str, dict[str, int]]
    # Whether a large change is still being indexed.
    behind: bool


def search(gateway: Gateway, query: Query) -> Results:
    catch_up_quickly(gateway)
    with gateway.store.snapshot() as connection:
        index = current_index(gateway.store, connection)
        finder = _Finder(connection, index, query)
        numbers = finder.numbers((query.page - 1) * query.size, query.size)
        hits = _records(connection, _record_ids(connection, numbers))
        behind = index.state.revision < records.latest_revision(connection)
        return Results(len(finder.found), hits, finder.counts(), behind)


def all_hits(gateway: Gateway, query: Query) -> Iterator[Stored]:
    """Every result in order, whatever the page. No connection is held between batches."""
    catch_up(gateway)
    with gateway.store.snapshot() as connection:
        finder = _Finder(connection, current_index(gateway.store, connection), query)
        record_ids = _record_ids(connection, finder.numbers(0, len(finder.found)))
    for chunk in chunks(record_ids):
        with gateway.store.read() as connection:
            batch = _records(connection, chunk)
        yield from batch


def _record_ids(connection: Connection, numbers: list[int]) -> list[int]:
    found = store_search.record_ids(connection, numbers)
    return [found[number] for number in numbers if number in found]


def _records(connection: Connection, record_ids: list[int]) -> list[Stored]:
    found = records.by_ids(connection, record_ids)
    return [found[record_id] for record_id in record_ids if record_id in found and found[record_id].live]


class _Finder:
    def __init__(self, connection: Connection, index: Index, query: Query) -> None:
        self._connection = connection
        self._index = index
        self._sort = query.sort
        self._node = self._parse(query)
        self._matched = self._evaluate(self._node)
        if query.linked_to:
            self._matched = self._matched & self._linked_to(query.linked_to)
        self._filters = {name: self._filter(name, values) for name, values in query.filters.items() if values}
        if query.scope in SCOPES:
            self._filters["scope"] = index.documents("scope", [query.scope])
        self.found = self._filtered()

    def _parse(self, query: Query) -> Node:
        """`and`, `or` and `not` in small letters are operators, unless the query is part of a title."""
        as_words = syntax.parse(query.text, query.within)
        as_operators = syntax.parse(query.text, query.within, any_case=True)
        if as_operators == as_words:
            return as_words
        is_title = self._evaluate(Words(tuple(words_of(query.text)), "title"))
        return as_words if is_title else as_operators

    def _evaluate(self, node: Node) -> BitMap:
        index = self._index
        if isinstance(node, Words):
            return index.matching(self._connection, [node.phrase()])
        if isinstance(node, Years):
            return index.live & self._in_years(node)
        if isinstance(node, Not):
            return index.live - self._evaluate(node.part)
        if isinstance(node, AnyOf):
            return united(map(self._evaluate, node.parts))
        # Asked together, a rare word spares the database reading all of a common one.
        phrases = [part.phrase() for part in node.parts if isinstance(part, Words)]
        found = index.matching(self._connection, phrases) if phrases else index.live
        for part in node.parts:
            if found and not isinstance(part, Words):
                found = found & self._evaluate(part)
        return found

    def _linked_to(self, key: str) -> BitMap:
        keys = {key, *linking.alias_keys(records.get(self._connection, key))}
        ids = links.referrers(self._connection, keys | {linking.SECOND_CHOICE + one for one in keys})
        ids.update(union.union_ids(self._connection, list(ids)).values())
        return BitMap(store_search.indexed(self._connection, ids).values())

    def _in_years(self, years: Years) -> BitMap:
        known = self._index.facet("year")
        return united(known[year] for year in known if years.first <= int(year) <= years.last)

    def _filter(self, name: str, values: Sequence[str]) -> BitMap:
        if name == "year":
            return united(self._in_years(syntax.years(value)) for value in values)
        return self._index.documents(name, values)

    def _filtered(self, but: str = "") -> BitMap:
        found = self._matched
        for name, allowed in self._filters.items():
            if name != but:
                found = found & allowed
        return found

    def counts(self) -> dict[str, dict[str, int]]:
        counts = {}
        for name in ("scope", *FACETS):
            # Another scope has other facets, so its count ignores the filters.
            among = (
                self._matched
                if name == "scope"
                else self._filtered(name)
                if name in self._filters
                else self.found
            )
            pairs = [
                (value, among.intersection_cardinality(own)) for value, own in self._index.facet(name).items()
            ]
            pairs.sort(key=lambda pair: (-int(pair[0]) if name == "year" else -pair[1], pair[0]))
            counts[name] = {value: count for value, count in pairs if count}
        return counts

    def numbers(self, skip: int, count: int) -> list[int]:
        """A run of the results in order. Groups before it are only counted, and those after it not made."""
        numbers: list[int] = []
        for group in self._groups() if skip < len(self.found) else ():
            size = len(group)
            if skip < size:
                end = min(size, skip + count - len(numbers))
                if self._sort == "title":
                    numbers += store_search.by_title(self._connection, group)[skip:end]
                else:
                    numbers += reversed(list(group[size - end : size - skip]))
                if len(numbers) == count:
                    break
            skip = max(0, skip - size)
        return numbers

    def _groups(self) -> Iterator[BitMap]:
        if self._sort == "changed" or (self._sort == "title" and len(self.found) < _FEW):
            yield self.found
        elif self._sort == "title":
            initials = self._index.facet("initial")
            yield from (self.found & initials[initial] for initial in sorted(initials))
        else:
            for tier in self._tiers() if self._sort == "relevance" else [self.found]:
                yield from self._by_year(tier)

    def _by_year(self, documents: BitMap) -> Iterator[BitMap]:
        years = self._index.facet("year")
        for year in sorted(years, key=int, reverse=self._sort != "oldest") if documents else ():
            yield documents & years[year]
        yield documents - united(years.values())

    def _tiers(self) -> Iterator[BitMap]:
        rest = self.found
        for phrases in _better_matches(self._node) if len(rest) > 1 else ():
            tier = rest & self._index.matching(self._connection, phrases)
            yield tier
            rest = rest - tier
            if not rest:
                return
        yield rest


def _better_matches(node: Node) -> Iterator[list[Phrase]]:
    """From the best: the whole title, a phrase of the title, then all words in title, authors, keywords."""
    parts = node.parts if isinstance(node, AllOf | AnyOf) else (node,)
    terms = [part for part in parts if isinstance(part, Words) and part.field in ("", "title")]
    if isinstance(node, AnyOf):
        yield from ([term.phrase("title")] for term in terms)
    elif terms:
        words = tuple(word for term in terms for word in term.words)
        yield [Phrase((whole_title(words),))]
        if len(terms) > 1:
            yield [Words(words, "title", terms[-1].prefix).phrase()]
        for name in ("title", "author", "keyword"):
            yield [term.phrase(name) for term in terms]
