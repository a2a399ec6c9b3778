"""Any work as UNIMARC: its own fields if it came as UNIMARC, else written from the model."""

from crosswalks.errors import RecordError
from crosswalks.marc import unimarc_write
from crosswalks.marc.codes import material_of
from crosswalks.marc.copies import unimarc_copies
from crosswalks.marc.fields import Field, MarcRecord, overlay
from crosswalks.marc.marc21_fixed import issue_date
from crosswalks.marc.originals import FieldReader, marc_of, reading_of
from crosswalks.marc.patching import Flavour, patched, put_in_order
from crosswalks.model import Record
from crosswalks.registry import Context
from crosswalks.terms import WORKS, Term
from crosswalks.vocabularies import type_of


def _with_general_data(marc: MarcRecord, at: int, part: str) -> MarcRecord:
    """The record with a part of 100 $a changed, if it has that part."""

    def changed(field: Field) -> Field:
        subfields = [
            (code, overlay(text, at, part) if code == "a" and len(text) > at else text)
            for code, text in field.subfields
        ]
        return Field(field.tag, field.indicators, subfields, field.data)

    return MarcRecord(marc.leader, [changed(one) if one.tag == "100" else one for one in marc.fields], True)


def _settle(marc: MarcRecord, record: Record, changed: set[Term], reader: FieldReader) -> None:
    if "type" in changed and (concept := type_of(record)):
        material = material_of(concept, record.kind, record.first("host_title") is not None)
        marc.leader = overlay(marc.leader, 6, material.unimarc)
    if "issued" in changed:
        marc.fields = _with_general_data(marc, 9, issue_date(record.by_term())[:4].ljust(4)).fields
    if "creator" in changed:
        for at, place in enumerate(put_in_order(marc, record, reader)):
            field = marc.fields[place]
            marc.fields[place] = Field(
                field.tag[:2] + ("1" if at else "0"), field.indicators, field.subfields
            )
    titles = [at for at, field in enumerate(marc.fields) if field.tag == "200"] if "title" in changed else []
    for at in titles[1:]:
        # With $6 or $7 it is the same title in another script, for which 200 is repeated.
        if not marc.fields[at].all("67"):
            marc.fields[at] = Field("510", "1 ", marc.fields[at].subfields)


_FLAVOUR = Flavour(unimarc_write.data_fields, unimarc_copies, _settle)


def as_unimarc(record: Record, context: Context) -> MarcRecord:
    """Whatever it was read from, it is written in UTF-8, and field 100 says so."""
    marc = marc_of(record)
    reading = reading_of(record.original) if marc and marc.unimarc and record.original else None
    if record.kind in WORKS:
        if reading and reading.record.kind in WORKS:
            return _with_general_data(patched(reading, record, context, _FLAVOUR), 26, "50  ")
        return unimarc_write.write_bibliographic(record, context)
    if reading and reading.record.values == record.values:
        return _with_general_data(reading.marc, 13, "50  ")
    kind = record.kind.replace("_", " ")
    raise RecordError(f"UNIMARC is written for works, and this is a record of the kind {kind}. Use MARC 21.")
