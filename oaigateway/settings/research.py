"""The `[research]` table."""

from oaigateway.settings.base import Section


class Research(Section, frozen=True, kw_only=True):
    enabled: bool = False
