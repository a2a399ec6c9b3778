"""The `[lending]` table."""

from oaigateway.settings.base import Section


class Lending(Section, frozen=True, kw_only=True):
    enabled: bool = False
