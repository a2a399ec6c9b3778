"""The `[endpoints.NAME]` tables."""

from msgspec import field

from oaigateway.settings.adapting import Adapting, Condition
from oaigateway.settings.base import Section


class EndpointSet(Section, frozen=True, kw_only=True):
    """`[endpoints.NAME.sets.SPEC]`. With no condition it holds every work of the endpoint."""

    name: str | None = None
    include: Condition = None
    exclude: Condition = None


class Endpoint(Adapting, frozen=True, kw_only=True):
    # For Identify; left out, it is the repository's.
    name: str | None = None
    formats: tuple[str, ...] = ("oai_dc", "marc21", "oai_cerif_openaire")
    # Serves the union catalogue's records in place of the sources' works.
    union: bool = False
    sets: dict[str, EndpointSet] = field(default_factory=dict)
    # Whether each source and its own sets are sets here too.
    source_sets: bool = True
    # Left out, it is as the profile says.
    orcid_attribute: bool | None = None
