"""Saved responses of any size, read a few megabytes at a time."""

import codecs
from collections.abc import Iterator
from typing import BinaryIO

from oaigateway.client.decoding import KEEP_BYTES, codec_name, encoding_of
from oaigateway.client.errors import CutOffError, LimitError
from oaigateway.client.response import Response, parse_response
from oaigateway.client.salvage import ROOT_END, ROOT_START, opening, record_starts

PIECE = 1 << 20
MAX_PIECE = 100 << 20


def read_saved(stream: BinaryIO, encoding: str | None = None) -> Iterator[Response]:
    """One response, or several in a row. If it is cut off, the whole records come first, then the error."""
    place = 1
    for piece in _pieces(_utf8_chunks(stream, encoding)):
        try:
            response = parse_response(piece, encoding="utf-8")
        except CutOffError as error:
            if error.response:
                error.response.first_place = place
                place += len(error.response)
                yield error.response
            raise CutOffError(f"The response is cut off after {place - 1:,} whole records.") from None
        response.first_place = place
        place += len(response)
        yield response


def _utf8_chunks(stream: BinaryIO, encoding: str | None) -> Iterator[bytes]:
    chunk = stream.read(PIECE)
    name = encoding or encoding_of(chunk)
    decoder = None if codec_name(name) == "utf-8" else codecs.getincrementaldecoder(name)(KEEP_BYTES)
    while chunk:
        yield decoder.decode(chunk).encode(errors="replace") if decoder else chunk
        chunk = stream.read(PIECE)


def _pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Documents, the long ones split between records and each part given the envelope."""
    buffer, enough, any_yet = b"", PIECE, False
    for chunk in chunks:
        buffer += chunk
        if len(buffer) < enough:
            continue
        buffer, whole = _whole_documents(buffer)
        yield from whole
        any_yet = any_yet or bool(whole)
        if not any_yet and not ROOT_START.search(buffer):
            break
        if opened := opening(buffer):
            inside, closing = opened
            # CDATA that closes in the next chunk may quote a record.
            quoted = buffer.rfind(b"<![CDATA[", max(buffer.rfind(b"]]>"), len(buffer) - PIECE, 0))
            starts = [at for at in record_starts(buffer, inside) if quoted < 0 or at < quoted]
            if len(starts) > 1:
                yield buffer[: starts[-1]] + closing
                buffer = buffer[:inside] + buffer[starts[-1] :]
        if len(buffer) > MAX_PIECE:
            raise LimitError(f"One record is larger than the limit of {MAX_PIECE >> 20} MiB.")
        enough = min(max(PIECE, 2 * len(buffer)), MAX_PIECE + 1)
    buffer, whole = _whole_documents(buffer)
    yield from whole
    if ROOT_START.search(buffer) or not (any_yet or whole):
        yield buffer


def _whole_documents(buffer: bytes) -> tuple[bytes, list[bytes]]:
    """What is left, and the documents that end in the buffer."""
    documents, start = [], 0
    for end in ROOT_END.finditer(buffer) if b"OAI-PMH" in buffer else ():
        if buffer.rfind(b"<![CDATA[", start, end.start()) <= buffer.rfind(b"]]>", start, end.start()):
            documents.append(buffer[start : end.end()])
            start = end.end()
    return buffer[start:], documents
