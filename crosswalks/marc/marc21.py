"""Any record as MARC 21: its own fields if it came as MARC 21, else written from the model."""

from crosswalks.marc import authority, cris_uns, marc21_fixed, marc21_write
from crosswalks.marc.codes import material_of
from crosswalks.marc.copies import marc21_copies
from crosswalks.marc.fields import Field, MarcRecord, insert, overlay
from crosswalks.marc.marc21_values import WRITERS
from crosswalks.marc.originals import FieldReader, marc_of, reading_of
from crosswalks.marc.patching import Flavour, patched, put_in_order
from crosswalks.marc.strict import strict
from crosswalks.model import Record
from crosswalks.registry import Context
from crosswalks.terms import WORKS, Term
from crosswalks.vocabularies import type_of

_MAIN_ENTRIES = ("100", "110", "111")


def _retagged(field: Field, block: str) -> Field:
    subfields = field.subfields
    if block == "7" and field.tag != "111" and not field.all("e4"):
        subfields = [*subfields, ("4", "aut")]
    return Field(block + field.tag[1:], field.indicators[0] + " ", subfields)


def _settle(marc: MarcRecord, record: Record, changed: set[Term], reader: FieldReader) -> None:
    _settle_codes(marc, record, changed)
    if "creator" in changed:
        places = put_in_order(marc, record, reader)
        others = {field.tag for at, field in enumerate(marc.fields) if at not in places}
        for at, place in enumerate(places):
            field = marc.fields[place]
            block = "7" if at or not others.isdisjoint((*_MAIN_ENTRIES, "130")) else "1"
            if field.tag[1:] in ("00", "10") and field.tag[0] != block:
                marc.fields[place] = _retagged(field, block)
        _reinsert(marc, [place for place in places[:2] if marc.fields[place].tag[1:] in ("00", "10")])
    titles = [at for at, field in enumerate(marc.fields) if field.tag == "245"]
    for at in titles[1:]:
        marc.fields[at] = Field("246", "31", marc.fields[at].subfields)
    if titles and "creator" in changed:
        title = marc.fields[titles[0]]
        entry = int(any(field.tag in (*_MAIN_ENTRIES, "130") for field in marc.fields))
        marc.fields[titles[0]] = Field("245", f"{entry}{title.indicators[1:]}", title.subfields, title.data)


def _reinsert(marc: MarcRecord, places: list[int]) -> None:
    """Move a heading that became or ceased to be the main entry to where its tag belongs."""
    for field in [marc.fields[at] for at in places]:
        at = next(at for at, one in enumerate(marc.fields) if one is field)
        neighbours = [one.tag for one in marc.fields[max(at - 1, 0) : at + 2]]
        if neighbours != sorted(neighbours):
            del marc.fields[at]
            if field.tag[0] == "1":
                insert(marc.fields, field)
            else:
                later = (at for at, one in enumerate(marc.fields) if one.tag >= "700")
                marc.fields.insert(next(later, len(marc.fields)), field)


def _settle_codes(marc: MarcRecord, record: Record, changed: set[Term]) -> None:
    grouped = record.by_term()
    concept = type_of(record)
    fixed = marc.control("008")
    if "type" in changed and concept:
        material = material_of(concept, record.kind, "host_title" in grouped)
        if material.marc21 != marc.leader[6:8]:
            marc.leader = overlay(marc.leader, 6, material.marc21)
            fixed = overlay(fixed, 18, marc21_fixed.field_008(grouped, concept, material, "und")[18:35])
    if "issued" in changed:
        year = marc21_fixed.issue_date(grouped)[:4]
        if not year:
            fixed = overlay(fixed, 6, "nuuuuuuuu")
        else:
            fixed = overlay(fixed, 6, f"s{year}    ") if fixed[6:7] == "n" else overlay(fixed, 7, year)
    if "language" in changed:
        fixed = overlay(fixed, 35, marc21_fixed.main_language(grouped))
    marc.fields = [Field("008", data=fixed) if field.tag == "008" else field for field in marc.fields]


def _settle_authority(marc: MarcRecord, record: Record, changed: set[Term], reader: FieldReader) -> None:
    headings = [at for at, field in enumerate(marc.fields) if field.tag[:1] == "1"]
    for at in headings[1:]:
        field = marc.fields[at]
        marc.fields[at] = Field("4" + field.tag[1:], field.indicators, field.subfields, field.data)


def _make_bibliographic(marc: MarcRecord, record: Record) -> None:
    """CRIS UNS gives its works the leader of an authority record, which would mislead any other system."""
    material = material_of(type_of(record), record.kind, record.first("host_title") is not None)
    marc.leader = overlay(overlay(marc.leader, 6, material.marc21), 17, "7")
    for field in WRITERS["type"](record.all("type")) if not marc.first("655") else ():
        insert(marc.fields, field)


_BIBLIOGRAPHIC = Flavour(marc21_write.data_fields, marc21_copies, _settle)
_AUTHORITY = Flavour(authority.data_fields, marc21_copies, _settle_authority)


def as_marc21(record: Record, context: Context) -> MarcRecord:
    """A strict record."""
    is_work = record.kind in WORKS
    marc = marc_of(record)
    if marc and not marc.unimarc and record.original:
        reading = reading_of(record.original)
        if is_work == (reading.record.kind in WORKS):
            marc = strict(patched(reading, record, context, _BIBLIOGRAPHIC if is_work else _AUTHORITY))
            if is_work and marc.leader[6] == "z" and cris_uns.is_dialect(reading.marc):
                _make_bibliographic(marc, record)
            return marc
    return (marc21_write.write_bibliographic if is_work else authority.write_authority)(record, context)
