"""A record as the store holds it."""

from __future__ import annotations

from hashlib import blake2b
from typing import Literal

from isal import isal_zlib
from msgspec import Struct, msgpack, structs

from crosswalks.model import Copy, Provenance, Record, Value
from crosswalks.terms import PLURALS, Kind, Term

# `deleted` by its source, `filtered` by a rule, `withdrawn` by a person here.
State = Literal["live", "deleted", "filtered", "withdrawn"]

# Sources whose names begin with this are our own, and are not sets.
INTERNAL = "@"
PEOPLE = "@people"  # persons known only by their ORCID
UNION = "@union"


def record_key(source: str, local_id: str) -> str:
    """The part of an identifier after `Publications/`. Harvesters rely on it: it can never change."""
    return blake2b(f"{source}\0{local_id}".encode(errors="replace"), digest_size=10).hexdigest()


def digest(data: bytes) -> int:
    return int.from_bytes(blake2b(data, digest_size=8).digest(), signed=True)


class Edits(Struct, frozen=True, array_like=True, omit_defaults=True):
    """What a person changed. It is laid over whatever the source sends later."""

    # These terms are replaced whole; an empty list removes the term.
    values: dict[Term, list[Value]] = {}
    copies: tuple[Copy, ...] | None = None
    kind: Kind | None = None

    def apply(self, record: Record) -> Record:
        pending = dict(self.values)
        values: list[Value] = []
        for value in record.values:
            values += pending.pop(value.term, []) if value.term in self.values else [value]
        for added in pending.values():
            values += added
        copies = record.copies if self.copies is None else self.copies
        return structs.replace(record, kind=self.kind or record.kind, values=values, copies=copies)


class Content(Struct, array_like=True, omit_defaults=True):
    """Stored by position: add fields at the end, with a default."""

    # As read from the source and corrected by its rules, without the edits.
    record: Record
    # As the source names them.
    sets: tuple[str, ...] = ()
    provenance: Provenance | None = None
    # The profile asked for on the command line, if any.
    profile: str | None = None
    file: str = ""
    edits: Edits | None = None
    # The record before the rules, kept only when they changed it and there is no original to read again.
    uncorrected: Record | None = None


_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder(Content).decode


def pack(content: Content) -> bytes:
    # The model repeats the original's words, so the two compress well together.
    return isal_zlib.compress(_encode(content), 1)


def unpack(data: bytes) -> Content:
    return _decode(isal_zlib.decompress(data))


class Stored(Struct, kw_only=True):
    key: str
    source: str
    local_id: str
    content: Content
    state: State = "live"
    # A person made from mentions in works, with no record of their own.
    derived: bool = False
    verified: bool = False
    digest: int = 0
    source_datestamp: str = ""
    # Both are given by the store.
    id: int = 0
    revision: int = 0

    @property
    def live(self) -> bool:
        return self.state == "live"

    @property
    def record(self) -> Record:
        """The record as it stands, edits included."""
        content = self.content
        return content.edits.apply(content.record) if content.edits else content.record

    @property
    def kind(self) -> Kind:
        content = self.content
        return (content.edits and content.edits.kind) or content.record.kind

    @property
    def public_id(self) -> str:
        return f"{PLURALS[self.kind]}/{self.key}"
