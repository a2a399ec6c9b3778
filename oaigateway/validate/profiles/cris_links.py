"""Referential integrity and functional dependency between CERIF entities."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import NamedTuple

from lxml import etree
from lxml.etree import _Element

from crosswalks.xml import XSI, local_name
from oaigateway.validate.ledger import Evidence, Ledger, excerpt_of
from oaigateway.validate.session import Seen

Key = tuple[str, str]


class Node(NamedTuple):
    """An element, with its attributes and text boiled down, since every entity is kept until the end."""

    name: str
    content: int
    children: tuple[Node, ...]


def node_of(element: _Element) -> Node:
    attributes = sorted(pair for pair in element.items() if not pair[0].startswith(f"{{{XSI}}}"))
    text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
    children = tuple(map(node_of, element.iterchildren(etree.Element)))
    return Node(sys.intern(local_name(element)), hash((text, *attributes)), children)


def difference(part: Node, whole: Node) -> str | None:
    """The path to the first thing in `part` that `whole` lacks."""
    if part.content != whole.content:
        return part.name
    for child in part.children:
        paths = [difference(child, other) for other in whole.children if other.name == child.name]
        if None not in paths:
            return f"{part.name}/{max(filter(None, paths), key=len, default=child.name)}"
    return None


class Links:
    def __init__(self, ledger: Ledger, kinds: Iterable[str]) -> None:
        self._ledger = ledger
        self._tags = [f"{{*}}{kind}" for kind in kinds]
        # One node for each version of the profile, unless they agree.
        self._records: dict[Key, set[Node]] = {}
        self._embedded: dict[Key, dict[Node, Evidence]] = {}

    def add(self, seen: Seen) -> None:
        root = seen.payload
        self._ledger.looked("cris.references", "cris.embedded")
        self._records.setdefault((local_name(root), root.get("id", "")), set()).add(node_of(root))
        for element in root.iterdescendants(*self._tags):
            if own := element.get("id"):
                forms, node = self._embedded.setdefault((local_name(element), own), {}), node_of(element)
                if node not in forms:
                    # As text: an element would keep its whole page in memory.
                    forms[node] = seen.evidence.at(excerpt_of(element))

    def unresolved(self) -> list[Key]:
        return [key for key in self._embedded if key not in self._records]

    def judge(self, absent: set[Key] | None = None) -> None:
        """After a partial harvest, only the entities in `absent` are known to have no record."""
        for key, forms in self._embedded.items():
            name = " ".join(key)
            for node, evidence in forms.items():
                if key not in self._records and (absent is None or key in absent):
                    self._ledger.fail(
                        "cris.references", f"It embeds {name}, which has no live record.", evidence
                    )
                for record in self._records.get(key, ()):
                    if path := difference(node, record):
                        message = (
                            f"It embeds {name} with a {path} that differs from that entity's own record."
                        )
                        self._ledger.fail("cris.embedded", message, evidence)
