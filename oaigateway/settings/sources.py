"""The `[sources.NAME]` tables. A source with no `url` is fed by `import`."""

from typing import Annotated, Literal

from msgspec import Meta

from oaigateway.settings.access import Access
from oaigateway.settings.base import check_url, seconds


class Source(Access, frozen=True, kw_only=True):
    url: str | None = None
    # Left out: Omeka S's REST API if the address ends in /api or /api/items, else OAI-PMH.
    protocol: Literal["oai", "omeka"] | None = None
    prefix: str = "oai_dc"
    set: str | None = None
    sets: tuple[str, ...] = ()
    every: str | None = None
    # In the union catalogue 1 wins over 2, and any number over none.
    priority: int | None = None
    retries: Annotated[int, Meta(ge=0, le=100)] = 5
    max_wait: str = "5m"
    max_empty_pages: Annotated[int, Meta(ge=1)] = 500
    overlap: str | None = None
    # A duration, "always" or "never". Left out: by what the partner says about deletions.
    sweep_every: str | None = None
    max_deleted_percent: Annotated[float, Meta(ge=0, le=100)] = 25

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.url is not None:
            check_url("url", self.url)
        elif self.every:
            raise ValueError("every needs a url to harvest")
        sweep_every = None if self.sweep_every in ("always", "never") else self.sweep_every
        for duration in (self.every, self.max_wait, self.overlap, sweep_every):
            if duration is not None:
                seconds(duration)
        for word in (self.prefix, *self.chosen_sets):
            if not word.strip() or not word.isprintable():
                raise ValueError("prefix and sets must be one line of text each, and not empty")

    @property
    def chosen_sets(self) -> tuple[str, ...]:
        """Empty for the whole repository."""
        return tuple(dict.fromkeys(self.sets if self.set is None else (self.set, *self.sets)))
