"""PMB-XML: UNIMARC as `<notice>` elements, with the leader's codes spelled out."""

from lxml.etree import _Element

from crosswalks.errors import RecordError
from crosswalks.marc.fields import Field, MarcRecord, overlay
from crosswalks.marc.marcxml import content
from crosswalks.xml import attribute, escape, local_name

_LEADER = "00000nam  2200000   450 "
_LEADER_CODES = {"rs": 5, "dt": 6, "bl": 7, "hl": 8, "el": 17, "ru": 18}
_BLANK = "*"


def from_element(notice: _Element, repairs: list[str] | None = None) -> MarcRecord:
    leader = _LEADER
    fields = []
    for child in notice:
        name = local_name(child)
        if name in _LEADER_CODES and (code := content(child).strip()):
            leader = overlay(leader, _LEADER_CODES[name], code[0].replace(_BLANK, " "))
        elif name == "f":
            fields.append(_field(child))
    if not fields:
        raise RecordError("The notice has no fields.")
    return MarcRecord(leader, fields, unimarc=True)


def _field(element: _Element) -> Field:
    tag = element.get("c", "").strip()
    subfields = [
        ((one.get("c") or " ")[0], content(one).strip(" \t\r\n") if tag != "100" else content(one))
        for one in element.iterchildren("{*}s")
    ]
    if not subfields:
        text = content(element).strip()
        if tag[:2] == "00":
            return Field(tag, data=text)
        subfields = [("a", text)]
    return Field(tag, element.get("ind", "").ljust(2)[:2], subfields)


def serialise(marc: MarcRecord) -> bytes:
    lines = ["<notice>"]
    for name, at in _LEADER_CODES.items():
        lines.append(f"  <{name}>{escape(marc.leader[at]).strip() or _BLANK}</{name}>")
    for field in marc.fields:
        tag = attribute(field.tag)
        if not field.indicators:
            lines.append(f'  <f c="{tag}">{escape(field.data)}</f>')
        elif subfields := [
            f'    <s c="{attribute(code)}">{escape(text)}</s>' for code, text in field.subfields if text
        ]:
            lines += (f'  <f c="{tag}" ind="{attribute(field.indicators)}">', *subfields, "  </f>")
    lines.append("</notice>")
    return "\n".join(lines).encode()
