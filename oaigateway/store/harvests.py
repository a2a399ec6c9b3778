"""Partners added without a settings file, how far each source has been harvested, and the runs."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sqlalchemy import BigInteger, Column, Connection, Index, Table, Text

from crosswalks.xml import legal
from oaigateway.store.rejects import Reject
from oaigateway.store.sql import Id, Key, chunks, fetch, fetch_in, metadata, run_many

KEPT_RUNS = 200  # for each source

partners = Table(
    "partners",
    metadata,
    Column("name", Key, primary_key=True),
    # The keys of a `[sources.NAME]` table, as JSON.
    Column("settings", Text, nullable=False),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    Column("source", Key, primary_key=True),
    Column("content", Text, nullable=False),
)

harvest_runs = Table(
    "harvest_runs",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("source", Key, nullable=False),
    Column("started", BigInteger, nullable=False),
    Column("finished", BigInteger),
    Column("state", Key, nullable=False),
    Column("counts", Text, nullable=False),
    Column("done", BigInteger, nullable=False),
    Column("total", BigInteger),
    Column("message", Text, nullable=False),
    Index("harvest_runs_source", "source", "id"),
)

RunState = Literal["running", "complete", "incomplete", "interrupted"]
_RUNS = "SELECT id, source, started, finished, state, done, total, message, counts FROM harvest_runs"


@dataclass(slots=True)
class Run:
    id: int
    source: str
    started: int
    finished: int | None = None
    state: RunState = "running"
    # Entries of the list in hand, and its size if the partner gives it.
    done: int = 0
    total: int | None = None
    message: str = ""
    counts: dict[str, int] = field(default_factory=dict)


def all_partners(connection: Connection) -> dict[str, str]:
    return dict(fetch(connection, "SELECT name, settings FROM partners ORDER BY name"))


def put_partner(connection: Connection, name: str, settings: str) -> None:
    sql = "INSERT INTO partners VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET settings = excluded.settings"
    fetch(connection, sql, [name, settings])


def forget(connection: Connection, name: str) -> None:
    fetch(connection, "DELETE FROM partners WHERE name = ?", [name])
    for table in ("checkpoints", "harvest_runs"):
        fetch(connection, f"DELETE FROM {table} WHERE source = ?", [name])


def checkpoint(connection: Connection, source: str) -> str | None:
    rows = fetch(connection, "SELECT content FROM checkpoints WHERE source = ?", [source])
    return str(rows[0][0]) if rows else None


def all_checkpoints(connection: Connection) -> dict[str, str]:
    return dict(fetch(connection, "SELECT source, content FROM checkpoints"))


def put_checkpoint(connection: Connection, source: str, content: str) -> None:
    sql = (
        "INSERT INTO checkpoints VALUES (?, ?) ON CONFLICT (source) DO UPDATE SET content = excluded.content"
    )
    fetch(connection, sql, [source, content])


def start_run(connection: Connection, source: str, now: int) -> Run:
    """The caller holds the source's lock, so an earlier run that never finished was killed."""
    sql = "UPDATE harvest_runs SET state = 'interrupted' WHERE source = ? AND state = 'running'"
    fetch(connection, sql, [source])
    [(last,)] = fetch(connection, "SELECT coalesce(max(id), 0) FROM harvest_runs")
    sql = "INSERT INTO harvest_runs VALUES (?, ?, ?, NULL, 'running', '{}', 0, NULL, '')"
    fetch(connection, sql, [last + 1, source, now])
    fetch(
        connection,
        "DELETE FROM harvest_runs WHERE source = ? AND id <= (SELECT id FROM harvest_runs WHERE source = ?"
        f" ORDER BY id DESC LIMIT 1 OFFSET {KEPT_RUNS})",
        [source, source],
    )
    return Run(last + 1, source, now)


def update_run(connection: Connection, run: Run) -> bool:
    """False if a later run has taken over, which can happen when a lock went with a lost connection."""
    return bool(
        fetch(
            connection,
            "UPDATE harvest_runs SET finished = ?, state = ?, counts = ?, done = ?, total = ?, message = ?"
            " WHERE id = ? AND state = 'running' RETURNING id",
            [
                run.finished,
                run.state,
                json.dumps(run.counts),
                run.done,
                run.total,
                legal(run.message),
                run.id,
            ],
        )
    )


def _run(row: Any) -> Run:
    run = Run(*row[:-1])
    run.counts = json.loads(row[-1])
    return run


def runs(connection: Connection, source: str | None, limit: int) -> list[Run]:
    """The newest first."""
    where, parameters = ("WHERE source = ?", [source]) if source is not None else ("", [])
    return [
        _run(row)
        for row in fetch(connection, f"{_RUNS} {where} ORDER BY id DESC LIMIT {limit:d}", parameters)
    ]


def last_runs(connection: Connection) -> dict[str, Run]:
    sql = f"{_RUNS} WHERE id IN (SELECT max(id) FROM harvest_runs GROUP BY source)"
    return {row[1]: _run(row) for row in fetch(connection, sql)}


def sighted(connection: Connection, sweep: str, keys: Iterable[str]) -> set[str]:
    found: set[str] = set()
    for chunk in chunks(keys):
        sql = f"SELECT key FROM sightings WHERE sweep = ? AND key IN ({', '.join('?' * len(chunk))})"
        found.update(key for (key,) in fetch(connection, sql, [sweep, *chunk]))
    return found


def count_sighted(connection: Connection, sweep: str) -> int:
    return int(fetch(connection, "SELECT count(*) FROM sightings WHERE sweep = ?", [sweep])[0][0])


def set_aside(connection: Connection, keys: Iterable[str]) -> set[str]:
    return {key for (key,) in fetch_in(connection, "SELECT key FROM rejects WHERE key IN (?)", keys)}


def rejects_named(connection: Connection, key_or_id: str) -> list[Reject]:
    sql = f"SELECT {', '.join(Reject._fields)} FROM rejects WHERE key = ? OR local_id = ?"
    return [Reject(*row) for row in fetch(connection, sql, [legal(key_or_id)] * 2)]


def due_rejects(connection: Connection, source: str, before: int, attempts: int, limit: int) -> list[str]:
    """Ids of set-aside records that were last tried before a moment, or tried only a few times."""
    sql = (
        "SELECT local_id FROM rejects WHERE source = ? AND local_id <> ''"
        f" AND (rejected_at < ? OR attempts < ?) ORDER BY rejected_at, key LIMIT {limit:d}"
    )
    return [local_id for (local_id,) in fetch(connection, sql, [source, before, attempts])]


def note_attempt(connection: Connection, key: str, now: int) -> None:
    fetch(connection, "UPDATE rejects SET attempts = attempts + 1, rejected_at = ? WHERE key = ?", [now, key])


def restamp(connection: Connection, datestamps: Mapping[str, str]) -> None:
    """Note the source's datestamps of records whose content has not changed with them."""
    sql = "UPDATE records SET source_datestamp = ? WHERE key = ? AND source_datestamp <> ?"
    run_many(connection, sql, [(datestamp, key, datestamp) for key, datestamp in datestamps.items()])
