"""Opening a store, and its transactions."""

from __future__ import annotations

import os
import re
import sqlite3
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url

from oaigateway.errors import SettingsError, StoreError
from oaigateway.store import commits, migrations
from oaigateway.store.locks import Locks

LOCK_TIMEOUT = 120  # seconds that a writer waits for another
CONNECT_TIMEOUT = 5

_FAULTS = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    exc.InternalError,
    sqlite3.DatabaseError,
)
_ADVICE = {
    "disk is full": "Free some disk space and run the command again; what was stored before is intact.",
    "No space left": "Free some disk space and run the command again; what was stored before is intact.",
    "disk I/O error": "The disk may be full. Check it and run the command again; what was stored is intact.",
    "already exists": "Another program has a table of that name; give oaigateway a database of its own.",
    "not a database": "That file is not an oaigateway store; choose another with the `database` setting.",
    "unable to open": "Check that its folder exists and that you may write there.",
    "locked": "Another program has been writing to it for a long time; try again when it has finished.",
    "connection": "Check that the database server is running and that the address is right.",
}
_open_stores: weakref.WeakSet[Store] = weakref.WeakSet()


class Store:
    """A migrated database. Writers take turns; readers never wait."""

    def __init__(self, location: str, *, clock: Callable[[], float] | None = None) -> None:
        self.url = _url(location)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url)
        self._clock = clock or (time.time if self.is_sqlite else None)
        self._turn = threading.Lock()
        self.locks = Locks(self)
        _open_stores.add(self)
        try:
            migrations.upgrade(self)
            self.stamp_commits(wait=False)
        except BaseException:
            self.close()
            raise

    def __str__(self) -> str:
        if self.is_sqlite:
            return str(self.url.database)
        return self.url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)

    def close(self) -> None:
        self.engine.dispose()

    def now(self, connection: Connection | None = None) -> int:
        """Seconds since 1970. On PostgreSQL it is the server's clock, so that all nodes agree."""
        if self._clock:
            return int(self._clock())
        if connection is None:
            with self.read() as connection:
                return self.now(connection)
        return int(connection.exec_driver_sql("SELECT extract(epoch FROM clock_timestamp())").scalar_one())

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement sees all that was committed before it."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.DatabaseError as error:
            ours_to_mend = isinstance(error, exc.IntegrityError | exc.DataError | exc.ProgrammingError)
            if ours_to_mend and not re.search(r'" already exists|permission denied', str(error.orig)):
                raise
            raise self._failure(error) from error
        except _FAULTS as error:
            raise self._failure(error) from error

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection that sees the store as it was at the first statement."""
        begin = "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        with self.read() as connection, _transaction(connection, begin):
            yield connection

    @contextmanager
    def write(self, timeout: float = LOCK_TIMEOUT) -> Iterator[Connection]:
        """One transaction under the store's write lock. It does not nest."""
        if not self._turn.acquire(timeout=timeout):
            raise StoreError(f"The store {self} is locked. {_ADVICE['locked']}")
        try:
            with self.read() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql(f"PRAGMA busy_timeout = {int(timeout * 1000)}")
                    begin = "BEGIN IMMEDIATE"
                else:
                    begin = (
                        f"BEGIN; SET LOCAL lock_timeout = {max(1, int(timeout * 1000))};"
                        " SELECT pg_advisory_xact_lock(1868654951, hashtext(current_schema()))"
                    )
                with _transaction(connection, begin):
                    yield connection
        finally:
            self._turn.release()

    def stamp_commits(self, *, wait: bool = True) -> None:
        """Give the commits that have none their datestamp. Until then readers treat them as made just now."""
        with self.read() as connection:
            if not commits.any_unstamped(connection):
                return
        try:
            with self.write(LOCK_TIMEOUT if wait else 0) as connection:
                commits.stamp(connection, self.now(connection))
        except StoreError:
            # The records are safe and served; the next writer or reader stamps them.
            return

    def _failure(self, error: Exception) -> StoreError:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        advice = next((text for sign, text in _ADVICE.items() if sign in cause), "")
        return StoreError(f"The store {self} cannot be used: {cause}. {advice}".strip())

    def _forked(self) -> None:
        self._turn = threading.Lock()
        # The parent's locks stay referenced here, so that this process never closes them.
        self._parent_locks, self.locks = self.locks, Locks(self)
        self.engine.dispose(close=False)


@contextmanager
def _transaction(connection: Connection, begin: str) -> Iterator[None]:
    # The drivers run in autocommit, which spares readers a round trip; transactions are spelled out.
    try:
        connection.exec_driver_sql(begin)
        yield
        connection.exec_driver_sql("COMMIT")
    except BaseException:
        if not connection.invalidated:
            try:
                connection.connection.rollback()
            except Exception:
                connection.invalidate()
        raise


def _url(location: str) -> URL:
    if "://" not in location:
        return URL.create("sqlite", database=str(Path(location).absolute()))
    try:
        url = make_url(location)
    except (exc.ArgumentError, ValueError):
        raise SettingsError("The database address is not a URL like postgresql://user@host/name.") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise SettingsError(f"The database must be SQLite or PostgreSQL, not {url.get_backend_name()}.")
    if not url.database or url.database == ":memory:":
        raise SettingsError("An SQLite store needs a file, as in sqlite:///oaigateway.db.")
    return url.set(database=str(Path(url.database).absolute()))


def _sqlite(url: URL) -> Engine:
    engine = create_engine(
        url,
        connect_args={"isolation_level": None, "timeout": LOCK_TIMEOUT},
        pool_size=8,
        max_overflow=64,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: Any) -> None:
        connection.execute("PRAGMA page_size = 16384")  # several records to a page
        _use_wal(connection)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA cache_size = -8192")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    return engine


def _use_wal(connection: sqlite3.Connection) -> None:
    # Changing the journal mode ignores the busy timeout when two programs create a store at once.
    for tries_left in range(100, -1, -1):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or not tries_left:
                raise
            time.sleep(0.05)


def _postgresql(url: URL) -> Engine:
    try:
        return create_engine(
            url,
            isolation_level="AUTOCOMMIT",
            connect_args={"connect_timeout": CONNECT_TIMEOUT, "client_encoding": "utf8"},
            pool_size=8,
            max_overflow=24,
            pool_pre_ping=True,
            pool_use_lifo=True,
            hide_parameters=True,
        )
    except ImportError:
        raise SettingsError(
            "PostgreSQL needs a driver: install oaigateway with its `postgresql` extra."
        ) from None


def _after_fork() -> None:
    for store in _open_stores:
        store._forked()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
