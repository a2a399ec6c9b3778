"""Settings, store and views together: what every command and route starts from."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Self

from crosswalks.builtin import READERS_VERSION
from oaigateway.endpoints import configured_views
from oaigateway.ingest.batch import Batch, open_batch
from oaigateway.rules import SourceRules, source_rules
from oaigateway.settings import Settings
from oaigateway.store import Store
from oaigateway.union.view import union_views
from oaigateway.views import View


class Gateway:
    def __init__(self, settings: Settings, *, clock: Callable[[], float] | None = None) -> None:
        self.settings = settings
        self.store = Store(settings.database_location, clock=clock)
        self._rules: dict[tuple[str, str | None], SourceRules] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    @cached_property
    def views(self) -> dict[str, View]:
        """By the name after `/oai/`; the main view's is empty."""
        main = View(formats=self.settings.repository.formats)
        return {view.name: view for view in (main, *configured_views(self), *union_views(self))}

    @property
    def all_views(self) -> list[View]:
        return list(self.views.values())

    def rules_for(self, source: str, profile: str | None = None) -> SourceRules:
        if (source, profile) not in self._rules:
            self._rules[source, profile] = source_rules(self, source, profile)
        return self._rules[source, profile]

    def source_fingerprint(self, source: str) -> str:
        return f"{READERS_VERSION} {self.rules_for(source).fingerprint}"

    def batch(self) -> AbstractContextManager[Batch]:
        return open_batch(self.store, self.all_views)

    def oai_identifier(self, public_id: str) -> str:
        return f"oai:{self.settings.repository.identifier}:{public_id}"
