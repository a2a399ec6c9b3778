"""A source's linked resources, remembered in the store, so that no failure costs a record its ORCID iDs."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import TYPE_CHECKING

from oaigateway.lookups.links import Known, OmekaLinks
from oaigateway.lookups.omeka_api import OmekaApi
from oaigateway.store import Store, link_answers, records
from oaigateway.store.sql import chunks

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

CATCH_UP_SECONDS = 120.0  # for each 500 resources


class StoredLinks(OmekaLinks):
    """It takes the write lock, briefly and after the network: never use it inside a batch."""

    lifetime = 86400.0

    def __init__(self, store: Store, source: str, api: OmekaApi | None) -> None:
        super().__init__(api, store.now if store.is_sqlite else time.time)
        self._store = store
        self._source = source

    def recall(self, question: str) -> Known | None:
        with self._store.read() as connection:
            answer = link_answers.get(connection, self._source, question)
        return (
            Known(answer.texts, answer.asked + self.lifetime) if answer and answer.texts is not None else None
        )

    def keep(self, answers: Mapping[str, Known]) -> None:
        now = self._clock()
        rows = {
            question: link_answers.Answer(None if known.failure else known.texts, now)
            for question, known in answers.items()
        }
        with self._store.write() as connection:
            link_answers.put(connection, self._source, rows)

    def renew(self, *, everything: bool) -> None:
        """Ask again what failed, and what was answered long ago."""
        with self._store.read() as connection:
            answers = link_answers.of_source(connection, self._source)
        oldest = self._clock() - self.lifetime
        due = [
            question
            for question, answer in answers.items()
            if (everything or answer.texts is None or answer.asked <= oldest)
            and self.api
            and self.api.serves(question)
        ]
        self._down = Known(None, 0.0)
        for some in chunks(due):
            for question in some:
                self._remember(question, Known(answers[question].texts, 0.0))
            self.ask_all(some, CATCH_UP_SECONDS)


def catch_up(gateway: Gateway, source: str, url: str, *, everything: bool = False) -> int:
    """Bring a source's records up to date with its linked resources. Returns how many records moved.

    Giving a researcher an ORCID iD changes none of their works in Omeka S, so no harvest would show it.
    """
    from oaigateway.ingest import rewrite

    rules = gateway.rules_for(source)
    rules.follow_links_to(url)
    rules.links.renew(everything=everything)
    with gateway.store.read() as connection:
        if not link_answers.changed(connection, source):
            return 0
    with gateway.store.write() as connection:
        records.set_source_fingerprint(connection, source, "links changed")
        link_answers.mark_changed(connection, source, changed=False)
    return rewrite.refresh(gateway)
