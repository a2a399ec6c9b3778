"""One record in ISO 2709."""

import re
from collections.abc import Callable
from unicodedata import normalize

from crosswalks import encodings
from crosswalks.errors import RecordError
from crosswalks.marc.charset_choice import Chooser, evident
from crosswalks.marc.fields import LEADER_LENGTH, Field, MarcRecord, is_unimarc
from crosswalks.marc_charsets import REPLACEMENT

RECORD_END, FIELD_END, SUBFIELD = b"\x1d", b"\x1e", b"\x1f"
MAX_FIELD, MAX_RECORD = 9_999, 99_999
ENTRY = 12
_SEPARATORS = re.compile("[\x1d\x1e\x1f]")
_TAG = re.compile(rb"[0-9A-Za-z]{3}")


def _by_directory(directory: bytes, body: bytes) -> list[tuple[bytes, bytes]] | None:
    """The tags and their fields, if the directory is right in every number."""
    found = []
    total = 0
    for at in range(0, len(directory), ENTRY):
        numbers = directory[at + 3 : at + ENTRY]
        if len(numbers) != 9 or not numbers.isdigit():
            return None
        length, start = divmod(int(numbers), 100_000)
        if not length or body.find(FIELD_END, start) != start + length - 1:
            return None
        found.append((directory[at : at + 3], body[start : start + length - 1]))
        total += length
    return found if total >= len(body.rstrip()) or total == len(body) else None


def _by_terminators(directory: bytes, body: bytes) -> list[tuple[bytes, bytes]]:
    """With wrong numbers in the directory, its tags are matched to the fields in turn."""
    entries = [directory[at : at + ENTRY] for at in range(0, len(directory), ENTRY)]
    *fields, rest = body.split(FIELD_END)
    if len(directory) % ENTRY or not all(_TAG.match(entry) for entry in entries):
        raise RecordError("Its directory is damaged.")
    # Some writers leave out the last field terminator; a record that is cut off lacks more than that.
    stated = entries[-1][3:7] if entries else b""
    if rest.strip() and stated.isdigit() and len(rest) >= int(stated) - 1:
        fields.append(rest)
    if len(fields) != len(entries):
        raise RecordError(f"Its directory lists {len(entries)} fields, but it has {len(fields)}.")
    order = list(range(len(entries)))
    if len(body) <= MAX_RECORD and all(entry[3:].isdigit() for entry in entries):
        # The fields need not be stored in the directory's order: take the one that fits the lengths better.
        by_start = sorted(order, key=lambda at: entries[at][7:])

        def misfit(places: list[int]) -> int:
            return sum(
                abs(int(entries[at][3:7]) - 1 - len(one)) for at, one in zip(places, fields, strict=True)
            )

        order = min(order, by_start, key=misfit)
    return [(entries[at][:3], field) for at, field in sorted(zip(order, fields, strict=True))]


def _split(data: bytes, repairs: list[str]) -> tuple[bytes, list[tuple[bytes, bytes]]]:
    end = data.find(FIELD_END)
    if end < LEADER_LENGTH + ENTRY - 1:
        raise RecordError("It has no directory, so it is not an ISO 2709 record.")
    # The directory ends where the first field terminator stands, whatever the leader says.
    start = LEADER_LENGTH + (end - LEADER_LENGTH + 2) % ENTRY - 2
    if not data[start + 3 : start + ENTRY].isdigit() or abs(start - LEADER_LENGTH) > 2:
        start = LEADER_LENGTH
    directory, body = data[start:end], data[end + 1 :].removesuffix(RECORD_END)
    fields = _by_directory(directory, body)
    if fields is None:
        fields = _by_terminators(directory, body)
        repairs.append("Its directory has wrong lengths; the fields were found by their terminators.")
    elif data[:5] != b"%05d" % len(data) or data[12:17] != b"%05d" % (end + 1):
        repairs.append("Its leader gives a wrong length; the record was found by its terminators.")
    return data[:start], fields


def _field(tag: str, text: str, repairs: list[str]) -> Field:
    if tag[:2] == "00" and text[2:3] != "\x1f":
        return Field(tag, data=text)
    head, *parts = text.split("\x1f")
    subfields = [(part[0], part[1:]) for part in parts if part]
    if len(head) != 2:
        if not parts and not tag.isdigit():
            return Field(tag, data=text)
        if len(head) > 2:
            coded = bool(re.match(r"[\d #]{2}", head))
            loose, head = (head[2:], head[:2]) if coded else (head, "")
            subfields[:0] = [("a", loose)] if loose.strip() else []
        repairs.append(f"Field {tag} has no proper indicators or first subfield code.")
    return Field(tag, head.ljust(2), subfields)


def _field_decoder(encoding: str) -> Callable[[bytes], str]:
    decode = encodings.decoder(encoding)

    def whole(data: bytes) -> str:
        text = decode(data)
        if text.isascii():
            return text
        # A subfield that begins with an accent must not lend it to its code.
        head, *parts = text.split("\x1f")
        return "\x1f".join(
            [normalize("NFC", head), *(part[:1] + normalize("NFC", part[1:]) for part in parts)]
        )

    def by_subfield(data: bytes) -> str:
        if data.isascii() and b"\x1b" not in data and b"&#" not in data:
            return data.decode()
        head, *parts = data.split(SUBFIELD)
        texts = (part[:1].decode("latin-1") + normalize("NFC", decode(part[1:])) for part in parts)
        return "\x1f".join([normalize("NFC", decode(head)), *texts])

    return by_subfield if encoding in (encodings.MARC_8, encodings.ISO_5426) else whole


def parse(data: bytes, encoding: str | None, repairs: list[str], unimarc: bool = False) -> MarcRecord:
    """`unimarc` is what to take the record for if its fields do not tell."""
    raw_leader, raw_fields = _split(data, repairs)
    encoding = encoding or evident(data) or Chooser().choose(data)
    decode = _field_decoder(encoding)
    doubtful = encoding != encodings.UTF_8 or (not data.isascii() and encodings.stray_bytes(data) != 0)
    fields = []
    for raw_tag, raw in raw_fields:
        tag, text = raw_tag.decode("latin-1"), decode(raw)
        if doubtful and (
            encodings.stray_bytes(raw) != 0 if encoding == encodings.UTF_8 else REPLACEMENT in text
        ):
            repairs.append(f"Field {tag} has bytes that are not {encoding}.")
        fields.append(_field(tag, text, repairs))
    leader = raw_leader.decode("latin-1").ljust(LEADER_LENGTH)[:LEADER_LENGTH]
    return MarcRecord(leader, fields, is_unimarc(leader, fields, unimarc))


def _encoded(field: Field) -> bytes:
    if field.indicators:
        texts = (f"\x1f{code}{_SEPARATORS.sub(' ', text)}" for code, text in field.subfields)
        text = field.indicators + "".join(texts)
    else:
        text = _SEPARATORS.sub(" ", field.data)
    return text.encode(errors="replace") + FIELD_END


def serialise(marc: MarcRecord) -> bytes:
    """In UTF-8. The record must be strict."""
    bodies = [_encoded(field) for field in marc.fields]
    number = marc.control("001").strip()
    name = f"record {number}" if number else "the record"
    advice = "Write it as MARCXML or MarcXchange, which have no such limit."
    directory = []
    start = 0
    for field, body in zip(marc.fields, bodies, strict=True):
        if len(body) > MAX_FIELD:
            raise RecordError(
                f"Field {field.tag} of {name} has {len(body):,} bytes,"
                f" and ISO 2709 allows {MAX_FIELD:,}. {advice}"
            )
        directory.append(f"{field.tag}{len(body):04}{start:05}")
        start += len(body)
    base = LEADER_LENGTH + ENTRY * len(directory) + 1
    length = base + start + 1
    if length > MAX_RECORD:
        sizes: dict[str, int] = {}
        for field, body in zip(marc.fields, bodies, strict=True):
            sizes[field.tag] = sizes.get(field.tag, 0) + len(body)
        raise RecordError(
            f"{name[0].upper()}{name[1:]} has {length:,} bytes, most of them in field"
            f" {max(sizes, key=sizes.__getitem__)}, and ISO 2709 allows {MAX_RECORD:,}. {advice}"
        )
    head = f"{length:05}{marc.leader[5:12]}{base:05}{marc.leader[17:]}{''.join(directory)}"
    return b"".join([head.encode(), FIELD_END, *bodies, RECORD_END])
