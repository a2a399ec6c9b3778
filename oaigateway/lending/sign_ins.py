"""Readers' passwords and sign-ins, which have nothing in common with the staff's accounts."""

from __future__ import annotations

import hmac
import secrets
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.text import clean
from oaigateway.accounts import attempts, passwords
from oaigateway.lending import readers
from oaigateway.settings.base import seconds
from oaigateway.store import lending_readers
from oaigateway.store.lending_copies import number_key
from oaigateway.store.lending_readers import Credentials, Reader

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

REALM = "reader"


class Ticket(NamedTuple):
    """What a signed-in reader's cookie holds."""

    reader_key: str
    token: str
    expires: int


def has_password(gateway: Gateway, key: str) -> bool:
    return bool(_credentials(gateway, key).password_hash)


def set_password(gateway: Gateway, key: str, password: str) -> None:
    """Signs the reader out everywhere."""
    new = Credentials(passwords.hashed(password), secrets.token_hex(16))
    with gateway.store.write() as connection:
        lending_readers.set_credentials(connection, readers.existing(connection, key).key, new)


def sign_in(gateway: Gateway, card: str, password: str, address: str) -> Ticket | None:
    """None if either is wrong. Raises TooManyAttemptsError."""
    # Every spelling of a card shares one count of attempts.
    name = number_key(clean(card))
    attempts.begin(gateway, REALM, name, address)
    reader = readers.with_card(gateway, card)
    known = _credentials(gateway, reader.key if reader else "")
    if not passwords.matches(known.password_hash or None, password) or reader is None:
        return None
    attempts.succeeded(gateway, REALM, name, address)
    lasts = int(seconds(gateway.settings.web.sign_in_lasts))
    return Ticket(reader.key, known.sign_in_token, gateway.store.now() + lasts)


def holder_of(gateway: Gateway, ticket: Ticket) -> Reader | None:
    token = _credentials(gateway, ticket.reader_key).sign_in_token
    valid = token and hmac.compare_digest(token, ticket.token) and gateway.store.now() < ticket.expires
    return readers.get(gateway, ticket.reader_key) if valid else None


def sign_out(gateway: Gateway, key: str) -> None:
    """In every browser, so that a copy of the cookie is of no use either."""
    with gateway.store.write() as connection:
        known = lending_readers.credentials(connection, key)
        lending_readers.set_credentials(connection, key, known._replace(sign_in_token=secrets.token_hex(16)))


def _credentials(gateway: Gateway, key: str) -> Credentials:
    with gateway.store.read() as connection:
        return lending_readers.credentials(connection, key)
