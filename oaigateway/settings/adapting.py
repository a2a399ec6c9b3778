"""The keys that set rules, wherever rules can be set."""

from typing import Any

from oaigateway.settings.base import Section


class Adapting(Section, frozen=True, kw_only=True):
    profile: str | None = None
    rules: tuple[dict[str, Any], ...] = ()
    people: str | None = None
