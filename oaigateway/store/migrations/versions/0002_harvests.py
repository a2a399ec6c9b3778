"""Tables for harvests."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    number = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "partners",
        sa.Column("name", key, primary_key=True),
        sa.Column("settings", sa.Text, nullable=False),
    )
    op.create_table(
        "checkpoints",
        sa.Column("source", key, primary_key=True),
        sa.Column("content", sa.Text, nullable=False),
    )
    op.create_table(
        "harvest_runs",
        sa.Column("id", number, primary_key=True, autoincrement=False),
        sa.Column("source", key, nullable=False),
        sa.Column("started", sa.BigInteger, nullable=False),
        sa.Column("finished", sa.BigInteger),
        sa.Column("state", key, nullable=False),
        sa.Column("counts", sa.Text, nullable=False),
        sa.Column("done", sa.BigInteger, nullable=False),
        sa.Column("total", sa.BigInteger),
        sa.Column("message", sa.Text, nullable=False),
    )
    op.create_index("harvest_runs_source", "harvest_runs", ["source", "id"])
