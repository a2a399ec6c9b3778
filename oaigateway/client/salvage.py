"""Taking a response that is not well-formed apart, so that a bad record costs that record alone."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree
from lxml.etree import _Element

from crosswalks.model import Rejected
from crosswalks.xml import legal, parser
from oaigateway.client.errors import NotOaiError
from oaigateway.client.repair import mend

MAX_HEAD = 1 << 16  # bytes of envelope before the first record

_PREFIX = rb"(?:[A-Za-z_][\w.-]{0,40}+:)?"
ROOT_START = re.compile(rb"<(%bOAI-PMH)(?=[\s>/])" % _PREFIX)
ROOT_END = re.compile(rb"</%bOAI-PMH\s*>" % _PREFIX)
_LIST_START = re.compile(rb"<(%b(?:ListRecords|GetRecord))(?:\s[^<>]*+)?(?<!/)>" % _PREFIX)
# MARCXML has `record` elements too, but only OAI-PMH's begin with a header.
_LANDMARK = re.compile(
    rb"<!\[CDATA\[|<!--|<%bmetadata>\s*+<%brecord\b|"
    rb"(?P<record><%brecord(?:\s[^<>]*+)?>\s*+(?:<!--[^<>]*+>\s*+)*+<%bheader[\s>])" % ((_PREFIX,) * 4)
)
_RECORD_END = re.compile(rb"</%brecord\s*>" % _PREFIX)
_AFTER_RECORDS = re.compile(
    rb"<%bresumptionToken[\s>/]|</%b(?:ListRecords|GetRecord)\s*>" % (_PREFIX, _PREFIX)
)
_IDENTIFIER = re.compile(rb"<%bidentifier\s*>(?:\s*<!\[CDATA\[)?([^<]{1,2000}?)(?:\]\]>\s*)?</" % _PREFIX)
_CDATA = rb"<!\[CDATA\[(?:(?!<!\[CDATA\[|\]\]>).)*+\]\]>"
_CLOSING = {b"<![CDATA[": b"]]>", b"<!--": b"-->"}
_DECLARED_PREFIX = re.compile(rb"xmlns:([\w.-]+)\s*=")


@dataclass(slots=True)
class Salvage:
    root: _Element
    # The well-formed document that it was parsed from.
    data: bytes
    envelope_repairs: list[str] = field(default_factory=list)
    # By the record's place among those in the tree, from 0.
    record_repairs: dict[int, list[str]] = field(default_factory=dict)
    # By the record's place in the response, from 0.
    rejected: dict[int, Rejected] = field(default_factory=dict)


def record_starts(data: bytes, at: int = 0) -> Iterator[int]:
    next_closing = {b"]]>": 0, b"-->": 0}
    while landmark := _LANDMARK.search(data, at):
        at = landmark.end()
        if landmark["record"]:
            yield landmark.start()
        elif closing := _CLOSING.get(landmark[0]):
            if 0 <= next_closing[closing] < at:
                next_closing[closing] = data.find(closing, at)
            end = next_closing[closing]
            # One that is opened again before it closes was never closed, and hides no records.
            if end >= 0 and data.find(landmark[0], at, end) < 0:
                at = end


def opening(data: bytes) -> tuple[int, bytes] | None:
    """Where the envelope's list of records opens, and the end tags that close the document from there."""
    root = ROOT_START.search(data)
    found = _LIST_START.search(data, root.end(), root.end() + MAX_HEAD) if root else None
    return (found.end(), b"</%b></%b>" % (found[1], root[1])) if root and found else None


def salvage(data: bytes, charset: str | None, *, cut: bool = False) -> Salvage:
    """`data` is UTF-8 from the root's start tag to its end tag, or to the cut."""
    opened = opening(data)
    starts = list(record_starts(data, opened[0])) if opened else []
    if not opened or not (starts or cut):
        mended, repairs = mend(data, charset=charset)
        return Salvage(_envelope(mended), mended, repairs)
    inside, closing = opened
    head, repairs = mend(data[:inside], charset=charset)
    _envelope(head + closing)
    prefixes = frozenset(prefix.decode() for prefix in _DECLARED_PREFIX.findall(head))

    end = _end_of_records(data, starts[-1]) if starts else inside
    pieces = [data[a:b] for a, b in zip([inside, *starts], [*starts, end], strict=True)]
    kept: list[bytes] = []
    record_repairs: dict[int, list[str]] = {}
    rejected: dict[int, Rejected] = {}
    place = 0
    for number, piece in enumerate(pieces):
        record, rest = _split(piece) if number else (b"", piece)
        last = number == len(pieces) - 1
        if record:
            try:
                record, notes = _well_formed(record, head, closing, prefixes, charset)
            except etree.XMLSyntaxError as error:
                if not (cut and last):
                    rejected[place] = _rejection(piece, error)
            else:
                record_repairs[len(kept)] = notes
                kept.append(record)
            place += 1
        if _RECORD_END.search(rest):
            rejected[place] = Rejected(place="", reason="It has no header.", data=rest.strip(), id=_id(rest))
            place += 1
        elif rest.strip() and not (cut and last):
            repairs.append("Something that is not a record was left out of the list.")
    tail = closing
    if not cut:
        # The head goes along so that the mender sees which elements are open.
        whole, notes = mend(head + data[end:], charset=charset)
        tail = whole[len(head) :] if whole.startswith(head) else whole[(opening(whole) or opened)[0] :]
        repairs += notes
    mended = b"".join((head, *kept, tail))
    return Salvage(_envelope(mended), mended, list(dict.fromkeys(repairs)), record_repairs, rejected)


def _end_of_records(data: bytes, last_start: int) -> int:
    closed = max((match.end() for match in _RECORD_END.finditer(data, last_start)), default=last_start)
    after = _AFTER_RECORDS.search(data, closed)
    return after.start() if after else len(data)


def _split(piece: bytes) -> tuple[bytes, bytes]:
    """A record, and what lies between it and the next."""
    name = re.escape(re.split(rb"[\s>]", piece[1:60], maxsplit=1)[0])
    depth = 0
    for tag in re.finditer(rb"(?s)<(/?)%b(?:\s[^<>]*+)?(?<!/)>|%b" % (name, _CDATA), piece):
        if tag[1] is None:
            continue
        depth += -1 if tag[1] else 1
        if not depth and not re.match(rb"\s*</", piece[tag.end() : tag.end() + 200]):
            return piece[: tag.end()], piece[tag.end() :]
    return piece, b""


def _well_formed(
    record: bytes, head: bytes, closing: bytes, prefixes: frozenset[str], charset: str | None
) -> tuple[bytes, list[str]]:
    try:
        etree.fromstring(head + record + closing, parser())
    except etree.XMLSyntaxError:
        record, notes = mend(record, prefixes=prefixes, charset=charset)
        etree.fromstring(head + record + closing, parser())
        return record, notes or ["Its markup was made well-formed."]
    return record, []


def _envelope(data: bytes) -> _Element:
    try:
        return etree.fromstring(data, parser())
    except etree.XMLSyntaxError as error:
        raise NotOaiError(
            f"The response is not well-formed XML and cannot be repaired: {_fault(error)}."
        ) from None


def _fault(error: etree.XMLSyntaxError) -> str:
    if "depth" in error.msg.lower():
        return "elements are nested deeper than the limit of 256"
    if "XML_PARSE_HUGE" in error.msg or "huge" in error.msg:
        return "one value is longer than the limit of 10 MB"
    return re.sub(r",? line \d+(, column \d+)?", "", error.msg.partition("\n")[0])[:200]


def _id(record: bytes) -> str:
    found = _IDENTIFIER.search(
        re.split(rb"</%bheader|<%bmetadata" % (_PREFIX, _PREFIX), record, maxsplit=1)[0]
    )
    text = found[1].decode(errors="replace") if found else ""
    return legal(re.sub(r"&#?\w{1,8};", lambda reference: html.unescape(reference[0]), text)).strip()


def _rejection(record: bytes, error: etree.XMLSyntaxError) -> Rejected:
    reason = f"The XML is not well-formed and cannot be repaired: {_fault(error)}."
    return Rejected(place="", reason=reason, data=record.rstrip(), id=_id(record))
