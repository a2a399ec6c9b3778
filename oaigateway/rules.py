"""Adapters from the settings, and the rules that a source's records meet on their way into the store."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from weakref import WeakKeyDictionary

from msgspec import structs

from adapters.building import build_adapter
from adapters.engine import Adapter, Facts, Outcome
from adapters.lookups import Directory, Links, LookUps
from adapters.notes import Note, NoteTally
from adapters.options import Place
from adapters.profiles import FOLDER, profile_file
from crosswalks.model import Record
from oaigateway.errors import SettingsError
from oaigateway.settings import Settings
from oaigateway.settings.access import Access
from oaigateway.settings.adapting import Adapting
from oaigateway.settings.sources import Source

if TYPE_CHECKING:
    from oaigateway.client.http import Options
    from oaigateway.gateway import Gateway

Table = Literal["sources", "endpoints", "proxies"]
_KEYS = ("profile", "rules", "skip", "people", "include", "exclude", "orcid_attribute")
_FOLLOW_LINKS = {"rule": "orcid", "links": True}


class _Shared:
    """What all the sources of one gateway have in common."""

    def __init__(self, settings: Settings) -> None:
        self.notes: dict[str, NoteTally] = {}
        # An endpoint cannot use the network, so the links that its rules want are followed on the way in.
        self.links_wanted = any(
            rule.follows_links
            for name, endpoint in settings.endpoints.items()
            for rule in build_adapter(_keys(endpoint), Place(Path(settings.file), ("endpoints", name))).rules
        )


_shared: WeakKeyDictionary[Gateway, _Shared] = WeakKeyDictionary()


def _keys(section: Adapting) -> dict[str, Any]:
    return {key: getattr(section, key, None) for key in _KEYS}


def command_line_adapter(
    profile: str | None, people: str | Path | None = None, upstream: str | None = None
) -> Adapter:
    """With no settings and no store. Links are looked up only at `upstream`."""
    table = {"profile": profile, "people": str(people) if people else None}
    return build_adapter(table, lookups=LookUps(links=_live_links(upstream)))


def configured_adapter(
    settings: Settings,
    table: Table,
    name: str,
    gateway: Gateway | None = None,
    *,
    upstream: str | None = None,
    live: bool = False,
) -> Adapter:
    """From `[TABLE.NAME]`. A `live` adapter follows the store's persons while it runs."""
    section: Adapting = getattr(settings, table)[name]
    links = _live_links(upstream, _access(settings, section, name))
    return _adapter(settings, (table, name), section, gateway, links, live=live)


def _adapter(
    settings: Settings,
    path: tuple[Table, str],
    section: Adapting,
    gateway: Gateway | None,
    links: Links | None,
    *,
    live: bool = False,
    profile: str | None = None,
) -> Adapter:
    place = Place(Path(settings.file), path)
    keys = _keys(section)
    if profile:
        # What the settings skip is of the profile that they name.
        keys |= {"profile": profile, "skip": section.skip if profile == section.profile else ()}
    people: list[Directory] = []
    if section.store_persons:
        from oaigateway.lookups.persons import LivePeople, stored_people

        if gateway is None:
            raise SettingsError(f"{place.inside('store_persons').located()}: store_persons needs a store.")
        people.append(LivePeople(gateway.store) if live else stored_people(gateway.store))
    return build_adapter(keys, place, LookUps(people, links))


def _live_links(upstream: str | None, options: Callable[[], Options] | None = None) -> Links | None:
    if upstream is None:
        return None
    from oaigateway.lookups.links import OmekaLinks
    from oaigateway.lookups.omeka_api import OmekaApi

    return OmekaLinks(OmekaApi(upstream, options))


def _access(settings: Settings, section: Adapting | None, name: str) -> Callable[[], Options]:
    def options() -> Options:
        from oaigateway.client.access import options_for

        return options_for(settings, section if isinstance(section, Access) else Access(), name)

    return options


class SourceRules:
    """A source's settings, or a profile that was asked for in place of theirs."""

    def __init__(self, gateway: Gateway, source: str, profile: str | None = None) -> None:
        from oaigateway.lookups.stored_links import StoredLinks

        settings = gateway.settings
        section = settings.sources.get(source)
        self._source = source
        self._options = _access(settings, section, source)
        self.links: StoredLinks = (
            gateway.rules_for(source).links if profile else StoredLinks(gateway.store, source, None)
        )
        if section and section.url and not profile:
            self.follow_links_to(section.url)
        # As the records keep it: a built-in name, or a path that holds in any folder.
        self.profile = _lasting(profile, settings) if profile else None
        if gateway not in _shared:
            _shared[gateway] = _Shared(settings)
        self._shared = _shared[gateway]
        section = section or Source()
        if self._shared.links_wanted:
            section = structs.replace(section, rules=(*section.rules, _FOLLOW_LINKS))
        self.adapter = _adapter(
            settings, ("sources", source), section, gateway, self.links, profile=self.profile
        )
        # Changes whenever `correct` would answer differently; empty when there are no rules.
        self.fingerprint = self.adapter.fingerprint

    def follow_links_to(self, url: str) -> None:
        """Name the source's own server: the only one that look-ups may ask."""
        from oaigateway.lookups.omeka_api import OmekaApi

        if self.links.api is None or self.links.api.upstream != url:
            self.links.api = OmekaApi(url, self._options)

    def correct(self, record: Record, sets: Sequence[str] = ()) -> Record | None:
        """The same object if nothing changed, a corrected copy, or None if a filter leaves it out."""
        if not self.fingerprint:
            return record
        outcome = self.adapter.adapt(record, Facts(self._source, sets))
        if outcome.notes:
            self.note(outcome.notes)
        return outcome.record

    def note(self, notes: Sequence[Note]) -> None:
        self._shared.notes.setdefault(self._source, NoteTally()).add(notes)

    @contextmanager
    def noting_on_success(self) -> Iterator[None]:
        """Work that fails is done again, and what the rules notice in it must not count twice."""
        notes = self._shared.notes
        earlier = notes.pop(self._source, NoteTally())
        try:
            yield
            earlier.merge(notes.get(self._source, NoteTally()))
        finally:
            notes[self._source] = earlier

    def explain(self, record: Record, sets: Sequence[str] = ()) -> Outcome:
        """What `correct` does and why, without the network."""
        with self.links.offline():
            return self.adapter.adapt(record, Facts(self._source, sets))


def take_notes(gateway: Gateway, source: str | None = None) -> NoteTally:
    """What the rules of one source, or of all, have noticed since the last call."""
    by_source, taken = _shared[gateway].notes if gateway in _shared else {}, NoteTally()
    for name in list(by_source) if source is None else [source]:
        taken.merge(by_source.pop(name, NoteTally()))
    return taken


def _lasting(profile: str, settings: Settings) -> str:
    with Place().blamed():
        file = profile_file(profile, Path(), Path(settings.file).parent)
    return file.stem if file.parent == FOLDER else str(file)


def source_rules(gateway: Gateway, source: str, profile: str | None) -> SourceRules:
    """The rules in a source's settings. A profile given here replaces the one given there."""
    return SourceRules(gateway, source, profile)
