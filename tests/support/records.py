"""Invented records."""

from crosswalks.model import Item, Record, Value
from oaigateway.ingest.intake import Intake


def record(kind="publication", **terms):
    """`record(title="A", creator=["B", Value(...)])`."""
    values = [
        one if isinstance(one, Value) else Value(term, one)
        for term, given in terms.items()
        for one in (given if isinstance(given, list) else [given])
    ]
    return Record(kind, values)


def item(local_id, sets=(), **terms):
    return Item(id=local_id, sets=tuple(sets), record=record(**(terms or {"title": f"Work {local_id}"})))


def put(gateway, *items, source="local"):
    return Intake(gateway, source).add(items)


def remove(gateway, *local_ids, source="local"):
    return put(gateway, *(Item(id=local_id, deleted=True) for local_id in local_ids), source=source)
