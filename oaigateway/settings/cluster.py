"""The `[cluster]` table."""

from oaigateway.settings.base import Section


class Cluster(Section, frozen=True, kw_only=True):
    broker: str | None = None
