"""The sources that have an address: those of the settings file, and those kept in the store."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import TYPE_CHECKING, Any

import msgspec
from msgspec import structs

from crosswalks.model import Item
from oaigateway.client import urls
from oaigateway.errors import UsageError
from oaigateway.harvest import set_aside
from oaigateway.ingest.intake import Intake, check_source_name
from oaigateway.settings.sources import Source
from oaigateway.store import Connection, harvests, records, sightings

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

# Words in a path that say nothing about which repository it is.
_PLAIN_WORDS = {
    "oai",
    "oai2",
    "oai2d",
    "pmh",
    "oaipmh",
    "request",
    "index",
    "php",
    "server",
    "do",
    "cgi",
    "bin",
}


@dataclass(frozen=True, slots=True)
class Partner:
    name: str
    source: Source
    # Kept in the store, where the console can change it.
    stored: bool = False
    # Asked for on the command line or in the console; the settings file's own is in the source's rules.
    profile: str | None = None
    # The sets of this run, if they are not the source's.
    only_sets: tuple[str, ...] | None = None
    # To be kept in the store once it has answered.
    new: bool = False

    @property
    def url(self) -> str:
        """Fit to show."""
        return urls.public_url(urls.base_url(self.source.url or ""))

    @property
    def is_omeka(self) -> bool:
        if self.source.protocol:
            return self.source.protocol == "omeka"
        path = urls.split(self.url).path.rstrip("/")
        return path.endswith(("/api", "/api/items")) and "oai" not in path

    @property
    def sets(self) -> tuple[str, ...]:
        return self.source.chosen_sets if self.only_sets is None else self.only_sets


def lock_name(source: str) -> str:
    return f"harvest {source}"


def all_partners(gateway: Gateway) -> dict[str, Partner]:
    with gateway.store.read() as connection:
        stored = harvests.all_partners(connection)
    found = {}
    for name, settings in stored.items():
        source = msgspec.json.decode(settings, type=Source)
        found[name] = Partner(name, source, stored=True, profile=source.profile)
    found |= {name: Partner(name, source) for name, source in gateway.settings.sources.items() if source.url}
    return dict(sorted(found.items()))


def named(gateway: Gateway, name: str) -> Partner:
    return _named(all_partners(gateway), name)


def add(gateway: Gateway, name: str, *, replace: bool = False, **keys: Any) -> Partner:
    """Keep a partner in the store. The keys are those of `[sources.NAME]`; empty ones are left out."""
    name = name.strip()
    check_source_name(name)
    source = _checked({key: value for key, value in keys.items() if value not in (None, "")})
    if not source.url:
        raise UsageError("A partner needs the address of its repository.")
    if urls.public_url(urls.base_url(source.url)) != urls.base_url(source.url):
        raise UsageError(
            "The address holds a password or a key, and those are never stored."
            " Name this source in the settings file, where secrets come from the environment."
        )
    if name in gateway.settings.sources:
        raise UsageError(
            f"The source '{name}' is in the settings file: change it there, or choose another name."
        )
    partner = Partner(name, source, stored=True, profile=gateway.rules_for(name, source.profile).profile)
    with gateway.store.write() as connection:
        if not replace and name in harvests.all_partners(connection):
            raise UsageError(f"There is a partner '{name}' already: choose another name.")
        keep(connection, partner)
    return partner


def keep(connection: Connection, partner: Partner) -> None:
    usual = msgspec.to_builtins(Source())
    keys = msgspec.to_builtins(structs.replace(partner.source, url=partner.url, profile=partner.profile))
    own = {key: value for key, value in keys.items() if value != usual[key]}
    harvests.put_partner(connection, partner.name, msgspec.json.encode(own).decode())


def remove(gateway: Gateway, name: str, *, delete_records: bool = False) -> int:
    """Stop harvesting a stored partner. Returns how many of its records were deleted."""
    if not named(gateway, name).stored:
        raise UsageError(f"The source '{name}' is in the settings file: remove it there.")
    with gateway.store.locks.holding(lock_name(name)) as got:
        if not got:
            raise UsageError(f"'{name}' is being harvested. Remove it when that has finished.")
        intake = Intake(gateway, name)
        for page in records.walk(gateway.store, source=name) if delete_records else ():
            intake.add([Item(id=one.local_id, deleted=True) for one in page if not one.derived])
        with gateway.store.write() as connection:
            harvests.forget(connection, name)
            sightings.clear(connection, lock_name(name))
        if delete_records:
            set_aside.forget(gateway.store, name)
    return intake.tally.deleted


def resolve(
    gateway: Gateway,
    name_or_url: str,
    *,
    name: str | None = None,
    prefix: str | None = None,
    sets: Sequence[str] = (),
    profile: str | None = None,
    beside: Mapping[str, Partner] | None = None,
) -> Partner:
    """The partner that a command line means. `beside` are those named before it on the same line."""
    known = all_partners(gateway) | dict(beside or {})
    url = None if name_or_url in known or "://" not in name_or_url else urls.base_url(name_or_url)
    if url is None:
        if name not in (None, name_or_url):
            raise UsageError("--source names the source for an address; it cannot rename one.")
        old: Partner | None = _named(known, name_or_url)
    else:
        name = name or name_for(url, known)
        check_source_name(name)
        old = known.get(name)
    name = old.name if old else name or ""
    source = old.source if old else gateway.settings.sources.get(name, Source())
    stored = old is None or old.stored
    changes: dict[str, Any] = {"prefix": prefix} if prefix else {}
    if url and (stored or address(url) != address(source.url or "")):
        changes["url"] = url
    # An address alone means all of its records, and sets that are asked for join those harvested before.
    if stored and (url or sets):
        everything = not sets or (old is not None and not source.chosen_sets)
        changes |= {"set": None, "sets": () if everything else (*source.chosen_sets, *sets)}
    source = _checked(msgspec.to_builtins(source) | changes)
    profile = profile or (old.profile if old else None)
    profile = gateway.rules_for(name, profile).profile
    only = tuple(dict.fromkeys(sets)) if sets and set(sets) != set(source.chosen_sets) else None
    new = stored and (old is None or (source, profile) != (old.source, old.profile))
    return Partner(name, source, stored=stored, profile=profile, only_sets=only, new=new)


def address(url: str) -> str:
    """Equal for the spellings of one repository's address."""
    parts = urls.split(urls.public_url(urls.base_url(url)))
    return f"{parts.netloc.lower()}{parts.path.rstrip('/')}?{parts.query}"


def name_for(url: str, known: dict[str, Partner]) -> str:
    """The name that an address has already, or a readable one that is free."""
    for partner in known.values():
        if address(partner.url) == address(url):
            return partner.name
    parts = urls.split(url)
    host = re.sub(r"[^\w.-]+", "-", (parts.hostname or "").removeprefix("www.")).strip("-")
    words = [word for word in re.findall(r"[a-z0-9]+", parts.path.lower()) if word not in _PLAIN_WORDS]
    name = "-".join([host, *([str(parts.port)] if parts.port else []), *words])[:80]
    return f"{name}-{blake2b(address(url).encode(), digest_size=3).hexdigest()}" if name in known else name


def _named(known: dict[str, Partner], name: str) -> Partner:
    if name in known:
        return known[name]
    names = f"The sources with an address are: {', '.join(list(known)[:30])}." if known else ""
    shown = name.rpartition("@")[2].partition("?")[0]
    hint = f"An address begins with https:// or http://. {names}".strip()
    raise UsageError(f"There is no source '{shown}' to harvest. {hint}")


def _checked(keys: dict[str, Any]) -> Source:
    try:
        return msgspec.convert(keys, Source)
    except msgspec.ValidationError as error:
        message = str(error)
        raise UsageError(f"{message[0].upper()}{message[1:]}.") from None
