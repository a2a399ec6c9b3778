"""MARC 21 and UNIMARC, in ISO 2709, MARCXML, MarcXchange, PMB-XML and BISIS JSON."""

from crosswalks.marc.formats import MARCXML

__all__ = ["MARCXML"]
