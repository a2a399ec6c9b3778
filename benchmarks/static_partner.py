"""Partners that cost next to nothing: `python -m benchmarks.static_partner DISTINCT LATENCY PORT...`.

`/COUNT/SIZE` is a repository of COUNT records in pages of SIZE. After DISTINCT records the payloads repeat.
"""

import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from benchmarks.records import dublin_core

_ENVELOPE = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
    b"<responseDate>2024-05-01T10:00:00Z</responseDate><request>http://bench.example.org/oai</request>"
    b"%b</OAI-PMH>"
)
_IDENTIFY = (
    b"<Identify><deletedRecord>persistent</deletedRecord>"
    b"<granularity>YYYY-MM-DDThh:mm:ssZ</granularity></Identify>"
)
_RECORD = (
    b"<record><header><identifier>oai:bench.example.org:%d</identifier>"
    b"<datestamp>2024-03-01T%02d:%02d:%02dZ</datestamp><setSpec>s%d</setSpec></header>"
    b"<metadata>%b</metadata></record>"
)


def answer(path: str, payloads: list[bytes]) -> bytes:
    address = urlsplit(path)
    count, size = map(int, address.path.strip("/").split("/"))
    arguments = dict(parse_qsl(address.query))
    if arguments["verb"] == "Identify":
        return _IDENTIFY
    if arguments["verb"] != "ListRecords":
        return b'<error code="noSetHierarchy"/>'
    start = int(arguments.get("resumptionToken", 0))
    end = min(start + size, count)
    records = b"".join(
        _RECORD % (n, n // 3600 % 24, n // 60 % 60, n % 60, n % 20, payloads[n % len(payloads)])
        for n in range(start, end)
    )
    token = b'<resumptionToken completeListSize="%d">%b</resumptionToken>'
    return b"<ListRecords>%b%b</ListRecords>" % (
        records,
        token % (count, b"%d" % end if end < count else b""),
    )


def main(distinct: int, latency: float, ports: list[int]) -> None:
    payloads = [dublin_core(number) for number in range(distinct)]

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_GET(self) -> None:
            time.sleep(latency)
            body = _ENVELOPE % answer(self.path, payloads)
            self.send_response(200)
            self.send_header("Content-Type", "text/xml; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *arguments: object) -> None:
            pass

    for port in ports:
        threading.Thread(target=ThreadingHTTPServer(("127.0.0.1", port), Handler).serve_forever).start()


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), [int(port) for port in sys.argv[3:]])
