"""Commissions, their verdicts and their rank lists."""

import sqlalchemy as sa
from alembic import op

from oaigateway.store.sql import Key

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "research_commissions",
        sa.Column("id", Key, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("rule_book", Key, nullable=False),
        sa.Column("area", Key, nullable=False),
        sa.Column("appointed_by", sa.Text, nullable=False),
        sa.Column("appointed_on", sa.Text, nullable=False),
        sa.Column("members", sa.Text, nullable=False),
    )
    op.create_table(
        "research_verdicts",
        sa.Column("commission", Key, primary_key=True),
        sa.Column("subject", Key, primary_key=True),
        sa.Column("first_year", sa.Integer, primary_key=True),
        sa.Column("last_year", sa.Integer, nullable=False),
        sa.Column("code", Key, nullable=False),
        sa.Column("label", sa.Text, nullable=False),
    )
    op.create_table(
        "research_ranks",
        sa.Column("commission", Key, primary_key=True),
        sa.Column("subject", Key, primary_key=True),
        sa.Column("year", sa.Integer, primary_key=True),
        sa.Column("discipline", Key, primary_key=True),
        sa.Column("journal", Key, primary_key=True),
        sa.Column("rank", sa.Integer, nullable=False),
        sa.Column("total", sa.Integer, nullable=False),
        sa.Column("code", Key, nullable=False),
    )
