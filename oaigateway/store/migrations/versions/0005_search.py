"""The search index. All of it is derived from the records."""

import sqlalchemy as sa
from alembic import op

from oaigateway.store.sql import Id, Key

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "search_state",
        sa.Column("generation", Key, primary_key=True),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("last_number", sa.BigInteger, nullable=False),
        sa.Column("step", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "search_documents",
        sa.Column("number", Id, primary_key=True, autoincrement=False),
        sa.Column("record_id", sa.BigInteger, nullable=False),
        sa.Column("sort_title", sa.Text, nullable=False),
    )
    op.create_index("search_documents_record", "search_documents", ["record_id"], unique=True)
    op.create_table(
        "search_facets",
        sa.Column("facet", Key, primary_key=True),
        sa.Column("value", Key, primary_key=True),
        sa.Column("block", sa.Integer, primary_key=True),
        sa.Column("step", sa.BigInteger, nullable=False),
        sa.Column("numbers", sa.LargeBinary, nullable=False),
    )
    op.create_index("search_facets_step", "search_facets", ["step"])
    if op.get_bind().dialect.name == "postgresql":
        op.execute("CREATE TABLE search_words (number bigint PRIMARY KEY, words tsvector NOT NULL)")
        # Every query reads the whole list of pending entries, so it is kept short.
        op.execute(
            "CREATE INDEX search_words_words ON search_words USING gin (words)"
            " WITH (gin_pending_list_limit = 1024)"
        )
    else:
        # FTS5 keeps no text, but needs it to take a document out again: search_texts has it, compressed.
        op.execute(
            "CREATE VIRTUAL TABLE search_words USING fts5"
            "(words, content='', columnsize=0, tokenize=\"ascii tokenchars '_'\")"
        )
        op.execute("CREATE TABLE search_texts (number INTEGER PRIMARY KEY, words BLOB NOT NULL)")
