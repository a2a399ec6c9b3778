"""The views that the settings put at `/oai/NAME`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from oaigateway.views import View

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


def configured_views(gateway: Gateway) -> list[View]:
    return [View(name, one.formats) for name, one in gateway.settings.endpoints.items()]
