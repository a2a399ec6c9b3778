"""What a process remembers of the index: the facets, and the documents that recent queries matched."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from weakref import WeakKeyDictionary

from pyroaring import BitMap

from oaigateway.search import common_words
from oaigateway.store import Connection, Store, search
from oaigateway.store.search import GONE, Phrase, State

# Each takes at most one bit for every document.
REMEMBERED_QUERIES = 512


def united(bitmaps: Iterable[BitMap]) -> BitMap:
    return BitMap.union(BitMap(), *bitmaps)


class _Matches:
    """By query: the last document number looked at, and the matches up to it."""

    def __init__(self) -> None:
        self._known: OrderedDict[tuple[Phrase, ...], tuple[int, BitMap]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, connection: Connection, phrases: tuple[Phrase, ...], last_number: int) -> BitMap:
        with self._lock:
            after, found = self._known.get(phrases, (0, BitMap()))
        if after < last_number:
            after, found = last_number, found | search.matching(connection, phrases, after)
        with self._lock:
            self._known[phrases] = after, found
            self._known.move_to_end(phrases)
            if len(self._known) > REMEMBERED_QUERIES:
                self._known.popitem(last=False)
        return found


class Index:
    """The index at one step. Threads share it, so its bitmaps are never changed in place."""

    def __init__(self, state: State, facets: dict[str, dict[str, BitMap]], matches: _Matches) -> None:
        self.state = state
        self._facets = facets
        self._matches = matches
        self.live = united(self.facet("scope").values()) - self.documents(GONE[0], [GONE[1]])

    def facet(self, name: str) -> dict[str, BitMap]:
        """By value. Documents that are gone are still in these."""
        return self._facets.get(name, {})

    def documents(self, facet: str, values: Iterable[str]) -> BitMap:
        known = self.facet(facet)
        return united(known[value] for value in values if value in known)

    def matching(self, connection: Connection, phrases: Sequence[Phrase]) -> BitMap:
        common, found, others = self.facet(common_words.FACET), self.live, []
        for phrase in sorted(set(phrases)):
            if len(phrase.words) == 1 and not phrase.prefix and phrase.words[0] in common:
                found = found & common[phrase.words[0]]
            else:
                others.append(phrase)
        return (
            found & self._matches.get(connection, tuple(others), self.state.last_number) if others else found
        )

    def at(self, connection: Connection, state: State) -> Index:
        facets = {name: dict(values) for name, values in self._facets.items()}
        for name, value, more in search.facets_since(connection, self.state.step):
            values = facets.setdefault(name, {})
            values[value] = values[value] | more if value in values else more
        return Index(state, facets, self._matches)


_latest: WeakKeyDictionary[Store, Index] = WeakKeyDictionary()


def current_index(store: Store, snapshot: Connection) -> Index:
    state = search.state(snapshot)
    known = _latest.get(store)
    if known is None or known.state.generation != state.generation:
        known = Index(State(), {}, _Matches())
    elif known.state.step == state.step:
        return known
    elif known.state.step > state.step:
        # Another thread has seen further. What this snapshot cannot see must not be remembered as absent.
        return Index(State(), {}, _Matches()).at(snapshot, state)
    index = _latest[store] = known.at(snapshot, state)
    return index
