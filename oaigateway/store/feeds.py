"""Views, their feeds and their sets."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from sqlalchemy import Connection

from oaigateway.store.sql import fetch, fetch_in, run_many


class Feed(NamedTuple):
    id: int
    view: str
    prefix: str
    namespace: str
    schema: str


def all_feeds(connection: Connection) -> list[Feed]:
    return [
        Feed(*row)
        for row in fetch(connection, "SELECT id, view, prefix, namespace, schema FROM feeds ORDER BY id")
    ]


def of_view(connection: Connection, view: str) -> list[Feed]:
    sql = "SELECT id, view, prefix, namespace, schema FROM feeds WHERE view = ? ORDER BY prefix"
    return [Feed(*row) for row in fetch(connection, sql, [view])]


def add_feed(connection: Connection, view: str, prefix: str, namespace: str, schema: str) -> Feed:
    [(last,)] = fetch(connection, "SELECT coalesce(max(id), 0) FROM feeds")
    feed = Feed(last + 1, view, prefix, namespace, schema)
    fetch(connection, "INSERT INTO feeds (id, view, prefix, namespace, schema) VALUES (?, ?, ?, ?, ?)", feed)
    return feed


def view_fingerprints(connection: Connection) -> dict[str, str]:
    return dict(fetch(connection, "SELECT name, fingerprint FROM views"))


def set_view_fingerprint(connection: Connection, name: str, fingerprint: str) -> None:
    fetch(
        connection,
        "INSERT INTO views (name, fingerprint) VALUES (?, ?)"
        " ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint",
        [name, fingerprint],
    )


def set_id(connection: Connection, spec: str) -> int | None:
    rows = fetch(connection, "SELECT id FROM sets WHERE spec = ?", [spec])
    return int(rows[0][0]) if rows else None


def ensure_sets(connection: Connection, specs: Collection[str]) -> dict[str, int]:
    """The ids of these sets. New ones have no name yet."""
    ids: dict[str, int] = dict(fetch_in(connection, "SELECT spec, id FROM sets WHERE spec IN (?)", specs))
    if missing := sorted(spec for spec in specs if spec not in ids):
        [(last,)] = fetch(connection, "SELECT coalesce(max(id), 0) FROM sets")
        rows = list(enumerate(missing, last + 1))
        run_many(connection, "INSERT INTO sets (id, spec, name) VALUES (?, ?, '')", rows)
        ids.update((spec, number) for number, spec in rows)
    return ids


def name_sets(connection: Connection, names: Mapping[str, str], *, overwrite: bool = True) -> None:
    ensure_sets(connection, names)
    sql = "UPDATE sets SET name = ? WHERE spec = ?" + ("" if overwrite else " AND name = ''")
    run_many(connection, sql, [(name, spec) for spec, name in names.items()])


def sets_in_use(connection: Connection, view: str, after: str, limit: int) -> list[tuple[str, str]]:
    """The next (spec, name) pairs among the sets that have entries in a view."""
    return fetch(
        connection,
        "SELECT spec, name FROM sets WHERE spec > ? AND EXISTS (SELECT 1 FROM list_sizes JOIN feeds"
        " ON feeds.id = feed_id WHERE set_id = sets.id AND view = ? AND size > 0)"
        f" ORDER BY spec LIMIT {limit:d}",
        [after, view],
    )
