"""An OAI-PMH response, read tolerantly. What is not a whole response is an error, never an empty list."""

from __future__ import annotations

import re
from typing import NamedTuple

from lxml import etree
from lxml.etree import _Element

from crosswalks.model import Foreign, Item, Original, Provenance, Rejected
from crosswalks.xml import local_name, namespace_of, parser
from oaigateway.client.decoding import encoding_of, excerpt, to_utf8
from oaigateway.client.errors import CutOffError, LimitError, NotOaiError
from oaigateway.client.payloads import OAI, earlier_origin, foreign_format, format_of, payload_of
from oaigateway.client.salvage import ROOT_END, ROOT_START, Salvage, salvage
from oaigateway.client.slicing import payloads_as_written

VERBS = ("Identify", "ListMetadataFormats", "ListSets", "GetRecord", "ListIdentifiers", "ListRecords")
ERROR_CODES = frozenset(
    {
        "badArgument",
        "badResumptionToken",
        "badVerb",
        "cannotDisseminateFormat",
        "idDoesNotExist",
        "noMetadataFormats",
        "noRecordsMatch",
        "noSetHierarchy",
    }
)
MAX_PROLOGUE = 1 << 16
MAX_TAGS = 4_000_000  # an element takes thirty times its bytes in memory

_NAMES: dict[object, str] = {
    f"{{{OAI}}}{name}": name for name in ("header", "metadata", "about", "identifier", "datestamp", "setSpec")
}
_PROLOGUE = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:<\?xml\s[^<>]*+>)?(?:\s++|<\?(?!xml\s).*?\?>|<!--.*?-->)*+", re.DOTALL
)
_TOKEN_NAME = re.compile(rb"[</:]resumptionToken\b(?!=)")
_EPILOGUE = re.compile(rb"(?:\s++|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)


class Repair(NamedTuple):
    what: str
    # Empty for the envelope.
    identifier: str = ""


class Header(NamedTuple):
    identifier: str
    datestamp: str
    sets: tuple[str, ...]
    deleted: bool


class Identity(NamedTuple):
    name: str
    base_url: str
    admin_emails: list[str]
    earliest_datestamp: str
    deleted_record: str
    granularity: str

    @property
    def has_seconds(self) -> bool:
        return "hh:mm:ss" in self.granularity.lower()


def looks_like_response(head: bytes) -> bool:
    head = head[:MAX_PROLOGUE]
    return ROOT_START.search(to_utf8(head, encoding_of(head))) is not None


def document_of(data: bytes, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """UTF-8 from the root's start tag on, and what it took to get there."""
    data = to_utf8(data, encoding or encoding_of(data))
    root = ROOT_START.search(data, 0, MAX_PROLOGUE)
    prologue = data[: root.start() if root else MAX_PROLOGUE]
    if b"<!ENTITY" in prologue:
        raise LimitError(
            "The response declares XML entities, which OAI-PMH forbids. They are never expanded."
        )
    if len(data) > MAX_TAGS and data.count(b"<") > MAX_TAGS:
        raise LimitError(f"The response has more than the limit of {MAX_TAGS:,} tags.")
    if not prologue.strip() and root is None:
        raise NotOaiError("The response is empty.")
    if root is None:
        what = "is an HTML page, not" if b"<html" in prologue.lower() else "is not"
        raise NotOaiError(f"The response {what} OAI-PMH: {excerpt(prologue.decode(errors='replace'))}.")
    repairs = [] if _PROLOGUE.fullmatch(prologue) else ["What came before the document was left out."]
    return data[root.start() :], repairs


def parse_response(data: bytes, *, charset: str | None = None, encoding: str | None = None) -> Response:
    """`charset`, from HTTP, is used only for bytes that the XML's own encoding cannot explain."""
    data, repairs = document_of(data, encoding)
    try:
        found = Salvage(etree.fromstring(data, parser()), data)
    except etree.XMLSyntaxError:
        end = max((match.end() for match in ROOT_END.finditer(data)), default=0)
        if not end:
            raise _cut_off(data, charset) from None
        if not _EPILOGUE.fullmatch(data, end):
            repairs.append("What came after the document was left out.")
        found = salvage(data[:end], charset)
        # A token that the damage has turned into text must not pass for the end of the list.
        if found.root.find(".//{*}resumptionToken") is None and _TOKEN_NAME.search(
            data, max(end - 4096, 0), end
        ):
            raise NotOaiError(
                "The response is not well-formed XML, and its resumption token is lost."
            ) from None
    else:
        # CDATA that is never closed runs on to the end of a later one, and hides the records between.
        if (opened := data.count(b"<![CDATA[")) and opened > data.count(b"]]>"):
            found = salvage(data, charset)
    found.envelope_repairs[:0] = repairs
    return Response(found)


def _cut_off(data: bytes, charset: str | None) -> CutOffError:
    error = CutOffError(f"The response is cut off: it stops after {len(data):,} bytes, before its end tag.")
    try:
        error.response = Response(salvage(data, charset, cut=True))
    except NotOaiError:
        error.response = None
    return error


def _text(element: _Element | None) -> str:
    if element is None:
        return ""
    return ("".join(element.itertext()) if len(element) else element.text or "").strip()


def read_header(header: _Element) -> Header:
    identifier = datestamp = ""
    sets: dict[str, None] = {}
    for child in header[:]:
        name = _NAMES.get(child.tag) or local_name(child)
        if name == "identifier":
            identifier = identifier or _text(child)
        elif name == "datestamp":
            datestamp = _text(child)
        elif name == "setSpec" and (spec := _text(child)):
            sets[spec] = None
    status = header.get("status")
    return Header(
        identifier, datestamp, tuple(sets), status is not None and status.strip().lower() == "deleted"
    )


class Response:
    def __init__(self, found: Salvage) -> None:
        self.root = root = found.root
        self.response_date = _text(root.find("{*}responseDate"))
        request = root.find("{*}request")
        self.base_url = _text(request).partition("?verb=")[0]
        self.arguments = {} if request is None else dict(request.items())
        self.body = next((child for child in root if local_name(child) in VERBS), None)
        self.verb = "" if self.body is None else local_name(self.body)
        # Some servers put errors and tokens a level too deep or too high.
        places = [root] if self.body is None else [self.body, root]
        errors = (error for place in places for error in place.iterchildren("{*}error"))
        self.errors = [(error.get("code", "").strip(), _text(error)) for error in errors]
        self.codes = {code for code, _ in self.errors}
        tokens = [token for place in places for token in place.iterchildren("{*}resumptionToken")]
        self.token_element = next(filter(_text, tokens), tokens[0] if tokens else None)
        self.token = _text(self.token_element)
        size = "" if self.token_element is None else self.token_element.get("completeListSize", "").strip()
        self.complete_list_size = int(size) if re.fullmatch("[0-9]{1,12}", size) else None
        # The number of the first record, where a response is a piece of a file.
        self.first_place = 1
        self.envelope_repairs = found.envelope_repairs
        self.size = len(found.data)
        self._salvage = found

    def checked(self) -> Response:
        """With all of its records parsed."""
        return self

    def landmarks(self) -> list[str]:
        """Enough of the entries to tell this page from the others of its list."""
        headers = self.header_elements()
        names = ["".join(header.itertext()) for header in (*headers[:2], *headers[-2:])]
        return names + [spec for spec, _ in self.sets()] + [one.id for one in self.rejected]

    def records(self) -> list[_Element]:
        return [] if self.body is None else list(self.body.iterchildren("{*}record"))

    def __len__(self) -> int:
        """How many things the list holds, those beyond repair included."""
        names = ("{*}record", "{*}header", "{*}set", "{*}metadataFormat")
        return len(self._salvage.rejected) + (
            0 if self.body is None else len(list(self.body.iterchildren(*names)))
        )

    def __bool__(self) -> bool:
        return True

    @property
    def rejected(self) -> list[Rejected]:
        for at, one in self._salvage.rejected.items():
            one.place = f"record {self.first_place + at}"
        return list(self._salvage.rejected.values())

    @property
    def repairs(self) -> list[Repair]:
        found = [Repair(what) for what in self.envelope_repairs]
        if self._salvage.record_repairs:
            for at, record in enumerate(self.records()):
                identifier = _text(record.find("{*}header/{*}identifier"))
                found += (Repair(what, identifier) for what in self._salvage.record_repairs.get(at, ()))
        return found

    def header_elements(self) -> list[_Element]:
        if self.body is None:
            return []
        return self.body.findall("{*}header") or self.body.findall("{*}record/{*}header")

    def headers(self) -> list[Header]:
        return [read_header(header) for header in self.header_elements()]

    def items(
        self, base_url: str | None = None, foreign: Foreign | None = None, file: str = ""
    ) -> list[Item | Rejected]:
        """Every record, in order. `foreign` is the format as the repository announces it."""
        found: list[Item | Rejected] = []
        rejected, repairs = self._salvage.rejected, self._salvage.record_repairs
        written = payloads_as_written(self._salvage.data)
        for at, record in enumerate(self.records()):
            while len(found) in rejected:
                found.append(rejected[len(found)])
            found.append(one := self._item(record, base_url or self.base_url, foreign, written))
            if at in repairs and isinstance(one, Item):
                one.repairs += tuple(repairs[at])
        found += [one for at, one in rejected.items() if at >= len(found)]
        for number, one in enumerate(found, self.first_place):
            one.place, one.file = f"record {number}", file
        return found

    def _item(
        self, record: _Element, base_url: str, foreign: Foreign | None, written: dict[str, bytes]
    ) -> Item | Rejected:
        header = metadata = earlier = None
        for child in record:
            name = _NAMES.get(child.tag) or local_name(child)
            if name == "header":
                header = child
            elif name == "metadata":
                metadata = child
            elif name == "about":
                earlier = earlier or earlier_origin(child)
        if header is None:
            return _rejection(record, "", "It has no header.")
        identifier, datestamp, sets, deleted = read_header(header)
        if not identifier:
            return _rejection(record, "", "It has no identifier.")
        item = Item(id=identifier, sets=sets, datestamp=datestamp)
        if deleted or record.get("status") == "deleted":
            item.deleted = True
            return item
        payload = None if metadata is None else payload_of(metadata)
        if metadata is None or payload is None:
            return _rejection(record, identifier, "It has no metadata, and is not marked as deleted.")
        data = written.get(identifier) if len(metadata) == 1 and payload is not metadata else None
        data = data or etree.tostring(payload, encoding="UTF-8", with_tail=False)
        if len(metadata) > 1 and payload is not metadata and len(metadata.findall("*")) > 1:
            item.repairs = ("Its metadata has several elements, and only the first was read.",)
        if name := format_of(payload) or "":
            item.original = Original(name, data)
            item.original.cache["element"] = payload
        else:
            prefix = foreign.prefix if foreign else self.arguments.get("metadataPrefix", "")
            unknown = foreign_format(payload, prefix, foreign)
            item.original = Original(unknown.prefix, data, foreign=unknown)
        if base_url:
            namespace = namespace_of(payload)
            item.provenance = Provenance(
                base_url, identifier, datestamp, namespace, self.response_date, True, earlier
            )
        return item

    def identity(self) -> Identity:
        body = self.root if self.body is None else self.body
        name, url, earliest, deleted, granularity = (
            _text(body.find(f"{{*}}{field}"))
            for field in ("repositoryName", "baseURL", "earliestDatestamp", "deletedRecord", "granularity")
        )
        emails = [_text(email) for email in body.iterchildren("{*}adminEmail")]
        return Identity(name, url, emails, earliest, deleted.lower(), granularity)

    def sets(self) -> list[tuple[str, str]]:
        return [(spec, name) for spec, name in self._rows("set", "setSpec", "setName") if spec]

    def formats(self) -> list[Foreign]:
        rows = self._rows("metadataFormat", "metadataPrefix", "metadataNamespace", "schema")
        return [Foreign(*row) for row in rows if row[0]]

    def _rows(self, name: str, *fields: str) -> list[list[str]]:
        rows = () if self.body is None else self.body.iterchildren(f"{{*}}{name}")
        return [[_text(row.find(f"{{*}}{field}")) for field in fields] for row in rows]


def _rejection(record: _Element, identifier: str, reason: str) -> Rejected:
    data = etree.tostring(record, encoding="UTF-8", with_tail=False)
    return Rejected(place="", reason=reason, data=data, id=identifier)
