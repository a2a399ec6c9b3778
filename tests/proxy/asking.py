"""Asking a proxy in process, and reading payloads."""

from lxml import etree

from tests.support.oai import BASE_URL, Endpoint
from tests.support.partner import DC


class Proxied(Endpoint):
    def __init__(self, proxy, upstream):
        self.proxy, self.upstream = proxy, upstream

    def respond(self, pairs):
        return self.proxy.respond(pairs, BASE_URL)

    def live(self, **arguments):
        return [header.identifier for header in self.headers(**arguments) if not header.deleted]


def dublin_core(**fields):
    lists = {name: [given] if isinstance(given, str) else given for name, given in fields.items()}
    return DC.format("".join(f"<dc:{name}>{one}</dc:{name}>" for name in lists for one in lists[name]))


def fields(payload):
    """Each child as (name, text), or (name, text, attributes) if it has any."""
    root = etree.fromstring(payload) if isinstance(payload, bytes | str) else payload
    root = root[0] if etree.QName(root).localname == "metadata" else root
    found = []
    for child in root.iterchildren("*"):
        attributes = {etree.QName(name).localname: text for name, text in child.items()}
        found.append((etree.QName(child).localname, child.text, *([attributes] if attributes else [])))
    return found
