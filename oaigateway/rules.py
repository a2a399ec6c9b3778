"""The rules that a source's records meet on their way into the store."""

from __future__ import annotations

from typing import TYPE_CHECKING

from crosswalks.model import Record
from oaigateway.errors import UsageError

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


class SourceRules:
    # Changes whenever `correct` would answer differently; empty when there are no rules.
    fingerprint = ""

    def correct(self, record: Record) -> Record | None:
        """The same object if nothing changed, a corrected copy, or None if a filter leaves it out."""
        return record


def source_rules(gateway: Gateway, source: str, profile: str | None) -> SourceRules:
    """The rules in a source's settings. A profile given here replaces the one given there."""
    if profile:
        raise UsageError(f"There is no profile '{profile}'.")
    return SourceRules()
