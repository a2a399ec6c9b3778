"""The `[server]` table."""

from oaigateway.settings.base import Section


class Server(Section, frozen=True, kw_only=True):
    workers: int | None = None
