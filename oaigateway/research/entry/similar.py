"""Finding the records that a typed name or title may mean. The user decides; nothing is merged."""

from __future__ import annotations

import re
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from crosswalks import identifiers
from crosswalks.terms import KINDS, WORKS
from crosswalks.text import fold
from oaigateway import search
from oaigateway.research import graph
from oaigateway.research.entry.fields import Form
from oaigateway.research.entry.forms import form_for
from oaigateway.store import records, union
from oaigateway.store.stored import UNION, Stored

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

LETTERS_OFF = 2
# A text of more words than this needs only a share of them.
ALL_WORDS_UP_TO, SHARE = 5, 0.8
MAX_WORDS, MAX_EXAMINED, SHOWN = 30, 200, 6


class Word(NamedTuple):
    text: str
    abbreviated: bool


def words_in(text: str) -> list[Word]:
    found = re.findall(r"([^\W_]+)(\.?)", fold(text[:2000]))
    return [Word(word, bool(stop)) for word, stop in found[:MAX_WORDS]]


def _needed(words: list[Word]) -> int:
    return len(words) if len(words) <= ALL_WORDS_UP_TO else ceil(SHARE * len(words))


def _off(word: Word, other: str) -> float | None:
    if word.abbreviated and other.startswith(word.text):
        return 0.5 * (other != word.text)
    letters = Levenshtein.distance(word.text, other, score_cutoff=LETTERS_OFF)
    return None if word.abbreviated or letters > LETTERS_OFF else letters


def distance(typed: str, known: str) -> float | None:
    """None unless each typed word is within two letters of a known one, or abbreviates one."""
    words, others = words_in(typed), [word.text for word in words_in(known)]
    nearest = (
        min((off for other in others if (off := _off(word, other)) is not None), default=None)
        for word in words
    )
    found = [off for off in nearest if off is not None]
    if not words or len(found) < _needed(words):
        return None
    return sum(found) + 3 * (len(words) - len(found)) + 0.1 * abs(len(others) - len(words))


def closest_name(typed: str, stored: Stored) -> tuple[float, str] | None:
    """The nearest of a record's names. A person's stored name may be the abbreviated one."""
    found = []
    for name in graph.names_of(stored.record):
        ways = [distance(typed, name), distance(f"{typed}.", name)]  # the last word may be unfinished
        if stored.kind == "person" and len(words_in(name)) > 1:
            ways.append(distance(name, typed))
        found += [(off, name) for off in ways if off is not None]
    return min(found, default=None)


class Directory:
    """Keeps the words of the names of persons, journals and the like, and follows the store's changes.

    Books and results may be millions, so the search index picks those that are compared.
    """

    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._lock = threading.Lock()
        self._revision: int | None = None
        # By form and word. A renamed record stays under its old words, and fails the comparison.
        self._ids: defaultdict[str, defaultdict[str, set[int]]] = defaultdict(lambda: defaultdict(set))

    def similar(self, form: Form, text: str, number: str = "") -> list[Stored]:
        """The nearest first, and before them any with the same ISSN, ISBN, DOI or ORCID."""
        exact = self._numbered(number or text)
        words = words_in(text)
        if not words:
            pool = []
        elif form.result:
            quoted = (f'"{word.text}"' for word in sorted(words, key=lambda word: -len(word.text))[:12])
            beginnings = (f"{word.text[:4]}*" for word in words[:5] if len(word.text) > 3)
            pool = self._searched(
                " OR ".join((*quoted, *beginnings))[:990].removesuffix(" OR "), "title", form
            )
        else:
            pool = self._near(form, words)
        near = [(found[0], one.id, one) for one in pool if (found := closest_name(text, one))]
        ordered = {one.key: one for one in (*exact, *(one for *_, one in sorted(near)))}
        return [one for one in ordered.values() if form_for(one.record) is form]

    def _numbered(self, text: str) -> list[Stored]:
        readers = (identifiers.issn, identifiers.isbn13, identifiers.doi, identifiers.orcid)
        for read in readers:
            if (number := read(text)) and len(number) < 200:
                hits = self._searched('"{}"'.format(number.replace('"', " ")), "")
                return [
                    one
                    for one in hits
                    if number.lower() in ((read(v.text) or "").lower() for v in one.record.values)
                ]
        return []

    def _searched(self, text: str, within: str, form: Form | None = None) -> list[Stored]:
        filters = {"kind": [form.kind]} if form else {}
        query = search.Query(text, within, scope="all", filters=filters, size=MAX_EXAMINED)
        return self.unmerged(search.search(self._gateway, query).hits)

    def unmerged(self, hits: Iterable[Stored]) -> list[Stored]:
        """The search gives merged records. Each gives way to one member: a typed one, or else its first."""
        found = list(hits)
        with self._gateway.store.read() as connection:
            members = union.members_of(connection, [one.id for one in found if one.source == UNION])
            known = records.by_ids(connection, [one for ids in members.values() for one in ids])
        groups = ([known[one] for one in members.get(hit.id, ())] or [hit] for hit in found)
        chosen = (
            min(group, key=lambda one: (one.source != graph.SOURCE, one.verified, one.id)) for group in groups
        )
        return [one for one in chosen if one.live and one.source != UNION]

    def _near(self, form: Form, words: list[Word]) -> list[Stored]:
        nearness: Counter[int] = Counter()
        with self._lock:
            self._catch_up()
            ids = self._ids[form.name]
            known = list(ids)
            for word in words:
                spelled = process.extract(
                    word.text, known, scorer=Levenshtein.distance, score_cutoff=LETTERS_OFF, limit=None
                )
                offs = {other: 1 for other in known if other.startswith(word.text)}
                offs |= {other: min(off, offs.get(other, off)) for other, off, _ in spelled}
                best: dict[int, int] = {}
                for other in sorted(offs, key=lambda other: -offs[other]):
                    best |= dict.fromkeys(ids[other], 2 * LETTERS_OFF - offs[other])
                nearness.update(best)
        with self._gateway.store.read() as connection:
            found = records.by_ids(connection, [one for one, _ in nearness.most_common(MAX_EXAMINED)])
        return [one for one in found.values() if one.live]

    def _catch_up(self) -> None:
        store = self._gateway.store
        if self._revision is None:
            with store.read() as connection:
                latest = records.latest_revision(connection)
            for batch in records.walk(store, kinds=set(KINDS) - WORKS):
                self._add(batch)
            hosts = search.Query(filters={"type": ["journal", "conferenceProceedings"]}, sort="changed")
            self._add(self.unmerged(search.all_hits(self._gateway, hosts)))
            self._revision = latest
        while True:
            with store.read() as connection:
                changed = records.changed_since(connection, self._revision)
            if not changed:
                return
            self._add(changed)
            self._revision = changed[-1].revision

    def _add(self, found: Iterable[Stored]) -> None:
        for stored in found:
            record = stored.record
            form = form_for(record) if stored.live and stored.source != UNION else None
            if form and not form.result:
                for name in graph.names_of(record):
                    for word in words_in(name):
                        self._ids[form.name][word.text].add(stored.id)
