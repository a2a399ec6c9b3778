"""The last step of a merge: writing the union records. All that can be is done before the write lock."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from msgspec import structs

from oaigateway.ingest.batch import Batch, Change
from oaigateway.ingest.render import UnwritableError
from oaigateway.store import Connection, Store, links, records, union, union_decisions
from oaigateway.union import planning, settling
from oaigateway.union.planning import Plan
from oaigateway.union.settling import Neighbourhood
from oaigateway.union.sharing import Sharing

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

BATCH_SIZE = 1000


def write_clusters(sharing: Sharing, tally: Counter[str]) -> Iterator[int]:
    """Settle every waiting record, a neighbourhood to a transaction. Yields the size of each."""
    gateway = sharing.gateway
    more = True
    while more:
        more = False
        ahead: set[int] = set()  # records that are planned for and not yet written
        outdated: set[int] = set()  # those of them whose links have to lead elsewhere by now
        for near, plan in sharing.map(planning.plan, _neighbourhoods(gateway.store, ahead)):
            current = plan if outdated.isdisjoint(near.members) else planning.plan(gateway, near)
            written, referrers = _commit(gateway, near, current)
            tally.update(written)
            ahead.difference_update(near.waiting, near.members)
            outdated = (outdated | referrers) & ahead
            more = True
            yield len(near.members)


def _neighbourhoods(store: Store, ahead: set[int]) -> Iterator[Neighbourhood]:
    """Ends early at one that touches what is `ahead`, as a decision made meanwhile may cause."""
    while True:
        with store.snapshot() as connection:
            waiting = [
                one for one in union.unsettled(connection, BATCH_SIZE + len(ahead)) if one not in ahead
            ]
            near = settling.neighbourhood(connection, waiting[:BATCH_SIZE])
        if not waiting or not ahead.isdisjoint(near.members):
            return
        ahead.update(near.waiting, near.members)
        yield near


def _commit(gateway: Gateway, near: Neighbourhood, plan: Plan) -> tuple[Counter[str], set[int]]:
    """Returns what became of the union records, and which other records now need settling."""
    while True:
        try:
            with gateway.batch() as batch:
                changes = _save(batch, plan)
                referrers = _settle(batch.connection, near, plan, {new.key: new.id for _, new in changes})
            break
        except UnwritableError as error:
            if plan.rendered.get(error.key) == []:
                raise
            log.warning("The union record %s is not served. %s", error.key, error)
            plan.rendered[error.key] = []
    written = Counter(
        "deleted" if new.state == "deleted" else "updated" if old and old.state != "deleted" else "added"
        for old, new in changes
    )
    return written, referrers


def _save(batch: Batch, plan: Plan) -> list[Change]:
    # Only a merge adds union records, but a person may have edited or withdrawn one meanwhile.
    current = records.by_ids(batch.connection, [*(one for one, _ in plan.changed if one), *plan.dropped])
    changes: list[Change] = []
    packed, rendered = dict(plan.packed), dict(plan.rendered)
    for union_id, new in plan.changed:
        old = current[union_id] if union_id else None
        successor = planning.successor(old, new) if old else new
        if not successor.live or successor.content.edits:
            del packed[new.key]
            rendered.pop(new.key, None)
        changes.append((old, successor))
    changes += ((current[one], structs.replace(current[one], state="deleted")) for one in plan.dropped)
    batch.save(changes, packed=packed, rendered=rendered)
    return changes


def _settle(connection: Connection, near: Neighbourhood, plan: Plan, ids: dict[str, int]) -> set[int]:
    moved, merged = [], []
    for key, old_id, member_ids in plan.clusters:
        union_id = old_id or ids[key]
        moved += [(one, union_id) for one in member_ids if near.members[one][2] != union_id]
        if len(member_ids) > 1:
            merged.append(union_id)
    rows = near.members.values()
    gone = [record_id for record_id, profile_id, _ in rows if not profile_id]
    union.settle(connection, {*near.waiting, *near.members}, moved, gone)
    union.replace_clusters(connection, {union_id for _, _, union_id in rows if union_id}, merged)
    union_decisions.replace_doubts(connection, near.members, plan.doubts)
    # What points to these works now has to point to other union records.
    keys = {key for one in (*gone, *dict(moved)) for key in plan.aliases.get(one, ())}
    referrers = links.referrers(connection, keys) - near.members.keys()
    union.unsettle(connection, referrers)
    return referrers
