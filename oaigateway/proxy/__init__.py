"""The live proxy: another repository's answers, corrected as they pass."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from adapters.options import Place
from oaigateway.client.access import options_for
from oaigateway.proxy.core import LiveProxy
from oaigateway.proxy.upstream import Upstream
from oaigateway.rules import configured_adapter

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.serving.oai import Respond
    from oaigateway.settings import Settings


def responders(settings: Settings, gateway: Gateway | None = None) -> dict[str, Respond]:
    """One for each `[proxies.NAME]`. Nothing is asked of an upstream until a harvester asks."""
    return {name: configured_proxy(settings, name, gateway).respond for name in settings.proxies}


def configured_proxy(settings: Settings, name: str, gateway: Gateway | None = None) -> LiveProxy:
    section = settings.proxies[name]
    return LiveProxy(
        section,
        Upstream(section.upstream, options_for(settings, section, f"The proxy {name}")),
        configured_adapter(settings, "proxies", name, gateway, upstream=section.upstream, live=True),
        settings.repository.admin_email,
        Place(Path(settings.file), ("proxies", name)),
    )
