"""The queue of background jobs, and the files that go in and come out of them."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO, Literal, NamedTuple

from sqlalchemy import BigInteger, Boolean, Column, Connection, Index, Integer, LargeBinary, Table, Text

from crosswalks.xml import legal
from oaigateway.store import properties
from oaigateway.store.database import Store
from oaigateway.store.sql import Id, Key, fetch, metadata

State = Literal["waiting", "running", "done", "failed", "cancelled"]
PART_SIZE = 1024 * 1024

jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("kind", Key, nullable=False),
    Column("arguments", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("state", Key, nullable=False),
    Column("created", BigInteger, nullable=False),
    Column("started", BigInteger),
    Column("finished", BigInteger),
    Column("done", BigInteger, nullable=False),
    Column("total", BigInteger),
    Column("message", Text, nullable=False),
    Column("result", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("cancelling", Boolean, nullable=False),
    Index("jobs_state", "state", "id"),
)

# In the database, so that any node can take an upload or hand out a result.
job_files = Table(
    "job_files",
    metadata,
    Column("job_id", BigInteger, primary_key=True),
    Column("role", Key, primary_key=True),
    Column("name", Key, primary_key=True),
    Column("part", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)


class JobRow(NamedTuple):
    id: int
    kind: str
    arguments: dict[str, Any]
    user: str
    state: State
    created: int
    started: int | None
    finished: int | None
    done: int
    total: int | None
    message: str
    result: dict[str, Any]
    attempts: int
    cancelling: bool


def _select(connection: Connection, rest: str, parameters: list[object]) -> list[JobRow]:
    columns = ", ".join(column.name for column in jobs.columns)
    rows = map(JobRow._make, fetch(connection, f"SELECT {columns} FROM jobs {rest}", parameters))
    return [
        row._replace(arguments=json.loads(str(row.arguments)), result=json.loads(str(row.result)))
        for row in rows
    ]


def add(connection: Connection, kind: str, arguments: dict[str, Any], user: str, now: int) -> int:
    job_id = int(properties.get(connection, "last_job", "0")) + 1
    properties.put(connection, "last_job", str(job_id))
    fetch(
        connection,
        "INSERT INTO jobs (id, kind, arguments, owner, state, created, done, message, result, attempts,"
        " cancelling) VALUES (?, ?, ?, ?, 'waiting', ?, 0, '', '{}', 0, false)",
        [job_id, kind, json.dumps(arguments), user, now],
    )
    return job_id


def get(connection: Connection, job_id: int) -> JobRow | None:
    return next(iter(_select(connection, "WHERE id = ?", [job_id])), None) if 0 < job_id < 1 << 62 else None


def unfinished(connection: Connection) -> list[JobRow]:
    return _select(connection, "WHERE state IN ('waiting', 'running') ORDER BY id", [])


def recent(connection: Connection, limit: int, kind: str | None, user: str | None) -> list[JobRow]:
    given = {name: value for name, value in (("kind", kind), ("owner", user)) if value is not None}
    where = " AND ".join(f"{name} = ?" for name in given) or "true"
    return _select(connection, f"WHERE {where} ORDER BY id DESC LIMIT {limit:d}", [*given.values()])


def counts(connection: Connection) -> dict[str, int]:
    return dict(fetch(connection, "SELECT state, count(*) FROM jobs GROUP BY state"))


def begin(connection: Connection, job_id: int, now: int) -> None:
    sql = "UPDATE jobs SET state = 'running', started = ?, attempts = attempts + 1 WHERE id = ?"
    fetch(connection, sql, [now, job_id])


def report(connection: Connection, job_id: int, done: int, total: int | None, message: str) -> None:
    sql = "UPDATE jobs SET done = ?, total = ?, message = ? WHERE id = ?"
    fetch(connection, sql, [done, total, legal(message), job_id])


def put_back(connection: Connection, job_id: int) -> None:
    fetch(connection, "UPDATE jobs SET state = 'waiting', attempts = attempts - 1 WHERE id = ?", [job_id])


def ask_to_cancel(connection: Connection, job_id: int) -> None:
    fetch(connection, "UPDATE jobs SET cancelling = true WHERE id = ?", [job_id])


def finish(
    connection: Connection, job_id: int, state: State, message: str, result: dict[str, Any], now: int
) -> None:
    fetch(
        connection,
        "UPDATE jobs SET state = ?, message = ?, result = ?, finished = ? WHERE id = ?",
        [state, legal(message), json.dumps(result, default=str), now, job_id],
    )
    fetch(connection, "DELETE FROM job_files WHERE job_id = ? AND role = 'input'", [job_id])


def forget_before(connection: Connection, moment: int) -> None:
    fetch(
        connection, "DELETE FROM job_files WHERE job_id IN (SELECT id FROM jobs WHERE finished < ?)", [moment]
    )
    fetch(connection, "DELETE FROM jobs WHERE finished < ?", [moment])


def save_file(connection: Connection, job_id: int, role: str, name: str, file: BinaryIO) -> None:
    place = [job_id, role, legal(name)]
    fetch(connection, "DELETE FROM job_files WHERE job_id = ? AND role = ? AND name = ?", place)
    part = 0
    while (data := file.read(PART_SIZE)) or not part:
        sql = "INSERT INTO job_files (job_id, role, name, part, data) VALUES (?, ?, ?, ?, ?)"
        fetch(connection, sql, [*place, part, data])
        part += 1


def files(connection: Connection, job_id: int, role: str) -> list[tuple[str, int]]:
    """Name and size."""
    sql = "SELECT name, sum(length(data)) FROM job_files WHERE job_id = ? AND role = ? GROUP BY name"
    return sorted((name, int(size)) for name, size in fetch(connection, sql, [job_id, role]))


def read_file(store: Store, job_id: int, role: str, name: str) -> Iterator[bytes]:
    """No connection is held between parts, however slow the reader."""
    sql = "SELECT data FROM job_files WHERE job_id = ? AND role = ? AND name = ? AND part = ?"
    part = 0
    while True:
        with store.read() as connection:
            rows = fetch(connection, sql, [job_id, role, legal(name), part])
        if not rows:
            return
        yield rows[0][0]
        part += 1
