"""The `[sources.NAME]` tables. A source with no `url` is fed by `import`."""

from oaigateway.settings.adapting import Adapting


class Source(Adapting, frozen=True, kw_only=True):
    url: str | None = None
    every: str | None = None
    # In the union catalogue 1 wins over 2, and any number over none.
    priority: int | None = None
