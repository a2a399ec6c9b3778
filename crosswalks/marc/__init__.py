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
)
from crosswalks.marc.payloads import patch_element

__all__ = [
    "BISIS",
    "ISO2709",
    "MARC21_AUTHORITY",
    "MARC21_LINKED",
    "MARCXCHANGE",
    "MARCXML",
    "PMB",
    "UNIMARC",
    "patch_element",
]
