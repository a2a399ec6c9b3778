"""Resumption tokens. The upstream's own passes as it is, unless the next page needs more than it says."""

import re
from typing import NamedTuple

import msgspec

from crosswalks.xml import escape
from oaigateway.provider import tokens
from oaigateway.provider.request import Request
from oaigateway.proxy.headers import legal_datestamp
from oaigateway.proxy.pages import Page

# Tells our tokens from the upstream's and catches a mangled one. It need not be secret: a token holds
# nothing that a harvester could not ask for outright.
_KEY = b"oaigateway proxy 1"
_MARK = "proxy."


class Resumption(NamedTuple):
    upstream: str
    # The prefix of a format that the upstream lacks.
    converted: str = ""
    tombstones: bool = False
    own_set: str = ""
    # Of the page that it leads to, if that has been read ahead.
    landmarks: tuple[int, ...] = ()


def resumption_of(request: Request) -> Resumption:
    token = (request.resumption_token or "").strip()
    if token and not token.startswith(_MARK):
        return Resumption(token)
    try:
        return msgspec.convert(tokens.unseal(_KEY, token.removeprefix(_MARK)), Resumption)
    except (msgspec.MsgspecError, ValueError, RecursionError):
        raise request.error("badResumptionToken", "This is not a token of this endpoint.") from None


def closing(request: Request, page: Page, state: Resumption, *, counted: bool) -> bytes:
    """A page's token element. The last page of a split list has an empty one, and a whole list none."""
    if not page.token:
        return token_element("", page, counted=counted) if request.resumption_token else b""
    state = state._replace(upstream=page.token)
    # The upstream may be a proxy of ours too.
    plain = state == Resumption(page.token) and not page.token.startswith(_MARK)
    return token_element(page.token if plain else _MARK + tokens.seal(_KEY, state), page, counted=counted)


def token_element(token: str, page: Page, *, counted: bool) -> bytes:
    """With those of the upstream's attributes that are legal. Its counts hold only if nothing is left out."""
    given, attributes = page.token_attributes, ""
    if len(expires := legal_datestamp(given.get("expirationDate", "")) or "") > 10:
        attributes += f' expirationDate="{expires}"'
    for name, pattern in (("completeListSize", "0*[1-9][0-9]{0,11}"), ("cursor", "[0-9]{1,12}")):
        if counted and re.fullmatch(pattern, number := given.get(name, "").strip()):
            attributes += f' {name}="{number}"'
    return f"<resumptionToken{attributes}>{escape(token)}</resumptionToken>".encode()
