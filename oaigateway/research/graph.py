"""Following links between stored records, in both directions."""

from crosswalks.citation import full_title
from crosswalks.model import Link, Record, Value
from crosswalks.names import text_of
from oaigateway.ingest import linking
from oaigateway.store import Connection, links, records
from oaigateway.store.stored import UNION, Stored

# Of the records that are typed into the forms.
SOURCE = "research"


def live(connection: Connection, key: str) -> Stored | None:
    """A merged record is made anew at each merge, so nothing links to one or edits one."""
    stored = records.get(connection, key)
    return stored if stored and stored.live and stored.source != UNION else None


def targets(connection: Connection, stored: Stored, values: list[Value]) -> list[Stored | None]:
    """Where each of these values of a record leads."""
    keys = {key for value in values for key in linking.keys_of(value, stored.source)}
    found = links.targets(connection, keys) if keys else {}
    return [linking.resolve(value, stored.source, found) for value in values]


def leading_to(connection: Connection, stored: Stored, values: list[Value], key: str) -> list[Value]:
    """Those of a record's values that lead to the record with this key."""
    pairs = zip(values, targets(connection, stored, values), strict=True)
    return [value for value, target in pairs if target and target.key == key]


def referrers(connection: Connection, stored: Stored) -> list[Stored]:
    """The records that may point to this one, oldest first. `leading_to` tells which values do."""
    keys = {stored.key, *linking.alias_keys(stored)}
    ids = links.referrers(connection, keys | {linking.SECOND_CHOICE + key for key in keys})
    return [one for _, one in sorted(records.by_ids(connection, ids).items()) if one.source != UNION]


def link_to(target: Stored, from_source: str) -> Link:
    """Within one source the link names none, so that it survives an import under another name."""
    return Link(target.kind, target.local_id, None if target.source == from_source else target.source)


def label_of(record: Record) -> str:
    named = record.first("title", "name", "acronym", "orcid")
    return full_title(record) or (text_of(named) if named else "")


def names_of(record: Record) -> list[str]:
    """Every name that a record goes by, the main one first."""
    values = record.all("name", "title", "name_variant", "short_title", "alternative_title", "acronym")
    return [text for text in dict.fromkeys((label_of(record), *map(text_of, values))) if text]
