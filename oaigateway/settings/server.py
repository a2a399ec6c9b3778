"""The `[server]` table."""

from ipaddress import ip_network
from typing import Annotated, Literal

from msgspec import Meta

from oaigateway.settings.base import Section


class Server(Section, frozen=True, kw_only=True):
    workers: Annotated[int, Meta(ge=1, le=256)] = 2
    # Requests that one process works on at once; a further one gets 503.
    max_requests: Annotated[int, Meta(ge=1, le=1000)] = 100
    background_worker: bool = True
    # Whose X-Forwarded headers are believed.
    trusted_proxies: tuple[str, ...] = ("127.0.0.0/8", "::1")
    metrics: bool = True
    log_format: Literal["text", "json"] = "text"
    access_log: bool = False

    def __post_init__(self) -> None:
        for network in self.trusted_proxies:
            try:
                ip_network(network, strict=False)
            except ValueError:
                raise ValueError(
                    f"trusted_proxies takes addresses such as 192.0.2.7 or 192.0.2.0/24, not '{network}'"
                ) from None
