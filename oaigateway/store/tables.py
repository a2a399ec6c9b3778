"""The tables that hold records and what is served of them."""

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, LargeBinary, Table, Text

from oaigateway.store.sql import Id, Key, metadata

# Single values: the token secret, the sequence, how far each follower of changes has come.
properties = Table(
    "properties",
    metadata,
    Column("name", Key, primary_key=True),
    Column("value", Text, nullable=False),
)

sources = Table(
    "sources",
    metadata,
    Column("name", Key, primary_key=True),
    # Of the rules and readers that its records were last read with.
    Column("fingerprint", Text, nullable=False),
    Column("live", BigInteger, nullable=False),
    Column("deleted", BigInteger, nullable=False),
)

records = Table(
    "records",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("key", Key, nullable=False),
    Column("source", Key, nullable=False),
    Column("local_id", Text, nullable=False),
    Column("kind", Key, nullable=False),
    Column("state", Key, nullable=False),
    Column("derived", Boolean, nullable=False),
    Column("verified", Boolean, nullable=False),
    # Grows with every change, in the order of commits.
    Column("revision", BigInteger, nullable=False),
    # Of what the source sent and the rules it met: equal means nothing to do.
    Column("digest", BigInteger, nullable=False),
    Column("source_datestamp", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
    Index("records_key", "key", unique=True),
    Index("records_revision", "revision", unique=True),
    Index("records_source", "source", "id"),
)

# Further keys under which links find a record.
aliases = Table(
    "aliases",
    metadata,
    Column("key", Key, primary_key=True),
    Column("record_id", BigInteger, primary_key=True),
    Index("aliases_record", "record_id"),
    sqlite_with_rowid=False,
)

# The keys that a live record points to, whether or not they lead anywhere yet.
links = Table(
    "links",
    metadata,
    Column("key", Key, primary_key=True),
    Column("record_id", BigInteger, primary_key=True),
    Index("links_record", "record_id"),
    sqlite_with_rowid=False,
)

rejects = Table(
    "rejects",
    metadata,
    Column("key", Key, primary_key=True),
    Column("source", Key, nullable=False),
    Column("local_id", Text, nullable=False),
    Column("place", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("rejected_at", BigInteger, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Index("rejects_source", "source", "rejected_at"),
)

# The records met so far in a complete pass over a source.
sightings = Table(
    "sightings",
    metadata,
    Column("sweep", Key, primary_key=True),
    Column("key", Key, primary_key=True),
    sqlite_with_rowid=False,
)

views = Table(
    "views",
    metadata,
    Column("name", Key, primary_key=True),
    # Of the settings that all its entries were written with; empty when they need writing again.
    Column("fingerprint", Text, nullable=False),
)

# One view in one metadata format.
feeds = Table(
    "feeds",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("view", Key, nullable=False),
    Column("prefix", Key, nullable=False),
    Column("namespace", Text, nullable=False),
    Column("schema", Text, nullable=False),
    Index("feeds_view", "view", "prefix", unique=True),
)

# One transaction's entries. Its id is the first sequence number that it used.
commits = Table(
    "commits",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),
    Column("opened", BigInteger, nullable=False),
    Column("datestamp", BigInteger, nullable=False),
    Index("commits_datestamp", "datestamp", "id"),
)

# A served record. The position is the feed's id above a sequence number, so a feed is one range.
entries = Table(
    "entries",
    metadata,
    Column("position", Id, primary_key=True, autoincrement=False),
    Column("commit_id", BigInteger, nullable=False),
    Column("record_id", BigInteger, nullable=False),
    Column("digest", BigInteger, nullable=False),
    Column("public_id", LargeBinary, nullable=False),
    Column("set_specs", LargeBinary, nullable=False),
    # The `metadata` and `about` elements; empty for a tombstone.
    Column("body", LargeBinary, nullable=False),
    Index("entries_record", "record_id"),
)

sets = Table(
    "sets",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("spec", Key, nullable=False),
    Column("name", Text, nullable=False),
    Index("sets_spec", "spec", unique=True),
)

# Each entry under each of its sets and their ancestors, and under 0, where a feed is counted
# without reading its bodies.
members = Table(
    "members",
    metadata,
    Column("set_id", Integer, primary_key=True),
    Column("position", BigInteger, primary_key=True),
    sqlite_with_rowid=False,
)

# Entries by feed and set, so that no request counts them. Set 0 is the whole feed.
list_sizes = Table(
    "list_sizes",
    metadata,
    Column("set_id", Integer, primary_key=True),
    Column("feed_id", Integer, primary_key=True),
    Column("size", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)
