"""Addresses: as people paste them, and as they may be shown."""

import re
from urllib.parse import SplitResult, unquote, urlsplit

from oaigateway.errors import UsageError

_OAI_ARGUMENTS = {"verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"}
_SECRET_NAME = re.compile(r"key|secret|passw|credential|signature|auth|(?<!resumption)token", re.IGNORECASE)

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


def public_url(url: str) -> str:
    """Without a user, a password, or arguments that look like keys."""
    parts = split(url)
    kept = [pair for pair in parts.query.split("&") if not _SECRET_NAME.search(pair.partition("=")[0])]
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="&".join(kept)).geturl()


def secrets_in(url: str) -> list[str]:
    parts = split(url)
    pairs = (pair.partition("=") for pair in parts.query.split("&"))
    found = [parts.password or "", *(value for name, _, value in pairs if _SECRET_NAME.search(name))]
    return [form for secret in found if secret for form in (secret, unquote(secret))]


def with_query(url: str, query: str) -> str:
    url = url.strip().partition("#")[0]
    if not query:
        return url
    return url + ("?" if "?" not in url else "" if url.endswith(("?", "&")) else "&") + query
