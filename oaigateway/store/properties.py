"""Single named values."""

from sqlalchemy import Connection

from oaigateway.store.sql import fetch


def get(connection: Connection, name: str, default: str = "") -> str:
    rows = fetch(connection, "SELECT value FROM properties WHERE name = ?", [name])
    return str(rows[0][0]) if rows else default


def put(connection: Connection, name: str, value: str) -> None:
    fetch(
        connection,
        "INSERT INTO properties (name, value) VALUES (?, ?)"
        " ON CONFLICT (name) DO UPDATE SET value = excluded.value",
        [name, value],
    )


def take_numbers(connection: Connection, count: int) -> int:
    """Reserve a run of the store's sequence and return its first number. Needs the write lock."""
    last = sequence(connection)
    put(connection, "sequence", str(last + count))
    return last + 1


def sequence(connection: Connection) -> int:
    return int(get(connection, "sequence", "0"))
