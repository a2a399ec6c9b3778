"""The keys that set rules, wherever rules can be set. `adapters.building` checks what they hold."""

from typing import Any

from oaigateway.settings.base import Section

# A table, or a list of tables of which any may hold.
Condition = dict[str, Any] | list[dict[str, Any]] | None


class Adapting(Section, frozen=True, kw_only=True):
    profile: str | None = None
    rules: tuple[dict[str, Any], ...] = ()
    # Rules of the profile to leave out, by name.
    skip: tuple[str, ...] = ()
    people: str | None = None
    # Takes ORCID iDs from the store's person records too.
    store_persons: bool = False
    include: Condition = None
    exclude: Condition = None
