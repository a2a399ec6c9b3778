"""What rules may ask of the world. The application passes the answers in."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from adapters.people import Person
from crosswalks.errors import Error

_OMEKA_ADDRESS = re.compile(
    r"(?P<root>https?://[^\s/?#]+(?:/[\w~-][\w.~-]*){0,8}?)"
    r"/(?:s/(?P<site>[\w-]+)/|api/|admin/)(?P<kind>item[-_]sets?|items?)/(?P<id>[0-9]{1,12})/?"
)


class OmekaAddress(NamedTuple):
    root: str  # of the installation
    site: str | None
    kind: str  # as the API says: items or item_sets
    id: str


def omeka_address(text: str) -> OmekaAddress | None:
    """The parts of a public page's or an API address of an Omeka S item or item set."""
    match = _OMEKA_ADDRESS.fullmatch(text) if "/item" in text else None
    if match is None:
        return None
    return OmekaAddress(
        match["root"], match["site"], "item_sets" if "set" in match["kind"] else "items", match["id"]
    )


class Resource(NamedTuple):
    title: str
    # As written there, so perhaps wrong.
    orcids: tuple[str, ...] = ()


class LookUpError(Error):
    """There is no answer now, and none is remembered."""


class Links(Protocol):
    """The upstream's Omeka S API. An address on another host has no answer. Both may raise LookUpError."""

    def resource(self, address: str) -> Resource | None: ...

    def sites(self, address: str) -> Sequence[str]:
        """The slugs of the public sites of the installation that an item's address belongs to."""

    def prefetch(self, addresses: Collection[str]) -> None: ...


class Directory(Protocol):
    """Known people; see `adapters.people.People`."""

    @property
    def fingerprint(self) -> str: ...

    def find(self, name: str, initials: bool = False) -> Sequence[Person]: ...


@dataclass(frozen=True)
class LookUps:
    # The first one that knows a name answers for it.
    people: Sequence[Directory] = ()
    links: Links | None = None
