"""Backups. A backup is itself an SQLite store, so the migrations that open old stores open old backups."""

import gzip
import os
import pkgutil
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table

from oaigateway.errors import FileError, StoreError, UsageError
from oaigateway.store import commits, records, search
from oaigateway.store.database import Store
from oaigateway.store.sql import chunks, fetch, insert_rows, metadata

_MARK = b"OAIG"  # SQLite's application id, which tells a backup from a store in use
# A store that was only opened or served has rows in these.
_BOOKKEEPING = {"properties", "views", "feeds", "sets", "jobs", "job_files", "sign_in_attempts"}


def all_tables() -> list[Table]:
    """Every table but the search index, which is built again. Those referred to come first."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    return metadata.sorted_tables


def back_up(store: Store, target: Path) -> int:
    """Returns the number of live records."""
    if target.exists() and target.stat().st_size and _head(target)[68:72] != _MARK:
        raise UsageError(f"{target} exists and is not a backup, so it was left alone. Choose another name.")
    if store.is_sqlite and target.resolve() == Path(str(store)).resolve():
        raise UsageError(f"{target} is the store itself. Choose another name.")
    if not target.absolute().parent.is_dir():
        raise UsageError(f"There is no folder {target.parent} to write the backup in.")
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=target.absolute().parent) as folder:
        partial = Path(folder, target.name)
        with closing(Store(str(partial))) as copy, copy.write() as connection, store.snapshot() as source:
            _copy(source, connection)
            count = _live_records(connection)
        with closing(sqlite3.connect(partial)) as file:
            file.execute("PRAGMA journal_mode = DELETE")
            file.execute(f"PRAGMA application_id = {int.from_bytes(_MARK)}")
        partial.chmod(0o600)  # it holds password hashes and readers
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    return count


def restore(store: Store, file: Path, *, replace: bool = False, new_datestamps: bool = False) -> int:
    """Returns the number of live records."""
    with _opened(file) as backup, store.write() as connection:
        used = [table.name for table in all_tables() if table.name not in _BOOKKEEPING]
        if not replace and any(fetch(connection, f"SELECT 1 FROM {name} LIMIT 1") for name in used):
            raise UsageError(
                f"The store {store} is not empty, so nothing was restored. Restore to a new database, or add"
                " --replace to discard what it holds."
            )
        if store.is_sqlite:
            fetch(connection, "PRAGMA secure_delete = ON")  # discarded readers must not stay in the file
        search.clear(connection)
        with backup.snapshot() as source:
            _copy(source, connection)
        if new_datestamps:
            commits.unstamp_all(connection, store.now(connection))
        if not store.is_sqlite:
            connection.exec_driver_sql(f"ANALYZE {', '.join(used)}")
        count = _live_records(connection)
    store.stamp_commits()
    return count


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(100)


@contextmanager
def _opened(file: Path) -> Iterator[Store]:
    """A working copy, since opening a store may migrate it."""
    with tempfile.TemporaryDirectory(prefix="oaigateway-restore-") as folder:
        working = Path(folder, file.name)
        try:
            if _head(file).startswith(b"\x1f\x8b"):
                with gzip.open(file) as packed, working.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
            else:
                # Through SQLite, so that a store in use comes whole, with its write-ahead log.
                address = f"{file.absolute().as_uri()}?mode=ro"
                with (
                    closing(sqlite3.connect(address, uri=True)) as one,
                    closing(sqlite3.connect(working)) as two,
                ):
                    one.backup(two)
            with closing(sqlite3.connect(working)) as check:
                check.execute("SELECT version_num FROM alembic_version, records LIMIT 1")
                [(verdict,)] = check.execute("PRAGMA quick_check(1)")
        except (sqlite3.Error, EOFError, zlib.error, gzip.BadGzipFile) as error:
            verdict = str(error)
        if verdict != "ok":
            raise FileError(f"{file} is not a whole oaigateway backup ({verdict}). Nothing was changed.")
        try:
            store = Store(str(working))
        except StoreError as error:
            raise StoreError(str(error).replace(str(working), str(file))) from None
        with closing(store):
            yield store


def _copy(source: Connection, target: Connection) -> None:
    tables = all_tables()
    for table in reversed(tables):
        fetch(target, f"DELETE FROM {table.name}")
    for table in tables:
        for rows in chunks(_rows(source, table), 100):
            insert_rows(target, table, rows)


def _rows(connection: Connection, table: Table) -> Iterator[tuple[object, ...]]:
    names = ", ".join(f'"{column.name}"' for column in table.columns)
    order = ", ".join(f'"{column.name}"' for column in table.primary_key) or "1"
    sql = f"SELECT {names} FROM {table.name} ORDER BY {order}"
    if connection.dialect.name == "sqlite":
        cursor: Any = connection.connection.cursor()
        yield from cursor.execute(sql)
        return
    fetch(connection, f"DECLARE backup BINARY NO SCROLL CURSOR FOR {sql}")
    while rows := fetch(connection, "FETCH 100 FROM backup"):
        yield from rows
    fetch(connection, "CLOSE backup")


def _live_records(connection: Connection) -> int:
    return sum(source.live for source in records.sources(connection) if not source.name.startswith("@"))
