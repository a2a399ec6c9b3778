"""Readers, loans, and the index of inventory numbers."""

import sqlalchemy as sa
from alembic import op

from oaigateway.store.sql import Id, Key

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "lending_copies",
        sa.Column("number_key", Key, primary_key=True),
        sa.Column("record_id", sa.BigInteger, primary_key=True),
        sqlite_with_rowid=False,
    )
    personal = ("card", "name", "email", "phone", "address", "workplace", "note")
    op.create_table(
        "lending_readers",
        sa.Column("key", Key, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in personal),
        sa.Column("fee_paid", sa.Boolean, nullable=False),
        sa.Column("card_key", Key, nullable=False),
        sa.Column("name_key", Key, nullable=False),
        sa.Column("password_hash", sa.Text, nullable=False),
        sa.Column("sign_in_token", sa.Text, nullable=False),
    )
    op.create_index("lending_readers_card", "lending_readers", ["card_key"], unique=True)
    if op.get_bind().dialect.name == "postgresql":
        # The planner's statistics are sample values, which would outlive an erased reader.
        for name in (*personal, "card_key", "name_key", "password_hash"):
            op.execute(f"ALTER TABLE lending_readers ALTER COLUMN {name} SET STATISTICS 0")
    op.create_table(
        "lending_loans",
        sa.Column("id", Id, primary_key=True, autoincrement=False),
        sa.Column("reader_key", Key, nullable=False),
        sa.Column("source", Key, nullable=False),
        sa.Column("inventory_number", Key, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("renewals", sa.Integer, nullable=False),
        sa.Column("taken", Key, nullable=False),
        sa.Column("due", Key, nullable=False),
        sa.Column("returned", Key, nullable=False),
        sa.Column("number_key", Key, nullable=False),
    )
    op.create_index("lending_loans_copy", "lending_loans", ["number_key", "returned"])
    op.create_index("lending_loans_due", "lending_loans", ["returned", "due"])
    op.create_index("lending_loans_reader", "lending_loans", ["reader_key", "returned"])
