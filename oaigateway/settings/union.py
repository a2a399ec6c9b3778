"""The `[union]` table. Priorities are set with each source."""

from oaigateway.settings.base import Section


class Union(Section, frozen=True, kw_only=True):
    # Whether a harvest that changed something is followed by a merge.
    after_harvest: bool = False
