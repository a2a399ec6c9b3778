"""What every page builds on: the gateway, who is asking, who may ask, and room for modules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from flask import Flask, abort, current_app, g, session
from markupsafe import Markup

from crosswalks.model import Copy
from oaigateway.accounts import Account, sign_ins
from oaigateway.store import audit
from oaigateway.store.stored import Stored

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

ViewT = TypeVar("ViewT", bound=Callable[..., Any])
Panel = Callable[[Stored], Markup | None]
CopyStatus = Callable[[Stored, Copy], Markup | None]

TOKEN = "sign_in"


class Access(IntEnum):
    """The least that a route asks of a visitor."""

    OPEN = 0
    CATALOGUE = 1  # nothing while `web.public` is on; else an account
    RESEARCHER = 2
    LIBRARIAN = 3
    ADMINISTRATOR = 4


class Policy(NamedTuple):
    access: Access
    upload: bool


class NavLink(NamedTuple):
    label: str
    endpoint: str


@dataclass
class Site:
    gateway: Gateway
    console: list[NavLink] = field(default_factory=list)
    site: list[NavLink] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    copy_statuses: list[CopyStatus] = field(default_factory=list)
    translations: list[Path] = field(default_factory=list)


def site_of(app: Flask) -> Site:
    site: Site = app.extensions["oaigateway"]
    return site


def current_gateway() -> Gateway:
    return site_of(current_app).gateway


def extend(
    app: Flask,
    *,
    console: Sequence[NavLink] = (),
    site: Sequence[NavLink] = (),
    panel: Panel | None = None,
    copy_status: CopyStatus | None = None,
    translations: Path | None = None,
) -> None:
    """Add links to the two menus, a panel to record pages, a column to copies, a folder of `.po` files."""
    known = site_of(app)
    known.console += console
    known.site += site
    known.panels += [panel] if panel else []
    known.copy_statuses += [copy_status] if copy_status else []
    known.translations += [translations] if translations else []


def allow(access: Access, *, upload: bool = False) -> Callable[[ViewT], ViewT]:
    """Say who may use a view; one that does not say is refused to all. `upload` lifts the body limit."""

    def mark(view: ViewT) -> ViewT:
        view.__dict__["policy"] = Policy(access, upload)
        return view

    return mark


def policy_of(endpoint: str) -> Policy | None:
    if endpoint.rpartition(".")[2] == "static":
        return Policy(Access.OPEN, upload=False)
    return getattr(current_app.view_functions.get(endpoint), "policy", None)


def current_account() -> Account | None:
    if "account" not in g:
        token = session.get(TOKEN)
        g.account = sign_ins.account_of(current_gateway(), token) if token else None
    account: Account | None = g.account
    return account


def signed_in() -> Account:
    """The account, in a view that needs one."""
    return current_account() or abort(401)


def has_access(access: Access) -> bool:
    if access == Access.OPEN or (access == Access.CATALOGUE and current_gateway().settings.web.public):
        return True
    account = current_account()
    return account is not None and Access[account.role.upper()] >= access


def may_open(endpoint: str) -> bool:
    policy = policy_of(endpoint)
    return policy is not None and has_access(policy.access)


def note(action: str, label: str = "", changes: Iterable[audit.Change] = (), subject: str = "") -> None:
    """Record what the signed-in account did, where the change has no transaction to share."""
    store, name = current_gateway().store, signed_in().name
    with store.write() as connection:
        audit.add(connection, store.now(connection), name, action, subject, label, changes)
