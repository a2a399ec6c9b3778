"""Enrolling, finding and erasing readers."""

from __future__ import annotations

import re
import secrets
from collections.abc import Mapping
from typing import TYPE_CHECKING

from crosswalks.text import clean, words
from oaigateway.lending.errors import EntryError, LendingError
from oaigateway.messages import N_
from oaigateway.store import Connection, lending_loans, lending_readers
from oaigateway.store.lending_copies import number_key
from oaigateway.store.lending_readers import Reader

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

DETAILS = ("card", "name", "email", "phone", "address", "workplace", "note")
MAX_CARD = 50
MAX_DETAIL = 300
MAX_SEARCH_WORDS = 10
TRACES_LEFT = N_(
    "Another program is reading the database, so its file may still hold traces of the reader."
    " Run `oaigateway lending scrub` when that has finished."
)


def add(gateway: Gateway, details: Mapping[str, str], *, fee_paid: bool = False) -> Reader:
    """Without a card number, the reader gets the one after the highest."""
    reader = _with(Reader(secrets.token_hex(8), "", ""), details, fee_paid)
    with gateway.store.write() as connection:
        return _save(connection, reader._replace(card=reader.card or _next_card(connection)))


def change(gateway: Gateway, key: str, details: Mapping[str, str], *, fee_paid: bool | None = None) -> Reader:
    """What is not given stays."""
    with gateway.store.write() as connection:
        return _save(connection, _with(existing(connection, key), details, fee_paid))


def get(gateway: Gateway, key: str) -> Reader | None:
    with gateway.store.read() as connection:
        return lending_readers.by_keys(connection, [key]).get(key)


def with_card(gateway: Gateway, card: str) -> Reader | None:
    with gateway.store.read() as connection:
        return lending_readers.by_card(connection, clean(card))


def find(
    gateway: Gateway, text: str = "", *, offset: int = 0, limit: int | None = None
) -> tuple[int, list[Reader]]:
    """By card number, or else by the beginnings of the words of a name, in either script."""
    if reader := with_card(gateway, text):
        return 1, [reader]
    beginnings = words(clean(text)[:MAX_DETAIL])[:MAX_SEARCH_WORDS]
    if text.strip() and not beginnings:
        return 0, []
    with gateway.store.read() as connection:
        return lending_readers.named(connection, beginnings, offset, limit)


def erase(gateway: Gateway, key: str) -> bool:
    """Remove a reader and their past loans. False if the files may hold traces until the next `scrub`."""
    with gateway.store.write() as connection:
        existing(connection, key)
        if out := lending_loans.out_with(connection, key):
            raise LendingError(
                N_("This reader still has copies on loan: %(numbers)s. Return them first."),
                numbers=", ".join(loan.inventory_number for loan in out),
            )
        lending_loans.remove_all_of(connection, key)
        lending_readers.remove(connection, key)
    return lending_readers.scrub(gateway.store)


def existing(connection: Connection, key: str) -> Reader:
    reader = lending_readers.by_keys(connection, [key]).get(key)
    if reader is None:
        raise LendingError(N_("This reader has been erased."))
    return reader


def _with(reader: Reader, details: Mapping[str, str], fee_paid: bool | None) -> Reader:
    typed = {name: " ".join(clean(details.get(name, getattr(reader, name))).split()) for name in DETAILS}
    if any(len(text) > MAX_DETAIL for text in typed.values()):
        raise EntryError(N_("A reader's details may have up to %(most)s characters each."), most=MAX_DETAIL)
    if not typed["name"]:
        raise EntryError(N_("A reader needs a name."))
    if typed["email"] and not re.fullmatch(r"[^\s@]+@[^\s@]+", typed["email"]):
        raise EntryError(N_("That is not an e-mail address. Correct it or leave it out."))
    return Reader(reader.key, **typed, fee_paid=reader.fee_paid if fee_paid is None else fee_paid)


def _save(connection: Connection, reader: Reader) -> Reader:
    if not number_key(reader.card) or len(reader.card) > MAX_CARD:
        raise EntryError(N_("A card number needs from 1 to %(most)s letters or digits."), most=MAX_CARD)
    holder = lending_readers.by_card(connection, reader.card)
    if holder and holder.key != reader.key:
        raise LendingError(N_("Another reader has this card number. Choose another."))
    lending_readers.save(connection, reader)
    return reader


def _next_card(connection: Connection) -> str:
    numbers = (int(key) for key in lending_readers.card_keys(connection) if key.isdecimal())
    return str(max(numbers, default=0) + 1)
