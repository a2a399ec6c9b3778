"""What a format is, and how one is found by name or by XML namespace."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from crosswalks.builtin import ALIASES, FORMATS, NAMESPACES
from crosswalks.errors import RecordError, UsageError
from crosswalks.model import Item, Original, Record, Rejected, Value
from crosswalks.terms import WORKS, Kind

if TYPE_CHECKING:
    from lxml.etree import _Element

ENTRY_POINT_GROUP = "oaigateway.formats"


class Linked(NamedTuple):
    """A live record that a value points to, and its public id, such as `Persons/3fa9...`."""

    id: str
    record: Record


def _unresolved(value: Value) -> Linked | None:
    return None


@dataclass(slots=True)
class Context:
    """What a writer knows besides the record. Equal record and context give equal bytes: no clocks."""

    id: str = ""
    resolve: Callable[[Value], Linked | None] = _unresolved
    # Writes ORCID in `dc:creator/@id`, which the oai_dc schema does not allow.
    orcid_attribute: bool = False


@dataclass(slots=True)
class ReadOptions:
    """What the user said about a file, and where to tell them about it."""

    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    warn: Callable[[str], None] = lambda message: None


@dataclass(frozen=True, slots=True, kw_only=True)
class Format:
    """A way of writing records down. Every ability is optional."""

    name: str
    title: str
    # Raise it when the same input gives other output: stores then write their records again.
    version: int = 1
    kinds: frozenset[Kind] = WORKS

    # One record. These raise RecordError. XML formats give `read_element`, the others `read`.
    read_element: Callable[[_Element], Record] | None = None
    read: Callable[[Original], Record] | None = None
    # XML is one element in UTF-8 that declares its own namespaces, with no XML declaration.
    write: Callable[[Record, Context], bytes] | None = None

    # Files. `sniff` scores the first 64 KiB from 0 (not mine) to 100; `scan` streams the records.
    sniff: Callable[[bytes], int] | None = None
    scan: Callable[[BinaryIO, ReadOptions], Iterator[Item | Rejected]] | None = None
    # A file is the header, each written record followed by the separator, and the footer.
    header: bytes = b""
    separator: bytes = b"\n"
    footer: bytes = b""
    extension: str = "xml"
    media_type: str = "application/xml"

    # OAI-PMH. A format with a schema can be served, with its name as the metadata prefix.
    namespace: str = ""
    schema: str = ""


@cache
def _locations() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)} | FORMATS


def format_names() -> list[str]:
    return sorted(_locations())


@cache
def get_format(name: str) -> Format:
    name = ALIASES.get(name.lower(), name)
    location = FORMATS.get(name.lower()) or _locations().get(name)
    if location is None:
        near = difflib.get_close_matches(name, [*_locations(), *ALIASES], 1)
        hint = f"Did you mean '{near[0]}'? " if near else ""
        raise UsageError(f"There is no format '{name}'. {hint}The formats are: {', '.join(format_names())}.")
    module, _, attribute = location.partition(":")
    found = getattr(import_module(module), attribute)
    if not isinstance(found, Format):
        raise UsageError(f"The format '{name}' points to {location}, which is not a Format.")
    return found


@cache
def _namespaces() -> dict[str, str]:
    added = (get_format(name) for name in _locations() if name not in FORMATS)
    return {found.namespace: found.name for found in added if found.read_element} | NAMESPACES


def format_for_namespace(namespace: str) -> Format | None:
    """The format that reads payloads whose root element is in this namespace."""
    name = NAMESPACES.get(namespace) or _namespaces().get(namespace)
    return get_format(name) if name else None


def read_original(original: Original) -> Record:
    """Read a record from its own bytes. A parsed element in `cache["element"]` spares parsing them."""
    from crosswalks.xml import parse

    found = get_format(original.format)
    if found.read:
        record = found.read(original)
    elif found.read_element:
        element = original.cache.pop("element", None)
        record = found.read_element(parse(original.data) if element is None else element)
    else:
        raise RecordError(f"The format '{found.name}' can be written but not read.")
    if record.original is None:
        record.original = original
    return record
