"""The `[lending]` table."""

from typing import Annotated

from msgspec import Meta

from oaigateway.settings.base import Section


class Lending(Section, frozen=True, kw_only=True):
    enabled: bool = False
    loan_days: Annotated[int, Meta(ge=1, le=3650)] = 21
    max_renewals: Annotated[int, Meta(ge=0)] = 2
    # Copies that one reader may have at a time; 0 is any number.
    max_loans: Annotated[int, Meta(ge=0)] = 0
    # The sources whose copies are on our shelves; empty is all.
    sources: tuple[str, ...] = ()

    def covers(self, source: str) -> bool:
        return not self.sources or source in self.sources
