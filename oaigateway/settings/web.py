"""The `[web]` table."""

from oaigateway.settings.base import Section


class Web(Section, frozen=True, kw_only=True):
    public: bool = True
