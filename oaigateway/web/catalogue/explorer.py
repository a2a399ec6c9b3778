"""Clicking through the verbs of our own endpoints. Requests are answered in this process."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlencode

from flask import Blueprint, abort, current_app, render_template, request
from flask.typing import ResponseReturnValue
from lxml import etree
from markupsafe import Markup

from crosswalks import xml
from oaigateway.provider.core import Provider
from oaigateway.serving.oai import Respond, Unavailable
from oaigateway.web.frame import Access, allow, current_gateway

pages = Blueprint("explorer", __name__)

VERBS = ("Identify", "ListMetadataFormats", "ListSets", "ListIdentifiers", "ListRecords", "GetRecord")
MAX_SHOWN_XML = 60_000  # characters
_OAI = "{http://www.openarchives.org/OAI/2.0/}"
_TITLE = etree.XPath(
    "string((.//*[local-name() = 'title' or local-name() = 'Title' or local-name() = 'Name'"
    " or local-name() = 'FamilyNames' or @element = 'title'] | .//*[@tag = '245']/*[@code = 'a'])[1])"
)
_TAG = re.compile(r"(</?[^\s<>/]+)([^<>]*?)(/?>)|[^<]+|<")


class Entry(NamedTuple):
    identifier: str
    datestamp: str
    sets: list[str]
    deleted: bool
    title: str


def endpoint_paths() -> list[str]:
    gateway = current_gateway()
    own = [f"oai/{name}".rstrip("/") for name in gateway.views]
    return own + [f"proxy/{name}" for name in gateway.settings.proxies]


def base_url(path: str) -> str:
    return f"{current_gateway().settings.repository.public_url or request.root_url.rstrip('/')}/{path}"


def _responder(path: str) -> Respond:
    gateway = current_gateway()
    kind, _, name = path.partition("/")
    if kind == "oai":
        return Provider(gateway, gateway.views[name]).respond
    from oaigateway.proxy import responders

    if "proxies" not in current_app.extensions:
        current_app.extensions["proxies"] = responders(gateway.settings, gateway)
    respond: Respond = current_app.extensions["proxies"][name]
    return respond


@pages.get("/explore")
@allow(Access.CATALOGUE)
def index() -> str:
    endpoints = {path: base_url(path) for path in endpoint_paths()}
    return render_template("catalogue/endpoints.html", endpoints=endpoints, views=current_gateway().views)


@pages.get("/explore/<path:path>")
@allow(Access.CATALOGUE)
def answer(path: str) -> ResponseReturnValue:
    if path not in endpoint_paths():
        abort(404)
    # A form sends its empty fields too.
    pairs = [pair for pair in request.args.items(multi=True) if pair[1]] or [("verb", "Identify")]
    arguments = dict(pairs)
    # A token stands alone in a request, but the links on its page still need the format.
    prefix = arguments.get("metadataPrefix") or arguments.get("listed") or "oai_dc"
    pairs = [pair for pair in pairs if pair[0] != "listed"]
    known = {
        "path": path,
        "verbs": VERBS,
        "arguments": arguments,
        "prefix": prefix,
        "address": f"{base_url(path)}?{urlencode(pairs, safe=':/')}",
    }
    if pairs == [("verb", "GetRecord")]:
        return render_template("catalogue/explorer.html", **known)
    try:
        root = xml.parse(_responder(path)(pairs, base_url(path)))
    except Unavailable as error:
        return render_template(
            "catalogue/explorer.html", errors=[(error.status, error)], **known
        ), error.status
    return render_template(
        "catalogue/explorer.html",
        errors=[(error.get("code"), xml.text_of(error)) for error in root.iterfind(f"{_OAI}error")],
        identity=[
            (xml.local_name(one), one.text) for one in root.iterfind(f"{_OAI}Identify/*") if not len(one)
        ],
        formats=[_fields(one) for one in root.iterfind(f"*/{_OAI}metadataFormat")],
        sets=[_fields(one) for one in root.iterfind(f"*/{_OAI}set")],
        entries=list(_entries(root)),
        token=root.find(f"*/{_OAI}resumptionToken"),
        source=_highlighted(root),
        **known,
    )


def _fields(element: etree._Element) -> dict[str, str]:
    return {xml.local_name(child): xml.text_of(child) for child in element}


def _entries(root: etree._Element) -> Iterator[Entry]:
    for header in (*root.iterfind(f"*/{_OAI}header"), *root.iterfind(f"*/{_OAI}record/{_OAI}header")):
        fields, payload = _fields(header), next(header.itersiblings(f"{_OAI}metadata"), None)
        yield Entry(
            fields.get("identifier", ""),
            fields.get("datestamp", ""),
            [xml.text_of(spec) for spec in header.iterfind(f"{_OAI}setSpec")],
            header.get("status") == "deleted",
            "" if payload is None else str(_TITLE(payload)),
        )


def _highlighted(root: etree._Element) -> Markup:
    etree.indent(root)
    text = etree.tostring(root, encoding="unicode")
    tag = Markup('<span class="tag">{}<span class="attribute">{}</span>{}</span>')
    parts = [
        tag.format(*match.groups()) if match[1] else match[0]
        for match in _TAG.finditer(text, 0, MAX_SHOWN_XML)
    ]
    return Markup("").join([*parts, "\n…" if len(text) > MAX_SHOWN_XML else ""])
