"""Accounts, who is signed in, and who changed what."""

import sqlalchemy as sa
from alembic import op

from oaigateway.store.sql import Id, Key

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "accounts",
        sa.Column("name", Key, primary_key=True),
        sa.Column("role", Key, nullable=False),
        sa.Column("full_name", sa.Text, nullable=False),
        sa.Column("person", Key, nullable=False),
        sa.Column("password_hash", sa.Text, nullable=False),
    )
    op.create_table(
        "sign_ins",
        sa.Column("token_digest", Key, primary_key=True),
        sa.Column("account", Key, nullable=False),
        sa.Column("expires", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "sign_in_attempts",
        sa.Column("key", Key, primary_key=True),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("expires", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "audit",
        sa.Column("id", Id, primary_key=True, autoincrement=False),
        sa.Column("moment", sa.BigInteger, nullable=False),
        sa.Column("account", Key, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("subject", Key, nullable=False),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("changes", sa.Text, nullable=False),
    )
    op.create_index("audit_subject", "audit", ["subject", "id"])
