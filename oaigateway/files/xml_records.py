"""Records of any known XML format, under any wrapper. Each is parsed alone, so a fault stays in it."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO, NamedTuple

from lxml import etree

from crosswalks.dublin_core import DC
from crosswalks.encodings import wide_encoding
from crosswalks.model import Item, Original, Rejected
from crosswalks.registry import ReadOptions, format_for_namespace
from crosswalks.text_stream import MAX_RECORD, head_text, text_chunks
from crosswalks.xml import parse
from oaigateway.client.errors import ClientError
from oaigateway.client.payloads import OAI, format_of
from oaigateway.client.repair import MAX_DEPTH, mend
from oaigateway.client.response import parse_response
from oaigateway.errors import FileError, RecordError

_FLAT = (DC, "http://purl.org/dc/terms/")
_ROOTS = frozenset({"dc", "qdc", "qualifieddc", "simpledc"})
_WRAPPER = re.compile(r"(?i).*collection|records|resources")
_ATTRIBUTES = r"""((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)"""
_SKIPPED = r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)"
_TAG = re.compile(rf"{_SKIPPED}|<(/?)([^\W\d][\w.:-]*+){_ATTRIBUTES}>", re.DOTALL)
_DECLARED = re.compile(r"""xmlns(?::([\w.-]+))?\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_HEADER = re.compile(r"\s*<(?:[\w.-]+:)?header\b")
_AHEAD = 64 << 10


class _Open(NamedTuple):
    name: str
    start: int
    namespaces: dict[str, str]


def is_xml(head: bytes) -> bool:
    return re.match(r"\s*<[?!\w]", head_text(head)) is not None


def scan_xml(
    head: bytes, stream: BinaryIO, options: ReadOptions, forced: str | None
) -> Iterator[Item | Rejected]:
    """`forced` names the format of records that show none, or only Dublin Core."""
    if not options.encoding and not wide_encoding(head):
        options = replace(options, encoding=_declared_encoding(head))
    count = 0
    for count, (text, namespaces, enveloped) in enumerate(_Splitter(text_chunks(stream, options)), 1):
        for found in _read(text, namespaces, enveloped, forced):
            found.place = f"record {count}"
            yield found
    root = re.search(r"<(?:[\w.-]+:)?([\w.-]+)[^<>]*>\s*(<?/?)", head_text(head))
    if not count and not (root and _WRAPPER.fullmatch(root[1]) and root[2] != "<"):
        raise UnknownXmlError(root[1][:60] if root else "")


class UnknownXmlError(FileError):
    def __init__(self, root: str) -> None:
        what = "a web page" if root.lower() == "html" else f"XML (<{root}>)"
        super().__init__(f"It is {what}, with no records of a known format in it.")


def _declared_encoding(head: bytes) -> str | None:
    """UTF-8 counts as undeclared, so that a file which only claims it is still read."""
    match = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head)
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf-8"
        if name.startswith(("utf", "ascii")) or b"<".decode(name) != "<":
            return None
    except (LookupError, UnicodeError):
        return None
    # Editors save as UTF-8 and leave the declaration as it was.
    text = head.decode(errors="replace")[:-1]
    return None if not text.isascii() and "\ufffd" not in text else "cp1252" if name == "iso8859-1" else name


class _Splitter:
    """Gives each record's text, the namespaces declared around it, and whether it has an OAI-PMH header."""

    def __init__(self, chunks: Iterator[str]) -> None:
        self._chunks = chunks
        self._text = ""
        self._open = [_Open("", -1, {})]
        self._damage: FileError | None = None

    def _more(self) -> bool:
        try:
            chunk = next(self._chunks, None)
        except FileError as error:  # the records before it come first
            self._damage, chunk = error, None
        self._text += chunk or ""
        return chunk is not None

    def _search(self, pattern: re.Pattern[str], at: int, since: int) -> re.Match[str] | None:
        """The next match that more text could not change."""
        while True:
            match = pattern.search(self._text, at)
            if match and match.end() + 200 < len(self._text):
                return match
            if len(self._text) - since > MAX_RECORD:
                raise FileError(f"A record is not closed within {MAX_RECORD >> 20} MiB, which is the limit.")
            if not self._more():
                return match

    def __iter__(self) -> Iterator[tuple[str, dict[str, str], bool]]:
        at = 0
        while tag := self._search(_TAG, at, at):
            at = tag.end()
            if tag[1]:
                names = [one.name for one in self._open]
                if tag[2] in names:
                    del self._open[len(names) - 1 - names[::-1].index(tag[2]) :]
            elif tag[2] and (found := self._start(tag)):
                record, enveloped = found
                at = self._end(record)
                yield self._text[record.start : at], self._open[-1].namespaces, enveloped
            if at > 4 * _AHEAD:
                cut = at - _AHEAD
                self._text, at = self._text[cut:], at - cut
                self._open = [one._replace(start=one.start - cut) for one in self._open]
        if self._damage:
            raise self._damage
        if len(self._open) > 1 and self._open[1].name.lower() != "html":
            raise FileError(f"The file ends before </{self._open[-1].name[:60]}>. Get a whole copy of it.")

    def _start(self, tag: re.Match[str]) -> tuple[_Open, bool] | None:
        """The record that this start tag shows to have begun, if any."""
        parent = self._open[-1]
        declared = {prefix: one or other for prefix, one, other in _DECLARED.findall(tag[3])}
        element = _Open(tag[2], tag.start(), parent.namespaces | declared if declared else parent.namespaces)
        prefix, _, name = element.name.rpartition(":")
        namespace = element.namespaces.get(prefix, DC if prefix == "dc" else "")
        if name.lower() == "record" and _HEADER.match(self._text, tag.end()):
            return element, True
        if name in _ROOTS:
            return element, False
        if namespace in _FLAT:
            if parent.start >= 0:
                return self._open.pop(), False
        elif namespace and not _WRAPPER.fullmatch(name) and format_for_namespace(namespace):
            return element, False
        if not tag[3].endswith("/"):
            self._open.append(element)
            if len(self._open) > MAX_DEPTH:
                raise FileError(f"The XML is nested more than {MAX_DEPTH} deep, which is the limit.")
        return None

    def _end(self, record: _Open) -> int:
        pattern = re.compile(rf"{_SKIPPED}|<(/?){re.escape(record.name)}(?=[\s/>]){_ATTRIBUTES}>", re.DOTALL)
        at, depth = record.start, 0
        while tag := self._search(pattern, at, record.start):
            if tag[2] is not None and not tag[2].endswith("/"):
                # Dublin Core never nests: the record before this one was not closed.
                if depth and not tag[1] and record.name.rpartition(":")[2] in _ROOTS:
                    return tag.start()
                depth += -1 if tag[1] else 1
            at = tag.end()
            if not depth:
                return at
        raise self._damage or FileError("The file ends inside a record. Get a whole copy of it.")


def _read(
    text: str, namespaces: dict[str, str], enveloped: bool, forced: str | None
) -> list[Item | Rejected]:
    data = text.encode(errors="replace")
    declared = "".join(
        f' xmlns{":" if prefix else ""}{prefix}="{uri.replace(chr(34), "%22")}"'
        for prefix, uri in namespaces.items()
    ).encode(errors="replace")
    try:
        if enveloped:
            data = re.sub(rb"\A<Record\b|</Record>\Z", lambda found: found[0].lower(), data)
            page = b'<OAI-PMH xmlns="%b"><ListRecords%b>%b</ListRecords></OAI-PMH>' % (
                OAI.encode(),
                declared,
                data,
            )
            return parse_response(page).items()
        repairs: list[str] = []
        try:
            payload = parse(b"<around%b>%b</around>" % (declared, data))[0]
        except RecordError:
            mended, repairs = mend(data, prefixes=frozenset(namespaces))
            payload = parse(b"<around%b>%b</around>" % (declared, mended))[0]
    except (RecordError, ClientError) as error:
        return [Rejected(place="", reason=str(error), data=data)]
    name = format_of(payload)
    if name in (None, "oai_dc", "qdc"):
        name = forced or name or "qdc"
    original = Original(str(name), etree.tostring(payload, encoding="UTF-8", with_tail=False))
    original.cache["element"] = payload
    return [Item(id="", original=original, repairs=tuple(repairs))]
