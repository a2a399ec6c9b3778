"""Bringing a store to this release's schema. Released revisions never change."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from oaigateway.errors import StoreError
from oaigateway.store.sql import fetch

if TYPE_CHECKING:
    from oaigateway.store.database import Store

FOLDER = Path(__file__).parent


def revisions() -> list[str]:
    """Oldest first. They are read off the file names, so that a current store opens without Alembic."""
    return sorted(path.name[:4] for path in (FOLDER / "versions").glob("[0-9]*.py"))


def current(connection: Connection) -> str | None:
    if connection.dialect.name == "sqlite":
        exists = fetch(connection, "SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'")
    else:
        exists = fetch(
            connection,
            "SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'alembic_version'",
        )
    rows = fetch(connection, "SELECT version_num FROM alembic_version") if exists else []
    return str(rows[0][0]) if rows else None


def _is_anothers(connection: Connection) -> bool:
    # A PostgreSQL schema may be shared with another program, but a file may not.
    has_tables = connection.dialect.name == "sqlite" and fetch(connection, "SELECT 1 FROM sqlite_master")
    found = current(connection)
    return bool(has_tables) if found is None else not (len(found) == 4 and found.isdigit())


def upgrade(store: Store) -> None:
    """Run the missing revisions in one transaction: an interrupted upgrade leaves the store as it was."""
    known = revisions()
    with store.read() as connection:
        found = current(connection)
        if found == known[-1]:
            return
        if _is_anothers(connection):
            raise StoreError(
                f"{store} is not an oaigateway store: it holds another program's tables. Choose another"
                " with the `database` setting."
            )
    if found is not None and found not in known:
        raise StoreError(
            f"The store {store} was written by a newer release of oaigateway (store format {found}; this"
            f" release reads up to {known[-1]}). Upgrade oaigateway. The store was not changed."
        )
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    with store.write() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
