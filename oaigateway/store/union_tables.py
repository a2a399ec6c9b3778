"""The tables behind the union catalogue. Only `decisions` cannot be worked out again from the records."""

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, LargeBinary, Table, Text

from oaigateway.store.sql import Id, metadata

# What matching knows of a record. Records that it cannot tell apart have one profile.
profiles = Table(
    "union_profiles",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("digest", BigInteger, nullable=False),
    Column("keys", LargeBinary, nullable=False),
    Column("profile", LargeBinary, nullable=False),
    Index("union_profiles_digest", "digest", unique=True),
)

# A source's work. It has no profile once it is deleted, and no union record until it is merged.
members = Table(
    "union_members",
    metadata,
    Column("record_id", Id, primary_key=True, autoincrement=False),
    Column("profile_id", BigInteger),
    Column("union_id", BigInteger),
    Index("union_members_profile", "profile_id"),
    Index("union_members_union", "union_id"),
)

# The union records that have several members.
clusters = Table(
    "union_clusters",
    metadata,
    Column("union_id", Id, primary_key=True, autoincrement=False),
)

# Each pair of profiles is here in both directions.
matches = Table(
    "union_matches",
    metadata,
    Column("left_id", BigInteger, primary_key=True),
    Column("right_id", BigInteger, primary_key=True),
    Column("verdict", Integer, nullable=False),
    Column("points", Integer, nullable=False),
    sqlite_with_rowid=False,
)

# The keys that too many profiles have to be of use.
crowded_keys = Table(
    "union_crowded_keys",
    metadata,
    Column("key", Id, primary_key=True, autoincrement=False),
)

# What a merge has yet to do: profiles to compare, and records whose cluster is to be worked out and written.
uncompared = Table(
    "union_uncompared",
    metadata,
    Column("profile_id", Id, primary_key=True, autoincrement=False),
)
unsettled = Table(
    "union_unsettled",
    metadata,
    Column("record_id", Id, primary_key=True, autoincrement=False),
)

# Pairs of records that wait for a person.
doubts = Table(
    "union_doubts",
    metadata,
    Column("left_id", BigInteger, primary_key=True),
    Column("right_id", BigInteger, primary_key=True),
    Column("points", Integer, nullable=False),
    Column("reason", Text, nullable=False),
    Index("union_doubts_right", "right_id"),
    sqlite_with_rowid=False,
)

# What people said of pairs of records, the lower id first. `same` is null once that is taken back.
decisions = Table(
    "union_decisions",
    metadata,
    Column("left_id", BigInteger, primary_key=True),
    Column("right_id", BigInteger, primary_key=True),
    Column("same", Boolean),
    Column("decided_by", Text, nullable=False),
    Column("decided_at", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Index("union_decisions_right", "right_id"),
    Index("union_decisions_revision", "revision"),
    sqlite_with_rowid=False,
)
