"""Records by the inventory numbers of their copies. Kept with every write, whether or not lending is on."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from sqlalchemy import BigInteger, Column, Connection, Table

from crosswalks.text import fold
from oaigateway.store.sql import Key, fetch, insert_rows, metadata, run_many
from oaigateway.store.stored import INTERNAL, Stored

MAX_NUMBER = 100  # characters that count
_RUNS = re.compile(r"\d+|[^\W\d_]+")

copies = Table(
    "lending_copies",
    metadata,
    Column("number_key", Key, primary_key=True),
    Column("record_id", BigInteger, primary_key=True),
    sqlite_with_rowid=False,
)


def spelling(number: str) -> str:
    """A number without the spaces and control characters that people and scanners add, in one case."""
    packed = "".join(normalize("NFKC", number).split())
    return "".join(filter(str.isprintable, packed)).casefold()[:MAX_NUMBER]


def number_key(number: str) -> str:
    """The same for `Д-0012` and `d12`, but not for `1/23` and `12/3`. It is stored, so it cannot change."""
    if number.isascii() and number.isdigit():
        return number[:MAX_NUMBER].lstrip("0") or "0"
    return " ".join(run.lstrip("0") or "0" for run in _RUNS.findall(fold(spelling(number))))


def _keys(stored: Stored | None) -> set[str]:
    if stored is None or not stored.live or stored.source.startswith(INTERNAL):
        return set()
    return {number_key(copy.inventory_number) for copy in stored.record.copies} - {""}


def follow(connection: Connection, changes: Iterable[tuple[Stored | None, Stored, bytes]]) -> None:
    """For `records.save`, once the new versions have their ids."""
    gone: list[tuple[object, ...]] = []
    come: list[tuple[object, ...]] = []
    for old, new, _ in changes:
        before, after = _keys(old), _keys(new)
        if before != after:
            gone += [(key, new.id) for key in before - after]
            come += [(key, new.id) for key in after - before]
    run_many(connection, "DELETE FROM lending_copies WHERE number_key = ? AND record_id = ?", gone)
    insert_rows(connection, copies, come)


def record_ids(connection: Connection, key: str) -> list[int]:
    rows = fetch(connection, "SELECT record_id FROM lending_copies WHERE number_key = ?", [key])
    return [row[0] for row in rows]
