"""What a dry run is tried on, and with which rules."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from adapters.engine import Adapter
from oaigateway.client.access import options_for
from oaigateway.client.http import Options
from oaigateway.errors import UsageError
from oaigateway.rules import command_line_adapter, configured_adapter
from oaigateway.settings import Settings
from oaigateway.settings.proxies import Proxy


@dataclass(slots=True)
class Subject:
    """A file, or else a repository with the settings of a proxy in front of it."""

    adapter: Adapter
    file: str = ""
    proxy: Proxy | None = None
    options: Options | None = None
    close: Callable[[], None] = lambda: None

    @property
    def url(self) -> str:
        return self.proxy.upstream if self.proxy else ""


def subject_of(
    source: str,
    profile: str | None,
    people: str | None,
    upstream: str | None,
    timeout: float,
    settings: Callable[[], Settings],
) -> Subject:
    if "://" in source:
        adapter = command_line_adapter(profile, people, source)
        return Subject(adapter, proxy=Proxy(upstream=source.strip()), options=Options(timeout=timeout))
    if source != "-" and not Path(source).exists() and source in (found := settings()).proxies:
        if profile or people:
            raise UsageError(
                f"The proxy {source} has its rules in the settings: leave out --profile and --people."
            )
        return _configured(found, source)
    return Subject(command_line_adapter(profile, people, upstream), file=source)


def _configured(settings: Settings, name: str) -> Subject:
    section, gateway = settings.proxies[name], None
    if section.store_persons:
        from oaigateway.gateway import Gateway

        gateway = Gateway(settings)
    adapter = configured_adapter(settings, "proxies", name, gateway, upstream=section.upstream)
    subject = Subject(adapter, proxy=section, options=options_for(settings, section, f"The proxy {name}"))
    if gateway:
        subject.close = gateway.close
    return subject
