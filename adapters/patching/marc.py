"""MARCXML and MarcXchange."""

import re

from lxml import etree
from lxml.etree import _Element

from adapters.patching.payload import SCHEMA_LOCATION, Mend, Payload, has_stray_text, locate_schema
from adapters.work import Outcome
from crosswalks.registry import Context
from crosswalks.xml import parse

_NAMESPACE = "http://www.loc.gov/MARC21/slim"
_RECORD, _LEADER, _CONTROL, _DATA, _SUBFIELD = (
    f"{{{_NAMESPACE}}}{name}" for name in ("record", "leader", "controlfield", "datafield", "subfield")
)
_LEADER_TEXT = re.compile(r"[0-9 ]{5}[\w ]\w[\w ]{3}[2 ]{2}[0-9 ]{5}[\w ]{3}(?:4500|    )", re.ASCII)
_TYPES = (None, "Bibliographic", "Authority", "Holdings", "Classification", "Community")


class MarcPayload(Payload):
    patchable = True

    def patch(self, outcome: Outcome | None, context: Context, *, tidy: bool = False) -> _Element:
        from crosswalks.marc import marcxml, patch_element
        from crosswalks.marc.strict import strict

        root = self.root
        if outcome and outcome.changes and outcome.record:
            patch_element(root, outcome.record)
        if self.format_name != "marc21":
            return root
        marc = marcxml.from_element(root)
        legal = strict(marc)
        if legal.fields == marc.fields and _has_the_schemas_shape(root):
            locate_schema(root, marcxml.NAMESPACE, marcxml.SCHEMA)
            return root
        self.mends.append(Mend("record", "", "its leader, tags, indicators or codes were made legal"))
        # MARCXML's schema refuses the end of a UNIMARC leader.
        legal.leader = legal.leader[:20] + "4500"
        return parse(marcxml.to_marcxml(legal))


def _has_the_schemas_shape(root: _Element) -> bool:
    if root.tag != _RECORD or root.get("type") not in _TYPES or set(root.keys()) - {"type", SCHEMA_LOCATION}:
        return False
    leader, *fields = root.iterchildren(etree.Element)
    text = leader.text or ""
    if leader.tag != _LEADER or leader.keys() or "_" in text or not _LEADER_TEXT.fullmatch(text):
        return False
    return not has_stray_text(root) and all(map(_is_field, fields))


def _is_field(field: _Element) -> bool:
    if field.tag == _CONTROL:
        return field.keys() == ["tag"] and not len(field)
    indicators = [len(field.get(name, "")) for name in ("ind1", "ind2")]
    if field.tag != _DATA or len(field.attrib) != 3 or indicators != [1, 1] or has_stray_text(field):
        return False
    return all(
        one.tag == _SUBFIELD and len(one.attrib) == len(one.get("code", "")) == 1 and not len(one)
        for one in field.iterchildren(etree.Element)
    )
