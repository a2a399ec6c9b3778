"""What the store's modules share: the table catalogue, and fast paths for bulk work."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import BigInteger, Connection, Integer, MetaData, Table, Text, exc

T = TypeVar("T")

metadata = MetaData()
# SQLite clusters a table by its key only if that is declared INTEGER, which holds 64 bits there.
Id = BigInteger().with_variant(Integer(), "sqlite")
# Text that sorts by bytes on both databases.
Key = Text().with_variant(Text(collation="C"), "postgresql")

CHUNK = 500


def chunks(things: Iterable[T], size: int = CHUNK) -> Iterator[list[T]]:
    iterator = iter(things)
    while chunk := list(islice(iterator, size)):
        yield chunk


def fetch(connection: Connection, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
    """Plain tuples straight from the driver. Parameters are marked `?`."""
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        rows: list[Any] = cursor.execute(sql, parameters).fetchall()
        return rows
    try:
        cursor.execute(sql.replace("?", "%s"), parameters, binary=True)
        return list(cursor.fetchall()) if cursor.description else []
    except connection.dialect.loaded_dbapi.OperationalError as error:
        raise _lost(connection, error) from error


def fetch_in(connection: Connection, sql: str, keys: Iterable[object]) -> list[Any]:
    """Like `fetch`, for a statement with one `IN (?)` and any number of keys."""
    if connection.dialect.name != "sqlite":
        wanted = list(keys)
        return fetch(connection, sql.replace("IN (?)", "= ANY(?)"), [wanted]) if wanted else []
    rows = []
    for chunk in chunks(keys):
        rows += fetch(connection, sql.replace("(?)", f"({'?,' * (len(chunk) - 1)}?)"), chunk)
    return rows


def run_many(connection: Connection, sql: str, rows: Sequence[tuple[object, ...]]) -> None:
    """One statement for each tuple. Parameters are marked `?`."""
    if rows:
        marked = sql if connection.dialect.name == "sqlite" else sql.replace("?", "%s")
        connection.exec_driver_sql(marked, list(rows))


def insert_rows(connection: Connection, table: Table, rows: Sequence[tuple[object, ...]]) -> None:
    """Add rows that give every column, in the table's order."""
    if not rows:
        return
    names = ", ".join(f'"{column.name}"' for column in table.columns)
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(table.columns))
        cursor.executemany(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)
        return
    try:
        with cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except connection.dialect.loaded_dbapi.OperationalError as error:
        raise _lost(connection, error) from error


def _lost(connection: Connection, error: Exception) -> exc.OperationalError:
    connection.invalidate()
    return exc.OperationalError(None, None, error)
