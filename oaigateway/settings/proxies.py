"""The `[proxies.NAME]` tables."""

from oaigateway.settings.adapting import Adapting


class Proxy(Adapting, frozen=True, kw_only=True):
    upstream: str
