"""What is to be validated, and the limits that make every run end."""

from dataclasses import dataclass
from pathlib import Path

# A sample ends at whichever comes first, but never before its third page.
SAMPLE_RECORDS = 1000
SAMPLE_PAGES = 30
# Lists that only test a selection or another format.
SHORT_PAGES = 5
MAX_RECORDS = 5_000_000
SAMPLE_TIME_LIMIT = 30 * 60
FULL_TIME_LIMIT = 24 * 3600


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    profile: str = "oai"
    full: bool = False
    schemas: str | Path | None = None
    # The format that is harvested. By default, the profile's.
    prefix: str | None = None
    # The public address of an endpoint that is tested under another one.
    base_url: str | None = None
    interop: bool = True
    timeout: float = 60
    max_wait: float = 60
    max_pages: int = 20_000
    time_limit: float | None = None
    # Seconds between requests.
    delay: float = 0

    @property
    def seconds_allowed(self) -> float:
        return self.time_limit or (FULL_TIME_LIMIT if self.full else SAMPLE_TIME_LIMIT)
