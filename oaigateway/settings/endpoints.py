"""The `[endpoints.NAME]` tables."""

from oaigateway.settings.adapting import Adapting


class Endpoint(Adapting, frozen=True, kw_only=True):
    formats: tuple[str, ...] = ("oai_dc", "marc21", "oai_cerif_openaire")
