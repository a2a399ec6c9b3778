"""Adapting a page of 100 records, against one lxml parse and serialise of it.

Ours is all that the proxy does between the upstream's bytes and its own. No page is seen twice, so the
caches help only with what repeats between records, as in a real harvest.
"""

import random
import statistics
import time
from collections.abc import Callable, Iterator, Mapping

from lxml import etree

from benchmarks import records
from benchmarks.common import Figure
from oaigateway.client.http import Options
from oaigateway.client.response import Response, parse_response
from oaigateway.collector import collect_less_often
from oaigateway.proxy.core import LiveProxy
from oaigateway.proxy.upstream import Upstream
from oaigateway.rules import command_line_adapter
from oaigateway.settings.proxies import Proxy

PAGES = 200
PAGE_SIZE = 100
TARGET = 6
_URL = "http://repository.example.org/oai"
_REQUEST = [("verb", "ListRecords"), ("metadataPrefix", "oai_dc")]
_LABELS = {
    "type": ("Рад у часопису", "Рад у зборнику", "Докторска дисертација", "Књига"),
    "language": ("енглески", "српски"),
    "format": (".pdf",),
    "rights": ("Отворени приступ", "Приступ са лозинком"),
}


class _AtHand(Upstream):
    """Answers from memory."""

    page = b""

    def ask(self, verb: str, arguments: Mapping[str, str]) -> Response:
        return parse_response(self.page)


def _from_omeka(number: int) -> bytes:
    """With the faculty's habits: authors and keywords in one value each, links, and Serbian labels."""
    dice, fields = random.Random(number), records.fields(number)
    authors = [" ".join(reversed(text.split(", "))) for name, text in fields if name == "creator"]
    subjects = ", ".join(text for name, text in fields if name == "subject")
    kept = [(name, dice.choice(_LABELS.get(name, (text,)))) for name, text in fields]
    elements = [
        f"<dc:{name}>{text}</dc:{name}>"
        for name, text in (("creator", ", ".join(authors)), ("subject", subjects))
    ]
    elements.insert(1, f'<dc:creator href="{_URL[:-4]}/s/repo/item-set/{number}">{authors[0]}</dc:creator>')
    elements += [
        f"<dc:{name}>{text}</dc:{name}>" for name, text in kept if name not in ("creator", "subject")
    ]
    start = records.dublin_core(number).partition(b">")[0]
    return b"%b>%b</oai_dc:dc>" % (start, "".join(elements).encode())


def page(number: int, payload: Callable[[int], bytes]) -> bytes:
    listed = b"".join(
        b"<record><header><identifier>oai:repository.example.org:%d</identifier>"
        b"<datestamp>2024-03-01T10:%02d:%02dZ</datestamp><setSpec>s%d</setSpec></header>"
        b"<metadata>%b</metadata></record>" % (at, at // 60 % 60, at % 60, at % 20, payload(at))
        for at in range(number * PAGE_SIZE, (number + 1) * PAGE_SIZE)
    )
    return (
        b'<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        b"<responseDate>2024-05-01T10:00:00Z</responseDate><request>%b</request><ListRecords>%b"
        b"<resumptionToken>%d</resumptionToken></ListRecords></OAI-PMH>" % (_URL.encode(), listed, number)
    )


def adapting(profile: str | None) -> Callable[[bytes], bytes]:
    upstream = _AtHand(_URL, Options())
    upstream.has_seconds.put(True, 86400)
    proxy = LiveProxy(Proxy(upstream=_URL), upstream, command_line_adapter(profile), "a@example.org")

    def adapt(data: bytes) -> bytes:
        upstream.page = data
        return proxy.respond(_REQUEST, _URL)

    return adapt


def _milliseconds(work: Callable[[bytes], bytes], data: bytes) -> float:
    began = time.process_time()
    written = work(data)
    spent = time.process_time() - began
    if written.count(b"</record>") != PAGE_SIZE:
        raise RuntimeError("A page lost records.")
    return spent * 1000


def _lxml(data: bytes) -> bytes:
    return etree.tostring(etree.fromstring(data), encoding="UTF-8")


def run(scale: float) -> Iterator[Figure]:
    collect_less_often()  # as `proxy` and `serve` do
    count = max(10, int(PAGES * scale))
    for name, profile, payload in (
        ("no rules", None, records.dublin_core),
        ("generic", "generic", records.dublin_core),
        ("omeka-enauka", "omeka-enauka", records.dublin_core),
        ("omeka-enauka, most values to be changed", "omeka-enauka", _from_omeka),
    ):
        adapt = adapting(profile)
        pages = (page(number, payload) for number in range(count))
        ours, peer = zip(
            *((_milliseconds(adapt, one), _milliseconds(_lxml, one)) for one in pages), strict=True
        )
        yield Figure(
            f"Adapting a page of {PAGE_SIZE} ({name})",
            statistics.median(ours),
            statistics.median(peer),
            "ms of CPU",
            at_most=TARGET,
            peer_name="lxml parse and serialise",
        )
