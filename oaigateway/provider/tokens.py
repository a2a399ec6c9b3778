"""Resumption tokens: the whole query and where to go on, signed. They need no state and never expire."""

import binascii
import hmac
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Sequence
from typing import Any

from msgspec import msgpack

_SIGNATURE_SIZE = 12


def seal(secret: bytes, fields: Sequence[object]) -> str:
    return _signed(secret, msgpack.encode(fields))


def unseal(secret: bytes, token: str) -> list[Any] | None:
    """The fields, or None if the token is not exactly one that `seal` made with this secret."""
    token = token.strip()
    try:
        payload = urlsafe_b64decode(token + "==")[:-_SIGNATURE_SIZE]
    except (binascii.Error, ValueError):
        return None
    if not hmac.compare_digest(_signed(secret, payload), token):
        return None
    fields: list[Any] = msgpack.decode(payload)
    return fields


def _signed(secret: bytes, payload: bytes) -> str:
    signature = hmac.digest(secret, payload, "sha256")[:_SIGNATURE_SIZE]
    return urlsafe_b64encode(payload + signature).rstrip(b"=").decode()
