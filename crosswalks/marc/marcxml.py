"""MARCXML and MarcXchange: the same elements in three namespaces."""

from unicodedata import normalize

from lxml.etree import _Element

from crosswalks.errors import RecordError
from crosswalks.marc.fields import Field, MarcRecord, is_unimarc, whole_leader
from crosswalks.xml import XSI, escape, local_name

NAMESPACE = "http://www.loc.gov/MARC21/slim"
SCHEMA = "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"
XCHANGE_NAMESPACE = "info:lc/xmlns/marcxchange-v2"
XCHANGE_SCHEMA = "http://www.loc.gov/standards/iso25577/marcxchange-2-0.xsd"

DECLARATIONS = f'xmlns="{NAMESPACE}" xmlns:xsi="{XSI}" xsi:schemaLocation="{NAMESPACE} {SCHEMA}"'
XCHANGE_DECLARATIONS = (
    f'xmlns="{XCHANGE_NAMESPACE}" xmlns:xsi="{XSI}" xsi:schemaLocation="{XCHANGE_NAMESPACE} {XCHANGE_SCHEMA}"'
)
_START = f"<record {DECLARATIONS}>"
_QUOTED = {'"': "&quot;", "&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SUBFIELD = {chr(at): f'<subfield code="{_QUOTED.get(chr(at), chr(at))}">' for at in range(33, 127)}


def content(element: _Element) -> str:
    """An element's text in NFC, with its blanks: they count in fixed-length data."""
    text = "".join(element.itertext()) if len(element) else element.text or ""
    return text if text.isascii() else normalize("NFC", text)


def from_element(root: _Element, repairs: list[str] | None = None) -> MarcRecord:
    if local_name(root) != "record":
        inner = root.find(".//{*}record")
        if inner is None:
            raise RecordError(f"<{local_name(root)}> holds no MARC record.")
        root = inner
    leader = ""
    fields: list[Field] = []
    for child in root:
        name = local_name(child)
        if name == "datafield":
            fields.append(_data_field(child))
            # MarcXchange 2 can embed whole fields in a linking field; UNIMARC spells that with $1.
            for embedded in child.iterfind("{*}embeddeddata/*") if not fields[-1].subfields else ():
                fields[-1].subfields += _embedded(embedded)
        elif name == "controlfield":
            fields.append(Field(child.get("tag", ""), data=content(child)))
        elif name == "leader":
            leader = content(child)
    if not fields:
        raise RecordError("The MARC record has no fields.")
    unimarc = is_unimarc(leader, fields, root.get("format", "").lower() == "unimarc")
    return MarcRecord(whole_leader(leader, [] if repairs is None else repairs), fields, unimarc)


def _data_field(element: _Element) -> Field:
    indicators = (element.get("ind1") or " ")[0] + (element.get("ind2") or " ")[0]
    subfields = [(one.get("code") or " ", content(one)) for one in element.iterchildren("{*}subfield")]
    if not len(element) and (text := content(element).strip()):
        subfields = [("a", text)]
    return Field(element.get("tag", ""), indicators, subfields)


def _embedded(element: _Element) -> list[tuple[str, str]]:
    if local_name(element) != "datafield":
        return [("1", element.get("tag", "") + content(element))]
    field = _data_field(element)
    return [("1", field.tag + field.indicators), *field.subfields]


def _markup(parts: list[str], fields: list[Field]) -> list[str]:
    for field in fields:
        if field.xml:
            parts.append(field.xml)
        elif indicators := field.indicators:
            parts.append(f'<datafield tag="{field.tag}" ind1="{indicators[0]}" ind2="{indicators[1]}">')
            for code, text in field.subfields:
                plain = text.isprintable() and "&" not in text and "<" not in text and ">" not in text
                parts += (_SUBFIELD[code], text if plain else escape(text), "</subfield>")
            parts.append("</datafield>")
        else:
            parts.append(f'<controlfield tag="{field.tag}">{escape(field.data)}</controlfield>')
    return parts


def ready(field: Field) -> Field:
    """The field with its XML, for a cache. It must be strict."""
    field.xml = "".join(_markup([], [field]))
    return field


class Template:
    """A field in which only the first subfield's text varies. Its markup is written once."""

    def __init__(self, tag: str, indicators: str, code: str, *rest: tuple[str, str]) -> None:
        self._parts = (tag, indicators, code, rest)
        markup = ready(Field(tag, indicators, [(code, ""), *rest])).xml
        at = markup.index("</subfield>")
        self._head, self._tail = markup[:at], markup[at:]

    def field(self, text: str) -> Field:
        tag, indicators, code, rest = self._parts
        return Field(tag, indicators, [(code, text), *rest], "", f"{self._head}{escape(text)}{self._tail}")


def _serialise(start: str, leader: str, fields: list[Field]) -> bytes:
    parts = _markup([start, "<leader>", leader, "</leader>"], fields)
    parts.append("</record>")
    return "".join(parts).encode()


def to_marcxml(marc: MarcRecord) -> bytes:
    """The record must be strict."""
    return _serialise(_START, marc.leader, marc.fields)


def to_marcxchange(marc: MarcRecord) -> bytes:
    """The record must be strict."""
    authority = marc.leader[6] in ("xyz" if marc.unimarc else "z")
    start = (
        f'<record {XCHANGE_DECLARATIONS} format="{"UNIMARC" if marc.unimarc else "MARC21"}"'
        f' type="{"Authority" if authority else "Bibliographic"}">'
    )
    return _serialise(start, marc.leader, marc.fields)
