"""Keeping the index in step with the records."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from oaigateway.errors import StoreError
from oaigateway.search import common_words
from oaigateway.search.documents import VERSION, document
from oaigateway.store import Connection, Store, records, search, union
from oaigateway.store.database import LOCK_TIMEOUT
from oaigateway.store.search import Document, State
from oaigateway.store.stored import UNION, Stored

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

BATCH_SIZE = 1000
# What a search does for itself before it answers from the index as it is.
QUICK_BATCHES = 2
QUICK_WAIT = 1.0
# Held while a large backlog is worked off, so that searches do not race for the same batches.
BACKLOG = "search backlog"


def catch_up(gateway: Gateway, progress: Callable[[int], None] | None = None) -> int:
    """Index every change since the last call, and return their number. Several may run at once."""
    store, done = gateway.store, 0
    with ExitStack() as stack:
        while (count := _advance(store, LOCK_TIMEOUT)) is not None:
            if done < BATCH_SIZE <= done + count:
                stack.enter_context(store.locks.holding(BACKLOG))
            done += count
            if progress:
                progress(done)
    return done


def catch_up_quickly(gateway: Gateway) -> None:
    """For a search, which says so if the index is still behind afterwards."""
    store = gateway.store
    with store.read() as connection:
        state = search.state(connection)
        if (state.version, state.revision) == (VERSION, records.latest_revision(connection)):
            return
    with suppress(StoreError):  # a long write is under way
        for _ in range(QUICK_BATCHES):
            if store.locks.is_held(BACKLOG) or _advance(store, QUICK_WAIT) is None:
                return


def rebuild(gateway: Gateway, progress: Callable[[int], None] | None = None) -> int:
    with gateway.store.write() as connection:
        search.clear(connection)
    return catch_up(gateway, progress)


def _advance(store: Store, wait: float) -> int | None:
    """Index the next changes; None if there are none. All but the writing is done without the lock."""
    with store.snapshot() as connection:
        seen = state = search.state(connection)
        latest = records.latest_revision(connection)
        afresh = state.version != VERSION or state.revision > latest
        if afresh:
            state = State(secrets.token_hex(8), VERSION)
        if state.revision == latest and (not afresh or seen == State()):
            return None
        changed = records.changed_since(connection, state.revision, BATCH_SIZE)
        removed, documents = _consequences(connection, changed, afresh)
        common = common_words.additions(connection, state, documents)
        encoded = [(one, search.encode(connection, one.words)) for one in documents]
    with store.write(wait) as connection:
        if search.state(connection) != seen:
            return 0  # another process was quicker
        if afresh:
            search.clear(connection)
        search.add_to_facets(connection, common, state.step + 1)
        search.write(
            connection, state._replace(revision=changed[-1].revision if changed else 0), removed, encoded
        )
    return len(changed)


def _consequences(
    connection: Connection, changed: Sequence[Stored], afresh: bool
) -> tuple[set[int], list[Document]]:
    """The records whose documents go, and the documents that come.

    A work with several live members has one document, under its union record; any other record has its own.
    """
    known = {stored.id: stored for stored in changed}
    union_ids = {stored.id for stored in changed if stored.source == UNION}
    union_ids.update(union.union_ids(connection, list(known.keys() - union_ids)).values())
    clusters = union.members_of(connection, list(union_ids)) if union_ids else {}
    in_clusters = {member for members in clusters.values() for member in members}
    # A merge gives every record a union record. One that is alone in it and unchanged keeps its document.
    kept = set() if afresh else search.indexed(connection, in_clusters - known.keys()).keys()
    clusters = {
        key: members for key, members in clusters.items() if len(members) > 1 or not set(members) <= kept
    }
    wanted = {record_id for key, members in clusters.items() for record_id in (key, *members)}
    known |= records.by_ids(connection, wanted - known.keys())

    documents, merged = [], set()
    for union_id, member_ids in clusters.items():
        members = [known[member] for member in member_ids if known[member].live]
        if len(members) > 1 and known[union_id].live:
            documents.append(document(known[union_id], members))
            merged.update(member_ids)
    documents += (
        document(stored, [stored])
        for stored in known.values()
        if stored.live and stored.source != UNION and stored.id not in merged
    )
    return known.keys() | union_ids, documents
