"""The limit on attempts to sign in. It is kept in the store, so all workers and nodes share it."""

from __future__ import annotations

import hmac
from typing import TYPE_CHECKING

from oaigateway.accounts.errors import TooManyAttemptsError
from oaigateway.store import Connection, accounts, properties

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

WINDOW = 15 * 60
# The first is low and the others higher, so that a stranger cannot cheaply lock a colleague out.
PER_NAME_AND_ADDRESS = 5
PER_NAME = 25
PER_ADDRESS = 50


def _limits(connection: Connection, realm: str, name: str, address: str) -> dict[str, int]:
    secret = properties.get(connection, "secret").encode()
    limits = {
        (realm, name, address): PER_NAME_AND_ADDRESS,
        (realm, name, None): PER_NAME,
        (realm, None, address): PER_ADDRESS,
    }
    return {
        hmac.digest(secret, ascii(parts).encode(), "sha256").hex(): most for parts, most in limits.items()
    }


def _refuse_if_spent(connection: Connection, limits: dict[str, int], now: int) -> None:
    for key, most in limits.items():
        count, expires = accounts.attempts(connection, key, now)
        if count >= most:
            raise TooManyAttemptsError(expires - now)


def begin(gateway: Gateway, realm: str, name: str, address: str) -> None:
    """Count an attempt before its password is checked, so that parallel ones cannot pass the limit."""
    now = gateway.store.now()
    with gateway.store.read() as connection:
        limits = _limits(connection, realm, name, address)
        _refuse_if_spent(connection, limits, now)  # a flood of refusals never takes the write lock
    with gateway.store.write() as connection:
        _refuse_if_spent(connection, limits, now)
        for key in limits:
            accounts.add_attempt(connection, key, now, now + WINDOW)


def succeeded(gateway: Gateway, realm: str, name: str, address: str) -> None:
    with gateway.store.write() as connection:
        own, *shared = _limits(connection, realm, name, address)
        accounts.forget_attempts(connection, own)
        for key in shared:
            accounts.take_back_attempt(connection, key)
