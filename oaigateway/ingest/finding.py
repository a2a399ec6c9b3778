"""The record that a person means by an identifier."""

import re

from oaigateway.ingest.editing import NoSuchRecordError
from oaigateway.store import Connection, records
from oaigateway.store.stored import UNION, Stored, record_key

_SERVED = re.compile(r"(?:oai:([^:]+):)?(?:[A-Za-z]+/)?([0-9a-f]{20})")


def find(connection: Connection, repository: str, identifier: str, source: str | None = None) -> Stored:
    """By the identifier that we serve, its last part, or the id that its source gave it."""
    identifier = identifier.strip()
    served = _SERVED.fullmatch(identifier)
    # Another domain makes it a partner's identifier, which may well be of our shape.
    if served and served[1] in (None, repository) and (found := records.get(connection, served[2])):
        if found.source == UNION:
            raise NoSuchRecordError(f"{identifier} is a union record: name the records it was merged from.")
        return found
    names = [source] if source else [one.name for one in records.sources(connection) if one.name != UNION]
    matches = list(records.by_keys(connection, [record_key(name, identifier) for name in names]).values())
    matches = [one for one in matches if one.live] or matches
    if not matches:
        raise NoSuchRecordError(f"There is no record {identifier} in the store.")
    if len(matches) > 1:
        sources = ", ".join(sorted(one.source for one in matches))
        raise NoSuchRecordError(f"{identifier} is in several sources: {sources}. Choose one with --source.")
    return matches[0]
