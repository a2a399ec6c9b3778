"""CERIF. No rule is written into it, but what repositories most often get wrong is mended."""

import re

from lxml import etree
from lxml.etree import _Element

from adapters.patching.payload import Mend, Payload
from adapters.work import Outcome
from crosswalks.identifiers import orcid
from crosswalks.registry import Context
from crosswalks.xml import local_name, namespace_of

_VOCABULARIES = ("https://www.openaire.eu/cerif-profile/vocab/", "http://purl.org/coar/")
_PATTERNS = {
    "ResearcherID": re.compile(r"[A-Z]{1,3}-[0-9]{4}-(?:19|20)[0-9]{2}"),
    "ScopusAuthorID": re.compile(r"[0-9]{10,11}"),
}
_PUBLICATION_TYPE = "{https://www.openaire.eu/cerif-profile/vocab/COAR_Publication_Types}Type"
_TEXT = "http://purl.org/coar/resource_type/c_18cf"


class CerifPayload(Payload):
    def patch(self, outcome: Outcome | None, context: Context, *, tidy: bool = False) -> _Element:
        for element in list(self.root.iter(etree.Element)):
            name, text = local_name(element), (element.text or "").strip()
            kind = name.removeprefix("Alternative")
            if namespace_of(element).startswith(_VOCABULARIES):
                element.text = "".join(element.itertext()).strip()
                del element[:]
            elif kind == "ORCID":
                self._identifier(element, (found := orcid(text)) and f"https://orcid.org/{found}")
            elif kind in _PATTERNS:
                self._identifier(element, text if _PATTERNS[kind].fullmatch(text) else None)
            elif name == "Publication" and element.find("*") is not None and element.find("{*}Type") is None:
                self.mends.append(Mend(name, "", "it has no Type, so it is called a text"))
                element.insert(0, etree.Element(_PUBLICATION_TYPE))
                element[0].text = _TEXT
        return self.root

    def _identifier(self, element: _Element, legal: str | None) -> None:
        if legal:
            element.text = legal
        elif (parent := element.getparent()) is not None:
            self.mends.append(Mend(local_name(element), element.text or "", "it is malformed, and left out"))
            parent.remove(element)
