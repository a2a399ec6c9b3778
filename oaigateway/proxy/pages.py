"""One page of the upstream's, as the pieces of ours."""

from __future__ import annotations

from dataclasses import dataclass, field
from zlib import crc32

from adapters.engine import Adapter
from crosswalks.registry import Format, get_format
from oaigateway.client.response import Response
from oaigateway.provider.request import ProtocolError
from oaigateway.proxy.entries import Entry, RecordWriter, read_entries
from oaigateway.proxy.headers import HeaderWriter, response_time
from oaigateway.proxy.own_sets import OwnSets, specs_of

_NAMELESS = b"<!-- The upstream repository sent a record with no identifier, which is left out. -->\n"


@dataclass(slots=True)
class Wanted:
    """What a harvester has asked for, beyond what the upstream is asked."""

    headers_only: bool = False
    prefix: str = ""
    # A format that the upstream lacks.
    converted: Format | None = None
    # Whether a record that is filtered out is sent as deleted: the harvester may hold it from before.
    tombstones: bool = False
    own_sets: OwnSets = field(default_factory=dict)
    # The one of them that is being listed.
    own_set: str = ""

    @property
    def schema_location(self) -> str:
        """CERIF's is named on the root, because its validator does not find a record that names it."""
        found = self.converted
        return f"{found.namespace} {found.schema}" if found and "cerif" in found.name else ""


@dataclass(slots=True)
class Page:
    parts: list[bytes]
    time: int
    # The upstream's token for the next page, and the one that led to this.
    token: str
    token_attributes: dict[str, str]
    fetched_with: str = ""
    # For a record that was filtered out, to send if the page must have something in it.
    tombstone: bytes = b""
    passed_over: int = 0
    comments: list[bytes] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    # Checksums of its first and last header, to know the page again.
    landmarks: tuple[int, ...] = ()


def page_of(response: Response, parts: list[bytes]) -> Page:
    attributes = {} if response.token_element is None else dict(response.token_element.items())
    return Page(parts, response_time(response), response.token, attributes)


def write_page(response: Response, adapter: Adapter, wanted: Wanted, headers: HeaderWriter) -> Page:
    page = page_of(response, [])
    if response.verb == "ListIdentifiers":
        page.entries = [Entry(header) for header in response.headers()]
    else:
        page.entries = read_entries(response, adapter)
    ends = page.entries[:1] + page.entries[-1:]
    page.landmarks = tuple(crc32(f"{one.header.identifier} {one.header.datestamp}".encode()) for one in ends)
    writer = RecordWriter(adapter, wanted.converted, _asked_format(wanted, page.entries))
    for entry in page.entries:
        header = entry.header
        if not header.identifier:
            entry.damage = "It has no identifier, so it is left out."
            page.comments.append(_NAMELESS)
            continue
        record = entry.outcome.record if entry.outcome else None
        filtered = record is None and entry.filtered
        if entry.payload and not entry.record and (adapter.filters or wanted.own_set):
            message = "This list leaves some records out, and which ones cannot be told in this format."
            raise ProtocolError(("cannotDisseminateFormat", message))
        if wanted.own_sets and (entry.record or not entry.payload):
            specs = specs_of(wanted.own_sets, record, header.sets)
            if wanted.own_set and wanted.own_set not in specs:
                page.passed_over += 1
                continue
            header = header._replace(
                sets=(*(one for one in header.sets if one not in wanted.own_sets), *specs)
            )
        part = headers.write(header._replace(deleted=True) if filtered else header)
        if not wanted.headers_only:
            part = b"<record>%b%b</record>\n" % (
                part,
                b"" if filtered or header.deleted else writer.body(entry),
            )
        if filtered and not wanted.tombstones:
            page.tombstone = part
        else:
            page.parts.append(part)
    return page


def _asked_format(wanted: Wanted, entries: list[Entry]) -> Format | None:
    """A token that passes through does not name the format, but the page's other records show it."""
    name = wanted.prefix or next((one.payload.format_name for one in entries if one.payload), "oai_dc")
    return get_format(name) if name in ("oai_dc", "dim", "marc21") else None
