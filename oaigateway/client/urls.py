"""Addresses: as people paste them, and as they may be shown."""

import re
from collections.abc import Collection
from urllib.parse import SplitResult, unquote, urlsplit

from oaigateway.errors import UsageError

_OAI_ARGUMENTS = {"verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"}
_SECRET_NAME = re.compile(
    r"key(?!word)|secret|passw|credential|signature|auth(?!or(?!iz))|(?<!resumption)token", re.IGNORECASE
)

Origin = tuple[str, str, int]


def split(url: str) -> SplitResult:
    try:
        parts = urlsplit(url.strip())
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        shown = re.sub(r"[^/]*@", "", url.partition("?")[0])[:200]
        raise UsageError(f"'{shown}' is not a web address like https://repository.example.org/oai.")
    return parts


def origin(url: str) -> Origin:
    parts = split(url)
    return parts.scheme, parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)


def same_site(first: Origin, second: Origin) -> bool:
    """Whether what was meant for the first may go to the second: the same server, or its step up to TLS."""
    return first == second or (first[1] == second[1] and (first[::2], second[::2]) == _UPGRADE)


_UPGRADE = (("http", 80), ("https", 443))


def base_url(url: str) -> str:
    """Without the OAI-PMH arguments that come along when an address is copied from a browser."""
    parts = split(url)
    kept = [pair for pair in parts.query.split("&") if pair and pair.partition("=")[0] not in _OAI_ARGUMENTS]
    return parts._replace(query="&".join(kept), fragment="").geturl()


def public_url(url: str, hidden: Collection[str] = ()) -> str:
    """Without a user, a password, and the arguments that look like keys or are named in `hidden`."""
    parts = split(url)
    kept = [pair for pair in parts.query.split("&") if not _is_secret(pair, hidden)]
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="&".join(kept)).geturl()


def secrets_in(url: str, hidden: Collection[str] = ()) -> list[str]:
    parts = split(url)
    values = (pair.partition("=")[2] for pair in parts.query.split("&") if _is_secret(pair, hidden))
    return [form for secret in (parts.password, *values) if secret for form in (secret, unquote(secret))]


def _is_secret(pair: str, hidden: Collection[str]) -> bool:
    name = unquote(pair.partition("=")[0])
    return name in hidden or _SECRET_NAME.search(name) is not None


def with_query(url: str, query: str) -> str:
    url = url.strip().partition("#")[0]
    if not query:
        return url
    return url + ("?" if "?" not in url else "" if url.endswith(("?", "&")) else "&") + query
