"""Files of MARCXML, MarcXchange or PMB-XML records, under any wrapper or none.

Records are cut out of the text and parsed singly, so that one that is not well-formed costs itself alone.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from html import unescape
from html.entities import html5
from typing import BinaryIO, NamedTuple, cast

from lxml.etree import _Element

from crosswalks import encodings
from crosswalks.errors import FileError, RecordError, UsageError
from crosswalks.marc import marcxml, pmb
from crosswalks.marc.fields import MarcRecord
from crosswalks.marc.items import item_of
from crosswalks.model import Item, Original, Rejected
from crosswalks.registry import ReadOptions
from crosswalks.text_stream import MAX_RECORD, head_text, text_chunks
from crosswalks.xml import ILLEGAL, XSI, parse

_PREFIX = r"(?:[\w.-]{1,40}:)?"
_ATTRIBUTES = r"(?:\s[^<>]{0,2000})?"
# What may stand before a record's first field: comments, and the odd element of an OAI header.
_ASIDES = r"\s*(?:(?:<!--[^<>]*-->|<[\w:]+>[^<>]{0,500}</[\w:]+>)\s*){0,8}?"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_ROOT = re.compile(r"<([A-Za-z_][\w.:-]*)[^<>]*?(/?)>")
_COMMENT = re.compile(r"<!--.*?(?:-->|$)", re.DOTALL)
_PREFIXES = re.compile(r"[<\s]([A-Za-z_][\w.-]{0,39}):[\w.-]+(?=[\s=>/])")
_DIAGNOSTIC = re.compile(
    rf"<{_PREFIX}diagnostic[\s>].{{0,1000}}?<{_PREFIX}message>([^<]{{0,300}})", re.DOTALL
)
_ENTITY = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|$)|&(?:#(\d{1,7})|#x([\da-fA-F]{1,6})|(\w{1,32}));|&", re.DOTALL
)
# Enough to hold the start of a record whose rest is in the next piece of the file.
_OVERLAP = 8192


class Syntax(NamedTuple):
    start: re.Pattern[str]
    end: re.Pattern[str]
    # A `<` that opens none of the syntax's elements is text.
    bare_bracket: re.Pattern[str]
    read: Callable[[_Element, list[str]], MarcRecord]


def _syntax(
    record: str, first: str, elements: str, read: Callable[[_Element, list[str]], MarcRecord]
) -> Syntax:
    return Syntax(
        re.compile(
            rf"<!--|<{_PREFIX}{record}{_ATTRIBUTES}>(?={_ASIDES}<(?:{_PREFIX}(?:{first})[\s>/]|/{_PREFIX}{record}>))"
        ),
        re.compile(rf"</{_PREFIX}{record}\s*>"),
        re.compile(
            rf"<(?!/?{_PREFIX}(?:{record}|{first}|{elements})(?:\s+[\w:]+\s*=|\s*/?>)|!--|!\[CDATA\[)"
        ),
        read,
    )


MARCXML = _syntax("record", "leader|controlfield|datafield", "subfield|embeddeddata", marcxml.from_element)
PMB = _syntax("notice", "rs|dt|bl|hl|el|ru|f", "s", pmb.from_element)


def sniff(head: bytes, name: str) -> int:
    text = _COMMENT.sub("", head_text(head)).lstrip()
    if not text.startswith("<") and name != "pmb":
        return 0
    root = _ROOT.search(text)
    root_name = root[1].rpartition(":")[2] if root else ""
    if root_name == "OAI-PMH":
        return 0
    if name == "pmb":
        return 85 if root_name == "unimarc" or PMB.start.search(text) else 0
    mine = ("info:lc/xmlns/marcxchange" in text) == (name == "marcxchange")
    empty = root_name == "collection" and (marcxml.NAMESPACE in text or "info:lc/xmlns/marcxchange" in text)
    if empty or (
        MARCXML.start.search(unescape(text) if root_name == "searchRetrieveResponse" else text)
        and "field" in text
    ):
        return 85 if mine else 60
    return 0


class _Rewound(io.RawIOBase):
    """A stream with the bytes already taken from it put back."""

    def __init__(self, head: bytes, stream: BinaryIO) -> None:
        self._head = head
        self._read = getattr(stream, "read1", stream.read)

    def read(self, size: int = -1) -> bytes:
        head, self._head = self._head, b""
        return head or self._read(size)


def _text(stream: BinaryIO, options: ReadOptions) -> Iterator[str]:
    """A declared code page is believed unless the bytes are plainly UTF-8; a declared UTF-8 is checked."""
    head = stream.read(64 << 10)
    declared = _DECLARED.match(head)
    plainly_utf8 = not head.isascii() and encodings.stray_bytes(head.rpartition(b"<")[0]) is not None
    if declared and not options.encoding and not plainly_utf8:
        try:
            encoding = encodings.canonical(declared[1].decode())
        except UsageError:
            encoding = encodings.UTF_8
        if not encoding.startswith(("utf", "ascii", encodings.MARC_8, encodings.ISO_5426)):
            options = replace(options, encoding=encoding)
    return text_chunks(cast(BinaryIO, _Rewound(head, stream)), options)


def _unpacked(chunks: Iterator[str]) -> Iterator[str]:
    """SRU may send its records as escaped text. One response is a page, so it is read whole."""
    head = next(chunks, "")
    if not re.search(r"recordData[^<>]*>\s*&lt;", head):
        yield head
        yield from chunks
        return
    for chunk in chunks:
        head += chunk
        if len(head) > 4 * MAX_RECORD:
            raise FileError(
                f"An SRU response with escaped records may have up to {4 * MAX_RECORD >> 20} MiB."
            )
    yield re.sub(r"(recordData[^<>]{0,500}>)([^<]+)", lambda match: match[1] + unescape(match[2]), head)


def _cut(chunks: Iterator[str], syntax: Syntax) -> Iterator[tuple[bool, str]]:
    """Each record's text (True), and the text between the records (False)."""
    text, at, more = "", 0, True
    while True:
        start = syntax.start.search(text, at)
        end = _end_of(start, text, syntax) if start else None
        if start and end:
            yield False, text[at : start.start()]
            if start[0] != "<!--":
                yield True, text[start.start() : end]
            at = end
            continue
        if not more:
            yield False, text[at : start.start() if start else None]
            if start and start[0] != "<!--":
                yield True, text[start.start() :]
                raise FileError("The file ends in the middle of a record. Export or copy it again.")
            return
        keep = start.start() if start else max(at, len(text) - _OVERLAP)
        if len(text) - keep > MAX_RECORD:
            raise FileError(f"A record is longer than {MAX_RECORD >> 20} MiB, which is the limit.")
        yield False, text[at:keep]
        chunk = next(chunks, None)
        text, at, more = text[keep:] + (chunk or ""), 0, chunk is not None


def _end_of(start: re.Match[str], text: str, syntax: Syntax) -> int | None:
    """Where a comment or a record ends. A record that lacks its end tag ends where the next begins."""
    if start[0] == "<!--":
        found = text.find("-->", start.end())
        return found + 3 if found >= 0 else None
    end = syntax.end.search(text, start.end())
    following = (one for one in syntax.start.finditer(text, start.end(), end.end() if end else len(text)))
    return next((one.start() for one in following if one[0] != "<!--"), end.end() if end else None)


def _entity(match: re.Match[str]) -> str:
    if match[0][0] == "<" or match[3] in ("amp", "lt", "gt", "quot", "apos"):
        return match[0]
    if match[1] or match[2]:
        point = int(match[1]) if match[1] else int(match[2], 16)
        return " " if point > 0x10FFFF or ILLEGAL.match(chr(point)) else match[0]
    if letters := html5.get(f"{match[3]};"):
        return "".join(f"&#{ord(letter)};" for letter in letters)
    return "&amp;" + match[0][1:]


def _standing_alone(text: str, syntax: Syntax, searched: str) -> str:
    """The record with the namespace prefixes of `searched` declared, as its file did further up."""
    tag, _, rest = text.partition(">")
    for prefix in sorted(set(_PREFIXES.findall(searched)) - {"xml", "xmlns"}):
        if f"xmlns:{prefix}" not in tag:
            tag += f' xmlns:{prefix}="{XSI if prefix == "xsi" else marcxml.NAMESPACE}"'
    if syntax is MARCXML and re.match(r"<record\b", tag) and not re.search(r"xmlns\s*=", tag):
        tag += f' xmlns="{marcxml.NAMESPACE}"'
    return f"{tag}>{rest}"


def _parsed(text: str, syntax: Syntax, repairs: list[str]) -> tuple[bytes, _Element]:
    whole = _standing_alone(text, syntax, text[: text.index(">") + 1])
    with suppress(RecordError):
        return (data := whole.encode(errors="replace")), parse(data)
    whole = _standing_alone(whole, syntax, " ".join(re.findall(r"<[^<>]*>", whole)))
    with suppress(RecordError):
        return (data := whole.encode(errors="replace")), parse(data)
    data = syntax.bare_bracket.sub("&lt;", _ENTITY.sub(_entity, ILLEGAL.sub(" ", whole))).encode()
    repairs.append("A bare &, a bare < or a character that XML forbids was mended.")
    return data, parse(data)


def _item(text: str, syntax: Syntax, place: str) -> Item | Rejected:
    repairs: list[str] = []
    try:
        data, element = _parsed(text, syntax, repairs)
        marc = syntax.read(element, repairs)
    except RecordError as error:
        number = re.search(r"""(?:tag|c)=["']001["'][^<>]*>([^<>&]{1,100})<""", text)
        raw = text.encode(errors="replace")
        return Rejected(place=place, reason=str(error), data=raw, id=number[1].strip() if number else "")
    name = "pmb" if syntax is PMB else "marcxchange" if marc.unimarc else "marc21"
    return item_of(marc, Original(name, data), place, repairs)


def scan(stream: BinaryIO, options: ReadOptions, syntax: Syntax) -> Iterator[Item | Rejected]:
    number = 0
    root: re.Match[str] | None = None
    tail = ""
    for is_record, text in _cut(_unpacked(filter(None, _text(stream, options))), syntax):
        if is_record:
            number += 1
            tail = ""
            yield _item(text, syntax, f"record {number}")
        elif text.strip():
            root = root or (None if number else _ROOT.search(text))
            tail = (tail + text.rstrip())[-_OVERLAP:]
            for message in _DIAGNOSTIC.findall(text) if "diagnostic" in text else ():
                options.warn(f"After record {number} the server sent an error: {unescape(message).strip()}")
            if lost := re.search(rf"<{_PREFIX}(?:datafield|f c=)", text):
                reason = "Fields stand outside any record: a start tag is missing or damaged."
                data = text[lost.start() :].encode(errors="replace")
                yield Rejected(place=f"after record {number}", reason=reason, data=data)
    unclosed = root and not root[2] and f"</{root[1]}" not in tail
    if unclosed or (not root and number and "<" in tail and "</" not in tail):
        raise FileError(f"The file is cut off after record {number}. Export or copy it again.")
