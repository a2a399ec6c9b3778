"""Seeing a request as its sender made it, behind a reverse proxy and under a path prefix."""

import re
from collections.abc import Sequence
from ipaddress import ip_address, ip_network
from urllib.parse import unquote, urlsplit
from wsgiref.types import WSGIEnvironment

_PREFIX = re.compile(r"(?:/[\w~-][\w.~-]*)+", re.ASCII)
_HEADERS = frozenset(f"HTTP_X_FORWARDED_{name}" for name in ("FOR", "PROTO", "HOST", "PREFIX"))


class Forwarding:
    def __init__(self, trusted_proxies: Sequence[str], public_url: str | None) -> None:
        self._trusted = [ip_network(network, strict=False) for network in trusted_proxies]
        self._prefix = unquote(urlsplit(public_url or "").path, "latin-1").rstrip("/")

    def apply(self, environ: WSGIEnvironment) -> None:
        prefix = self._prefix
        if not _HEADERS.isdisjoint(environ) and self._is_trusted(environ.get("REMOTE_ADDR", "")):
            if (scheme := _first(environ, "PROTO").lower()) in ("http", "https"):
                environ["wsgi.url_scheme"] = scheme
            if host := _first(environ, "HOST"):
                environ["HTTP_HOST"] = host
            if _PREFIX.fullmatch(given := _first(environ, "PREFIX").rstrip("/")):
                prefix = given
            # The sender can write the start of the list; only our own proxies add to its end.
            for hop in reversed(environ.get("HTTP_X_FORWARDED_FOR", "").split(",")[-20:]):
                if hop := hop.strip():
                    environ["REMOTE_ADDR"] = hop
                    if not self._is_trusted(hop):
                        break
        if prefix and not environ.get("SCRIPT_NAME"):
            # Some proxies take the prefix off and some leave it on.
            path = environ.get("PATH_INFO", "")
            if path == prefix or path.startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path[len(prefix) :]
            environ["SCRIPT_NAME"] = prefix

    def _is_trusted(self, address: str) -> bool:
        if not address:  # a Unix socket
            return True
        try:
            found = ip_address(address.removeprefix("::ffff:"))
        except ValueError:
            return False
        return any(found in network for network in self._trusted)


def _first(environ: WSGIEnvironment, name: str) -> str:
    value: str = environ.get(f"HTTP_X_FORWARDED_{name}", "")
    return value.partition(",")[0].strip()
