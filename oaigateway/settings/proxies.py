"""The `[proxies.NAME]` tables."""

from datetime import UTC, date, datetime, time
from typing import Any

from msgspec import field

from oaigateway.settings.access import Access
from oaigateway.settings.base import check_url
from oaigateway.settings.endpoints import EndpointSet


class Proxy(Access, frozen=True, kw_only=True):
    upstream: str
    # For Identify; left out, it is the upstream's.
    name: str | None = None
    # Offered where the upstream lacks them, and written from its records in `convert_from`.
    formats: tuple[str, ...] = ("marc21", "oai_cerif_openaire", "dim")
    convert_from: str = "oai_dc"
    # Lists the nine sets and the description that OpenAIRE asks of a CRIS.
    cris: bool = False
    # Whether to offer the set `openaire` if the upstream lacks it. Left out: with the profile openaire3.
    openaire_set: bool | None = None
    sets: dict[str, EndpointSet] = field(default_factory=dict)
    # Left out, it is as the profile says.
    orcid_attribute: bool | None = None
    # No record is older than this, so harvesters fetch them all again. A date or a time, quoted or not.
    rules_changed: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_url("upstream", self.upstream)
        moment(self.rules_changed)


def moment(given: object) -> int | None:
    """Seconds since 1970. A day means its last second, and a time with no zone is in UTC."""
    if given is None:
        return None
    try:
        if isinstance(given, str):
            given = (date if len(given) <= 10 else datetime).fromisoformat(given)
    except ValueError:
        pass
    if not isinstance(given, date) or given.year < 1970:
        raise ValueError(f"rules_changed must be a time like 2025-03-01T14:30:00Z, not '{given}'")
    exact = given if isinstance(given, datetime) else datetime.combine(given, time.max)
    return int(exact.replace(tzinfo=exact.tzinfo or UTC).timestamp())
