"""MARC-8 and ISO 5426, the character sets of older catalogues. In both, an accent precedes its letter."""

import re
from functools import cache

REPLACEMENT = "\ufffd"
_ACCENTS_FIRST = re.compile("([\u0300-\u036f\ufe20-\ufe23]+)([^\u0300-\u036f\ufe20-\ufe23])")

_ISO_5426 = dict.fromkeys(range(0x80, 0x100), REPLACEMENT) | {
    start + at: letter
    for start, letters in (
        (0x88, "\x98\x9c"),
        (0x98, "\x98"),
        (0x9C, "\x9c"),
        (0xA0, "\xa0¡„£$¥†§′‘“«♭©℗®ʻʼ‚"),
        (0xB6, "‡·″’”»♯ʹʺ¿"),
        (
            0xC0,
            "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
        ),
        (0xD0, "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d"),
        (0xDD, "\ufe20\ufe21\ufe23"),
        (0xE1, "ÆĐ"),
        (0xE6, "Ĳ"),
        (0xE8, "ŁØŒ"),
        (0xEC, "Þ"),
        (0xF1, "æđð"),
        (0xF5, "ıĳ"),
        (0xF8, "łøœßþ"),
    )
    for at, letter in enumerate(letters)
}

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_ESCAPE = re.compile(rb"\x1b(?:([sgbp])|(\$?[(,)\-]|\$)!?([1-4BENQS]))")
# How MARC-8 carries a character that it has no code for. Some exports leave a stray `%x` in it.
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5})(?:%x)?;")


def decode_iso5426(data: bytes) -> str:
    # The French national library writes the degree sign as a ring above a space.
    text = data.decode("latin-1").translate(_ISO_5426).replace("\u030a ", "°")
    return _tied(_ACCENTS_FIRST.sub(r"\2\1", text))


def _tied(text: str) -> str:
    """Unicode writes a tie over two letters as one mark, where these sets have two halves."""
    return (
        text.replace("\ufe20", "\u0361")
        .replace("\ufe21", "")
        .replace("\ufe22", "\u0360")
        .replace("\ufe23", "")
    )


def has_escapes(data: bytes) -> bool:
    return b"\x1b" in data and _ESCAPE.search(data) is not None


@cache
def _character_set(final: int) -> dict[int, tuple[str, bool]]:
    """Letters by their seven-bit code, each with whether it is an accent."""
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    found = {code & 0x7F7F7F: (chr(point), bool(accent)) for code, (point, accent) in CODESETS[final].items()}
    if final == _EAST_ASIAN:
        found |= {code: (chr(point), False) for code, point in ODD_MAP.items()}
    return found


@cache
def _default_sets() -> dict[int, str]:
    ansel = _character_set(_ANSEL)
    table = {code: ansel.get(code & 0x7F, (REPLACEMENT, False))[0] for code in range(0x80, 0x100)}
    return table | {0xA0: "\xa0"}


def decode_marc8(data: bytes) -> str:
    if b"\x1b" in data:
        text = _with_escapes(data)
    else:
        text = _ACCENTS_FIRST.sub(r"\2\1", data.decode("latin-1").translate(_default_sets()))
    return _tied(_REFERENCE.sub(_referenced, text) if "&#x" in text else text)


def _referenced(match: re.Match[str]) -> str:
    letter = chr(int(match[1], 16))
    return match[0] if letter < " " or "\ud800" <= letter <= "\udfff" else letter


def _with_escapes(data: bytes) -> str:
    sets = [_ASCII, _ANSEL]
    letters: list[str] = []
    accents: list[str] = []
    at = 0
    while at < len(data):
        byte = data[at]
        if byte == 0x1B and (escape := _ESCAPE.match(data, at)):
            if escape[1]:
                sets[0] = _ASCII if escape[1] == b"s" else escape[1][0]
            else:
                sets[escape[2][-1:] in b")-"] = escape[3][0]
            at = escape.end()
            continue
        letter, is_accent, width = _letter(data, at, sets[byte >> 7])
        at += width
        if is_accent:
            accents.append(letter)
        else:
            letters += (letter, *accents)
            accents.clear()
    return "".join(letters + accents)


def _letter(data: bytes, at: int, final: int) -> tuple[str, bool, int]:
    byte = data[at]
    if byte <= 0x20:
        return REPLACEMENT if byte == 0x1B else chr(byte), False, 1
    if 0x80 <= byte <= 0xA0:
        return _default_sets()[byte], False, 1
    if final == _EAST_ASIAN:
        if found := _character_set(final).get(int.from_bytes(data[at : at + 3]) & 0x7F7F7F):
            return *found, 3
        whole = len(data) - at >= 3 and min(data[at : at + 3]) > 0x20
        if whole:
            return REPLACEMENT, False, 3
    # Records often forget to switch back for punctuation, or to Latin at all.
    fallback = (chr(byte), False) if byte < 0x80 else _character_set(_ANSEL).get(byte & 0x7F)
    return *(_character_set(final).get(byte & 0x7F) or fallback or (REPLACEMENT, False)), 1
