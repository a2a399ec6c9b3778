"""The records of one page: read, put through the rules, and written again."""

from __future__ import annotations

from dataclasses import dataclass
from hashlib import blake2b

from lxml.etree import _Element
from msgspec import structs

from adapters.engine import Adapter, Facts, Outcome
from adapters.patching import Payload, open_payload
from crosswalks import dublin_core
from crosswalks.errors import RecordError
from crosswalks.model import Record, Rejected
from crosswalks.registry import Context, Format
from crosswalks.xml import local_name, namespace_of, text_of
from oaigateway.client.payloads import OAI, format_of, payload_of
from oaigateway.client.response import Header, Response, read_header
from oaigateway.proxy import containers, rescue

_NAMES: dict[object, str] = {f"{{{OAI}}}{name}": name for name in ("header", "metadata", "about")}
_OAI_DC = f"{{{dublin_core.NAMESPACE}}}dc"
_NO_HEADER = Header("", "", (), False)
_LONGEST_ID = 128  # in CERIF


@dataclass(slots=True)
class Entry:
    header: Header
    payload: Payload | None = None
    abouts: tuple[_Element, ...] = ()
    record: Record | None = None
    outcome: Outcome | None = None
    # Why its metadata could not be read whole.
    damage: str = ""

    @property
    def filtered(self) -> bool:
        return self.outcome is not None and self.outcome.record is None


def read_entries(response: Response, adapter: Adapter) -> list[Entry]:
    """Every record of the page, in order, those beyond repair too."""
    entries = [_entry(element) for element in response.records()]
    for rejected in response.rejected:
        entries.insert(int(rejected.place.split()[-1]) - response.first_place, _rescued(rejected))
    for entry in entries:
        if entry.payload:
            try:
                entry.record = entry.payload.read()
            except RecordError as error:
                entry.payload, entry.damage = None, str(error)
    adapter.prefetch(entry.record for entry in entries if entry.record)
    for entry in entries:
        if entry.record:
            entry.outcome = adapter.adapt(entry.record, Facts("", entry.header.sets))
    return entries


def _entry(record: _Element) -> Entry:
    entry, metadata = Entry(_NO_HEADER), None
    for child in record[:]:
        name = _NAMES.get(child.tag) or local_name(child)
        if name == "header":
            entry.header = read_header(child)
        elif name == "metadata":
            metadata = child
        elif name == "about":
            entry.abouts += (child,)
    if entry.header.deleted or record.get("status") == "deleted":
        return Entry(entry.header._replace(deleted=True))
    if metadata is not None and len(metadata) == 1 and (root := metadata[0]).tag == _OAI_DC:
        entry.payload = open_payload(root, "oai_dc")
    elif metadata is not None:
        _read_metadata(metadata, entry)
    if entry.payload is None and not entry.damage:
        entry.damage = "It has no metadata, and is not marked as deleted."
    return entry


def _read_metadata(metadata: _Element, entry: Entry) -> None:
    root = payload_of(metadata)
    if root is None:
        if text := text_of(metadata):
            entry.damage = f"Its metadata is bare text: {text}"
        return
    name = format_of(root)
    if namespace_of(root) in ("", OAI, dublin_core.DC):
        # The schema allows no payload here that lacks a namespace of its own.
        if name is None:
            entry.damage = f"Its metadata is in no namespace: {' '.join(' '.join(root.itertext()).split())}"
            return
        name = "oai_dc" if name == "qdc" else name
    entry.payload = open_payload(root, name)
    if root is not metadata:
        # There is room for one element; the protocol's place for others is `about`.
        further = metadata.makeelement("about")
        further.extend(root.itersiblings("*"))
        entry.abouts += (further,)


def _rescued(rejected: Rejected) -> Entry:
    header = rescue.rescued_header(rejected)
    root = None if header.deleted else rescue.rescued_dublin_core(rejected)
    payload = None if root is None else open_payload(root, "oai_dc")
    return Entry(header, payload, damage="" if header.deleted else rejected.reason)


class RecordWriter:
    def __init__(self, adapter: Adapter, converted: Format | None, asked: Format | None = None) -> None:
        """`converted` is a format that the upstream lacks. `asked` writes a payload where there is none."""
        self._converted = converted
        self._stand_in = converted or asked
        self._context = Context(orcid_attribute=adapter.orcid_attribute)
        self._tidy = bool(adapter.rules)

    def body(self, entry: Entry) -> bytes:
        """What follows the header of a live record."""
        try:
            payload = self._payload(entry)
        except RecordError as error:
            entry.damage = str(error)
            payload = self._empty(entry)
        body = b"<metadata>%b</metadata>" % payload if payload else b""
        for about in entry.abouts:
            body += containers.passed("about", about)
        if entry.damage:
            words = (
                f"The upstream repository sent this record damaged, and it may be incomplete. {entry.damage}"
            )
            body += containers.remark("about", words)
        return body

    def _payload(self, entry: Entry) -> bytes:
        if entry.payload is None:
            return self._empty(entry)
        if self._converted is None:
            return containers.serialise(entry.payload.patch(entry.outcome, self._context, tidy=self._tidy))
        record = entry.outcome.record if entry.outcome else None
        if record is None:
            raise RecordError("Its metadata is in a format that cannot be read.")
        if entry.payload.format_name in ("oai_dc", "qdc"):
            record = structs.replace(record, values=record.values + dublin_core.inferred(record.values))
        return self._written(self._converted, record, entry)

    def _empty(self, entry: Entry) -> bytes:
        """Sickle and others stop at a live record with no payload."""
        return self._written(self._stand_in, Record("publication", []), entry) if self._stand_in else b""

    def _written(self, target: Format, record: Record, entry: Entry) -> bytes:
        context = Context(_local_id(entry.header.identifier), orcid_attribute=self._context.orcid_attribute)
        return target.write(record, context) if target.write else b""


def _local_id(identifier: str) -> str:
    """CERIF's guidelines want the identifier to be `oai:<repository>:` and the payload's id."""
    local = identifier.split(":", 2)[-1] if identifier.startswith("oai:") else identifier
    return (
        local if 0 < len(local) <= _LONGEST_ID else blake2b(identifier.encode(), digest_size=16).hexdigest()
    )
