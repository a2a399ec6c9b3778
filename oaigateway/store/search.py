"""The search index: words in FTS5 or a tsvector, facets as bitmaps of document numbers.

Its tables all begin with `search_`. They are derived, so they are not in `metadata` and not backed up.
A document never changes: a changed record gets a new number. So what a reader knows of older numbers
stays true, and it need only ask about newer ones.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from isal import isal_zlib
from msgspec import json
from pyroaring import BitMap
from sqlalchemy import Connection

from oaigateway.store.sql import fetch, fetch_in, run_many

BLOCK_BITS = 16
# Stands between two values, so that no phrase runs from one into the next.
GAP = "_"
# The facet value of documents that have been taken out.
GONE = ("gone", "")

FacetValue = tuple[str, str]


class State(NamedTuple):
    # New at each rebuild, which starts the numbers again.
    generation: str = ""
    version: int = 0
    # The last change to records that it holds.
    revision: int = 0
    last_number: int = 0
    # Counts transactions.
    step: int = 0


class Document(NamedTuple):
    record_id: int
    sort_title: str
    # Words of letters, digits and underscores, with spaces between.
    words: str
    facets: Sequence[FacetValue]


class Phrase(NamedTuple):
    words: tuple[str, ...]
    # Whether the last word may go on.
    prefix: bool = False


def _is_sqlite(connection: Connection) -> bool:
    return connection.dialect.name == "sqlite"


def state(connection: Connection) -> State:
    rows = fetch(connection, f"SELECT {', '.join(State._fields)} FROM search_state")
    return State(*rows[0]) if rows else State()


def _set_state(connection: Connection, new: State) -> None:
    fetch(connection, "DELETE FROM search_state")
    fetch(connection, f"INSERT INTO search_state ({', '.join(State._fields)}) VALUES (?, ?, ?, ?, ?)", new)


def clear(connection: Connection) -> None:
    if _is_sqlite(connection):
        fetch(connection, "INSERT INTO search_words (search_words) VALUES ('delete-all')")
    own = "search_texts" if _is_sqlite(connection) else "search_words"
    for table in (own, "search_documents", "search_facets", "search_state"):
        fetch(connection, f"DELETE FROM {table}")


def indexed(connection: Connection, record_ids: Iterable[int]) -> dict[int, int]:
    """The document numbers of those records that have one."""
    sql = "SELECT record_id, number FROM search_documents WHERE record_id IN (?)"
    return dict(fetch_in(connection, sql, record_ids))


def encode(connection: Connection, words: str) -> str | bytes:
    """What `write` needs besides the words. It is made apart, because it takes time and no lock."""
    if _is_sqlite(connection):
        return isal_zlib.compress(words.encode(), 1)
    # A tsvector spelled out: PostgreSQL's own parser would split words by rules of its locale.
    return " ".join([f"{word}:{place}" for place, word in enumerate(words.split(), 1) if word != GAP])


def write(
    connection: Connection,
    reached: State,
    removed: Collection[int],
    documents: Sequence[tuple[Document, str | bytes]],
) -> None:
    """Take out the documents of some records, add encoded documents, and note the revision reached."""
    gone = sorted(indexed(connection, removed).values())
    _remove(connection, gone)
    numbered = [(number, *pair) for number, pair in enumerate(documents, reached.last_number + 1)]
    run_many(
        connection,
        "INSERT INTO search_documents (number, record_id, sort_title) VALUES (?, ?, ?)",
        [(number, document.record_id, document.sort_title) for number, document, _ in numbered],
    )
    encoded = [(number, data) for number, _, data in numbered]
    if _is_sqlite(connection):
        run_many(connection, "INSERT INTO search_texts (number, words) VALUES (?, ?)", encoded)
        words = [(number, document.words) for number, document, _ in numbered]
        run_many(connection, "INSERT INTO search_words (rowid, words) VALUES (?, ?)", words)
    else:
        run_many(connection, "INSERT INTO search_words (number, words) VALUES (?, ?::tsvector)", encoded)

    added: defaultdict[FacetValue, list[int]] = defaultdict(list, {GONE: gone})
    for number, document, _ in numbered:
        for facet_value in document.facets:
            added[facet_value].append(number)
    add_to_facets(connection, added, reached.step + 1)
    last_number = reached.last_number + len(documents)
    _set_state(connection, reached._replace(last_number=last_number, step=reached.step + 1))


def _remove(connection: Connection, numbers: Sequence[int]) -> None:
    fetch_in(connection, "DELETE FROM search_documents WHERE number IN (?)", numbers)
    if not _is_sqlite(connection):
        fetch_in(connection, "DELETE FROM search_words WHERE number IN (?)", numbers)
        return
    texts = fetch_in(connection, "SELECT number, words FROM search_texts WHERE number IN (?)", numbers)
    run_many(
        connection,
        "INSERT INTO search_words (search_words, rowid, words) VALUES ('delete', ?, ?)",
        [(number, isal_zlib.decompress(words).decode()) for number, words in texts],
    )
    fetch_in(connection, "DELETE FROM search_texts WHERE number IN (?)", numbers)


def add_to_facets(connection: Connection, added: Mapping[FacetValue, Iterable[int]], step: int) -> None:
    """A bitmap is stored in blocks, so that adding to it rewrites only its end."""
    rows = []
    sql = "SELECT numbers FROM search_facets WHERE facet = ? AND value = ? AND block = ?"
    for (facet, value), numbers in added.items():
        rest = BitMap(numbers)
        while rest:
            block = rest.min() >> BLOCK_BITS
            bitmap = rest & BitMap(range(block << BLOCK_BITS, (block + 1) << BLOCK_BITS))
            rest -= bitmap
            for (before,) in fetch(connection, sql, [facet, value, block]):
                bitmap |= BitMap.deserialize(before)
            bitmap.run_optimize()
            rows.append((facet, value, block, step, bitmap.serialize()))
    run_many(
        connection,
        "INSERT INTO search_facets (facet, value, block, step, numbers) VALUES (?, ?, ?, ?, ?)"
        " ON CONFLICT (facet, value, block) DO UPDATE SET step = excluded.step, numbers = excluded.numbers",
        rows,
    )


def facet_values(connection: Connection, facet: str) -> set[str]:
    return {
        row[0]
        for row in fetch(connection, "SELECT DISTINCT value FROM search_facets WHERE facet = ?", [facet])
    }


def facets_since(connection: Connection, step: int) -> list[tuple[str, str, BitMap]]:
    """The parts of facet bitmaps that later transactions have added to."""
    rows = fetch(connection, "SELECT facet, value, numbers FROM search_facets WHERE step > ?", [step])
    return [(facet, value, BitMap.deserialize(numbers)) for facet, value, numbers in rows]


def matching(connection: Connection, phrases: Sequence[Phrase], after: int) -> BitMap:
    """The documents above a number that have all these phrases. Needs a transaction."""
    # One text for all the numbers: a row for each would take several times as long.
    if _is_sqlite(connection):
        query = " ".join(f'"{" ".join(one.words)}"{"*" * one.prefix}' for one in phrases)
        sql = "SELECT group_concat(rowid) FROM search_words WHERE search_words MATCH ? AND rowid > ?"
        [(numbers,)] = fetch(connection, sql, [query, after])
    else:
        query = " & ".join(f"({' <-> '.join(one.words)}{':*' * one.prefix})" for one in phrases)
        sql = "SELECT string_agg(number::text, ',') FROM search_words WHERE words @@ ?::tsquery"
        # The planner does not count the cost of unpacking tsvectors, and would often read them all.
        fetch(connection, "SET LOCAL enable_seqscan = off")
        if after:
            [(numbers,)] = fetch(connection, f"{sql} AND number > ?", [query, after])
        else:
            [(numbers,)] = fetch(connection, sql, [query])
        fetch(connection, "SET LOCAL enable_seqscan TO DEFAULT")
    return BitMap(json.decode(f"[{numbers or ''}]"))


def record_ids(connection: Connection, numbers: Iterable[int]) -> dict[int, int]:
    sql = "SELECT number, record_id FROM search_documents WHERE number IN (?)"
    return dict(fetch_in(connection, sql, numbers))


def by_title(connection: Connection, numbers: Iterable[int]) -> list[int]:
    rows = fetch_in(
        connection, "SELECT sort_title, number FROM search_documents WHERE number IN (?)", numbers
    )
    return [number for _, number in sorted(rows)]
