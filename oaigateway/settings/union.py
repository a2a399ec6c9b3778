"""The `[union]` table."""

from oaigateway.settings.base import Section


class Union(Section, frozen=True, kw_only=True):
    after_harvest: bool = False
