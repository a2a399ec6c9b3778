"""A client that does as little as a harvester can, so that the server is what is measured."""

import html
import time
import zlib
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote

FIRST_PAGE = "verb=ListRecords&metadataPrefix=oai_dc"


class Walker:
    def __init__(self, port: int, *, gzip: bool = False) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=120)
        self._headers = {"Accept-Encoding": "gzip" if gzip else "identity"}
        self._gzip = gzip

    def get(self, query: str) -> bytes:
        self._connection.request("GET", f"/oai?{query}", headers=self._headers)
        reply = self._connection.getresponse()
        body = reply.read()
        if reply.status != 200:
            raise RuntimeError(f"{query} was answered with {reply.status}: {body[:300]!r}")
        return zlib.decompress(body, 31) if self._gzip else body

    def walk(self, expected: int, *, count: bool = False) -> tuple[float, str]:
        """The seconds that the whole list took, and the query of its last page.

        Counting the records takes as long as we take to serve them, so a timed walk leaves it out.
        """
        query, found, began = FIRST_PAGE, 0, time.perf_counter()
        for _ in range(expected + 1):
            body = self.get(query)
            if b"</ListRecords>" not in body[-200:]:
                raise RuntimeError(f"{query} gave no list: {body[-300:]!r}")
            found += body.count(b"<record>") if count else 0
            before, closed, _ = body[-2000:].rpartition(b"</resumptionToken>")
            token = before.rpartition(b">")[2].decode() if closed else ""
            if not token:
                break
            query = f"verb=ListRecords&resumptionToken={quote(html.unescape(token), safe='')}"
        if count and found != expected:
            raise RuntimeError(f"The walk gave {found} records of {expected}.")
        return time.perf_counter() - began, query


def peak_memory(pid: int) -> int:
    """Of a server and its children together, in bytes. Linux only."""
    status = Path(f"/proc/{pid}/status").read_text()
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    own = int(status.partition("VmHWM:")[2].split()[0]) * 1024
    return own + sum(peak_memory(int(child)) for child in children)
