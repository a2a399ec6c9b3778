"""From a document's bytes to UTF-8, by its byte order mark or XML declaration."""

import codecs
import html
import re

_DECLARED = re.compile(rb"""<\?xml[^<>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0\0\0", "utf-32-le"),
    (b"\0\0\0<", "utf-32-be"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_SURROGATE_PAIR = re.compile(rb"\xed[\xa0-\xaf][\x80-\xbf]\xed[\xb0-\xbf][\x80-\xbf]")
_NOT_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7")
WESTERN = "cp1252"


def _western_byte(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode(WESTERN, "ignore") or byte.decode("latin-1"), error.start + 1


KEEP_BYTES = "oaigateway.western"
codecs.register_error(KEEP_BYTES, _western_byte)


def codec_name(label: str | None) -> str | None:
    try:
        name = codecs.lookup(label or "?").name
        b"<a/>".decode(name)
    except (LookupError, ValueError):
        return None
    if name in _NOT_CHARSETS:
        return None
    # Text labelled Latin-1 has Windows quotation marks far more often than control characters.
    return {"iso8859-1": WESTERN, "ascii": "utf-8", "utf-8-sig": "utf-8"}.get(name, name)


def encoding_of(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    declared = _DECLARED.search(data, 0, 4096)
    found = codec_name(declared[1].decode()) if declared else None
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return found if found and b"<a/>".decode(found) == "<a/>" else "utf-8"


def to_utf8(data: bytes, encoding: str) -> bytes:
    """Bytes that claim to be UTF-8 stay as they are, for `mend_utf8` to judge record by record."""
    return data if encoding == "utf-8" else data.decode(encoding, KEEP_BYTES).encode(errors="replace")


def mend_utf8(data: bytes, charset: str | None = None) -> tuple[str, str | None]:
    """The text, and the repair if there was one. Stray bytes are read in `charset` or as Windows-1252."""
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        pass
    data = _SURROGATE_PAIR.sub(lambda pair: joined(pair[0].decode(errors="surrogatepass")).encode(), data)
    fallback = codec_name(charset) or WESTERN
    if fallback.startswith("utf"):
        fallback = WESTERN
    text = _STRAY_BYTES.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode(fallback, KEEP_BYTES),
        data.decode(errors="surrogateescape"),
    )
    return text, f"Bytes that are not UTF-8 were read as {fallback.replace('cp125', 'windows-125')}."


def joined(surrogates: str) -> str:
    """The character that Java and JavaScript write as two halves."""
    return surrogates.encode("utf-16", "surrogatepass").decode("utf-16")


def excerpt(text: str) -> str:
    """The first words of a page, for a message."""
    text = (
        re.sub(r"(?is)<(script|style)\b.*?(?:</\1>|\Z)|<!--.*?(?:-->|\Z)|<[^<>]*>", " ", text[:16384])
        if text
        else ""
    )
    words = " ".join("".join(c if c.isprintable() else " " for c in html.unescape(text)).split())
    return f'"{words[:160]}{"..." if len(words) > 160 else ""}"' if words else "no text"
