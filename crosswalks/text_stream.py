"""Text files of any size and encoding, a line at a time."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from crosswalks import encodings
from crosswalks.errors import FileError, UsageError
from crosswalks.registry import ReadOptions

CHUNK = 256 << 10
MAX_RECORD = 16 << 20  # characters in one line or record
# How far to read on, after the first byte that is not UTF-8, before naming the code page.
LOOK_AHEAD = 16
# The repair of a last record that lacks its end mark. Nothing is deleted on the word of such a file.
MAY_BE_CUT = "the last record has no end mark"


def head_text(head: bytes) -> str:
    """The start of a file, read well enough to tell its format."""
    text = head.decode(encodings.wide_encoding(head) or "utf-8", "replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def text_lines(stream: BinaryIO, options: ReadOptions) -> Iterator[str]:
    return lines_of(text_chunks(stream, options))


def lines_of(chunks: Iterator[str]) -> Iterator[str]:
    """Lines that end in a plain newline; the last may lack it. Marks of files joined end to end go."""
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    rest = ""
    for chunk in chunks:
        *lines, rest = (rest + newlines.decode(chunk.replace("\ufeff", ""))).split("\n")
        for line in lines:
            yield line + "\n"
        if len(rest) > MAX_RECORD:
            raise FileError(f"A line is longer than {MAX_RECORD >> 20} MiB, which is the limit.")
    if rest := rest.rstrip("\x1a\0") + newlines.decode("", final=True):
        yield rest


def text_chunks(stream: BinaryIO, options: ReadOptions) -> Iterator[str]:
    """The text in pieces. A code page is guessed only if none was given, and the user is told."""
    chunks = _chunks(stream)
    head = next(chunks, b"")
    encoding = encodings.wide_encoding(head)
    if encoding is None and options.encoding and not head.startswith(codecs.BOM_UTF8):
        encoding = encodings.canonical(options.encoding)
    chunks = chain([head], chunks)
    return _decoded(chunks, encoding) if encoding else _detected(_whole_lines(chunks), options)


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    """Full chunks, and before any failure the bytes that came ahead of it."""
    read = getattr(stream, "read1", stream.read)
    chunk = b""
    try:
        while more := read(CHUNK):
            chunk += more
            if len(chunk) >= CHUNK:
                yield chunk
                chunk = b""
    except FileError:
        yield chunk
        raise
    yield chunk


def _decoded(chunks: Iterator[bytes], encoding: str) -> Iterator[str]:
    try:
        decoder = codecs.getincrementaldecoder(encoding)()
    except LookupError:
        raise UsageError(f"The encoding {encoding} is for MARC records only.") from None
    line = 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object[: error.start].count(b"\n")
        raise FileError(
            f"Line {line} is not {encoding} text. Name the right encoding with --encoding."
        ) from None
    except UnicodeError:
        raise FileError(f"The text is not {encoding}. Name the right encoding with --encoding.") from None


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        rest += chunk
        end = max(rest.rfind(b"\n"), rest.rfind(b"\r")) + 1
        if not end and len(rest) > 4 * CHUNK:
            end = rest.rfind(b" ") + 1 or len(rest)
        yield rest[:end]
        rest = rest[end:]
    yield rest


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _detected(blocks: Iterator[bytes], options: ReadOptions) -> Iterator[str]:
    utf8_lines = 0
    for block in blocks:
        try:
            text = block.decode()
        except UnicodeDecodeError:
            break
        utf8_lines += len(text) != len(block)
        yield text
    else:
        return
    ahead = [block, *(more for _, more in zip(range(LOOK_AHEAD), blocks, strict=False))]
    accented = [line for one in ahead for line in one.splitlines() if not line.isascii()]
    legacy = [line for line in accented if not _is_utf8(line)]
    # A line in a code page passes for UTF-8 now and then; many such lines mean that files were joined.
    mixed = utf8_lines > 0 or len(legacy) < 0.8 * len(accented)
    guess = encodings.guess(b"\n".join(legacy)[: 4 * CHUNK])
    encoding = "cp1252" if guess.encoding.startswith("utf") else guess.encoding
    rivals = f" It could as well be {' or '.join(guess.rivals)}." if guess.rivals else ""
    options.warn(
        f"{'Some of the' if mixed else 'The'} text is not UTF-8, and was read as {encoding}.{rivals}"
        " If letters come out wrong, name the right one with --encoding."
    )
    for block in chain(ahead, blocks):
        if mixed:
            yield "".join(_either(line, encoding) for line in block.splitlines(keepends=True))
        else:
            yield block.decode(encoding, "replace")


def _either(line: bytes, encoding: str) -> str:
    """A line that holds some UTF-8 keeps it, and only its stray bytes are read in the code page."""
    text = line.decode(errors="surrogateescape")
    stray = sum("\udc80" <= letter <= "\udcff" for letter in text) if not _is_utf8(line) else 0
    if stray and len(line) - len(text) < stray:
        return line.decode(encoding, "replace")
    return text.translate(_stray_bytes(encoding)) if stray else text


def _stray_bytes(encoding: str) -> dict[int, str]:
    return {0xDC00 + byte: bytes([byte]).decode(encoding, "replace") for byte in range(0x80, 0x100)}
