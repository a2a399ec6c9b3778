"""Taking a source's records into the store, with an account of every one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, TypeVar

from msgspec import structs

from crosswalks.model import Item, Rejected
from oaigateway.errors import UsageError
from oaigateway.ingest.assistant import Assistant
from oaigateway.ingest.batch import Batch, Change
from oaigateway.ingest.drafts import Draft, Drafter, Task, item_digest, rejection
from oaigateway.ingest.render import UnwritableError
from oaigateway.sets import names_of
from oaigateway.store import feeds, records, rejects, sightings
from oaigateway.store.sql import chunks
from oaigateway.store.stored import INTERNAL, Stored, record_key

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

T = TypeVar("T")

BATCH_SIZE = 500
ASSISTANT_AFTER = 1000  # records; a shorter run would be over before a second process had started
MAX_SOURCE_NAME = 100


@dataclass(slots=True)
class Tally:
    """Each record counts once, under one of the first six. `repaired` counts besides."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    rejected: int = 0
    filtered: int = 0
    repaired: int = 0

    def add(self, other: Tally) -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))

    def as_dict(self) -> dict[str, int]:
        return asdict(self)


def check_source_name(name: str) -> None:
    if not name.strip() or name.startswith(INTERNAL) or not name.isprintable() or len(name) > MAX_SOURCE_NAME:
        raise UsageError(
            f"{name!r} cannot name a source. Use up to {MAX_SOURCE_NAME} printable characters,"
            f" the first of them not '{INTERNAL}'."
        )


class Intake:
    """Stores the items of one source.

    `sweep` names a pass in which every id met is noted, for `delete_unseen`.
    `revive` brings back records that a person deleted here.
    """

    def __init__(
        self,
        gateway: Gateway,
        source: str,
        *,
        profile: str | None = None,
        sweep: str | None = None,
        revive: bool = False,
        on_reject: Callable[[Rejected], None] | None = None,
    ) -> None:
        check_source_name(source)
        self.source = source
        self.tally = Tally()
        self.rules = gateway.rules_for(source, profile)
        self._gateway = gateway
        self._drafter = Drafter(source, self.rules.profile, self.rules, gateway.all_views)
        self._fingerprint = gateway.source_fingerprint(source)
        self._sweep = sweep
        self._revive = revive
        self._on_reject = on_reject
        self._assistant: Assistant | None = None
        self._drafted = 0
        self._busy = False

    def add_all(self, found: Iterable[Item | Rejected]) -> None:
        for chunk in self.foreseen(chunks(found, BATCH_SIZE), lambda chunk: chunk):
            self.add(chunk)

    def foreseen(self, pages: Iterable[T], items: Callable[[T], Sequence[Item | Rejected]]) -> Iterator[T]:
        """The same pages. While there is an assistant, it is given each one a page early."""
        held: list[T] = []
        try:
            for page in pages:
                held.append(page)
                if assisted := self.is_assisted():
                    self.expect(items(page))
                while len(held) > assisted:
                    yield held.pop(0)
        except Exception:
            yield from held  # what was read before the fault
            raise
        yield from held

    def is_assisted(self) -> bool:
        """Whether `expect` would be of use now. In a long run, asking starts the assistant."""
        if self._assistant is None and self._busy and self._drafted >= ASSISTANT_AFTER:
            self._assistant = Assistant.hire(self._gateway, self.source, self.rules)
        return self._busy and self._assistant is not None and self._assistant.is_ready()

    def expect(self, found: Sequence[Item | Rejected]) -> None:
        """Have items drafted that `add` will be given soon. Another thread may call it."""
        if self._assistant:
            live = (one for one in found if isinstance(one, Item) and one.id and not one.deleted)
            self._assistant.ask(self._changed({record_key(self.source, one.id): one for one in live}))

    def close(self) -> None:
        if self._assistant:
            self._assistant.dismiss()

    def add(
        self, found: Sequence[Item | Rejected], also: Callable[[Batch, Tally], None] | None = None
    ) -> Tally:
        """Store a page in one transaction, together with what `also` writes. Returns the page's tally."""
        rejected = [one for one in found if isinstance(one, Rejected)]
        items: dict[str, Item] = {}
        for item in found:
            if isinstance(item, Rejected):
                continue
            if not item.id:
                rejected.append(rejection(item, "It has no identifier."))
                continue
            key = record_key(self.source, item.id)
            if key not in items or not _before(item, items[key].datestamp):
                items[key] = item
        drafts = self._draft(items, rejected)
        while True:
            try:
                with self._gateway.batch() as batch:
                    tally = self._store(batch, drafts)
                    self._account(batch, items, rejected)
                    tally.rejected = len(rejected)
                    tally.repaired = sum(1 for one in found if isinstance(one, Item) and one.repairs)
                    changed = tally.added + tally.updated + tally.deleted + tally.filtered
                    tally.unchanged = len(found) - changed - tally.rejected
                    if also:
                        also(batch, tally)
                break
            except UnwritableError as error:
                if drafts.pop(error.key, None) is None:
                    raise
                rejected.append(rejection(items[error.key], str(error)))
        self.tally.add(tally)
        if self._on_reject:
            for one in rejected:
                self._on_reject(one)
        return tally

    def delete_unseen(self) -> int:
        """End a complete sweep: delete the source's records that it did not meet."""
        assert self._sweep is not None
        before, after = self.tally.deleted, 0
        while True:
            with self._gateway.store.read() as connection:
                unseen = sightings.unseen(connection, self._sweep, self.source, after)
            if not unseen:
                break
            after = unseen[-1][0]
            self.add([Item(id=local_id, deleted=True) for _, local_id in unseen])
        with self._gateway.store.write() as connection:
            sightings.clear(connection, self._sweep)
        return self.tally.deleted - before

    def _changed(self, items: dict[str, Item]) -> list[Task]:
        with self._gateway.store.read() as connection:
            known = records.summaries(connection, items)
        tasks = []
        for key, item in items.items():
            digest = 0 if item.deleted else item_digest(item, self.rules)
            if (old := known.get(key)) is not None:
                if old.state == "withdrawn" and self._revive:
                    same = item.deleted
                else:
                    same = old.state == "deleted" if item.deleted else old.digest == digest
                if same:
                    continue
            tasks.append((item, key, digest))
        return tasks

    def _draft(self, items: dict[str, Item], rejected: list[Rejected]) -> dict[str, Draft]:
        tasks, drafts = self._changed(items), {}
        self._busy = 4 * len(tasks) > len(items)
        self._drafted += len(tasks)
        assistant = self._assistant
        # Our own part first, while the assistant is still at work on its part.
        own = [task for task in tasks if not (assistant and assistant.has(*task[1:]))]
        done = dict(zip((task[1] for task in own), self._drafter.draft_all(own), strict=True))
        for task in tasks:
            draft = done.get(task[1]) or (assistant and assistant.take(*task)) or self._drafter.draft(*task)
            if isinstance(draft, Rejected):
                rejected.append(draft)
            else:
                drafts[task[1]] = draft
        return drafts

    def _store(self, batch: Batch, drafts: dict[str, Draft]) -> Tally:
        tally = Tally()
        if not drafts:
            return tally
        existing = records.by_keys(batch.connection, drafts)
        changes: list[Change] = []
        packed, rendered = {}, {}
        for key, draft in drafts.items():
            old = existing.get(key)
            new = self._successor(old, draft.stored) if old else draft.stored
            changes.append((old, new))
            if new is draft.stored and draft.packed:
                packed[key] = draft.packed
                if draft.rendered is not None:
                    rendered[key] = draft.rendered
        records.note_source(batch.connection, self.source, self._fingerprint)
        moved = batch.save(changes, packed=packed, rendered=rendered)
        labels = {label for _, new in changes for label in new.content.sets}
        feeds.name_sets(batch.connection, names_of(self.source, labels), overwrite=False)
        for old, new in changes:
            if new.state == "filtered":
                tally.filtered += 1
            elif new.state == "deleted":
                tally.deleted += old is None or old.live
            elif new.live and (old is None or not old.live or old.derived):
                tally.added += 1
            elif new.live and old and (new.id in moved or _differ(old, new)):
                tally.updated += 1
        return tally

    def _successor(self, old: Stored, new: Stored) -> Stored:
        """The source's new version, with what people here did to the old one."""
        withdrawn = old.state == "withdrawn" and not self._revive
        if new.state == "deleted":
            return structs.replace(
                old,
                state="withdrawn" if withdrawn else "deleted",
                derived=False,
                digest=0,
                source_datestamp=new.source_datestamp or old.source_datestamp,
            )
        if not (withdrawn or old.verified or old.content.edits):
            return new
        return structs.replace(
            new,
            state="withdrawn" if withdrawn else new.state,
            verified=old.verified,
            content=structs.replace(new.content, edits=old.content.edits),
        )

    def _account(self, batch: Batch, items: dict[str, Item], rejected: list[Rejected]) -> None:
        connection = batch.connection
        failed = {record_key(self.source, one.id) for one in rejected if one.id}
        if rejects.any_for(connection, self.source):
            rejects.remove(connection, items.keys() - failed)
        rejects.add(connection, self.source, rejected, batch.now)
        if self._sweep:
            sightings.add(connection, self._sweep, items.keys() | failed)


def _before(item: Item, datestamp: str) -> bool:
    return bool(item.datestamp) and item.datestamp < datestamp[: len(item.datestamp)]


def _differ(old: Stored, new: Stored) -> bool:
    before, after = old.content.record, new.content.record
    return (before.kind, before.values, before.copies) != (after.kind, after.values, after.copies)
