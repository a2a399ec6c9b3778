"""The JSON form of BISIS: UNIMARC with the leader in 001, and the copies beside the fields."""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from crosswalks.errors import FileError, RecordError
from crosswalks.marc.copies import unimarc_copies
from crosswalks.marc.fields import Field, MarcRecord, Subfields, insert, overlay
from crosswalks.marc.items import item_of
from crosswalks.marc.unimarc_write import general_data
from crosswalks.model import Copy, Item, Original, Rejected
from crosswalks.registry import ReadOptions
from crosswalks.text import clean
from crosswalks.text_stream import MAX_RECORD, head_text, text_chunks

_LEADER_CODES = {"a": 5, "b": 6, "c": 7, "d": 8}
_SHELF_MARK = ("sigDublet", "sigPodlokacija", "sigIntOznaka", "sigFormat", "sigNumerusCurens", "sigUDK")
_COPY_KEYS = {"invBroj", "odeljenje", "napomene", *_SHELF_MARK}
# Bookkeeping, and the name of the clerk.
_NOT_KEPT = {"primerakID", "godinaID", "version", "sigDefined", "stanje", "inventator"}
_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*+(?:"|$)|\n\{|[{}]', re.MULTILINE)
_INSIDE = re.compile(r"[\[,:]\s*$")
_WRAPPER = re.compile(r'\s*\{\s*"(?!fields"|primerci"|godine")\w+"\s*:\s*\[(?=\s*\{)')


def sniff(head: bytes) -> int:
    text = head_text(head).lstrip()
    shaped = '"fields"' in text and re.search(r'"subfields"\s*:\s*\[\s*\{\s*"(?:name|content)"', text)
    return 88 if text[:1] in ("{", "[") and shaped else 0


def _text(value: Any) -> str:
    if isinstance(value, dict) and len(value) == 1:  # MongoDB's {"$numberInt": "16"}
        (value,) = value.values()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return clean(str(value)) if isinstance(value, str | int | float) else ""


def _objects(holder: dict[str, Any], key: str) -> list[dict[str, Any]]:
    found = holder.get(key)
    return [one for one in found if isinstance(one, dict)] if isinstance(found, list) else []


def _field(source: dict[str, Any], embedded: bool = False) -> Field:
    subfields: Subfields = []
    for one in _objects(source, "subfields"):
        parts = (_text(part.get("content")) for part in (one, *_objects(one, "subsubfields")))
        if text := " ".join(filter(None, parts)):
            subfields.append((_text(one.get("name"))[:1] or "a", text))
        if not embedded and isinstance(one.get("secField"), dict):
            inner = _field(one["secField"], embedded=True)
            subfields += [("1", inner.tag + inner.indicators), *inner.subfields]
    indicators = "".join(_text(source.get(key))[:1] or " " for key in ("ind1", "ind2"))
    return Field(_text(source.get("name")), indicators, subfields)


def _copy_fields(source: dict[str, Any]) -> list[Field]:
    mark = " ".join(filter(None, (_text(source.get(key)) for key in _SHELF_MARK)))
    number, branch, note = (_text(source.get(key)) for key in ("invBroj", "odeljenje", "napomene"))
    fields = unimarc_copies((Copy(number, mark, branch, note=note),))
    if fields:
        rest = ((key, _text(value)) for key, value in source.items() if key not in _COPY_KEYS | _NOT_KEPT)
        fields[-1].subfields += [("9", f"{clean(key)}:{text}") for key, text in rest if text]
    return fields


def from_json(data: bytes) -> MarcRecord:
    try:
        source = json.loads(data, strict=False)
    except (ValueError, RecursionError) as error:
        raise RecordError(f"It is not well-formed JSON: {error}.") from None
    found = [_field(one) for one in _objects(source, "fields")] if isinstance(source, dict) else []
    if not found:
        raise RecordError('It has no "fields", so it is not a BISIS record.')
    leader = "00000nam  2200000   450 "
    number = _text(source.get("recordID")) or _text(source.get("rn"))
    fields = []
    for field in found:
        if field.tag == "001":
            number = number or field.get("e")
            for code, at in _LEADER_CODES.items():
                text = field.get(code)[:1]
                leader = overlay(leader, at, text) if text and (code != "d" or text in "012") else leader
        elif field.subfields:
            if field.tag == "100" and not field.get("a"):
                entered = re.sub(r"\D", "", _text(source.get("creationDate")))[:8]
                field.subfields.insert(0, ("a", general_data(entered, field.get("c"), leader[7] == "s")))
            fields.append(field)
    if number:
        fields.insert(0, Field("001", data=number))
    copies = _objects(source, "primerci") + _objects(source, "godine")
    for field in sorted((one for copy in copies for one in _copy_fields(copy)), key=lambda one: one.tag):
        insert(fields, field)
    return MarcRecord(leader, fields, unimarc=True)


def _cut(chunks: Iterator[str]) -> Iterator[str]:
    """The outermost objects of an array or of a run of them. A brace that opens a line starts afresh."""
    text = next(chunks, "")
    wrapper = _WRAPPER.match(text)
    text = text[wrapper.end() :] if wrapper else text
    in_array = bool(wrapper) or text.lstrip("\ufeff \t\r\n").startswith("[")
    while True:
        depth = start = done = 0
        for token in _TOKEN.finditer(text):
            if token[0] == "\n{" and depth and not _INSIDE.search(text, token.start() - 3, token.start()):
                yield text[start : token.start()]
                depth, done = 0, token.start()
            if token[0] in ("{", "\n{"):
                start = start if depth else token.end() - 1
                depth += 1
            elif token[0] == "}" and depth:
                depth -= 1
                if not depth:
                    done = token.end()
                    yield text[start:done]
        text = text[done:]
        chunk = next(chunks, None)
        if chunk is None:
            break
        if len(text) > MAX_RECORD:
            raise FileError(f"A record is longer than {MAX_RECORD >> 20} MiB, which is the limit.")
        text += chunk
    if depth:
        yield text[start - done :]
    if depth or (in_array and "]" not in text):
        raise FileError("The file is cut off. Export or copy it again.")


def scan(stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    for number, text in enumerate(_cut(filter(None, text_chunks(stream, options))), 1):
        data = text.encode(errors="replace")
        try:
            yield item_of(from_json(data), Original("bisis", data), f"record {number}", [])
        except RecordError as error:
            yield Rejected(place=f"record {number}", reason=str(error), data=data)
