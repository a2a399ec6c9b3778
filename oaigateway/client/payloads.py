"""What is inside a record's `metadata` and `about`."""

from functools import lru_cache

from lxml import etree
from lxml.etree import _Element

from crosswalks.model import Foreign, Provenance
from crosswalks.registry import format_for_namespace
from crosswalks.xml import XSI, local_name, namespace_of, text_of

OAI = "http://www.openarchives.org/OAI/2.0/"
_DUBLIN_CORE = ("http://purl.org/dc/elements/1.1/", "http://purl.org/dc/terms/")
_ORIGIN = "{*}originDescription"
MAX_ORIGINS = 20


def payload_of(metadata: _Element) -> _Element | None:
    """The one element inside `metadata`, or `metadata` itself if Dublin Core fields lie directly in it."""
    children = list(metadata.iterchildren(etree.Element))
    if not children:
        return None
    first = children[0]
    if (len(children) > 1 or not len(first)) and namespace_of(first) in _DUBLIN_CORE:
        return metadata
    return first


@lru_cache(maxsize=256)
def _format_name(namespace: str) -> str | None:
    found = format_for_namespace(namespace)
    return found.name if found else None


def format_by_namespace(namespace: str) -> str | None:
    """The format of a payload, where the namespace of its root says all."""
    return None if namespace in _DUBLIN_CORE else _format_name(namespace)


def format_of(payload: _Element) -> str | None:
    """The name of the format that reads it. Platforms wrap Dublin Core in elements of their own."""
    if name := _format_name(namespace_of(payload)):
        return name
    children = list(payload.iterchildren(etree.Element))
    spaces = [namespace_of(child) for child in children]
    if 2 * sum(space in _DUBLIN_CORE for space in spaces) > len(spaces):
        return "oai_dc" if local_name(payload) == "dc" and _DUBLIN_CORE[1] not in spaces else "qdc"
    if namespace_of(payload) in ("", OAI):
        names = {local_name(child) for child in children}
        if local_name(payload) == "dc":
            return "oai_dc"
        if "datafield" in names:
            return "marc21"
    return None


def foreign_format(payload: _Element, prefix: str, announced: Foreign | None) -> Foreign:
    namespace = namespace_of(payload)
    if announced and announced.namespace == namespace:
        return announced
    locations = payload.get(f"{{{XSI}}}schemaLocation", "").split()
    schema = dict(zip(locations[::2], locations[1::2], strict=False)).get(namespace)
    return Foreign(
        prefix or local_name(payload), namespace, schema or (announced.schema if announced else "")
    )


def earlier_origin(about: _Element) -> Provenance | None:
    """Where the repository itself had the record from."""
    return _origin(about.find(f"*/{_ORIGIN}"), MAX_ORIGINS)


def _origin(element: _Element | None, depth: int) -> Provenance | None:
    if element is None or not depth:
        return None
    texts = {local_name(child): text_of(child) for child in element if not len(child)}
    return Provenance(
        texts.get("baseURL", ""),
        texts.get("identifier", ""),
        texts.get("datestamp", ""),
        texts.get("metadataNamespace", ""),
        element.get("harvestDate", ""),
        element.get("altered", "true").strip() not in ("false", "0"),
        _origin(element.find(_ORIGIN), depth - 1),
    )
