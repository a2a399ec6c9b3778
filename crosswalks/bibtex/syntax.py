"""Entries and their fields.

The parser is our own because the libraries read a whole file at once, and drop entries that databases
really export: a key with a space in it, a brace that is never closed.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from crosswalks.errors import FileError, RecordError
from crosswalks.text_stream import MAX_RECORD

START = re.compile(r"(?:^|(?<=\}))[ \t,]{0,80}(?=@[ \t]?[A-Za-z]+[ \t]*(?:[{(]|$))", re.MULTILINE)
_HEAD = re.compile(r"@\s*([A-Za-z]+)\s*[{(]\s*")
_KEY = re.compile(r"([^,\n{}]*)(?:,|(?=\n|\}))")
_NAME = re.compile(r"(?:[\s,]|%[^\n]*+)*+([^\s=,{}\"#][^=,{}\"\n]{0,80}?)\s*=\s*")
_END = re.compile(r"(?:[\s,]|%[^\n]*+)*+[})]")
_BARE = re.compile(r"[^,#{}\")\n]*")
_JOIN = re.compile(r"\s*#\s*")
_MARKS = re.compile(r'\\.|[{}"]', re.DOTALL)
_LINE_FIELD = re.compile(r"^[ \t]*([A-Za-z][\w.:+-]{0,80})[ \t]*=[ \t]*", re.MULTILINE)


class Entry(NamedTuple):
    type: str
    key: str
    fields: list[tuple[str, str]]
    # The @string names that it uses.
    strings: list[str]
    # Where it ends in its text; what follows is a comment.
    end: int
    repaired: bool = False


def blocks(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The text from each `@type{` to the next, with its line number. So a fault stays in its entry."""
    block: list[str] = []
    start = size = 0
    for number, line in enumerate(lines, 1):
        at = 0
        for found in START.finditer(line) if "@" in line else ():
            if block and found.end() > at:
                block.append(line[at : found.start()])
            if any(block):
                yield start, "".join(block)
            block, start, size, at = [""], number, 0, found.end()
        if block:
            block.append(line[at:])
            size += len(line) - at
            if size > MAX_RECORD:
                raise FileError(f"The entry at line {start} is over {MAX_RECORD >> 20} MiB, the limit.")
    if block:
        yield start, "".join(block)


def parse(text: str, strings: Mapping[str, str]) -> Entry:
    head = _HEAD.match(text)
    if head is None:
        raise RecordError("No opening brace follows its type.")
    kind, at, key = head[1].lower(), head.end(), ""
    if kind in ("comment", "preamble"):
        return Entry(kind, "", [], [], len(text))
    if (
        kind != "string"
        and not re.match(r"[\w-]+\s*=", text[at : at + 90])
        and (found := _KEY.match(text, at))
    ):
        key, at = found[1].strip(), found.end()
    fields: list[tuple[str, str]] = []
    used: list[str] = []
    body = at
    while name := _NAME.match(text, at):
        value, at = _value(text, name.end(), strings, used)
        fields.append((name[1].lower(), value))
    end = _END.match(text, at)
    # A brace too many ends the entry early, and leaves its other fields outside.
    if end and not (text[end.end() :].lstrip(" \t}").startswith(",") and _LINE_FIELD.search(text, end.end())):
        return Entry(kind, key, fields, used, end.end())
    by_line = _by_line(text[body:], strings, used)
    return Entry(kind, key, max(by_line, fields, key=len), used, len(text.rstrip()), repaired=True)


def _value(text: str, at: int, strings: Mapping[str, str], used: list[str]) -> tuple[str, int]:
    parts, size = [], 0
    while True:
        if text.startswith(("{", '"'), at):
            end = _closing(text, at)
            parts.append(text[at + 1 : end])
            at = end + 1
        else:
            bare = _BARE.match(text, at)
            word, at = (bare[0].strip(), bare.end()) if bare else ("", at)
            if word.lower() in strings:
                used.append(word.lower())
            parts.append(strings.get(word.lower(), word))
        size += len(parts[-1])
        if size > MAX_RECORD or len(used) > 10_000:
            raise RecordError(f"A field is longer than {MAX_RECORD >> 20} MiB, which is the limit.")
        if not (join := _JOIN.match(text, at)):
            return "".join(parts), at
        at = join.end()


def _closing(text: str, start: int) -> int:
    quoted, depth = text[start] == '"', 0
    for mark in _MARKS.finditer(text, start + 1):
        if depth == 0 and mark[0] == ('"' if quoted else "}"):
            return mark.start()
        depth += {"{": 1, "}": -1}.get(mark[0], 0)
    return len(text)


def _by_line(body: str, strings: Mapping[str, str], used: list[str]) -> list[tuple[str, str]]:
    """For an entry whose braces do not pair: a field runs to the next line that starts one."""
    _, *parts = _LINE_FIELD.split(re.sub(r"\n[ \t]*\}\s*+(?:%[^\n]*+\s*+)*+\Z", "", body))
    fields = []
    for name, raw in zip(parts[::2], parts[1::2], strict=True):
        raw = raw.strip().removesuffix(",").rstrip()
        if raw.startswith(("{", '"')):
            raw = raw[1:].removesuffix("}" if raw[0] == "{" else '"')
        else:
            raw = _value(raw, 0, strings, used)[0]
        fields.append((name.lower(), raw))
    return fields
