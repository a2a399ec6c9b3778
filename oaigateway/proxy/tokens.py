"""Resumption tokens. The upstream's own passes as it is, unless the next page needs more than it says."""

import re
from typing import NamedTuple

import msgspec
from lxml.etree import _Element

from crosswalks.xml import escape
from oaigateway.provider import tokens
from oaigateway.proxy.headers import legal_datestamp

# Tells our tokens from the upstream's and catches a mangled one. It need not be secret: a token holds
# nothing that a harvester could not ask for outright.
_KEY = b"oaigateway proxy 1"
_MARK = "proxy."


class Resumption(NamedTuple):
    upstream: str
    # The prefix of a format that the upstream lacks.
    converted: str = ""
    tombstones: bool = False
    cris_set: str = ""


def token_for(resumption: Resumption) -> str:
    # The upstream may be a proxy of ours too.
    if resumption == Resumption(resumption.upstream) and not resumption.upstream.startswith(_MARK):
        return resumption.upstream
    return _MARK + tokens.seal(_KEY, resumption)


def resumption_of(token: str) -> Resumption | None:
    token = token.strip()
    if not token.startswith(_MARK):
        return Resumption(token) if token else None
    try:
        return msgspec.convert(tokens.unseal(_KEY, token.removeprefix(_MARK)), Resumption)
    except (msgspec.MsgspecError, ValueError, RecursionError):
        return None


def token_element(token: str, upstreams: _Element | None, *, counted: bool) -> bytes:
    """With those of the upstream's attributes that are legal. Its counts hold only if nothing is left out."""
    given = {} if upstreams is None else {name: text.strip() for name, text in upstreams.items()}
    attributes = ""
    if len(expires := legal_datestamp(given.get("expirationDate", "")) or "") > 10:
        attributes += f' expirationDate="{expires}"'
    for name, pattern in (("completeListSize", "0*[1-9][0-9]{0,11}"), ("cursor", "[0-9]{1,12}")):
        if counted and re.fullmatch(pattern, given.get(name, "")):
            attributes += f' {name}="{given[name]}"'
    return f"<resumptionToken{attributes}>{escape(token)}</resumptionToken>".encode()
