"""Payloads that are a list of elements, each with a value or a few."""

from collections.abc import Sequence

from lxml import etree
from lxml.etree import _Element

from adapters.patching.payload import Mend, Payload
from adapters.work import Change, Outcome
from crosswalks.model import Value
from crosswalks.registry import Context
from crosswalks.xml import Child, local_name


class FlatPayload(Payload):
    patchable = True

    def __init__(self, root: _Element, format_name: str | None) -> None:
        super().__init__(root, format_name)
        # Filled by `read`: the values, and the position of the element that each came from.
        self._values: list[Value] = []
        self._places: list[int] = []
        # Elements that the schema may refuse, with their values.
        self._odd: list[tuple[_Element, Sequence[Value]]] = []
        # Elements that are empty or have spaces around their text.
        self._untidy: list[_Element] = []

    def child_for(self, value: Value, context: Context) -> Child | None:
        raise NotImplementedError

    def rewrite(self, element: _Element, old: Value, new: Sequence[Value], context: Context) -> list[Child]:
        """The elements for what a rule made of this element's value."""
        raise NotImplementedError

    def change(self, element: _Element, old: Value, new: Sequence[Value], context: Context) -> None:
        self._replace(element, self.rewrite(element, old, new, context))

    def mend(self, element: _Element, values: Sequence[Value], context: Context) -> None:
        raise NotImplementedError

    def mend_root(self) -> None:
        raise NotImplementedError

    def patch(self, outcome: Outcome | None, context: Context, *, tidy: bool = False) -> _Element:
        changes = outcome.changes if outcome else []
        # Found first, because mending moves elements. lxml finds the last one by walking from the first.
        children = self.root if len(changes) < 20 else list(self.root)
        changed = {one.at: children[self._places[one.at]] for one in changes if one.at is not None}
        for element, values in self._odd:
            self.mend(element, values, context)
        if tidy:
            for element in self._untidy:
                if text := (element.text or "").strip():
                    element.text = text
                elif element.getparent() is not None and element not in changed.values():
                    self._remove(element)
        if changes:
            self._apply(changes, changed, context)
        self.mend_root()
        return self.root

    def _apply(self, changes: list[Change], elements: dict[int, _Element], context: Context) -> None:
        values, places = self._values, self._places
        last = len(values) - 1
        shared: dict[int, dict[int, Sequence[Value]]] = {}
        additions: list[Value] = []
        for change in changes:
            old, new, at = change.old, change.new, change.at
            if old is None or at is None:
                additions += new
                continue
            place = places[at]
            if (at and places[at - 1] == place) or (at < last and places[at + 1] == place):
                shared.setdefault(place, {})[at] = new
            else:
                self.change(elements[at], old, new, context)
        # An element with several values, such as a range of pages, becomes one for each.
        for place, changed in shared.items():
            element, held = elements[min(changed)], (at for at, one in enumerate(places) if one == place)
            wanted = (value for at in held for value in changed.get(at, (values[at],)))
            self._replace(element, [child for one in wanted if (child := self.child_for(one, context))])
        for value in additions:
            if child := self.child_for(value, context):
                self._add(child)

    def _replace(self, element: _Element, children: Sequence[Child]) -> None:
        if not children:
            self._remove(element)
            return
        tag, attributes, element.text = children[0]
        if element.tag != tag:
            element.tag = tag
        if attributes or element.keys():
            element.attrib.clear()
            element.attrib.update(attributes)
        if len(children) > 1:
            self._insert_after(element, children[1:])

    def _insert_after(self, element: _Element, children: Sequence[Child]) -> None:
        """The new elements are indented as their neighbours are."""
        root = self.root
        indent, tail = root.text, element.tail
        for tag, attributes, text in children:
            new = etree.SubElement(root, tag, attributes)
            new.text = text
            if indent:
                element.tail = indent
            element.addnext(new)
            element = new
        if indent:
            element.tail = tail

    def _remove(self, element: _Element) -> None:
        if element.getnext() is None and (previous := element.getprevious()) is not None:
            previous.tail = element.tail
        self.root.remove(element)

    def _add(self, child: Child) -> None:
        """After the last element of its kind."""
        kind = child.attributes.get("element")
        alike = (
            one for one in self.root.iterchildren(child.tag, reversed=True) if one.get("element") == kind
        )
        neighbour = next(alike, None)
        if neighbour is not None or len(self.root):
            self._insert_after(self.root[-1] if neighbour is None else neighbour, [child])
        else:
            etree.SubElement(self.root, child.tag, child.attributes).text = child.text

    def _note(self, element: _Element, what: str) -> None:
        self.mends.append(Mend(local_name(element), (element.text or "").strip(), what))

    def _flatten(self, element: _Element) -> None:
        if len(element):
            marked_up = any(local_name(child) for child in element)
            element.text = "".join(element.itertext())
            del element[:]
            if marked_up:
                self._note(element, "markup inside it was taken out")

    def _gather_stray_text(self, tag: str, attributes: dict[str, str]) -> None:
        """Text between the elements gets an element of its own."""
        root = self.root
        texts = [root.text, *(child.tail for child in root)]
        root.text = None
        for child in root:
            child.tail = None
        for text in filter(None, ((text or "").strip() for text in texts)):
            element = etree.SubElement(root, tag, attributes)
            element.text = text
            self._note(element, "text outside any element was put in one")
