"""A MARC record as it stands, whatever its container and whether it is MARC 21 or UNIMARC."""

from collections.abc import Iterable

from msgspec import Struct

Subfields = list[tuple[str, str]]
LEADER_LENGTH = 24


class Field(Struct, gc=False):
    """A data field, or with no indicators a control field, whose text is `data`."""

    tag: str
    indicators: str = ""
    subfields: Subfields = []
    data: str = ""
    # The MARCXML of a field that many records share, written once. Never change such a field.
    xml: str = ""

    def get(self, code: str) -> str:
        for found, text in self.subfields:
            if found == code:
                return text
        return ""

    def all(self, codes: str) -> list[str]:
        return [text for code, text in self.subfields if code in codes]

    def __str__(self) -> str:
        if not self.indicators:
            return f"{self.tag}    {self.data}"
        subfields = " ".join(f"${code} {text}" for code, text in self.subfields)
        return f"{self.tag} {self.indicators.replace(' ', '#')} {subfields}"


class MarcRecord(Struct, gc=False):
    leader: str
    fields: list[Field]
    unimarc: bool = False

    def first(self, tag: str) -> Field | None:
        for field in self.fields:
            if field.tag == tag:
                return field
        return None

    def control(self, tag: str) -> str:
        field = self.first(tag)
        return field.data if field else ""


def data_field(tag: str, indicators: str, subfields: Iterable[tuple[str, str | None]]) -> Field:
    """A field of those subfields that have text."""
    return Field(tag, indicators, [(code, text) for code, text in subfields if text])


def insert(fields: list[Field], new: Field) -> None:
    """Put a field after the last one whose tag is not greater, without reordering the others."""
    at = len(fields)
    while at and (fields[at - 1].tag > new.tag):
        at -= 1
    fields.insert(at, new)


def overlay(text: str, at: int, part: str) -> str:
    """Fixed-length data with `part` at a position."""
    return text.ljust(at)[:at] + part + text[at + len(part) :]


_MARC21_SIGNS = frozenset({"008", "040", "245", "260", "264", "650", "651", "653", "880"})
_UNIMARC_SIGNS = frozenset(
    {"101", "102", "105", "200", "215", "606", "607", "675", "676", "701", "702", "801"}
)


def is_unimarc(leader: str, fields: Iterable[Field], default: bool = False) -> bool:
    """Judged by the fields, since leaders and namespaces are often wrong about it.

    `default` is what the container says. Only a 245 or an 008 overrules its word for UNIMARC.
    """
    score, declared = 0, default
    for field in fields:
        tag = field.tag
        if tag in _MARC21_SIGNS:
            score -= 3 if tag == "245" else 1
            declared = declared and tag not in ("008", "245")
        elif tag in _UNIMARC_SIGNS:
            score += 3 if tag == "200" else 1
        elif tag == "100":
            score += 1 if field.get("a")[:6].isdigit() else -1
    return declared or (score > 0 if score else default or leader[20:24] == "450 ")


def whole_leader(leader: str, repairs: list[str]) -> str:
    """24 characters. Editors and XML tools trim the blanks where the length would stand."""
    if len(leader) == LEADER_LENGTH:
        return leader
    repairs.append(f"The leader had {len(leader)} characters instead of 24.")
    leader = leader.strip("\r\n\t") if len(leader.strip("\r\n\t")) == LEADER_LENGTH else leader.strip()
    if not leader:
        return "00000nam a2200000uu 4500"
    length = len(leader) - len(leader.lstrip("0123456789"))
    if length < 5 and leader[length : length + 2].isalpha():
        leader = "00000" + leader[length:]
    return leader.ljust(LEADER_LENGTH)[:LEADER_LENGTH]
