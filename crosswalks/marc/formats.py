"""The formats of the registry. What only files or UNIMARC need is loaded on first use."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from lxml import etree

from crosswalks.marc import marcxml, originals
from crosswalks.marc.authority import ENTITIES
from crosswalks.marc.copies import unimarc_copies
from crosswalks.marc.fields import MarcRecord, insert
from crosswalks.marc.marc21 import as_marc21
from crosswalks.marc.strict import strict
from crosswalks.model import Item, Original, Record, Rejected
from crosswalks.registry import Context, Format, ReadOptions
from crosswalks.terms import KINDS, WORKS
from crosswalks.xml import DECLARATION


def _read_element(name: str, element: etree._Element) -> Record:
    original = Original(name, etree.tostring(element, encoding="utf-8", with_tail=False))
    original.cache["element"] = element
    return originals.read(original)


def _unimarc(record: Record, context: Context) -> MarcRecord:
    from crosswalks.marc.unimarc import as_unimarc

    return as_unimarc(record, context)


def in_own_flavour(record: Record, context: Context) -> MarcRecord:
    """A strict record: UNIMARC if it came as that, else MARC 21."""
    marc = originals.marc_of(record)
    if marc and marc.unimarc and record.kind in WORKS:
        return strict(_unimarc(record, context))
    return as_marc21(record, context)


def _write_iso2709(unimarc: bool, record: Record, context: Context) -> bytes:
    from crosswalks.marc import iso2709

    return iso2709.serialise(strict(_unimarc(record, context)) if unimarc else as_marc21(record, context))


def _write_pmb(record: Record, context: Context) -> bytes:
    from crosswalks.marc import pergam, pmb

    table = pergam.recognised(record)
    marc = table.migrated(record) if table else _unimarc(record, context)
    # PMB finds no copies in 997, where BISIS and COBISS have those of serials, nor a shelf mark in 996 $d.
    if record.copies and not marc.first("995") and (marc.first("996") or marc.first("997")):
        marc = MarcRecord(marc.leader, list(marc.fields), unimarc=True)
        for field in unimarc_copies(record.copies):
            if field.tag == "995":
                insert(marc.fields, field)
    return pmb.serialise(marc)


def _sniff(name: str, head: bytes) -> int:
    from crosswalks.marc import bisis, iso2709_files, xml_files

    if name in ("iso2709", "unimarc"):
        return iso2709_files.sniff(head, name == "unimarc")
    return bisis.sniff(head) if name == "bisis" else xml_files.sniff(head, name)


def _scan(name: str, stream: BinaryIO, options: ReadOptions) -> Iterator[Item | Rejected]:
    from crosswalks.marc import bisis, iso2709_files, pergam, xml_files

    if name == "bisis":
        return bisis.scan(stream, options)
    if name in ("iso2709", "unimarc"):
        found = iso2709_files.scan(stream, options, name == "unimarc")
    else:
        found = xml_files.scan(stream, options, xml_files.PMB if name == "pmb" else xml_files.MARCXML)
    return pergam.noting_pergam(found)


def _readable(name: str, title: str) -> Format:
    return Format(
        name=name, title=title, read=originals.read, sniff=partial(_sniff, name), scan=partial(_scan, name)
    )


MARCXML = replace(
    _readable("marc21", "MARC 21 (MARCXML)"),
    read_element=partial(_read_element, "marc21"),
    write=lambda record, context: marcxml.to_marcxml(as_marc21(record, context)),
    header=DECLARATION + f"<collection {marcxml.DECLARATIONS}>\n".encode(),
    footer=b"</collection>\n",
    namespace=marcxml.NAMESPACE,
    schema=marcxml.SCHEMA,
)
MARC21_AUTHORITY = replace(
    MARCXML, name="marc21_authority", title="MARC 21 authority records (MARCXML)", kinds=ENTITIES, sniff=None
)
MARC21_LINKED = replace(
    MARCXML,
    name="marc21_linked",
    title="MARC 21 bibliographic and authority records (MARCXML)",
    kinds=frozenset(KINDS),
    sniff=None,
)
MARCXCHANGE = replace(
    _readable("marcxchange", "MarcXchange"),
    read_element=partial(_read_element, "marcxchange"),
    write=lambda record, context: marcxml.to_marcxchange(in_own_flavour(record, context)),
    header=DECLARATION + f"<collection {marcxml.XCHANGE_DECLARATIONS}>\n".encode(),
    footer=b"</collection>\n",
    namespace=marcxml.XCHANGE_NAMESPACE,
    schema=marcxml.XCHANGE_SCHEMA,
)
ISO2709, UNIMARC = (
    replace(
        _readable(name, title),
        write=partial(_write_iso2709, name == "unimarc"),
        separator=b"",
        extension="mrc",
        media_type="application/marc",
    )
    for name, title in (("iso2709", "MARC 21 (ISO 2709)"), ("unimarc", "UNIMARC (ISO 2709)"))
)
PMB = replace(
    _readable("pmb", "PMB-XML"), write=_write_pmb, header=DECLARATION + b"<unimarc>\n", footer=b"</unimarc>\n"
)
BISIS = replace(_readable("bisis", "BISIS JSON"), extension="json", media_type="application/json")
