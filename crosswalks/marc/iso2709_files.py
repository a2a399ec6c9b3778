"""Files of ISO 2709 records. A damaged record costs itself alone."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from crosswalks import encodings
from crosswalks.errors import FileError, RecordError
from crosswalks.marc import iso2709
from crosswalks.marc.charset_choice import Chooser, evident, looks_unimarc
from crosswalks.marc.iso2709 import FIELD_END, RECORD_END
from crosswalks.marc.items import held_back, item_of
from crosswalks.model import Item, Original, Rejected
from crosswalks.registry import ReadOptions

CHUNK = 256 << 10
# Some systems write records far over the standard's 99,999 bytes.
MAX_RECORD = 4 << 20
# How far to read on, after a record of doubtful character set, for more evidence.
LOOK_AHEAD = 2 << 20

_LEADER = rb"[\d ]{5}[A-Za-z ]{2}[ -~]{3}[2 ][12 ][\d ]{5}[ -~]{7}"
_START = re.compile(_LEADER + rb"[0-9A-Za-z]{3}\d{9}")
_WHOLE_HEAD = re.compile(_LEADER + rb"(?:[0-9A-Za-z]{3}\d{9}){1,9000}+\x1e")
_DIRECTORY_END = re.compile(rb"(?:\d{12}){2}\x1e")
_PADDING = b" \t\r\n\x00\x1a\xef\xbb\xbf"


def _narrow(head: bytes) -> bytes:
    wide = encodings.wide_encoding(head)
    return head.decode(wide, "ignore").encode() if wide else head


def sniff(head: bytes, unimarc: bool) -> int:
    head = _narrow(head).lstrip(_PADDING)
    if head[:1] in b"<{[":
        return 0
    start = _START.match(head) or _WHOLE_HEAD.search(head)
    if not start:
        return 60 if not unimarc and b"\x1f" in head and _DIRECTORY_END.search(head) else 0
    first = head[start.start() :].partition(RECORD_END)[0]
    found = looks_unimarc(first)
    return 88 if found == unimarc else 70


def _chunks(stream: BinaryIO, options: ReadOptions) -> tuple[Iterator[bytes], str | None]:
    """The bytes, and their character set if it is known. UTF-16, as an editor may save, becomes UTF-8."""
    read = getattr(stream, "read1", stream.read)
    head = stream.read(4096)
    chunks = chain([head], iter(lambda: read(CHUNK), b""))
    given = encodings.canonical(options.encoding) if options.encoding else None
    if wide := encodings.wide_encoding(head) if FIELD_END + b"\0" in head or b"\0" in head[:4] else None:
        return (text.encode() for text in codecs.iterdecode(chunks, wide, "replace")), encodings.UTF_8
    if given and given.startswith(("utf-16", "utf-32")):
        raise FileError(f"The text is not {given}. Name the right encoding with --encoding, or leave it out.")
    return chunks, given


def _pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The file cut after each record terminator."""
    rest = b""
    for chunk in chunks:
        *pieces, rest = (rest + chunk).split(RECORD_END)
        for piece in pieces:
            yield piece + RECORD_END
        if len(rest) > MAX_RECORD:
            last = max((match.start() for match in _WHOLE_HEAD.finditer(rest)), default=0) or len(rest)
            yield rest[:last]
            rest = rest[last:]
    yield rest


def _records(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Where a piece is not as long as it says, look for other leaders in it."""
    for piece in pieces:
        if piece[:5] != b"%05d" % len(piece):
            piece = piece.lstrip(_PADDING.replace(b" ", b""))
            # Mail and some DOS programs break the lines.
            unwrapped = piece.translate(None, b"\r\n")
            piece = unwrapped if unwrapped[:5] == b"%05d" % len(unwrapped) else piece
        if piece[:5] == b"%05d" % len(piece) and piece.count(FIELD_END) * 12 < piece.find(FIELD_END):
            yield piece
            continue
        starts = [0, *(match.start() for match in _WHOLE_HEAD.finditer(piece) if match.start()), len(piece)]
        for at in range(len(starts) - 1):
            part = piece[starts[at] : starts[at + 1]]
            if part.strip(_PADDING + RECORD_END + FIELD_END):
                yield part


def _with_encodings(
    records: Iterator[bytes], given: str | None, options: ReadOptions
) -> Iterator[tuple[bytes, str]]:
    if given:
        yield from ((data, given) for data in records)
        return
    chooser = Chooser(options.warn)
    read = 0

    def learning() -> Iterator[tuple[int, bytes, str | None]]:
        nonlocal read
        for data in records:
            read += len(data)
            encoding = evident(data) if FIELD_END in data else encodings.UTF_8
            if encoding is None:
                chooser.learn(data)
            yield read, data, encoding

    known = held_back(learning(), lambda one: bool(one[2]) or chooser.sure or read - one[0] > LOOK_AHEAD)
    for number, (_, data, encoding) in enumerate(known, 1):
        yield data, encoding or chooser.choose(data, f"record {number}")


def scan(stream: BinaryIO, options: ReadOptions, unimarc: bool) -> Iterator[Item | Rejected]:
    chunks, given = _chunks(stream, options)
    number = 0
    cut_off = False
    for data, encoding in _with_encodings(_records(_pieces(chunks)), given, options):
        if len(data) < 200 and FIELD_END not in data and not data[:5].isdigit():
            where = f"after record {number}" if number else "before the first record"
            options.warn(f"{len(data)} stray bytes {where} were passed over: {data[:40]!r}.")
            continue
        number += 1
        repairs: list[str] = []
        try:
            marc = iso2709.parse(data, encoding, repairs, unimarc)
        except RecordError as error:
            cut_off = not data.endswith(RECORD_END)
            yield Rejected(place=f"record {number}", reason=str(error), data=data, id=_number_in(data))
            continue
        cut_off = False
        original = Original("unimarc" if marc.unimarc else "iso2709", data, encoding)
        yield item_of(marc, original, f"record {number}", repairs)
    if cut_off:
        raise FileError(f"The file ends in the middle of record {number}. Export or copy it again.")


def _number_in(data: bytes) -> str:
    """The 001 of a damaged record, so that the stored one is not taken for withdrawn."""
    fields = data.split(FIELD_END, 2)
    if data[24:27] != b"001" or len(fields) < 3:
        return ""
    number = fields[1].decode("latin-1").strip()
    return number if number.isprintable() and len(number) < 100 else ""
