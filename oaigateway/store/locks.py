"""Named locks between threads, programs and machines. A lock is free as soon as its holder has died."""

from __future__ import annotations

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import blake2b
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, exc

from oaigateway.errors import StoreError
from oaigateway.store.sql import fetch

if TYPE_CHECKING:
    from oaigateway.store.database import Store

Release = Callable[[], None]
_ADVISORY_KEY = "hashtextextended(current_schema() || ' ' || ?, 0)"


class Locks:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._guard = threading.Lock()
        self._held: set[str] = set()
        # On PostgreSQL one connection holds all of this program's locks.
        self._session: Connection | None = None
        self._closing = ExitStack()

    @contextmanager
    def holding(self, name: str) -> Iterator[bool]:
        """Whether the lock was free and is now ours."""
        release = self._take(name)
        if release is None:
            time.sleep(0.05)  # `is_held` takes a lock for an instant
            release = self._take(name)
        try:
            yield release is not None
        finally:
            if release:
                release()

    def is_held(self, name: str) -> bool:
        release = self._take(name)
        if release:
            release()
        return release is None

    def _take(self, name: str) -> Release | None:
        with self._guard:
            if name in self._held:
                return None
            unlock = self._lock_file(name) if self._store.is_sqlite else self._lock_advisory(name)
            if unlock is None:
                return None
            self._held.add(name)

        def release() -> None:
            with self._guard:
                self._held.discard(name)
                unlock()

        return release

    def _lock_file(self, name: str) -> Release | None:
        # An empty database is a file lock that works alike on every system.
        folder = Path(f"{self._store}-locks")
        try:
            folder.mkdir(exist_ok=True)
            file = folder / blake2b(name.encode(errors="replace"), digest_size=10).hexdigest()
            connection = sqlite3.connect(file, timeout=0, isolation_level=None, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"The folder {folder} cannot be used for locks: {error}.") from None
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            connection.close()
            if "locked" in str(error):
                return None
            raise StoreError(f"The folder {folder} cannot be used for locks: {error}.") from None
        return connection.close

    def _lock_advisory(self, name: str) -> Release | None:
        def unlock() -> None:
            if self._session and self._held:
                with suppress(exc.DBAPIError):
                    fetch(self._session, f"SELECT pg_advisory_unlock({_ADVISORY_KEY})", [name])
            if not self._held or (self._session and self._session.invalidated):
                self._end_session()

        for tries_left in (1, 0):
            try:
                if self._session is None:
                    self._session = self._closing.enter_context(self._store.read())
                    for held in self._held:  # they went with the connection that was lost
                        self._try_advisory(self._session, held)
                if self._try_advisory(self._session, name):
                    return unlock
                break
            except exc.DBAPIError as error:
                self._end_session()
                if not tries_left:
                    raise StoreError(f"The store {self._store} cannot be used: {error.orig}") from error
        if not self._held:
            self._closing.close()
            self._session = None
        return None

    @staticmethod
    def _try_advisory(session: Connection, name: str) -> bool:
        return bool(fetch(session, f"SELECT pg_try_advisory_lock({_ADVISORY_KEY})", [name])[0][0])

    def _end_session(self) -> None:
        if self._session and not self._session.invalidated:
            with suppress(exc.DBAPIError):
                fetch(self._session, "SELECT pg_advisory_unlock_all()")
        self._closing.close()
        self._session = None
