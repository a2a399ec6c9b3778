"""The one record model behind every format.

Stores hold these structures by position: add fields at the end, with a default, and never reorder.
"""

from __future__ import annotations

from typing import Any

from msgspec import Struct

from crosswalks.terms import Kind, Term


class _Frozen(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    pass


class Name(_Frozen, frozen=True):
    """A name in its parts. An organisation has its whole name in `family`."""

    family: str
    given: str = ""
    suffix: str = ""
    dates: str = ""
    corporate: bool = False


class Identifier(_Frozen, frozen=True):
    """An identifier of what a value names: `orcid` (bare, checked), `ror`, `isni`, `scopus`, `uri`..."""

    scheme: str
    value: str


class Link(_Frozen, frozen=True):
    """Points to the record that `source` calls `id`, or knows by that alias. No source means the same one."""

    kind: Kind
    id: str
    source: str | None = None


class Value(_Frozen, frozen=True):
    """One statement about a record. `text` is as the source wrote it; writers normalise it."""

    term: Term
    text: str
    lang: str | None = None
    qualifier: str | None = None
    name: Name | None = None
    ids: tuple[Identifier, ...] = ()
    link: Link | None = None
    # What the source says of the thing named: an author's affiliations, a file's size, an event's place.
    details: tuple[Value, ...] = ()
    # When a link or a classification holds, as ISO dates.
    start: str | None = None
    end: str | None = None
    # CERIF's mark for a translation: "h" by a human, "m" by a machine.
    translation: str | None = None

    def id(self, scheme: str) -> str | None:
        for identifier in self.ids:
            if identifier.scheme == scheme:
                return identifier.value
        return None


class Copy(_Frozen, frozen=True):
    """A physical copy in a library."""

    inventory_number: str = ""
    shelf_mark: str = ""
    location: str = ""
    section: str = ""
    item_type: str = ""
    note: str = ""
    library: str = ""


class Foreign(_Frozen, frozen=True):
    """A metadata format that we cannot read, as its repository announces it."""

    prefix: str
    namespace: str
    schema: str


class Original(Struct, array_like=True, omit_defaults=True, dict=True):
    """A record's own bytes, complete enough for its format to read them again."""

    format: str
    data: bytes
    encoding: str | None = None
    foreign: Foreign | None = None

    @property
    def cache(self) -> dict[str, Any]:
        """Room for a format to keep its parsed form. It is not stored."""
        return self.__dict__


class Record(Struct, array_like=True, omit_defaults=True):
    """A kind and an ordered list of values. Never change one in place: use `msgspec.structs.replace`."""

    kind: Kind
    values: list[Value]
    copies: tuple[Copy, ...] = ()
    # Ids that the payload gives itself, the main one first. Links in the same source may use any of them.
    aliases: tuple[str, ...] = ()
    # Lets a writer of the same format keep what the model has no term for.
    original: Original | None = None

    def all(self, *terms: Term) -> list[Value]:
        return [value for value in self.values if value.term in terms]

    def first(self, *terms: Term) -> Value | None:
        """The first value of the first of these terms that the record has."""
        for term in terms:
            for value in self.values:
                if value.term == term:
                    return value
        return None

    def text(self, *terms: Term) -> str:
        value = self.first(*terms)
        return value.text if value else ""

    def by_term(self) -> dict[Term, list[Value]]:
        grouped: dict[Term, list[Value]] = {}
        for value in self.values:
            if value.term in grouped:
                grouped[value.term].append(value)
            else:
                grouped[value.term] = [value]
        return grouped


class Provenance(_Frozen, frozen=True):
    """Where a harvested record came from, in the words of OAI's `originDescription`."""

    base_url: str
    identifier: str
    datestamp: str
    metadata_namespace: str
    harvest_date: str
    altered: bool = True
    earlier: Provenance | None = None


class Item(Struct, kw_only=True):
    """A record as found in a file or a response, with what its envelope says.

    A live item has a record, an original, or both. With only the original it is read when needed,
    which spares reading one that has not changed.
    """

    id: str
    record: Record | None = None
    original: Original | None = None
    deleted: bool = False
    sets: tuple[str, ...] = ()
    datestamp: str = ""
    provenance: Provenance | None = None
    file: str = ""
    place: str = ""
    repairs: tuple[str, ...] = ()


class Rejected(Struct, kw_only=True):
    """Something that should have been a record."""

    place: str
    reason: str
    data: bytes = b""
    id: str = ""
    file: str = ""
