"""Bringing a record within what ISO 2709 and the XML schemas allow, without losing its text."""

import re
import string

from crosswalks.marc.fields import Field, MarcRecord

_CONTROL_TAG = re.compile(r"00[1-9A-Za-z]")
_DATA_TAG = re.compile(r"0[1-9A-Z][0-9A-Z]|0[1-9a-z][0-9a-z]|[1-9A-Z][0-9A-Z]{2}|[1-9a-z][0-9a-z]{2}")
_NUMERIC_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_INDICATORS = string.digits + string.ascii_lowercase + " "
_INDICATOR_PAIRS = frozenset(first + second for first in _INDICATORS for second in _INDICATORS)
_CODES = frozenset(string.digits + string.ascii_letters + string.punctuation) - {"@", "|"}
_NOT_IN_LEADER = re.compile(r"[^0-9A-Za-z ]")
UNKNOWN_CODE = "?"


def strict(marc: MarcRecord) -> MarcRecord:
    """Control fields first, and every tag, indicator and code legal."""
    control: list[Field] = []
    data: list[Field] = []
    for field in marc.fields:
        if not field.indicators:
            if _CONTROL_TAG.fullmatch(field.tag):
                control.append(field)
                continue
            field = Field(field.tag, "  ", [("a", field.data)])
        legal = field.tag in _NUMERIC_TAGS and field.indicators in _INDICATOR_PAIRS and field.subfields
        if not legal or not _CODES.issuperset([code for code, _ in field.subfields]):
            field = _legal_field(field)
        data.append(field)
    return MarcRecord(_legal_leader(marc), control + data, marc.unimarc)


def _legal_leader(marc: MarcRecord) -> str:
    leader = _NOT_IN_LEADER.sub(" ", marc.leader.ljust(24))
    status, kind = leader[5].strip() or "n", leader[6].strip() or "a"
    coding, entry_map = (leader[9], "450 ") if marc.unimarc else ("a", "4500")
    length, base = (part if part.isdigit() else "00000" for part in (leader[:5], leader[12:17]))
    return f"{length}{status}{kind}{leader[7:9]}{coding}22{base}{leader[17:20]}{entry_map}"


def _legal_field(field: Field) -> Field:
    blanked = "".join(one if one in _INDICATORS else " " for one in field.indicators.lower().ljust(2)[:2])
    # A code that cannot be one is most often the first letter of the text.
    subfields = [
        (code, text) if code in _CODES else (UNKNOWN_CODE, code.strip() + text)
        for code, text in field.subfields
    ] or [("a", "")]
    for tag in (field.tag, field.tag.upper()):
        if _DATA_TAG.fullmatch(tag):
            return Field(tag, blanked, subfields)
    # 886 is, in both formats, the field for what belongs to another MARC.
    return Field("886", "2 ", [("2", "local"), ("a", field.tag), ("b", blanked), *subfields])
