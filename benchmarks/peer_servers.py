"""oai-repo and oaipmh 4 at their best: all records in memory, under the same gunicorn as ours.

`python -m benchmarks.peer_servers NAME FILE PAGE_SIZE PORT`, where FILE has one payload a line.
"""

import sys
import zlib
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from lxml import etree

from crosswalks.dublin_core import NAMESPACE, SCHEMA
from oaigateway.serving import server

Answer = Callable[[dict[str, str]], bytes]
BASE_URL = "http://127.0.0.1/oai"
START = "oai:bench.example.org:"


def oai_repo_peer(payloads: list[bytes], page_size: int) -> Answer:
    import oai_repo

    identifiers = [f"{START}{number}" for number in range(len(payloads))]
    by_identifier = dict(zip(identifiers, payloads, strict=True))
    identity = oai_repo.Identify()
    identity.repository_name, identity.base_url = "Peer", BASE_URL
    identity.admin_email, identity.earliest_datestamp = ["peer@example.org"], "2024-05-01T10:00:00Z"
    identity.deleted_record, identity.granularity = "no", "YYYY-MM-DDThh:mm:ssZ"
    formats = [oai_repo.MetadataFormat("oai_dc", SCHEMA, NAMESPACE)]

    class Data(oai_repo.DataInterface):
        limit = page_size

        def get_identify(self) -> Any:
            return identity

        def get_metadata_formats(self, identifier: str | None = None) -> Any:
            return formats

        def get_record_header(self, identifier: str) -> Any:
            return oai_repo.RecordHeader(identifier, "2024-05-01T10:00:00Z", ["bench:s1", "publications"])

        def get_record_metadata(self, identifier: str, metadataprefix: str) -> Any:
            return etree.fromstring(by_identifier[identifier])

        def get_record_abouts(self, identifier: str) -> Any:
            return []

        def list_identifiers(self, _prefix: str, _from: Any, _until: Any, _set: Any, cursor: int) -> Any:
            return identifiers[cursor : cursor + page_size], len(identifiers), None

    repository = oai_repo.OAIRepository(Data())
    return lambda arguments: bytes(repository.process(arguments))


def oaipmh_peer(payloads: list[bytes], page_size: int) -> Answer:
    from oaipmh import common, metadata
    from oaipmh.server import BatchingServer

    moment = datetime.fromisoformat("2024-05-01T10:00:00")
    identity = common.Identify(
        "Peer", BASE_URL, "2.0", ["peer@example.org"], moment, "no", "YYYY-MM-DDThh:mm:ssZ", [], False
    )
    rows = [
        (common.Header(None, f"{START}{number}", moment, ["bench:s1", "publications"], False), payload, None)
        for number, payload in enumerate(payloads)
    ]

    class Data:
        def identify(self) -> Any:
            return identity

        def listRecords(self, cursor: int, batch_size: int, **_selection: object) -> Any:
            return rows[cursor : cursor + batch_size]

    registry = metadata.MetadataRegistry()
    registry.registerWriter("oai_dc", lambda parent, payload: parent.append(etree.fromstring(payload)))
    answer: Answer = BatchingServer(Data(), registry, resumption_batch_size=page_size).handleRequest
    return answer


PEERS = {"oai-repo": oai_repo_peer, "oaipmh": oaipmh_peer}


def _application(answer: Answer) -> WSGIApplication:
    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        body = answer(dict(parse_qsl(environ["QUERY_STRING"])))
        headers = [("Content-Type", "text/xml")]
        if "gzip" in environ.get("HTTP_ACCEPT_ENCODING", ""):
            body = zlib.compress(body, 1, 31)  # the fastest level, which is nginx's default
            headers.append(("Content-Encoding", "gzip"))
        start_response("200 OK", [*headers, ("Content-Length", str(len(body)))])
        return [body]

    return application


if __name__ == "__main__":
    name, file, size, port = sys.argv[1:]
    peer = PEERS[name](Path(file).read_bytes().splitlines(), int(size))
    server.run(lambda: _application(peer), port=int(port))
