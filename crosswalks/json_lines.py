"""JSON Lines: the record model itself, one record to a line. Flat objects are read as rows of a table."""

import base64
import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, BinaryIO

import msgspec
from lxml import etree
from msgspec import Struct, structs

from crosswalks.errors import FileError, RecordError
from crosswalks.model import (
    Copy,
    Foreign,
    Identifier,
    Item,
    Link,
    Name,
    Original,
    Provenance,
    Record,
    Rejected,
    Value,
)
from crosswalks.registry import Format, ReadOptions
from crosswalks.tables import rows
from crosswalks.tables.columns import IGNORE, chosen_meanings, header_score, meanings_of
from crosswalks.terms import KINDS
from crosswalks.text import clean
from crosswalks.text_stream import MAX_RECORD, head_text, lines_of, text_chunks
from crosswalks.xml import parse

MAX_DEPTH = 24
# The model is stored by position; here its parts have names. These keys hold further parts.
_PARTS: dict[str, type[Struct]] = {
    "values": Value,
    "details": Value,
    "copies": Copy,
    "name": Name,
    "ids": Identifier,
    "link": Link,
    "earlier": Provenance,
}
_STRUCTS: list[type[Struct]] = [Record, Foreign, *_PARTS.values()]
_FIELDS = {
    kind: [(field.name, field.default) for field in structs.fields(kind) if field.name != "original"]
    for kind in _STRUCTS
}


def _named(part: Any) -> Any:
    if isinstance(part, list | tuple):
        return [_named(one) for one in part]
    if not isinstance(part, Struct):
        return part
    fields = ((name, default, getattr(part, name)) for name, default in _FIELDS[type(part)])
    return {
        name: _named(value) if name in _PARTS else value
        for name, default, value in fields
        if value != default
    }


def _positional(data: Any, kind: type[Struct] | None, depth: int = MAX_DEPTH) -> Any:
    if not depth:
        raise RecordError(f"It is nested more than {MAX_DEPTH} deep, which is the limit.")
    if isinstance(data, list):
        return [_positional(one, kind, depth - 1) for one in data]
    if kind and isinstance(data, dict):
        return [
            _positional(data.get(name, default), _PARTS.get(name), depth - 1)
            for name, default in _FIELDS[kind]
        ]
    return clean(data) if isinstance(data, str) else None if data is msgspec.NODEFAULT else data


def _part(data: Any, kind: type[Struct]) -> Any:
    try:
        return msgspec.convert(_positional(data, kind), kind)
    except msgspec.ValidationError as error:
        raise RecordError(f"It is not a valid record: {str(error).partition(' - at ')[0]}.") from None


def line(
    record: Record,
    own_id: str,
    *,
    source: str = "",
    sets: tuple[str, ...] = (),
    provenance: Provenance | None = None,
) -> bytes:
    envelope = {"id": own_id, "source": source, "sets": sets}
    data = {key: value for key, value in envelope.items() if value} | _named(record)
    if provenance:
        data["provenance"] = _named(provenance)
    if (original := record.original) and original.format != "jsonl":
        try:
            kept: dict[str, Any] = {"text": original.data.decode()}
        except UnicodeDecodeError:
            kept = {"base64": base64.b64encode(original.data).decode()}
        more = {"encoding": original.encoding, "foreign": _named(original.foreign)}
        data["original"] = {
            "format": original.format,
            **kept,
            **{key: one for key, one in more.items() if one},
        }
    # These three end a line for some readers.
    return re.sub(
        rb"\xe2\x80[\xa8\xa9]|\xc2\x85",
        lambda found: b"\\u%04x" % ord(found[0].decode()),
        msgspec.json.encode(data),
    )


class _Kept(Struct):
    format: str
    text: str = ""
    base64: bytes = b""
    encoding: str | None = None
    foreign: dict[str, str] | None = None


def _record(data: dict[str, Any]) -> Record:
    record: Record = _part({"kind": "publication"} | data, Record)
    if data.get("original"):
        try:
            kept = msgspec.convert(data["original"], _Kept)
        except (msgspec.ValidationError, UnicodeError) as error:
            raise RecordError(f"Its original is not valid: {error}.") from None
        foreign = _part(kept.foreign, Foreign) if kept.foreign else None
        record.original = Original(
            kept.format, kept.base64 or kept.text.encode(errors="replace"), kept.encoding, foreign
        )
        if foreign:  # it will be served as it is
            record.original.data = etree.tostring(parse(record.original.data), encoding="UTF-8")
    return record


def read(original: Original) -> Record:
    return _record(_object(original.data.decode(errors="replace")))


def _object(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise RecordError(
            f"It is not valid JSON: {getattr(error, 'msg', 'it is too deep or too long')}."
        ) from None
    if not isinstance(data, dict):
        raise RecordError("It is not a JSON object.")
    return data


def sniff(head: bytes) -> int:
    text = head_text(head).lstrip()
    if not re.match(r'(?:\[\s*)?\{\s*"', text):
        return 0
    if re.search(r'"values"\s*:\s*\[\s*(?:\]|\{\s*"(?:term|text)")', text):
        return 96  # its originals may quote any other format
    return 30 if header_score(meanings_of(re.findall(r'"([^"\\]{1,60})"\s*:', text)[:200], {})) else 0


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    chosen = chosen_meanings(options.columns)
    unknown: dict[str, None] = {}
    for place, text in _texts(stream, options):
        try:
            data = _object(text)
            yield _item(data, text, place) if "values" in data else _row(data, chosen, unknown, place)
        except RecordError as error:
            yield Rejected(place=place, reason=str(error), data=text.encode(errors="replace"))
    rows.warn_of_unknown(list(unknown), options)


def _texts(stream: BinaryIO, options: ReadOptions) -> Iterator[tuple[str, str]]:
    """Lines; or, where the file is an array or is laid out over many lines, its outermost objects."""
    chunks = filter(None, text_chunks(stream, options))
    first = next(chunks, "")
    if not re.match(r"[\s\ufeff]*(?:\[|\{[ \t]*[\r\n])", first):
        lines = enumerate(lines_of(chain([first], chunks)), 1)
        yield from (
            (f"line {number}", text.strip().removesuffix(",")) for number, text in lines if text.strip()
        )
        return
    buffer, at, depth, count, closed = "", 0, 0, 0, False
    for chunk in chain([first], chunks):
        buffer += chunk
        start = 0
        for mark in re.compile(r'"(?:[^"\\]++|\\.)*+"|["{}\]]', re.DOTALL).finditer(buffer, at):
            if mark[0] == '"':  # the string goes on in the next chunk
                break
            at, closed = mark.end(), mark[0] == "]"
            start = start if depth else mark.start()
            depth += {"{": 1, "}": -1}.get(mark[0], 0)
            if mark[0] == "}" and not depth:
                count += 1
                yield f"record {count}", buffer[start:at]
        cut = start if depth else at
        buffer, at = buffer[cut:], at - cut
        if len(buffer) > MAX_RECORD:
            raise FileError(f"Record {count + 1} is over {MAX_RECORD >> 20} MiB, which is the limit.")
    if depth or not (closed or first.lstrip("\ufeff \t\r\n").startswith("{")):
        raise FileError(f"The JSON is cut off or damaged after {count:,} records. Get a whole copy of it.")


def _item(data: dict[str, Any], text: str, place: str) -> Item:
    record = _record(data)
    sets = data.get("sets") or []
    if not isinstance(sets, list) or not all(isinstance(one, str) for one in sets):
        raise RecordError("Its sets are not a list of names.")
    return Item(
        id=clean(str(data.get("id") or "")),
        record=record,
        original=Original("jsonl", text.encode(errors="replace")),
        sets=tuple(map(clean, sets)),
        provenance=_part(data["provenance"], Provenance) if data.get("provenance") else None,
        place=place,
    )


def _row(data: dict[str, Any], chosen: dict[str, str], unknown: dict[str, None], place: str) -> Item:
    cells = []
    for (key, value), meaning in zip(data.items(), meanings_of(list(data), chosen), strict=True):
        if meaning == IGNORE or value in (None, "", []):
            continue
        parts = value if isinstance(value, list) else [value]
        if any(isinstance(part, dict | list) for part in parts):
            meaning, text = "", json.dumps(value)
        else:
            text = rows.SEPARATOR.join(str(part) for part in parts if part is not None)
        if not meaning and len(unknown) < 1000:
            unknown[clean(key)] = None
        cells.append((clean(key), meaning, rows.tidy(text, meaning)))
    return rows.item_of(cells, place)


JSONL = Format(
    name="jsonl",
    title="JSON Lines",
    kinds=frozenset(KINDS),
    read=read,
    write=lambda record, context: line(record, context.id),
    sniff=sniff,
    scan=scan,
    extension="jsonl",
    media_type="application/jsonl",
)
