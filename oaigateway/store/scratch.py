"""A map in a temporary file, for work that must not hold every record in memory."""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from typing import Self

from oaigateway.errors import StoreError


class Scratch:
    """Keys and values are bytes. The file is made only if they outgrow the cache, and goes on closing."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        self._database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
            " CREATE TABLE map (key BLOB PRIMARY KEY, value BLOB); BEGIN"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with suppress(sqlite3.Error):
            self._database.close()

    def get(self, key: bytes) -> bytes | None:
        row = self._run("SELECT value FROM map WHERE key = ?", key).fetchone()
        return row[0] if row else None

    def put(self, key: bytes, value: bytes) -> None:
        self._run("INSERT OR REPLACE INTO map VALUES (?, ?)", key, value)

    def add(self, key: bytes, value: bytes = b"") -> bool:
        """Put it unless the key is taken; say whether it was free."""
        return self._run("INSERT OR IGNORE INTO map VALUES (?, ?)", key, value).rowcount == 1

    def remove(self, key: bytes) -> bool:
        return self._run("DELETE FROM map WHERE key = ?", key).rowcount == 1

    def append(self, value: bytes) -> None:
        """Put a value that no key will find."""
        self._run("INSERT INTO map VALUES (NULL, ?)", value)

    def in_order_put(self) -> Iterator[bytes]:
        return (row[0] for row in self._run("SELECT value FROM map ORDER BY rowid"))

    def in_key_order(self) -> Iterator[bytes]:
        return (row[0] for row in self._run("SELECT value FROM map ORDER BY key"))

    def _run(self, sql: str, *parameters: bytes) -> sqlite3.Cursor:
        try:
            return self._database.execute(sql, parameters)
        except sqlite3.OperationalError as error:
            raise StoreError(
                f"A temporary file cannot be written: {error}. Make room, or set TMPDIR to another folder."
            ) from None
