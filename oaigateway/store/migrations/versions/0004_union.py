"""The union catalogue: profiles, matches, members and decisions."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def _id(name: str) -> sa.Column[int]:
    type_ = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    return sa.Column(name, type_, primary_key=True, autoincrement=False)


def _pairs(name: str, *columns: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("left_id", sa.BigInteger, primary_key=True),
        sa.Column("right_id", sa.BigInteger, primary_key=True),
        *columns,
        sqlite_with_rowid=False,
    )


def upgrade() -> None:
    op.create_table(
        "union_profiles",
        _id("id"),
        sa.Column("digest", sa.BigInteger, nullable=False),
        sa.Column("keys", sa.LargeBinary, nullable=False),
        sa.Column("profile", sa.LargeBinary, nullable=False),
    )
    op.create_index("union_profiles_digest", "union_profiles", ["digest"], unique=True)
    op.create_table(
        "union_members",
        _id("record_id"),
        sa.Column("profile_id", sa.BigInteger),
        sa.Column("union_id", sa.BigInteger),
    )
    op.create_index("union_members_profile", "union_members", ["profile_id"])
    op.create_index("union_members_union", "union_members", ["union_id"])
    op.create_table("union_clusters", _id("union_id"))
    op.create_table("union_crowded_keys", _id("key"))
    op.create_table("union_uncompared", _id("profile_id"))
    op.create_table("union_unsettled", _id("record_id"))
    _pairs(
        "union_matches",
        sa.Column("verdict", sa.Integer, nullable=False),
        sa.Column("points", sa.Integer, nullable=False),
    )
    _pairs(
        "union_doubts",
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
    )
    op.create_index("union_doubts_right", "union_doubts", ["right_id"])
    _pairs(
        "union_decisions",
        sa.Column("same", sa.Boolean),
        sa.Column("decided_by", sa.Text, nullable=False),
        sa.Column("decided_at", sa.BigInteger, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
    )
    op.create_index("union_decisions_right", "union_decisions", ["right_id"])
    op.create_index("union_decisions_revision", "union_decisions", ["revision"])
