"""The view at `/oai/union`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from oaigateway.views import View

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


def union_views(gateway: Gateway) -> list[View]:
    return []
