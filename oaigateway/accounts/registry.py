"""Making, changing and removing accounts. `by` names who does it, and is empty on the command line."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, get_args
from unicodedata import normalize

from crosswalks.text import clean
from oaigateway.accounts import passwords
from oaigateway.accounts.errors import AccountError
from oaigateway.messages import N_
from oaigateway.store import Connection, accounts, audit, records
from oaigateway.store.accounts import Account, Role

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

ROLES: tuple[Role, ...] = get_args(Role)
MAX_FULL_NAME = 200
_NAME = re.compile(r"\w[\w.@+-]{0,99}")


def canonical(name: str) -> str:
    """Names are the same whatever their case. What cannot be a name gives the empty text."""
    name = normalize("NFKC", name).strip().lower()
    return name if _NAME.fullmatch(name) else ""


def find(gateway: Gateway, name: str) -> Account | None:
    with gateway.store.read() as connection:
        return accounts.get(connection, canonical(name))


def everyone(gateway: Gateway) -> list[Account]:
    with gateway.store.read() as connection:
        return accounts.everyone(connection)


def create(
    gateway: Gateway,
    name: str,
    password: str,
    role: str,
    *,
    full_name: str = "",
    person: str | None = None,
    by: str = "",
) -> Account:
    if not canonical(name):
        raise AccountError(N_("A user name has up to 100 letters, digits and . @ + - _, with no spaces."))
    password_hash = passwords.hashed(password)
    with gateway.store.write() as connection:
        account = Account(canonical(name), _role(role), _full_name(full_name), _person(connection, person))
        if accounts.get(connection, account.name):
            raise AccountError(N_("There is already an account named %(name)s."), name=account.name)
        accounts.add(connection, account, password_hash)
        _note(gateway, connection, by, N_("added the account"), account, [(N_("Role"), "", role)])
    return account


def change(
    gateway: Gateway,
    name: str,
    *,
    role: str | None = None,
    full_name: str | None = None,
    person: str | None = None,
    by: str = "",
) -> Account:
    """Change what is given. An empty `person` takes the link to a person record away."""
    with gateway.store.write() as connection:
        old = _existing(connection, name)
        new = Account(
            old.name,
            old.role if role is None else _role(role),
            old.full_name if full_name is None else _full_name(full_name),
            old.person if person in (None, old.person) else _person(connection, person),
        )
        if not new.is_administrator:
            _keep_an_administrator(connection, old, by)
        labels = (N_("Role"), N_("Full name"), N_("Person record"))
        if changes := [row for row in zip(labels, old[1:], new[1:], strict=True) if row[1] != row[2]]:
            accounts.update(connection, new)
            _note(gateway, connection, by, N_("changed the account"), new, changes)
    return new


def set_password(gateway: Gateway, name: str, password: str, by: str = "") -> None:
    """Also signs the account out everywhere."""
    password_hash = passwords.hashed(password)
    with gateway.store.write() as connection:
        account = _existing(connection, name)
        accounts.set_password_hash(connection, account.name, password_hash)
        _note(gateway, connection, by, N_("set a new password for"), account)


def remove(gateway: Gateway, name: str, by: str = "") -> None:
    with gateway.store.write() as connection:
        account = _existing(connection, name)
        _keep_an_administrator(connection, account, by)
        accounts.remove(connection, account.name)
        _note(gateway, connection, by, N_("removed the account"), account)


def _existing(connection: Connection, name: str) -> Account:
    account = accounts.get(connection, canonical(name))
    if account is None:
        raise AccountError(N_("There is no account named %(name)s."), name=name)
    return account


def _role(role: str) -> Role:
    for known in ROLES:
        if known == role:
            return known
    raise AccountError(N_("The role must be administrator, librarian or researcher."))


def _full_name(text: str) -> str:
    if len(text) > MAX_FULL_NAME:
        raise AccountError(N_("A full name has up to %(most)s characters."), most=MAX_FULL_NAME)
    return " ".join(clean(text).split())


def _person(connection: Connection, reference: str | None) -> str:
    """A key, an OAI identifier and the address of a person's page all end in the key."""
    if not reference or not reference.strip():
        return ""
    stored = records.get(connection, reference.strip().rstrip("/").rpartition("/")[2])
    if stored is None or not stored.live or stored.kind != "person":
        raise AccountError(N_("There is no person record %(name)s."), name=reference)
    return stored.key


def _keep_an_administrator(connection: Connection, leaving: Account, by: str) -> None:
    # The command line can always make another; the console cannot.
    others = [one for one in accounts.everyone(connection) if one.is_administrator and one != leaving]
    if by and leaving.is_administrator and not others:
        raise AccountError(N_("This is the only administrator. Make another one first."))


def _note(
    gateway: Gateway,
    connection: Connection,
    by: str,
    action: str,
    account: Account,
    changes: Iterable[audit.Change] = (),
) -> None:
    audit.add(connection, gateway.store.now(connection), by, action, label=account.name, changes=changes)
