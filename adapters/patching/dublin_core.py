"""Simple and qualified Dublin Core."""

import re
from collections.abc import Sequence
from functools import lru_cache
from unicodedata import normalize

from lxml import etree
from lxml.etree import _Element

from adapters.patching.flat import FlatPayload
from adapters.patching.payload import SCHEMA_LOCATION, XML_SPACE, Mend, locate_schema
from crosswalks import dublin_core, qualified_dc
from crosswalks.dublin_core import DC, DCTERMS, ELEMENTS, NAMESPACE, SCHEMA, read_child
from crosswalks.fields import REFINABLE, record_of, refined
from crosswalks.identifiers import is_url
from crosswalks.languages import language_attributes
from crosswalks.model import Record, Value
from crosswalks.registry import Context
from crosswalks.terms import Term
from crosswalks.xml import XML_LANG, XSI, Child, legal, local_name, namespace_of, text_of

_TERMS: dict[object, Term] = {f"{{{DC}}}{name}": term for name, term in ELEMENTS.items()}
_ROOT = f"{{{NAMESPACE}}}dc"
_ROOT_ATTRIBUTES = [(SCHEMA_LOCATION, f"{NAMESPACE} {SCHEMA}")]
_DESCRIPTION = f"{{{DC}}}description"
_XSI_TYPE = f"{{{XSI}}}type"
_ADDRESSED = ("relation", "identifier", "source", "rights")
_PROSE = ("title", "description")
# Omeka S's, and the ways in which repositories attach an ORCID iD.
_LINK_ATTRIBUTES = {"href", "title", "id", "authority"}

# Types and rights come from short lists.
_repeating = lru_cache(maxsize=1024)(refined)


@lru_cache(maxsize=2048)
def _is_language_tag(text: str) -> bool:
    """Whether `xml:lang` allows it as it is."""
    return re.fullmatch(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*", text) is not None


class DublinCorePayload(FlatPayload):
    def read(self) -> Record:
        root, values, places, term_of = self.root, [], self._places, _TERMS.get
        stray = (root.text or "").strip(XML_SPACE)
        # The plain case is spelled out, because a page spends its time here.
        for place, child in enumerate(root[:]):
            if (tail := child.tail) and tail.strip(XML_SPACE):
                stray = tail
            term, lang = term_of(child.tag), None
            if attributes := child.items():
                name, lang = attributes[0]
                if len(attributes) > 1 or name != XML_LANG or not _is_language_tag(lang):
                    term = None
            if term is None or len(child):
                if local_name(child):
                    found = self._read_odd(child)
                    values += found
                    places += [place] * len(found)
                    self._odd.append((child, found))
                continue
            if not (text := child.text) or not (bare := text.strip()):
                self._untidy.append(child)
                continue
            if bare is not text and term not in _PROSE:
                self._untidy.append(child)
            if not bare.isascii():
                bare = normalize("NFC", bare)
            if term not in REFINABLE or (term == "date" and bare[0].isdigit()):
                values.append(Value(term, bare, lang))
            elif term in ("type", "rights") and len(bare) < 300:
                values.append(_repeating(term, bare, lang))
            else:
                values.append(refined(term, bare, lang))
            places.append(place)
        if stray:
            self._gather_stray_text(_DESCRIPTION, {})
        record = record_of(values)
        self._values = record.values
        return record

    def _read_odd(self, element: _Element) -> list[Value]:
        if (name := local_name(element).lower()) in ELEMENTS and element.tag not in _TERMS:
            # One of the fifteen, in another namespace or in none.
            element.tag = f"{{{DC}}}{name}"
        return read_child(element)

    def child_for(self, value: Value, context: Context) -> Child | None:
        return dublin_core.child_of(value, context)

    def change(self, element: _Element, old: Value, new: Sequence[Value], context: Context) -> None:
        plain = len(new) == 1 and (value := new[0]).term == old.term and not (value.lang or value.ids)
        if plain and not element.keys() and not len(element):
            element.text = legal(value.text)
        else:
            super().change(element, old, new, context)

    def rewrite(self, element: _Element, old: Value, new: Sequence[Value], context: Context) -> list[Child]:
        tag, children = str(element.tag), []
        for value in new:
            same = value.term == old.term
            child = None if same and not value.ids else self.child_for(value, context)
            if child is None:
                child = Child(tag, language_attributes(value.lang) if value.lang else {}, legal(value.text))
            children.append(child._replace(tag=tag) if same and child.tag != tag else child)
        return children

    def mend(self, element: _Element, values: Sequence[Value], context: Context) -> None:
        self._flatten(element)
        child = self.child_for(values[0], context) if len(values) == 1 else None
        if element.tag not in _TERMS:
            self._note(element, "oai_dc has no such element; its text goes to the nearest that it has")
            if child is None and (text := text_of(element)):
                element.text = f"{local_name(element)}: {text}"
            element.tag = child.tag if child else _DESCRIPTION
        allowed = _language(element)
        if child and "id" in child.attributes:
            allowed["id"] = child.attributes["id"]
        self._keep_only(element, allowed, values if child else ())

    def _keep_only(self, element: _Element, allowed: dict[str, str], values: Sequence[Value]) -> None:
        """Take the other attributes off. What a link said in them goes into the text."""
        given = dict(element.items())
        if given == allowed:
            return
        if values and (_LINK_ATTRIBUTES & given.keys() or not text_of(element)):
            if "title" in given and values[0].text != text_of(element):
                self._note(element, "the name in the link takes the place of its address")
            element.text = values[0].text
        names = ", ".join(name.rpartition("}")[2] for name in given if given[name] != allowed.get(name))
        if names:
            self._note(element, f"attribute taken off or mended, as the schema refuses it: {names}")
        element.attrib.clear()
        element.attrib.update(allowed)
        address = given.get("href", "").strip()
        if not text_of(element) and local_name(element) in _ADDRESSED and is_url(address):
            element.text = address
        elif not text_of(element):
            self._untidy.append(element)
        elif is_url(address) and values and not values[0].ids and address != values[0].text:
            # Of a relation or a licence, the address says more than the label.
            self._insert_after(element, [Child(str(element.tag), {}, address)])

    def mend_root(self) -> None:
        root = self.root
        if not self._odd and root.tag == _ROOT and root.items() == _ROOT_ATTRIBUTES:
            return
        if root.tag != _ROOT or (self._odd and root.nsmap.get("dc") != DC):
            self.root = etree.Element(_ROOT, nsmap={"oai_dc": NAMESPACE, "dc": DC, "xsi": XSI})
            self.root.text = root.text
            self.root.extend(root)
        if root.tag != _ROOT or set(root.keys()) - {SCHEMA_LOCATION}:
            self.mends.append(Mend("dc", "", "the root element was made the one that the schema has"))
        for name in self.root.keys():  # noqa: SIM118
            if name != SCHEMA_LOCATION:
                del self.root.attrib[name]
        locate_schema(self.root, NAMESPACE, SCHEMA)


def _language(element: _Element) -> dict[str, str]:
    lang = element.get(XML_LANG)
    return {XML_LANG: lang} if lang and _is_language_tag(lang) else language_attributes(lang)


class QualifiedPayload(DublinCorePayload):
    """Each platform has a schema of its own for it, so elements keep their names."""

    def _read_odd(self, element: _Element) -> list[Value]:
        return read_child(element)

    def child_for(self, value: Value, context: Context) -> Child | None:
        # Omeka S has the fifteen elements among the terms.
        basic = DC if DC in self.root.nsmap.values() else DCTERMS
        return qualified_dc.child_of(value, context, basic)

    def rewrite(self, element: _Element, old: Value, new: Sequence[Value], context: Context) -> list[Child]:
        children = super().rewrite(element, old, new, context)
        scheme = element.get(_XSI_TYPE)
        # A part of a heading is still in the heading's scheme; another word for a type or a language is not.
        if scheme and old.term not in ("type", "language", "format"):
            for child in children:
                if child.tag == element.tag:
                    child.attributes[_XSI_TYPE] = scheme
        del element[:]
        return children

    def mend(self, element: _Element, values: Sequence[Value], context: Context) -> None:
        if namespace_of(element) not in (DC, DCTERMS):
            return
        self._flatten(element)
        allowed = _language(element)
        prefix, _, scheme = element.get(_XSI_TYPE, "").rpartition(":")
        renamed = bool(values) and values[0].text != text_of(element) and "title" in element.attrib
        if scheme and (prefix or None) in element.nsmap and not renamed:
            allowed[_XSI_TYPE] = element.attrib[_XSI_TYPE]
        child = self.child_for(values[0], context) if len(values) == 1 else None
        if child and "id" in child.attributes:
            allowed["id"] = child.attributes["id"]
        if not text_of(element) and not values:
            self._untidy.append(element)
        self._keep_only(element, allowed, values if len(values) == 1 else ())

    def mend_root(self) -> None:
        pass
