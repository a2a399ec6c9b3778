"""What people do to records here: add, edit, verify and delete. Each takes an open batch."""

from uuid import uuid4

from msgspec import structs

from crosswalks.model import Record
from crosswalks.terms import Term
from oaigateway.errors import Error
from oaigateway.ingest.batch import Batch
from oaigateway.sets import names_of
from oaigateway.store import feeds, records
from oaigateway.store.stored import Content, Edits, Stored, record_key


class NoSuchRecordError(Error):
    pass


def _existing(batch: Batch, key: str) -> Stored:
    stored = records.get(batch.connection, key)
    if stored is None:
        raise NoSuchRecordError(f"There is no record {key} in the store.")
    return stored


def create(batch: Batch, source: str, record: Record, *, verified: bool = False) -> Stored:
    local_id = uuid4().hex
    new = Stored(
        key=record_key(source, local_id),
        source=source,
        local_id=local_id,
        content=Content(record),
        verified=verified,
    )
    batch.save([(None, new)])
    feeds.name_sets(batch.connection, names_of(source, set()), overwrite=False)
    return new


def edit(batch: Batch, key: str, wanted: Record) -> Stored:
    """Make a record read as `wanted`. Only the terms that differ are pinned; the rest follow the source."""
    old = _existing(batch, key)
    base = old.content.record
    before, after = base.by_term(), wanted.by_term()
    terms: list[Term] = [*after, *(term for term in before if term not in after)]
    pinned = old.content.edits.values if old.content.edits else {}
    edits = Edits(
        {
            term: after.get(term, [])
            for term in terms
            if before.get(term) != after.get(term) or pinned.get(term) == after.get(term, [])
        },
        None if wanted.copies == base.copies else wanted.copies,
        None if wanted.kind == base.kind else wanted.kind,
    )
    content = structs.replace(old.content, edits=None if edits == Edits() else edits)
    return _change(batch, old, structs.replace(old, content=content))


def drop_edits(batch: Batch, key: str) -> Stored:
    old = _existing(batch, key)
    return _change(batch, old, structs.replace(old, content=structs.replace(old.content, edits=None)))


def verify(batch: Batch, key: str, verified: bool = True) -> Stored:
    old = _existing(batch, key)
    return _change(batch, old, structs.replace(old, verified=verified))


def withdraw(batch: Batch, key: str) -> Stored:
    """Delete a record, leaving tombstones. A harvest does not bring it back; an import or `restore` does."""
    old = _existing(batch, key)
    return _change(batch, old, structs.replace(old, state="withdrawn")) if old.live else old


def restore(batch: Batch, key: str) -> Stored:
    old = _existing(batch, key)
    return _change(batch, old, structs.replace(old, state="live")) if old.state == "withdrawn" else old


def _change(batch: Batch, old: Stored, new: Stored) -> Stored:
    if new != old:
        batch.save([(old, new)])
    return new
