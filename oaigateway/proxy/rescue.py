"""Reading what can be read of a record that no repair makes well-formed."""

import html
import re

from lxml import etree
from lxml.etree import _Element

from crosswalks.dublin_core import DC, ELEMENTS, NAMESPACE
from crosswalks.model import Rejected
from crosswalks.xml import XSI, legal
from oaigateway.client.response import Header

LONGEST_TEXT = 1_000_000  # characters of one value; parsers refuse a text of 10 MB
_FIELD = re.compile(rf"<dc:({'|'.join(ELEMENTS)})\b[^<>]*+>")
_FIELD_END = re.compile(r"</dc:|</oai_dc:|</metadata")


def rescued_header(rejected: Rejected) -> Header:
    head = re.split(r"</(?:\w+:)?header|<(?:\w+:)?metadata", _text(rejected), maxsplit=1)[0]
    datestamps, specs = (
        [_plain(text) for text in re.findall(rf"<(?:\w+:)?{name}>([^<]*)<", head)]
        for name in ("datestamp", "setSpec")
    )
    deleted = re.search(r"status\s*=\s*[\"']deleted", head) is not None
    return Header(rejected.id, datestamps[0] if datestamps else "", tuple(filter(None, specs)), deleted)


def rescued_dublin_core(rejected: Rejected) -> _Element | None:
    """An `oai_dc` payload with the text that follows each start tag, or None if the record had none."""
    text = _text(rejected)
    if NAMESPACE not in text and "<oai_dc:dc" not in text:
        return None
    root = etree.Element(f"{{{NAMESPACE}}}dc", nsmap={"oai_dc": NAMESPACE, "dc": DC, "xsi": XSI})
    pieces = _FIELD.split(text.partition("</metadata")[0])
    for name, piece in zip(pieces[1::2], pieces[2::2], strict=True):
        if value := _plain(_FIELD_END.split(piece, maxsplit=1)[0]):
            etree.SubElement(root, f"{{{DC}}}{name}").text = value[:LONGEST_TEXT]
    return root


def _text(rejected: Rejected) -> str:
    return rejected.data.decode(errors="replace")


def _plain(markup: str) -> str:
    text = re.sub(r"</?[A-Za-z][^<>]*+>|<!\[CDATA\[|\]\]>", "", markup)
    return legal(re.sub(r"&#?\w{1,8};", lambda reference: html.unescape(reference[0]), text)).strip()
