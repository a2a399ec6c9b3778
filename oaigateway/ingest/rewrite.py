"""Catching up with changed rules, endpoints or crosswalks. Only records that come out differently move."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from msgspec import structs

from adapters.notes import NoteTally
from crosswalks.builtin import READERS_VERSION
from crosswalks.model import Item, Rejected
from oaigateway.errors import UsageError
from oaigateway.ingest.batch import REWRITING, Change
from oaigateway.ingest.drafts import Drafter, item_digest
from oaigateway.store import feeds, records
from oaigateway.store.stored import INTERNAL, Stored
from oaigateway.views import View

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

log = logging.getLogger(__name__)

Progress = Callable[[int], None]


def due(gateway: Gateway, *, everything: bool = False) -> tuple[list[str], list[View]]:
    """The sources to read again and the views to write again."""
    with gateway.store.read() as connection:
        sources = records.sources(connection)
        written = feeds.view_fingerprints(connection)

    def stale(source: records.SourceRow) -> bool:
        if source.name in gateway.settings.sources:
            return source.fingerprint != gateway.source_fingerprint(source.name)
        # A source that these settings do not name may have rules in another file.
        return bool(source.fingerprint) and not source.fingerprint.startswith(f"{READERS_VERSION} ")

    return (
        [one.name for one in sources if not one.name.startswith(INTERNAL) and (everything or stale(one))],
        [view for view in gateway.all_views if everything or written.get(view.name) != view.fingerprint],
    )


def refresh(gateway: Gateway, *, everything: bool = False, progress: Progress | None = None) -> int:
    """Do what is due and return how many records moved. If interrupted it stays due."""
    sources, views = due(gateway, everything=everything)
    moved = sum(_reread(gateway, source, progress) for source in sources)
    return moved + (_rewrite(gateway, views, progress) if views else 0)


def _rewrite(gateway: Gateway, views: Sequence[View], progress: Progress | None) -> int:
    with gateway.store.write() as connection:
        for view in views:
            view.notes = NoteTally()
            feeds.set_view_fingerprint(connection, view.name, REWRITING + view.fingerprint)
    moved = after = 0
    while True:
        with gateway.batch() as batch:
            page = records.page(batch.connection, after, live_only=False)
            moved += len(batch.serve(page, views=views))
            if not page:
                written = feeds.view_fingerprints(batch.connection)
                for view in views:
                    if written[view.name] == REWRITING + view.fingerprint:
                        feeds.set_view_fingerprint(batch.connection, view.name, view.fingerprint)
                return moved
        after = page[-1].id
        if progress:
            progress(len(page))


def _reread(gateway: Gateway, source: str, progress: Progress | None) -> int:
    moved = 0
    lost: set[str | None] = set()
    for page in records.walk(gateway.store, source=source, live_only=False):
        for profile in {old.content.profile for old in page} - lost - {None}:
            try:
                gateway.rules_for(source, profile)
            except UsageError as error:
                lost.add(profile)
                log.warning("%s: the records that came with the profile %s stay. %s", source, profile, error)
        page = [old for old in page if old.content.profile not in lost]
        again = {old.key: (old.revision, new) for old in page if (new := _read_again(gateway, old))}
        with gateway.batch() as batch:
            # A record that changed meanwhile was written with the current rules already.
            changes: list[Change] = [
                (old, again[key][1])
                for key, old in records.by_keys(batch.connection, again).items()
                if old.revision == again[key][0]
            ]
            moved += len(batch.save(changes))
        if progress:
            progress(len(page))
    with gateway.store.write() as connection:
        records.set_source_fingerprint(connection, source, gateway.source_fingerprint(source))
    return moved


def _read_again(gateway: Gateway, old: Stored) -> Stored | None:
    # A record with no digest was entered here or derived, and has met no source's rules.
    if old.state == "deleted" or not old.digest:
        return None
    content = old.content
    original = content.record.original
    item = Item(
        id=old.local_id,
        original=original,
        record=None if original else content.uncorrected or content.record,
        sets=content.sets,
        provenance=content.provenance,
        datestamp=old.source_datestamp,
        file=content.file,
    )
    rules = gateway.rules_for(old.source, content.profile)
    drafter = Drafter(old.source, content.profile, rules, gateway.all_views)
    draft = drafter.draft(item, old.key, item_digest(item, rules))
    if isinstance(draft, Rejected):
        log.warning("%s, %s stays as it was. %s", old.source, old.local_id, draft.reason)
        return None
    new = structs.replace(
        old,
        state=old.state if old.state == "withdrawn" else draft.stored.state,
        digest=draft.stored.digest,
        content=structs.replace(draft.stored.content, edits=content.edits),
    )
    return None if new == old else new
