"""Saving and verifying, and who may. A change, what it creates and its history are one transaction."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from crosswalks.model import Record
from crosswalks.terms import WORKS
from oaigateway.accounts import Account
from oaigateway.ingest import editing, linking
from oaigateway.ingest.batch import Batch
from oaigateway.messages import N_
from oaigateway.research import graph
from oaigateway.research.entry.draft import Draft
from oaigateway.research.entry.values import Builder
from oaigateway.research.wording import ResearchError
from oaigateway.store import Connection, audit
from oaigateway.store.stored import Stored
from oaigateway.web.console.record_form import differences

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

MAX_VERIFIED_TOGETHER = 10_000
CHANGED_MEANWHILE = N_("Someone changed this record meanwhile. Open it again to see it as it is now.")


def is_own(connection: Connection, account: Account, stored: Stored) -> bool:
    """Their person record, or a work that links to it as its author, or as the editor of a whole volume."""
    if stored.kind not in WORKS:
        return stored.key == account.person
    record = stored.record
    agents = record.all("creator") if record.first("host_title") else record.all("creator", "editor")
    return bool(account.person and graph.leading_to(connection, stored, agents, account.person))


def may_edit(connection: Connection, account: Account, stored: Stored) -> bool:
    return account.is_staff or is_own(connection, account, stored)


def may_delete(connection: Connection, account: Account, stored: Stored) -> bool:
    """A researcher takes back what was typed in, until it is verified or something links to it."""
    if account.is_staff:
        return True
    typed = stored.source == graph.SOURCE and stored.kind in WORKS and not stored.verified
    return typed and is_own(connection, account, stored) and not graph.referrers(connection, stored)


def _note(
    batch: Batch, account: Account, action: str, stored: Stored, changes: Iterable[audit.Change] = ()
) -> None:
    audit.add(
        batch.connection, batch.now, account.name, action, stored.key, graph.label_of(stored.record), changes
    )


def _current(batch: Batch, seen: Stored, revision: str) -> Stored:
    stored = graph.live(batch.connection, seen.key)
    if stored is None or str(stored.revision) != revision:
        raise ResearchError(CHANGED_MEANWHILE)
    return stored


def save(gateway: Gateway, account: Account, draft: Draft, old: Stored | None, revision: str) -> Stored:
    """What a librarian adds is verified. What a researcher adds or changes is not."""
    staff = account.is_staff
    with gateway.batch() as batch:
        connection = batch.connection

        def create(record: Record) -> Stored:
            made = editing.create(batch, graph.SOURCE, record, verified=staff)
            _note(batch, account, N_("added"), made)
            return made

        old = old and _current(batch, old, revision)
        record = Builder(
            draft, old, Draft.of(connection, draft.form, old) if old else None, staff, create
        ).record()
        if draft.errors:
            raise next(iter(draft.errors.values()))
        if old is None:
            saved = create(record)
        elif changes := differences(old.record, record):
            saved = editing.edit(batch, old.key, record)
            _note(batch, account, N_("edited"), saved, changes)
            if saved.verified and not staff:
                saved = editing.verify(batch, saved.key, False)
        else:
            saved = old
        if draft.form.result and not may_edit(connection, account, saved):
            raise ResearchError(N_("You can enter only your own results: keep yourself among the authors."))
    return saved


def withdraw(gateway: Gateway, account: Account, seen: Stored) -> None:
    with gateway.batch() as batch:
        _note(
            batch,
            account,
            N_("deleted"),
            editing.withdraw(batch, _current(batch, seen, str(seen.revision)).key),
        )


def unverified_links(connection: Connection, stored: Stored) -> list[Stored]:
    """The journals, conferences and persons that were typed in for a record, and are not verified yet."""
    found, waiting = {stored.key: stored}, [stored]
    while waiting and len(found) < MAX_VERIFIED_TOGETHER:
        one = waiting.pop()
        for target in graph.targets(connection, one, linking.pointers(one.record.values)):
            # A book with authors is someone's result, and is looked at for itself.
            typed = target and target.source == graph.SOURCE and not target.record.first("creator", "editor")
            if target and typed and not target.verified and target.key not in found:
                found[target.key] = target
                waiting.append(target)
    return list(found.values())[1:]


def verify(gateway: Gateway, account: Account, seen: Stored, revision: str) -> None:
    """With what it links to, or an endpoint for verified records would serve it without its journal."""
    with gateway.batch() as batch:
        stored = _current(batch, seen, revision)
        for one in (*unverified_links(batch.connection, stored), stored):
            if not one.verified:
                _note(batch, account, N_("verified"), editing.verify(batch, one.key))
