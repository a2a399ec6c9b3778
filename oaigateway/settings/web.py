"""The `[web]` table."""

from typing import Annotated, Literal

from msgspec import Meta

from oaigateway.settings.base import Section, seconds


class Web(Section, frozen=True, kw_only=True):
    # False keeps the catalogue, the explorer and the JSON API for those signed in.
    public: bool = True
    # For visitors whose browser asks for neither.
    language: Literal["en", "sr"] = "en"
    max_upload_mb: Annotated[int, Meta(ge=1)] = 512
    sign_in_lasts: str = "12h"

    def __post_init__(self) -> None:
        seconds(self.sign_in_lasts)
