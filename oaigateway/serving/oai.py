"""One OAI-PMH base URL as a WSGI application."""

import logging
import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from isal import isal_zlib

from oaigateway.errors import StoreError
from oaigateway.provider.request import Pairs, parse_query
from oaigateway.serving.replies import Unavailable, refuse, reply

__all__ = ["Respond", "Unavailable", "oai_app", "store_away"]

log = logging.getLogger(__name__)

# Takes the arguments and the base URL.
Respond = Callable[[Pairs, str], bytes]

MAX_REQUEST = 64 * 1024  # bytes of arguments
_GZIP_WRAPPER = 31
_HOST = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::\d{1,5})?", re.ASCII)


def oai_app(respond: Respond, base_url: str | None = None) -> WSGIApplication:
    """Without `base_url`, it is the address that the request came to."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        method = environ["REQUEST_METHOD"]
        query = environ.get("QUERY_STRING", "").encode("latin-1", "replace")
        if method == "POST":
            query = b"&".join(filter(None, (query, _body(environ))))
        elif method not in ("GET", "HEAD"):
            return reply(start_response, 405, "OAI-PMH takes GET and POST.", ("Allow", "GET, HEAD, POST"))
        if len(query) > MAX_REQUEST:
            return reply(start_response, 413, f"The arguments may take at most {MAX_REQUEST} bytes.")
        try:
            body = respond(parse_query(query), base_url or _requested_url(environ))
        except Unavailable as error:
            return refuse(start_response, error)
        except StoreError as error:
            return refuse(start_response, store_away(error))
        headers = [("Content-Type", "text/xml; charset=utf-8"), ("Vary", "Accept-Encoding")]
        if _accepts_gzip(environ.get("HTTP_ACCEPT_ENCODING", "")):
            body = isal_zlib.compress(body, 1, _GZIP_WRAPPER)
            headers.append(("Content-Encoding", "gzip"))
        start_response("200 OK", [*headers, ("Content-Length", str(len(body)))])
        return [] if method == "HEAD" else [body]

    return application


def store_away(error: StoreError) -> Unavailable:
    # The cause names the database, so it goes to the log alone.
    log.error("%s", error)
    return Unavailable(503, "The database cannot be reached. Try again shortly.")


def _body(environ: WSGIEnvironment) -> bytes:
    length = environ.get("CONTENT_LENGTH", "")
    if length.isascii() and length.isdigit() and len(length) < 20:
        wanted = min(int(length), MAX_REQUEST + 1)
    else:
        wanted = MAX_REQUEST + 1 if environ.get("wsgi.input_terminated") else 0
    body: bytes = environ["wsgi.input"].read(wanted) if wanted else b""
    return body if len(body) > MAX_REQUEST else body.rstrip(b"\r\n")


def _requested_url(environ: WSGIEnvironment) -> str:
    host = environ.get("HTTP_HOST", "")
    if not _HOST.fullmatch(host):
        host = f"{environ['SERVER_NAME']}:{environ['SERVER_PORT']}"
    path = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
    return f"{environ['wsgi.url_scheme']}://{host}{quote(path.encode('latin-1', 'replace'))}"


@lru_cache(maxsize=64)
def _accepts_gzip(header: str) -> bool:
    offers = (part.partition(";") for part in header.lower().replace(" ", "").split(","))
    return any(name == "gzip" and not re.fullmatch(r"q=0\.?0*", weight) for name, _, weight in offers)
