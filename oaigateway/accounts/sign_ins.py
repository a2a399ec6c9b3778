"""Signing in and out. The browser holds a random token, and the store only its digest."""

from __future__ import annotations

import secrets
from hashlib import sha256
from typing import TYPE_CHECKING

from oaigateway.accounts import attempts, passwords
from oaigateway.accounts.registry import canonical
from oaigateway.settings.base import seconds
from oaigateway.store import accounts
from oaigateway.store.accounts import Account

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

_REALM = "account"


def _digest(token: str) -> str:
    return sha256(token.encode()).hexdigest()


def verify(gateway: Gateway, name: str, password: str, address: str) -> bool:
    """Whether the password is right. Raises TooManyAttemptsError after too many wrong ones."""
    name = canonical(name)
    attempts.begin(gateway, _REALM, name, address)
    with gateway.store.read() as connection:
        password_hash = accounts.password_hash(connection, name)
    if not passwords.matches(password_hash, password):
        return False
    attempts.succeeded(gateway, _REALM, name, address)
    return True


def start(gateway: Gateway, name: str) -> str:
    token = secrets.token_urlsafe(32)
    lasts = int(seconds(gateway.settings.web.sign_in_lasts))
    with gateway.store.write() as connection:
        now = gateway.store.now(connection)
        accounts.add_sign_in(connection, _digest(token), canonical(name), now, now + lasts)
    return token


def account_of(gateway: Gateway, token: str) -> Account | None:
    with gateway.store.read() as connection:
        return accounts.signed_in(connection, _digest(token), gateway.store.now(connection))


def end(gateway: Gateway, token: str) -> None:
    with gateway.store.write() as connection:
        accounts.remove_sign_in(connection, _digest(token))
