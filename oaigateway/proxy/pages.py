"""One page of the upstream's, as the pieces of ours."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass, field

from adapters.engine import Adapter
from adapters.notes import Note
from crosswalks.registry import Format, get_format
from crosswalks.terms import Kind
from crosswalks.xml import legal
from oaigateway.client.response import Header, Response
from oaigateway.provider.request import ProtocolError
from oaigateway.proxy.entries import Entry, RecordWriter, read_entries
from oaigateway.proxy.headers import HeaderWriter
from oaigateway.sets import CRIS_SPECS

log = logging.getLogger(__name__)

MAX_NOTES = 100  # different ones that a process logs


@dataclass(slots=True)
class Wanted:
    """What a harvester has asked for, beyond what the upstream is asked."""

    headers_only: bool = False
    prefix: str = ""
    # A format that the upstream lacks.
    converted: Format | None = None
    # Whether a record that is filtered out is sent as deleted: the harvester may hold it from before.
    tombstones: bool = False
    # One of the sets of OpenAIRE's CRIS guidelines, which the upstream does not have.
    cris_set: str = ""
    # Whether headers name those sets.
    cris: bool = False


@dataclass(slots=True)
class Page:
    parts: list[bytes] = field(default_factory=list)
    # For a record that was left out, to send if the page must have something in it.
    tombstone: bytes = b""
    comments: list[bytes] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)


def write_page(response: Response, adapter: Adapter, wanted: Wanted, headers: HeaderWriter) -> Page:
    if response.verb == "ListIdentifiers":
        page = Page(entries=[Entry(header) for header in response.headers()])
    else:
        page = Page(entries=read_entries(response, adapter))
    writer = RecordWriter(adapter, wanted.converted, _asked_format(wanted, page.entries))

    def piece(header: Header, body: Callable[[Entry], bytes] | None = None) -> bytes:
        written = headers.write(header).encode()
        if wanted.headers_only:
            return written + b"\n"
        return b"<record>%b%b</record>\n" % (written, body(entry) if body else b"")

    for entry in page.entries:
        header = entry.header
        if not header.identifier:
            entry.damage = "It has no identifier, so it is left out."
            page.comments.append(b"<!-- The upstream repository sent a record with no identifier here. -->\n")
            continue
        if adapter.filters and entry.payload and not entry.record:
            message = "This endpoint leaves some records out, and cannot tell which in this format."
            raise ProtocolError(("cannotDisseminateFormat", message))
        left_out = entry.filtered
        if wanted.cris or wanted.cris_set:
            spec = wanted.cris_set if header.deleted or left_out else CRIS_SPECS[_kind(entry)]
            left_out = left_out or wanted.cris_set not in ("", spec)
            header = header._replace(sets=(*header.sets, spec)) if spec else header
        if not left_out:
            page.parts.append(piece(header, None if header.deleted else writer.body))
        elif wanted.tombstones and entry.filtered:
            page.parts.append(piece(header._replace(deleted=True)))
        elif not page.tombstone:
            # One of another kind is alive in its own set, and must not be called deleted.
            page.tombstone = (
                piece(header._replace(deleted=True)) if entry.filtered else piece(header, writer.body)
            )
    return page


def _kind(entry: Entry) -> Kind:
    return entry.outcome.record.kind if entry.outcome and entry.outcome.record else "publication"


def _asked_format(wanted: Wanted, entries: list[Entry]) -> Format | None:
    """A token that passes through does not name the format, but the page's other records show it."""
    name = wanted.prefix or next((one.payload.format_name for one in entries if one.payload), "oai_dc")
    return get_format(name) if name in ("oai_dc", "dim", "marc21") else None


class Journal:
    """Tells the log what was repaired, and once each what the rules could not settle."""

    def __init__(self, upstream: str) -> None:
        self._upstream = upstream
        self._told: set[Note] = set()

    def tell(self, response: Response, page: Page) -> None:
        if repairs := response.repairs:
            what, identifier = repairs[0]
            more = f" And {len(repairs) - 1:,} more on this page." if len(repairs) > 1 else ""
            log.warning("%s: repaired %s. %s%s", self._upstream, identifier or "the response", what, more)
        for entry in page.entries:
            if entry.damage:
                name = legal(entry.header.identifier)[:200] or "a record"
                log.error("%s: %s is damaged. %s", self._upstream, name, entry.damage[:300])
            if entry.outcome and entry.outcome.notes and len(self._told) < MAX_NOTES:
                self._tell_notes(entry.outcome.notes)

    def _tell_notes(self, notes: list[Note]) -> None:
        for note in notes:
            note = note._replace(text=note.text[:100])
            if note not in self._told and len(self._told) < MAX_NOTES:
                self._told.add(note)
                log.info("%s", note)
                if len(self._told) == MAX_NOTES:
                    log.info("No more of these are logged. `oaigateway adapt` lists them all.")
