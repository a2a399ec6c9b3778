"""MARC 21 and UNIMARC, in ISO 2709, MARCXML, MarcXchange, PMB-XML and BISIS JSON."""

from crosswalks.marc.formats import (
    BISIS,
    ISO2709,
    MARC21_AUTHORITY,
    MARC21_LINKED,
    MARCXCHANGE,
    MARCXML,
    PMB,
    UNIMARC,
    in_own_flavour,
)
from crosswalks.marc.payloads import patch_element, patch_payload
from crosswalks.model import Record
from crosswalks.registry import Context

__all__ = [
    "BISIS",
    "ISO2709",
    "MARC21_AUTHORITY",
    "MARC21_LINKED",
    "MARCXCHANGE",
    "MARCXML",
    "PMB",
    "UNIMARC",
    "display_lines",
    "patch_element",
    "patch_payload",
]


def display_lines(record: Record, context: Context | None = None) -> list[str]:
    """The record as cataloguers see it: `245 10 $a Title`."""
    marc = in_own_flavour(record, context or Context())
    return [f"LDR    {marc.leader}", *map(str, marc.fields)]
