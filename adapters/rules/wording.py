"""Rules that change the letters of a text."""

import html
import re
from collections.abc import Callable
from html.entities import html5
from typing import Literal

from msgspec import structs

from adapters.notes import LEFT, Note
from adapters.options import OptionError, pattern
from adapters.rule import Options, Setup, ValueRule, Verdict, reworded
from crosswalks import identifiers
from crosswalks.model import Value
from crosswalks.text import clean, has_cyrillic, to_latin

MAX_ROUNDS = 12

_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|[A-Za-z][A-Za-z\d]{1,30});")
_ATTRIBUTES = r"""(?:\s+[\w:-]+\s*=\s*(?:"[^"<>]*"|'[^'<>]*'|[^\s"'<>]+))*\s*/?>"""
_INLINE = re.compile(
    r"</?(?:a|b|i|u|s|em|strong|span|font|sub|sup|inf|small|big|tt|code|cite|abbr|italic|bold|sc|scp|img"
    rf"|underline|(?:mml|o|st1):\w+|jats:(?!p\b|title|sec|list)[\w-]+){_ATTRIBUTES}|<!--[^<>]*-->",
    re.IGNORECASE,
)
_BLOCK = re.compile(
    rf"</?(?:p|br|hr|div|li|ul|ol|h[1-6]|table|tbody|tr|td|th|blockquote|pre|jats:[\w-]+){_ATTRIBUTES}",
    re.IGNORECASE,
)
# UTF-8 that was read as Windows-1252 or Latin-1: a lead byte's letter, and a following byte's sign.
_MISREAD = re.compile("[ÂÃÄÅÐÑâ][\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]")
_AS_BYTES = {ord(bytes([byte]).decode("cp1252", "ignore") or chr(byte)): byte for byte in range(0x80, 0xA0)}

_CYRILLIC = "љњџабвгдђежзијклмнопрстћуфхцчш"
_TO_CYRILLIC = {to_latin(letter): letter for letter in _CYRILLIC}
_LATIN_LETTER = re.compile("|".join(_TO_CYRILLIC), re.IGNORECASE)
_SERBIAN_WORD = re.compile(f"(?:{_LATIN_LETTER.pattern})++", re.IGNORECASE)


def _settled(text: str, change: Callable[[str], str]) -> str | None:
    """The text once the change has no more effect, or None if that does not happen."""
    longest = 4 * len(text) + 10_000
    for _ in range(MAX_ROUNDS):
        before, text = text, change(text)
        if text == before:
            return text
        if len(text) > longest:
            break
    return None


def _cleaned(text: str) -> str:
    if not text.isascii() and _MISREAD.search(text):
        try:
            text = clean(text.translate(_AS_BYTES).encode("latin-1").decode())
        except UnicodeError:
            text = text.strip()
    if "&" in text:
        text = clean(_ENTITY.sub(_character, text))
    if "<" in text:
        text = _BLOCK.sub(" ", _INLINE.sub("", text))
    return " ".join(text.split()) if "  " in text or not text.isprintable() else text.strip()


def _character(match: re.Match[str]) -> str:
    # html.unescape alone would also read the start of an unknown name: "&notes;" as "¬es;".
    return html.unescape(match[0]) if match[0][1] == "#" else html5.get(match[0][1:], match[0])


class Clean(ValueRule):
    """Takes out HTML tags and entities, repeated spaces, and the traces of a wrong encoding."""

    default_terms = (
        *("title", "subtitle", "alternative_title", "creator", "contributor", "publisher"),
        *("subject", "description", "source", "host_title", "coverage", "rights"),
    )
    tunable = True
    sign = r"[^ -%'-;=-~]|  |^ | $"  # anything but plain ASCII, & and <

    def correct(self, value: Value) -> Verdict | None:
        text = _settled(value.text, _cleaned)
        if text is None or text == value.text or identifiers.is_url(value.text):
            return None
        return reworded(value, text, "markup, stray spaces or misread letters")


class ReplaceOptions(Options, kw_only=True):
    # One of the two: a text as it stands, or a regular expression.
    text: str | None = None
    pattern: str | None = None
    by: str


class Replace(ValueRule):
    options_type = ReplaceOptions

    def __init__(self, options: ReplaceOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        if bool(options.text) == bool(options.pattern):
            raise OptionError("replace needs either a text or a pattern")
        self._pattern = pattern(options.pattern or re.escape(options.text or ""), "pattern")
        self._by = options.by if options.pattern else options.by.replace("\\", "\\\\")
        try:
            self._pattern.sub(self._by, "")
        except (re.error, IndexError) as error:
            raise OptionError(f"by does not fit the pattern: {error}", "by") from None
        if options.text and options.text in options.by:
            # What has been replaced already is passed over.
            self._pattern = re.compile(f"{re.escape(options.by)}|{self._pattern.pattern}")
        self._reason = f"'{options.text or options.pattern}' becomes '{options.by}'"

    def correct(self, value: Value) -> Verdict | None:
        if not self._pattern.search(value.text):
            return None

        def change(text: str) -> str:
            wanted = not self.accepts or self.accepts(structs.replace(value, text=text))
            return clean(self._pattern.sub(self._by, text)) if wanted and text else text

        text = _settled(value.text, change)
        if text is None:
            message = "the replacement would apply to its own result for ever; narrow it with ignoring"
            return Verdict(note=Note(LEFT, value.term, value.text, message))
        return reworded(value, text, self._reason)


class TransliterateOptions(Options, kw_only=True):
    to: Literal["latin", "cyrillic"] = "latin"
    # Only values that link to a resource, whose spelling is that resource's and not the work's.
    linked: bool = False


class Transliterate(ValueRule):
    """Between Serbian Cyrillic and Latin."""

    options_type = TransliterateOptions

    def __init__(self, options: TransliterateOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._latin = options.to == "latin"
        self._linked = options.linked
        self.sign = "[Ѐ-ӿ]" if self._latin else ""

    def correct(self, value: Value) -> Verdict | None:
        if (self._linked and not (value.link or value.id("uri"))) or identifiers.is_url(value.text):
            return None
        if self._latin and not has_cyrillic(value.text):
            return None
        write = to_latin if self._latin else _to_cyrillic
        text, name = write(value.text), value.name
        if text == value.text or not text.strip():
            return None
        if name:
            name = structs.replace(name, family=write(name.family), given=write(name.given))
        reason = "in Latin letters" if self._latin else "in Cyrillic letters"
        return Verdict((structs.replace(value, text=text.strip(), name=name),), reason)


def _to_cyrillic(text: str) -> str:
    """A word with a letter that Serbian lacks is foreign, and stays."""

    def letter(match: re.Match[str]) -> str:
        found = _TO_CYRILLIC.get(match[0].lower(), match[0])
        return found.upper() if match[0][0].isupper() else found

    def word(match: re.Match[str]) -> str:
        return _LATIN_LETTER.sub(letter, match[0]) if _SERBIAN_WORD.fullmatch(match[0]) else match[0]

    return re.sub(r"https?://\S+|\w+", word, text)
