"""The OAI-PMH element around every answer."""

import time
from collections.abc import Mapping, Sequence
from functools import lru_cache

from crosswalks.identifiers import any_uri
from crosswalks.xml import XSI, attribute, escape
from oaigateway.provider.request import ProtocolError

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
_OPEN = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    f'<OAI-PMH xmlns="{NAMESPACE}" xmlns:xsi="{XSI}" xsi:schemaLocation="{NAMESPACE} {NAMESPACE}OAI-PMH.xsd'
)


@lru_cache(maxsize=1024)
def stamp(seconds: int) -> bytes:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds)).encode()


@lru_cache(maxsize=64)
def address(base_url: str) -> str:
    """A base URL as element content."""
    return escape(any_uri(base_url))


def response(
    now: int, base_url: str, arguments: Mapping[str, str], parts: Sequence[bytes], schema_location: str = ""
) -> bytes:
    """`schema_location` is a further pair of namespace and schema for the root element."""
    echo = "".join(
        f' {name}="{attribute(value)}"'
        for name, value in arguments.items()
        if name != "identifier" or any_uri(value) == value
    )
    head = (
        f'{_OPEN}{" " if schema_location else ""}{schema_location}">'
        f"<responseDate>{stamp(now).decode()}</responseDate><request{echo}>{address(base_url)}</request>"
    )
    return b"".join([head.encode(), *parts, b"</OAI-PMH>\n"])


def failure(now: int, base_url: str, error: ProtocolError) -> bytes:
    parts = [f'<error code="{code}">{escape(message)}</error>'.encode() for code, message in error.errors]
    malformed = any(code in ("badVerb", "badArgument") for code, _ in error.errors)
    return response(now, base_url, {} if malformed else error.arguments, parts)


def resumption_token(token: str, cursor: int, complete_list_size: int | None = None) -> bytes:
    size = f' completeListSize="{complete_list_size}"' if complete_list_size else ""
    return f'<resumptionToken{size} cursor="{cursor}">{token}</resumptionToken>'.encode()
