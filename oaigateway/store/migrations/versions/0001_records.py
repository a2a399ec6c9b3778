"""Records and what is served of them."""

import secrets
from typing import Any

import sqlalchemy as sa
from alembic import op

from oaigateway.store.sql import Id, Key

revision = "0001"
down_revision = None


def _table(name: str, key: dict[str, Any], columns: dict[str, Any], *, rowid: bool = True) -> sa.Table:
    return op.create_table(
        name,
        *(sa.Column(column, type_, primary_key=True, autoincrement=False) for column, type_ in key.items()),
        *(sa.Column(column, type_, nullable=False) for column, type_ in columns.items()),
        sqlite_with_rowid=rowid,
    )


def upgrade() -> None:
    big, text, blob = sa.BigInteger, sa.Text, sa.LargeBinary
    properties = _table("properties", {"name": Key}, {"value": text})
    op.bulk_insert(properties, [{"name": "secret", "value": secrets.token_hex(32)}])
    _table("sources", {"name": Key}, {"fingerprint": text, "live": big, "deleted": big})
    _table(
        "records",
        {"id": Id},
        {
            "key": Key,
            "source": Key,
            "local_id": text,
            "kind": Key,
            "state": Key,
            "derived": sa.Boolean,
            "verified": sa.Boolean,
            "revision": big,
            "digest": big,
            "source_datestamp": text,
            "content": blob,
        },
    )
    op.create_index("records_key", "records", ["key"], unique=True)
    op.create_index("records_revision", "records", ["revision"], unique=True)
    op.create_index("records_source", "records", ["source", "id"])
    for name in ("aliases", "links"):
        _table(name, {"key": Key, "record_id": big}, {}, rowid=False)
        op.create_index(f"{name}_record", name, ["record_id"])
    _table(
        "rejects",
        {"key": Key},
        {
            "source": Key,
            "local_id": text,
            "place": text,
            "reason": text,
            "rejected_at": big,
            "attempts": sa.Integer,
            "data": blob,
        },
    )
    op.create_index("rejects_source", "rejects", ["source", "rejected_at"])
    _table("sightings", {"sweep": Key, "key": Key}, {}, rowid=False)
    _table("views", {"name": Key}, {"fingerprint": text})
    _table("feeds", {"id": sa.Integer}, {"view": Key, "prefix": Key, "namespace": text, "schema": text})
    op.create_index("feeds_view", "feeds", ["view", "prefix"], unique=True)
    _table("commits", {"id": Id}, {"opened": big, "datestamp": big})
    op.create_index("commits_datestamp", "commits", ["datestamp", "id"])
    _table(
        "entries",
        {"position": Id},
        {
            "commit_id": big,
            "record_id": big,
            "digest": big,
            "public_id": blob,
            "set_specs": blob,
            "body": blob,
        },
    )
    op.create_index("entries_record", "entries", ["record_id"])
    _table("sets", {"id": sa.Integer}, {"spec": Key, "name": text})
    op.create_index("sets_spec", "sets", ["spec"], unique=True)
    _table("members", {"set_id": sa.Integer, "position": big}, {}, rowid=False)
    _table("list_sizes", {"set_id": sa.Integer, "feed_id": sa.Integer}, {"size": big}, rowid=False)
    if op.get_bind().dialect.name == "postgresql":
        # Keep bodies in their rows and as they are: unpacking them would slow every page.
        for table, column in (("entries", "body"), ("records", "content")):
            op.execute(f"ALTER TABLE {table} SET (toast_tuple_target = 8160)")
            op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL")
