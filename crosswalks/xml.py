"""Safe XML parsing, and the escaping that writers share."""

import re
import threading
from typing import NamedTuple
from unicodedata import normalize

from lxml import etree

from crosswalks.errors import RecordError

XSI = "http://www.w3.org/2001/XMLSchema-instance"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'

ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_local = threading.local()


def parser() -> etree.XMLParser:
    """This thread's parser. It loads no DTD, expands no entity and keeps libxml2's depth limit of 256."""
    try:
        found: etree.XMLParser = _local.parser
    except AttributeError:
        found = _local.parser = etree.XMLParser(
            resolve_entities=False, load_dtd=False, no_network=True, collect_ids=False
        )
    return found


def parse(data: bytes) -> etree._Element:
    try:
        return etree.fromstring(data, parser())
    except etree.XMLSyntaxError as error:
        raise RecordError(f"The XML is not well-formed: {' '.join(error.msg.split())}") from None


def legal(text: str) -> str:
    """Put a space for each character that XML forbids, so that the words around it stay apart."""
    return text if text.isprintable() else ILLEGAL.sub(" ", text)


def escape(text: str) -> str:
    """Any text as legal element content."""
    if "&" in text:
        text = text.replace("&", "&amp;")
    if "<" in text:
        text = text.replace("<", "&lt;")
    if ">" in text:
        text = text.replace(">", "&gt;")
    return text if text.isprintable() else ILLEGAL.sub(" ", text).replace("\r", "&#13;")


def attribute(text: str) -> str:
    """Any text as a legal attribute value, to go between double quotes."""
    return escape(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")


def local_name(element: etree._Element) -> str:
    """The name without its namespace; empty for a comment or a processing instruction."""
    tag = element.tag
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


def namespace_of(element: etree._Element) -> str:
    tag = element.tag
    return tag[1:].partition("}")[0] if isinstance(tag, str) and tag[0] == "{" else ""


def text_of(element: etree._Element) -> str:
    """All the text inside an element, markup dropped, trimmed and in NFC."""
    text = "".join(element.itertext()) if len(element) else element.text
    if not text:
        return ""
    return text.strip() if text.isascii() else normalize("NFC", text).strip()


class Child(NamedTuple):
    """An element to add to a payload. Names are in lxml's `{namespace}name` form."""

    tag: str
    attributes: dict[str, str]
    text: str


def tagged(name: str, text: str | None, attributes: str = "") -> str:
    """An element around any text, or nothing if there is none. The attributes are ready to write."""
    return f"<{name}{attributes}>{escape(text)}</{name}>" if text else ""


def child_texts(element: etree._Element) -> dict[str, str]:
    """The text of the first child of each local name."""
    return {local_name(child): text_of(child) for child in reversed(element) if isinstance(child.tag, str)}
