"""Expanding a body by what its bytes are, whatever the headers say, up to a limit."""

from isal import isal_zlib

from oaigateway.client.errors import CutOffError, LimitError, TooLargeError

_GZIP = b"\x1f\x8b"
_MAX_LAYERS = 3  # an application and the web server in front of it may each compress
_MAX_MEMBERS = 10_000


def size_text(size: int) -> str:
    return f"{size >> 20} MiB" if size >= 1 << 20 else f"{size:,} bytes"


def expand(body: bytes, declared: str, limit: int) -> tuple[bytes, str]:
    """The plain body, and how it was compressed."""
    found = ""
    if "deflate" in declared.lower() and not body.startswith((_GZIP, b"<", b"\xef\xbb\xbf")) and body:
        has_header = body[0] & 15 == 8 and int.from_bytes(body[:2]) % 31 == 0
        body, found = _inflate(body, 15 if has_header else -15, limit)[0], "deflate"
    for _ in range(_MAX_LAYERS):
        if not body.startswith(_GZIP):
            break
        body, found = _gunzip(body, limit), "gzip"
    return body, found


def _gunzip(data: bytes, limit: int) -> bytes:
    members: list[bytes] = []
    size = 0
    while data.startswith(_GZIP):
        if len(members) == _MAX_MEMBERS:
            raise LimitError(f"The response is compressed in more than {_MAX_MEMBERS:,} parts.")
        member, data = _inflate(data, 31, limit, size)
        members.append(member)
        size += len(member)
    return b"".join(members)


def _inflate(data: bytes, window: int, limit: int, used: int = 0) -> tuple[bytes, bytes]:
    stream = isal_zlib.decompressobj(window)
    try:
        plain = stream.decompress(data, limit - used + 1)
    except isal_zlib.error:  # type: ignore[misc]
        raise CutOffError("The response's compressed data is damaged.") from None
    if used + len(plain) > limit:
        raise TooLargeError(f"The response expands to more than the limit of {size_text(limit)}.")
    if not stream.eof:
        raise CutOffError("The response is cut off: its compressed data stops part-way.")
    return plain, stream.unused_data
