"""Questions to the API of the Omeka S installation that is the upstream, and to no other server."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import msgspec

from adapters.lookups import LookUpError
from crosswalks.omeka import orcids_of, title_of
from oaigateway.client import urls
from oaigateway.errors import Error

if TYPE_CHECKING:
    from oaigateway.client.http import Client, Options

TIMEOUT = 5.0  # seconds
MAX_BYTES = 16 << 20  # a researcher's resource lists all that links to it
MAX_TEXTS = 50
LONGEST_TEXT = 500


class ServerDownError(LookUpError):
    """The next question would fare no better."""


class OmekaApi:
    """A question is an address like `ROOT/api/item_sets?id=12` or `ROOT/api/sites`."""

    def __init__(self, upstream: str, options: "Callable[[], Options] | None" = None) -> None:
        self.upstream = upstream
        self._upstream = urls.split(upstream)
        self._options = options

    @cached_property
    def _client(self) -> "Client":
        from oaigateway.client.http import Client, Options

        options = self._options() if self._options else Options()
        timeout = min(options.timeout, TIMEOUT)
        return Client(replace(options, timeout=timeout, max_bytes=MAX_BYTES, same_host=True))

    def serves(self, question: str) -> bool:
        """The scheme may differ: behind a web server, Omeka S often does not know that it has TLS."""
        try:
            there, here = urlsplit(question), self._upstream
            ports = {None if port in (80, 443) else port for port in (there.port, here.port)}
        except ValueError:
            return False
        return there.hostname == here.hostname and len(ports) == 1

    def ask(self, question: str) -> tuple[str, ...]:
        """A resource's title and ORCID iDs, or the sites' slugs; nothing if there is no such thing."""
        parts = urlsplit(question)
        url = self._upstream._replace(path=parts.path, query=parts.query, fragment="").geturl()
        try:
            reply = self._client.get(url)
        except Error as error:
            down = getattr(error, "transient", True)
            raise (ServerDownError if down else LookUpError)(str(error)) from None
        if reply.status != 200:
            # A list answers [] for what is not there, so even 404 is the server's fault.
            down = reply.status in (429, 502, 503, 504)
            raise (ServerDownError if down else LookUpError)(f"The Omeka S API answers HTTP {reply.status}.")
        try:
            found = msgspec.json.decode(reply.body.removeprefix(b"\xef\xbb\xbf"))
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, list) or not all(isinstance(one, dict) for one in found):
            raise LookUpError("The Omeka S API answers with something other than a list of resources.")
        return tuple(
            text[:LONGEST_TEXT] for text in _texts(found, parts.query.removeprefix("id="))[:MAX_TEXTS]
        )


def _texts(resources: list[dict[str, Any]], wanted_id: str) -> list[str]:
    if not wanted_id:
        slugs = [one.get("o:slug") for one in resources if one.get("o:is_public") is not False]
        return [slug for slug in slugs if isinstance(slug, str) and re.fullmatch(r"[\w-]+", slug)]
    resource = next((one for one in resources if str(one.get("o:id", wanted_id)) == wanted_id), None)
    return [title_of(resource), *orcids_of(resource)] if resource else []
