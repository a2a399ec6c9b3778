"""Making broken XML well-formed without losing text. What would need a guess is left broken."""

import re
from collections.abc import Callable
from html.entities import html5
from typing import NamedTuple
from urllib.parse import quote

from crosswalks.xml import ILLEGAL, XSI
from oaigateway.client.decoding import joined, mend_utf8

MAX_DEPTH = 256  # libxml2 goes no deeper
MAX_MARKS = 1_000_000  # of < and &; a fragment with more is left as it is

_NAME = r"[^\W\d][\w.-]*+(?::[^\W\d][\w.-]*+)?+"
_VALUE = r"""(?:"[^"<]*+"|'[^'<]*+'|"[^">]*+"|'[^'>]*+')"""
_ATTRIBUTE = re.compile(rf"({_NAME})\s*=\s*({_VALUE})")
_TAG = re.compile(rf"<(/?)({_NAME})((?:\s*+{_NAME}\s*+=\s*+{_VALUE})*+)\s*+(/?)>")
_SPECIAL = re.compile(r"<!\[CDATA\[|<!--|<\?[A-Za-z]")
_REFERENCE = re.compile(r"&(?:#([0-9]{1,8});|#[xX]([0-9a-fA-F]{1,8});|([A-Za-z][A-Za-z0-9]{0,31});)?")
_HALVES = re.compile(
    r"&#(5[56][0-9]{3}|x[dD][89abAB][0-9a-fA-F]{2});&#(5[67][0-9]{3}|x[dD][c-fC-F][0-9a-fA-F]{2});"
)
_HTML = frozenset(
    "a b big blockquote br center div em font h1 h2 h3 h4 h5 h6 hr i img li ol p pre small span strong sub"  # noqa: SIM905
    " sup table td th tr tt u ul".split()
)
_USUAL_NAMESPACES = {
    "xsi": XSI,
    "xlink": "http://www.w3.org/1999/xlink",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "dct": "http://purl.org/dc/terms/",
    "oai_dc": "http://www.openarchives.org/OAI/2.0/oai_dc/",
    "oai": "http://www.openarchives.org/OAI/2.0/",
    "marc": "http://www.loc.gov/MARC21/slim",
    "mods": "http://www.loc.gov/mods/v3",
    "dim": "http://www.dspace.org/xmlns/dspace/dim",
    "datacite": "http://datacite.org/schema/kernel-4",
    "oaire": "http://namespace.openaire.eu/schema/oaire/",
}
_ILLEGAL_NOTE = "A character that XML forbids became a space."
_MARKUP_NOTE = "Markup that is not XML was kept as text."


class _Open(NamedTuple):
    name: str
    at: int  # in the output
    written: str
    prefixes: frozenset[str]
    after_text: bool


def mend(
    fragment: bytes, *, prefixes: frozenset[str] = frozenset(), charset: str | None = None
) -> tuple[bytes, list[str]]:
    """The repaired fragment, and a sentence for each kind of fault. `prefixes` are declared around it."""
    if len(fragment) > MAX_MARKS and fragment.count(b"<") + fragment.count(b"&") > MAX_MARKS:
        return fragment, []
    mender = _Mender(prefixes | {"xml", "xmlns"})
    text, decoding = mend_utf8(fragment, charset)
    if decoding:
        mender.note(decoding)
    text, illegal = ILLEGAL.subn(" ", text)
    if illegal:
        mender.note(_ILLEGAL_NOTE)
    return mender.run(text).encode(), list(mender.notes)


class _Mender:
    def __init__(self, prefixes: frozenset[str]) -> None:
        self.notes: dict[str, None] = {}
        self._outer = prefixes
        self._out: list[str] = []
        self._open: list[_Open] = []
        self._after_text = False
        self._unclosed: set[str] = set()

    def note(self, what: str) -> None:
        self.notes[what] = None

    def run(self, text: str) -> str:
        at = 0
        while (start := text.find("<", at)) >= 0:
            self._text(text[at:start])
            if len(self._open) > MAX_DEPTH and not self._drop_unclosed_html():
                return "".join(self._out) + text[start:]
            if tag := _TAG.match(text, start):
                (self._end_tag if tag[1] else self._start_tag)(tag)
                at = tag.end()
            else:
                at = self._special(text, start)
        self._text(text[at:])
        return "".join(self._out)

    def _text(self, text: str) -> None:
        if "]]>" in text:
            self.note(_MARKUP_NOTE)
        self._after_text = self._after_text or bool(text.strip())
        self._out.append(_references(text, self.note).replace("]]>", "]]&gt;"))

    def _special(self, text: str, start: int) -> int:
        """CDATA, a comment, a processing instruction, or a `<` that is only text. Returns where it ends."""
        if opening := _SPECIAL.match(text, start):
            closing = {"[": "]]>", "-": "-->"}.get(opening[0][-1], "?>")
            end = -1 if closing in self._unclosed else text.find(closing, opening.end())
            if end >= 0:
                whole = text[start : end + len(closing)]
                if re.match(r"<\?xml\s", whole, re.IGNORECASE):
                    self.note("An XML declaration inside the document was removed.")
                elif closing == "-->" and "--" in whole[4:-2]:
                    self.note("A comment had two hyphens in a row.")
                    self._out.append(f"<!--{whole[4:-3].replace('-', '- ')}-->")
                else:
                    self._out.append(whole)
                return end + len(closing)
            self._unclosed.add(closing)
        self.note("A bare < was escaped.")
        self._out.append("&lt;")
        self._after_text = True
        return start + 1

    def _start_tag(self, tag: re.Match[str]) -> None:
        name, attributes = tag[2], self._attributes(tag[3])
        prefixes = self._open[-1].prefixes if self._open else self._outer
        if declared := {key[6:] for key in attributes if key.startswith("xmlns:")}:
            prefixes |= declared
        for prefix in sorted({one.partition(":")[0] for one in (name, *attributes) if ":" in one} - prefixes):
            self.note(f"The prefix {prefix[:40]} was not declared.")
            namespace = _USUAL_NAMESPACES.get(prefix, f"urn:x-undeclared:{quote(prefix)}")
            attributes[f"xmlns:{prefix}"] = f'"{namespace}"'
            prefixes |= {prefix}
        if not tag[4]:
            self._open.append(_Open(name, len(self._out), tag[0], prefixes, self._after_text))
            self._after_text = False
        self._out.append(f"<{name}{''.join(f' {key}={value}' for key, value in attributes.items())}{tag[4]}>")

    def _attributes(self, written: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for key, value in _ATTRIBUTE.findall(written):
            if "<" in value:
                self.note("A bare < was escaped.")
            value = _references(value, self.note).replace("<", "&lt;")
            if key.startswith("xmlns") and re.search(r"[^!-~]", value):
                self.note("A namespace name was not a URI.")
                value = value[0] + quote(value[1:-1].strip(), safe="%/:=&?~#+!$,;@()*") + value[0]
            if found.get(key) == value:
                self.note("An attribute was given twice.")
            # Two different values stay, and the parser refuses the record.
            found[key if found.get(key, value) == value else f"{key} "] = value
        return found

    def _end_tag(self, tag: re.Match[str]) -> None:
        name, stack = tag[2], self._open
        depth = len(stack)
        while depth and stack[depth - 1].name != name and self._is_text(depth - 1):
            depth -= 1
        if depth and stack[depth - 1].name == name:
            while len(stack) > depth:
                self._keep_as_text(stack.pop())
            self._after_text = stack.pop().after_text
            self._out.append(tag[0])
        elif stack and name.lower() in _HTML:
            self._out.append(self._escaped(tag[0]))
        else:
            self._out.append(tag[0])

    def _is_text(self, depth: int) -> bool:
        """Whether an element that is never closed is part of a value, as in `a <br> b` or `<Untitled>`."""
        element = self._open[depth]
        if not depth or ":" in element.name:
            return False
        parent = self._open[depth - 1].name
        in_dublin_core = parent.startswith(("dc:", "dcterms:"))
        return element.after_text or element.name.lower() in _HTML or in_dublin_core

    def _drop_unclosed_html(self) -> bool:
        """Hundreds of `<br>` in one value are not deep nesting."""
        before = len(self._open)
        while len(self._open) > 1 and self._open[-1].name.lower() in ("br", "p", "li", "hr", "img"):
            self._keep_as_text(self._open.pop())
        return len(self._open) < before

    def _keep_as_text(self, element: _Open) -> None:
        self._out[element.at] = self._escaped(element.written)

    def _escaped(self, markup: str) -> str:
        self.note(_MARKUP_NOTE)
        return _references(markup, self.note).replace("<", "&lt;").replace(">", "&gt;")


def _references(text: str, note: Callable[[str], None]) -> str:
    if "&" not in text:
        return text

    def whole(halves: re.Match[str]) -> str:
        high, low = (int(half[1:], 16) if half[0] == "x" else int(half) for half in halves.groups())
        if not 0xD800 <= high < 0xDC00 <= low < 0xE000:
            return halves[0]
        note("A character written as two surrogates was joined.")
        return joined(chr(high) + chr(low))

    def legal(reference: re.Match[str]) -> str:
        decimal, hexadecimal, name = reference.groups()
        if decimal or hexadecimal:
            code = int(decimal) if decimal else int(hexadecimal, 16)
            if code > 0x10FFFF or ILLEGAL.match(chr(code)):
                note(_ILLEGAL_NOTE)
                return " "
            if "X" in reference[0]:
                note("A character reference had a capital X.")
            return f"&#{code};"
        if name in ("amp", "lt", "gt", "quot", "apos"):
            return reference[0]
        if name and f"{name};" in html5:
            note("An HTML entity became its character.")
            return "".join(f"&#{ord(character)};" for character in html5[f"{name};"])
        note("A bare & was escaped.")
        return f"&amp;{reference[0][1:]}"

    return _REFERENCE.sub(legal, _HALVES.sub(whole, text))
