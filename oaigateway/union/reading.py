"""The first step of a merge: following the changes to records and decisions."""

from __future__ import annotations

import struct
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from crosswalks.terms import WORKS
from oaigateway.store import Connection, Store, properties, records, union, union_decisions, union_profiles
from oaigateway.store.stored import Stored, digest
from oaigateway.union.profiles import encode, keys_of, profile_of
from oaigateway.union.sharing import Sharing

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

RECORDS_READ = "union.records"
DECISIONS_READ = "union.decisions"
BATCH_SIZE = 2000

# The ids of some changed records, and the revision that reading has reached with them.
Changes = tuple[list[int], int]
# By record id, the digest of its profile if it takes part.
Digests = dict[int, int | None]
# By digest: the digest, the keys and the profile.
Profiles = dict[int, tuple[int, bytes, bytes]]


def pack_keys(keys: Collection[int]) -> bytes:
    return struct.pack(f"<{len(keys)}I", *keys)


def unpack_keys(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)


def position(connection: Connection, name: str) -> int:
    return int(properties.get(connection, name, "0"))


def takes_part(stored: Stored) -> bool:
    original = stored.content.record.original
    return stored.live and stored.kind in WORKS and not (original and original.foreign)


def read_records(sharing: Sharing) -> Iterator[int]:
    """Give each changed work its profile, up to the changes made so far. Yields the size of each batch."""
    store = sharing.gateway.store
    for (record_ids, revision), (digests, profiles) in sharing.map(_profiles, _changes(store)):
        with store.write() as connection:
            _save(connection, digests, profiles)
            properties.put(connection, RECORDS_READ, str(revision))
        yield len(record_ids)


def _changes(store: Store) -> Iterator[Changes]:
    with store.read() as connection:
        after, last = position(connection, RECORDS_READ), records.latest_revision(connection)
    while after < last:
        with store.read() as connection:
            changes = union.changes(connection, after, BATCH_SIZE)
        after = changes[-1][1] if len(changes) == BATCH_SIZE else max(last, changes[-1][1] if changes else 0)
        yield [record_id for record_id, _ in changes], after


def _profiles(gateway: Gateway, changes: Changes) -> tuple[Digests, Profiles]:
    with gateway.store.read() as connection:
        changed = records.by_ids(connection, changes[0])
    digests: Digests = {}
    profiles: Profiles = {}
    for stored in changed.values():
        digests[stored.id] = None
        if takes_part(stored):
            profile = profile_of(stored.record)
            data = encode(profile)
            found = digests[stored.id] = digest(data)
            if found not in profiles:
                profiles[found] = (found, pack_keys(keys_of(profile)), data)
    return digests, profiles


def _save(connection: Connection, digests: Digests, profiles: Profiles) -> None:
    ids = union_profiles.ids_by_digest(connection, profiles)
    ids |= union_profiles.add(connection, [row for found, row in profiles.items() if found not in ids])
    now = {record_id: None if found is None else ids[found] for record_id, found in digests.items()}
    before = {record_id: profile_id for record_id, profile_id, _ in union.members(connection, digests)}
    changed = [(record_id, now[record_id]) for record_id, was in before.items() if was != now[record_id]]
    added = [(record_id, one) for record_id, one in now.items() if one and record_id not in before]
    union.set_profiles(connection, added, changed)
    union.unsettle(connection, digests)
    left = {was for record_id, _ in changed if (was := before[record_id])}
    union_profiles.unsettle(connection, left)
    union_profiles.remove_unused(connection, left)


def read_decisions(store: Store) -> None:
    with store.read() as connection:
        changes = union_decisions.changed_since(connection, position(connection, DECISIONS_READ))
    if changes:
        with store.write() as connection:
            union.unsettle(connection, {record_id for change in changes for record_id in change[:2]})
            properties.put(connection, DECISIONS_READ, str(max(change[2] for change in changes)))
