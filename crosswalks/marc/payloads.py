"""Corrections written into another repository's MARCXML or MarcXchange, for the proxy."""

from lxml import etree
from msgspec import structs

from crosswalks.marc import marcxml
from crosswalks.marc.fields import Field
from crosswalks.marc.formats import in_own_flavour
from crosswalks.marc.strict import strict
from crosswalks.model import Original, Record
from crosswalks.registry import Context
from crosswalks.xml import legal, local_name, namespace_of

_FIELDS = ("controlfield", "datafield")


def patch_element(element: etree._Element, corrected: Record) -> None:
    """Make a `<record>` say what `corrected` says. The elements of untouched fields stay as they are."""
    root = element if local_name(element) == "record" else element.find(".//{*}record")
    marc = marcxml.from_element(element)
    assert root is not None
    original = Original("marcxchange", b"")
    original.cache["marc"] = marc
    before = strict(marc)
    after = in_own_flavour(structs.replace(corrected, original=original), Context())
    old = [child for child in root if local_name(child) in _FIELDS]
    unused: dict[str, list[etree._Element]] = {}
    for field, child in zip(marc.fields, old, strict=True):
        unused.setdefault(repr(field), []).append(child)
    if after.fields == before.fields and after.leader == before.leader:
        return
    prefix = f"{{{namespace}}}" if (namespace := namespace_of(root)) else ""
    inner, last = (old[0].tail if len(old) > 1 else root.text), old[-1].tail
    for child in old:
        root.remove(child)
    for field in after.fields:
        kept = unused.get(repr(field))
        if kept:
            root.append(kept.pop(0))
        else:
            _append(root, field, prefix)
        root[-1].tail = inner
    root[-1].tail = last
    leader = root.find(prefix + "leader")
    if leader is not None and after.leader != before.leader:
        leader.text = after.leader


def _append(root: etree._Element, field: Field, prefix: str) -> None:
    if not field.indicators:
        etree.SubElement(root, prefix + "controlfield", {"tag": field.tag}).text = legal(field.data)
        return
    attributes = {"tag": field.tag, "ind1": field.indicators[0], "ind2": field.indicators[1]}
    element = etree.SubElement(root, prefix + "datafield", attributes)
    for code, text in field.subfields:
        etree.SubElement(element, prefix + "subfield", code=code).text = legal(text)
