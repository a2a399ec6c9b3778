"""`about`, `setDescription` and `description`: each must hold one element of another namespace."""

from lxml import etree
from lxml.etree import _Element

from adapters.patching import open_payload
from crosswalks import dublin_core
from crosswalks.model import Record, Value
from crosswalks.registry import Context
from crosswalks.xml import namespace_of
from oaigateway.client.payloads import OAI, earlier_origin
from oaigateway.provider import provenance

_INHERITED = f' xmlns="{OAI}"'.encode()


def serialise(element: _Element) -> bytes:
    """For a place inside our envelope, with every namespace that was in scope where it stood."""
    data: bytes = etree.tostring(element, encoding="UTF-8", with_tail=False)
    end = data.index(b">")
    if data.find(_INHERITED, 0, end) > 0:
        return data.replace(_INHERITED, b"", 1)
    if data.find(b' xmlns="', 0, end) < 0 and element.find(".//{}*") is not None:
        return data.replace(b" ", b' xmlns="" ', 1)
    return data


def remark(name: str, text: str) -> bytes:
    """Words in such a container, as a Dublin Core description."""
    payload = dublin_core.write(Record("publication", [Value("description", text)]), Context())
    return b"<%b>%b</%b>" % (name.encode(), payload, name.encode())


def contents(container: _Element) -> list[_Element]:
    """The elements that it may hold."""
    return [one for one in container.iterchildren(etree.Element) if namespace_of(one) not in ("", OAI)]


def contained(name: str, element: _Element) -> bytes:
    if namespace_of(element) == dublin_core.NAMESPACE:
        payload = open_payload(element, "oai_dc")
        payload.read()
        element = payload.patch(None, Context())
    return b"<%b>%b</%b>" % (name.encode(), serialise(element), name.encode())


def passed(name: str, container: _Element) -> bytes:
    """The container as it came if it is in order; else none, one or several that say the same."""
    elements = contents(container)
    spaces = {namespace_of(one) for one in elements}
    if spaces == {provenance.NAMESPACE} and name == "about":
        # Written afresh: OpenAIRE's guidelines show elements here that the schema does not have.
        origin = earlier_origin(container)
        if origin and (written := provenance.about(origin, altered=origin.altered)):
            return written
    elif spaces and spaces.isdisjoint((dublin_core.DC, dublin_core.DCTERMS)):
        return b"".join(contained(name, element) for element in elements)
    text = " ".join(" ".join(container.itertext()).split())
    return remark(name, text) if text else b""
