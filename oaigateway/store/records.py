"""Reading and writing records. To change one, go through `oaigateway.ingest`, which also serves it."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from crosswalks.terms import Kind
from oaigateway.store import lending_copies, properties, tables
from oaigateway.store.database import Store
from oaigateway.store.sql import CHUNK, fetch, fetch_in, insert_rows, run_many
from oaigateway.store.stored import State, Stored, unpack

_SELECT = (
    "SELECT id, key, source, local_id, state, derived, verified, revision, digest, source_datestamp, content"
    " FROM records"
)


class Summary(NamedTuple):
    digest: int
    state: State
    source_datestamp: str


class SourceRow(NamedTuple):
    name: str
    fingerprint: str
    live: int
    deleted: int


def _stored(row: Any) -> Stored:
    return Stored(
        id=row[0],
        key=row[1],
        source=row[2],
        local_id=row[3],
        state=row[4],
        derived=bool(row[5]),
        verified=bool(row[6]),
        revision=row[7],
        digest=row[8],
        source_datestamp=row[9],
        content=unpack(row[10]),
    )


def get(connection: Connection, key: str) -> Stored | None:
    return by_keys(connection, [key]).get(key) if key.isalnum() else None


def by_keys(connection: Connection, keys: Iterable[str]) -> dict[str, Stored]:
    return {row[1]: _stored(row) for row in fetch_in(connection, f"{_SELECT} WHERE key IN (?)", keys)}


def by_ids(connection: Connection, ids: Iterable[int]) -> dict[int, Stored]:
    return {row[0]: _stored(row) for row in fetch_in(connection, f"{_SELECT} WHERE id IN (?)", ids)}


def summaries(connection: Connection, keys: Iterable[str]) -> dict[str, Summary]:
    sql = "SELECT key, digest, state, source_datestamp FROM records WHERE key IN (?)"
    return {row[0]: Summary(*row[1:]) for row in fetch_in(connection, sql, keys)}


def page(
    connection: Connection,
    after_id: int,
    *,
    source: str | None = None,
    kinds: Collection[Kind] = (),
    live_only: bool = True,
    limit: int = CHUNK,
) -> list[Stored]:
    """The next records in the order they first arrived, those of internal sources included."""
    sql = f"{_SELECT} WHERE id > ?"
    parameters: list[object] = [after_id]
    if source is not None:
        sql += " AND source = ?"
        parameters.append(source)
    if kinds:
        sql += f" AND kind IN ({', '.join('?' * len(kinds))})"
        parameters += kinds
    if live_only:
        sql += " AND state = 'live'"
    return [_stored(row) for row in fetch(connection, f"{sql} ORDER BY id LIMIT {limit:d}", parameters)]


def walk(
    store: Store, *, source: str | None = None, kinds: Collection[Kind] = (), live_only: bool = True
) -> Iterator[list[Stored]]:
    """All of `page`, a batch at a time. No connection is held between batches."""
    after = 0
    while True:
        with store.read() as connection:
            batch = page(connection, after, source=source, kinds=kinds, live_only=live_only)
        if not batch:
            return
        after = batch[-1].id
        yield batch


def changed_since(connection: Connection, revision: int, limit: int = CHUNK) -> list[Stored]:
    """The next changes, deletions included. A follower that keeps the last revision it saw misses none."""
    rows = fetch(connection, f"{_SELECT} WHERE revision > ? ORDER BY revision LIMIT {limit:d}", [revision])
    return [_stored(row) for row in rows]


def latest_revision(connection: Connection) -> int:
    return int(fetch(connection, "SELECT max(revision) FROM records")[0][0] or 0)


def save(connection: Connection, changes: Sequence[tuple[Stored | None, Stored, bytes]]) -> None:
    """Write (old, new, packed content) triples, and give each new version its id and revision."""
    added: list[tuple[object, ...]] = []
    updated: list[tuple[object, ...]] = []
    totals: Counter[tuple[str, bool]] = Counter()
    first = properties.take_numbers(connection, len(changes))
    for revision, (old, new, content) in enumerate(changes, first):
        new.id, new.revision = old.id if old else revision, revision
        row = (
            new.kind,
            new.state,
            new.derived,
            new.verified,
            revision,
            new.digest,
            new.source_datestamp,
            content,
        )
        if old:
            updated.append((*row, new.id))
            totals[old.source, old.live] -= not old.derived
        else:
            added.append((new.id, new.key, new.source, new.local_id, *row))
        totals[new.source, new.live] += not new.derived
    insert_rows(connection, tables.records, added)
    lending_copies.follow(connection, changes)
    run_many(
        connection,
        "UPDATE records SET kind = ?, state = ?, derived = ?, verified = ?, revision = ?, digest = ?,"
        " source_datestamp = ?, content = ? WHERE id = ?",
        updated,
    )
    for name in {name for name, _ in totals}:
        fetch(
            connection,
            "INSERT INTO sources (name, fingerprint, live, deleted) VALUES (?, '', ?, ?)"
            " ON CONFLICT (name) DO UPDATE"
            " SET live = sources.live + excluded.live, deleted = sources.deleted + excluded.deleted",
            [name, totals[name, True], totals[name, False]],
        )


def sources(connection: Connection) -> list[SourceRow]:
    """Every source with its counts, internal ones included. Derived persons are not counted."""
    rows = fetch(connection, "SELECT name, fingerprint, live, deleted FROM sources ORDER BY name")
    return [SourceRow(*row) for row in rows]


def note_source(connection: Connection, name: str, fingerprint: str) -> None:
    """Record which rules a batch met. A source that has met different ones needs reading again."""
    fetch(
        connection,
        "INSERT INTO sources (name, fingerprint, live, deleted) VALUES (?, ?, 0, 0) ON CONFLICT (name) DO"
        " UPDATE SET fingerprint = '' WHERE sources.fingerprint <> excluded.fingerprint",
        [name, fingerprint],
    )


def set_source_fingerprint(connection: Connection, name: str, fingerprint: str) -> None:
    fetch(connection, "UPDATE sources SET fingerprint = ? WHERE name = ?", [fingerprint, name])
