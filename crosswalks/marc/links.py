"""Links and identifiers in $0, $1 and $w."""

import re

from msgspec import structs

from crosswalks import identifiers
from crosswalks.citation import full_title
from crosswalks.dates import iso_date
from crosswalks.marc.fields import Field, MarcRecord, Subfields
from crosswalks.marc.marcxml import ready
from crosswalks.model import Identifier, Link, Record, Value
from crosswalks.registry import Context, Linked
from crosswalks.terms import PLURALS, Kind

AGENCY = "oaigateway"
_OUR_AGENCY = ready(Field("003", data=AGENCY))
_PERIOD_MARK = "(period)"
_PREFIXED = re.compile(r"\(([^()]{1,40})\)\s*(.+)", re.DOTALL)
_KINDS = {start + plural: kind for kind, plural in PLURALS.items() for start in ("", f"({AGENCY})")}
_SCHEMES = frozenset({"isni", "scopus", "researcherid", "viaf", "fundref", "grid"})


def own_number(record: Record, context: Context) -> str:
    """What goes in 001."""
    return context.id or (record.aliases[0] if record.aliases else "")


def control_fields(record: Record, context: Context) -> list[Field]:
    number = own_number(record, context)
    if not number:
        return []
    if number[0] == "(" and (match := _PREFIXED.fullmatch(number)):
        return [Field("001", data=match[2]), Field("003", data=match[1])]
    # A number that the record came with is not ours to vouch for.
    return [Field("001", data=number), _OUR_AGENCY] if context.id else [Field("001", data=number)]


def aliases_of(marc: MarcRecord) -> tuple[str, ...]:
    number, agency = marc.control("001").strip(), marc.control("003").strip()
    if not number:
        return ()
    return (f"({agency}){number}", number) if agency and not marc.unimarc else (number,)


def _qualified(number: str) -> str:
    return number if _PREFIXED.fullmatch(number) else f"({AGENCY}){number}"


def target_of(value: Value, context: Context) -> Linked | None:
    return context.resolve(value) if value.link or value.ids else None


def link_number(value: Value, target: Linked | None, context: Context) -> str:
    """The control number that the linked record goes out with."""
    if target:
        original = target.record.original
        if original and target.record.aliases and _keeps_number(target.record):
            return target.record.aliases[0]
        return _qualified(target.id)
    if value.link is None:
        return ""
    if identifiers.is_url(value.link.id) or _PREFIXED.fullmatch(value.link.id):
        return value.link.id
    # Outside a store every record keeps its own id. Inside one, this link leads nowhere.
    return "" if context.id else value.link.id


def _keeps_number(record: Record) -> bool:
    from crosswalks.marc.originals import marc_of

    marc = marc_of(record)
    return marc is not None and not marc.unimarc


def label_of(value: Value, target: Linked | None) -> str:
    return value.text or (full_title(target.record) if target else "")


def id_subfields(value: Value, target: Linked | None, context: Context) -> Subfields:
    """$0 for the linked record and other authorities, $1 for ORCID and ROR."""
    number = link_number(value, target, context)
    subfields = [("0", number)] if number else []
    ids = list(value.ids)
    if target:
        ids += [Identifier(one.term, one.text) for one in target.record.all("orcid", "ror")]
    for one in ids:
        if one.scheme == "orcid":
            found = identifiers.orcid(one.value)
            subfields += [("1", f"https://orcid.org/{found}")] if found else []
        elif one.scheme == "ror" and (found := identifiers.ror(one.value)):
            subfields.append(("1", f"https://ror.org/{found}"))
        else:
            subfields.append(("0", one.value if one.scheme == "uri" else f"({one.scheme}){one.value}"))
    return list(dict.fromkeys(subfields))


def link_to(number: str, kind: Kind) -> Link | None:
    number = number.strip()
    return Link(_KINDS.get(number.partition("/")[0], kind), number) if number else None


def read_ids(field: Field, kind: Kind) -> tuple[tuple[Identifier, ...], Link | None]:
    """The first control number in $0 is the link; the rest of $0 and $1 are identifiers."""
    ids: list[Identifier] = []
    link = None
    for code, text in field.subfields:
        text = text.strip() if code in "01" else ""
        if not text:
            continue
        match = _PREFIXED.fullmatch(text)
        scheme, number = (match[1].lower(), match[2]) if match else ("", text)
        if "orcid" in text.lower():
            ids += [Identifier("orcid", found)] if (found := identifiers.orcid(number)) else []
        elif "ror.org" in text and (found := identifiers.ror(number)):
            ids.append(Identifier("ror", found))
        elif scheme in _SCHEMES:
            ids.append(Identifier(scheme, number))
        elif code == "0" and link is None and scheme != "uri":
            link = link_to(text, kind)
        elif identifiers.is_url(number):
            ids.append(Identifier("uri", number))
        elif match:
            ids.append(Identifier(match[1], number))
    return tuple(dict.fromkeys(ids)), link


def period(value: Value) -> str:
    """When a link holds, as an ISO 8601 interval."""
    return f"{value.start or '..'}/{value.end or '..'}" if value.start or value.end else ""


def period_subfields(value: Value) -> Subfields:
    """Bibliographic fields have no subfield for it, so it goes in the local $9."""
    return [("9", _PERIOD_MARK + period(value))] if value.start or value.end else []


def with_period(values: list[Value], field: Field) -> list[Value]:
    """The values of a bibliographic field, with the period in its $9. In 773 it is the host's alone."""
    for code, text in field.subfields:
        if code == "9" and text.startswith(_PERIOD_MARK):
            start, end = read_period(text.removeprefix(_PERIOD_MARK))
            dated = values[:1] if field.tag == "773" else values
            return [structs.replace(value, start=start, end=end) for value in dated] + values[len(dated) :]
    return values


_DATE = r"\d{4}-\d\d-\d\d|\d{8}|\d\d?\.\d\d?\.\d{4}\.?|\d{4}-\d\d(?!\d)|\d{4}"
_PERIOD = re.compile(rf"({_DATE}|\.\.)?(?:\s*[-/–]\s*({_DATE}|\.\.)?)?", re.ASCII)
# CRIS UNS has no open ranges, and writes these instead.
_OPEN_ENDS = (None, "..", "1900-01-01", "2099-12-31")


def read_period(text: str) -> tuple[str | None, str | None]:
    match = _PERIOD.fullmatch(text.strip())
    if not match:
        return None, None
    start, end = (iso_date(part) if part else None for part in match.groups())
    return None if start in _OPEN_ENDS else start, None if end in _OPEN_ENDS else end
