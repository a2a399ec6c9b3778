"""The `[repository]` table: who we are to harvesters."""

import re
from typing import Annotated

from msgspec import Meta

from oaigateway.settings.base import Section, check_url

PLACEHOLDER_EMAIL = "admin@example.org"
MAX_PAGE_SIZE = 5000


class Repository(Section, frozen=True, kw_only=True):
    name: str = "oaigateway repository"
    identifier: str = "oaigateway.example.org"
    admin_email: str = PLACEHOLDER_EMAIL
    base_url: str | None = None
    description: str | None = None
    page_size: Annotated[int, Meta(ge=1, le=MAX_PAGE_SIZE)] = 100
    formats: tuple[str, ...] = ("oai_dc", "marc21", "oai_cerif_openaire")

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-zA-Z][a-zA-Z0-9\-]*(\.[a-zA-Z][a-zA-Z0-9\-]+)+", self.identifier):
            raise ValueError(
                f"identifier '{self.identifier}' must be a domain name such as repo.example.org,"
                " each part beginning with a letter"
            )
        if not re.fullmatch(r"[^\s@]+@(?:[^\s@.]+\.)+[^\s@.]+", self.admin_email):
            raise ValueError(
                f"admin_email '{self.admin_email}' must be an address such as library@example.org"
            )
        if self.base_url is not None:
            check_url("base_url", self.base_url)
            if "?" in self.base_url or "#" in self.base_url:
                raise ValueError("base_url must have no ? or # part")
        if "oai_dc" not in self.formats:
            raise ValueError("formats must include oai_dc, which the protocol requires")

    @property
    def public_url(self) -> str | None:
        """The site's address, whether `base_url` names that or its main endpoint."""
        return self.base_url and re.sub(r"(?<!/)/oai$", "", self.base_url.rstrip("/"))
