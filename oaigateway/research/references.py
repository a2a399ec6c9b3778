"""A result as it is cited."""

from msgspec import structs

from crosswalks.model import Record, Value
from oaigateway.reports import description


def reference_parts(record: Record) -> description.Reference:
    """A talk that has no proceedings is cited with its conference."""
    if not record.first("host_title") and (event := record.text("event")):
        record = structs.replace(record, values=[*record.values, Value("host_title", event)])
    return description.reference_parts(record)


def reference(record: Record) -> str:
    return "".join(reference_parts(record))
