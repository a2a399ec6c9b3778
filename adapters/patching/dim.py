"""DSpace's dim."""

import re
from collections.abc import Sequence

from lxml.etree import _Element

from adapters.patching.flat import FlatPayload
from adapters.patching.payload import SCHEMA_LOCATION, has_stray_text, locate_schema
from crosswalks.dspace import NAMESPACE, SCHEMA, child_of, read_child
from crosswalks.fields import record_of
from crosswalks.model import Record, Value
from crosswalks.registry import Context
from crosswalks.xml import XML_LANG, Child, legal, local_name

_FIELD = f"{{{NAMESPACE}}}field"
_NAME = ("mdschema", "element", "qualifier")
_AUTHORITY = ("authority", "confidence")
_ALLOWED = frozenset({*_NAME, *_AUTHORITY, "lang"})
_WORD = re.compile(r"[A-Za-z0-9_.:-]+")


class DimPayload(FlatPayload):
    def read(self) -> Record:
        root, values = self.root, []
        if has_stray_text(root):
            self._gather_stray_text(_FIELD, {"mdschema": "dc", "element": "description"})
        for place, child in enumerate(root):
            if not local_name(child):
                continue
            found = read_child(child)
            values += found
            self._places += [place] * len(found)
            named = _WORD.fullmatch(child.get("mdschema", "")) and _WORD.fullmatch(child.get("element", ""))
            if child.tag != _FIELD or len(child) or not named or not _ALLOWED.issuperset(child.keys()):
                self._odd.append((child, found))
        record = record_of(values)
        self._values = record.values
        return record

    def child_for(self, value: Value, context: Context) -> Child | None:
        return child_of(value, context)

    def rewrite(self, element: _Element, old: Value, new: Sequence[Value], context: Context) -> list[Child]:
        children = []
        for value in new:
            fresh = child_of(value, context)
            own_name = fresh is None or (value.term, value.qualifier) == (old.term, old.qualifier)
            attributes = _picked(dict(element.items()) if own_name or not fresh else fresh.attributes, _NAME)
            if lang := element.get("lang") if value.lang == old.lang else value.lang:
                attributes["lang"] = legal(lang)
            # The repository's own key was for the whole value, and cannot go to each of its parts.
            if len(new) == 1 and value.ids == old.ids:
                attributes |= _picked(dict(element.items()), _AUTHORITY)
            elif fresh:
                attributes |= _picked(fresh.attributes, _AUTHORITY)
            children.append(Child(_FIELD, attributes, legal(value.text)))
        return children

    def mend(self, element: _Element, values: Sequence[Value], context: Context) -> None:
        self._flatten(element)
        self._note(element, "it was made a field that the schema allows")
        given = dict(element.items())
        if XML_LANG in given:
            given.setdefault("lang", given[XML_LANG])
        for name, fallback in (("mdschema", "dc"), ("element", "description")):
            given[name] = "_".join(_WORD.findall(given.get(name, ""))) or fallback
        element.tag = _FIELD
        element.attrib.clear()
        element.attrib.update({name: text for name, text in given.items() if name in _ALLOWED})

    def mend_root(self) -> None:
        for name in set(self.root.keys()) - {SCHEMA_LOCATION, "dspaceType"}:
            del self.root.attrib[name]
        locate_schema(self.root, NAMESPACE, SCHEMA)


def _picked(attributes: dict[str, str], names: Sequence[str]) -> dict[str, str]:
    return {name: attributes[name] for name in names if name in attributes}
