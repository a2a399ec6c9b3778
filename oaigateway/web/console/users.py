"""Accounts. A new password is made up here and shown once."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from oaigateway import accounts, search
from oaigateway.accounts import Account, AccountError
from oaigateway.store import records
from oaigateway.store.stored import Stored
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.language import _, explain

pages = Blueprint("users", __name__, url_prefix="/admin/accounts")


def _account(name: str) -> Account:
    return accounts.find(current_gateway(), name) or abort(404)


def _listing(**shown: str) -> str:
    return render_template("console/users.html", users=accounts.everyone(current_gateway()), **shown)


@pages.route("", methods=["GET", "POST"])
@allow(Access.ADMINISTRATOR)
def index() -> ResponseReturnValue:
    if request.method != "POST":
        return _listing()
    form, password = request.form, accounts.random_password()
    try:
        made = accounts.create(
            current_gateway(),
            form.get("name", ""),
            password,
            form.get("role", ""),
            full_name=form.get("full_name", ""),
            by=signed_in().name,
        )
    except AccountError as error:
        flash(explain(error), "bad")
        return _listing(), 400
    return _listing(name=made.name, password=password)


def _likely_persons(user: Account) -> list[Stored]:
    """The linked person record, and those of the same name."""
    gateway = current_gateway()
    with gateway.store.read() as connection:
        linked = records.by_keys(connection, [user.person])
    query = search.Query(" ".join(user.full_name.lower().split()[:8]), scope="people")
    namesakes = search.search(gateway, query).hits if user.full_name else []
    return list((linked | {stored.key: stored for stored in namesakes}).values())


@pages.route("/<name>", methods=["GET", "POST"])
@allow(Access.ADMINISTRATOR)
def edit(name: str) -> ResponseReturnValue:
    user, form, status = _account(name), request.form, 200
    if request.method == "POST":
        try:
            accounts.change(
                current_gateway(),
                name,
                role=form.get("role"),
                full_name=form.get("full_name"),
                person=form.get("person_address") or form.get("person"),
                by=signed_in().name,
            )
        except AccountError as error:
            flash(explain(error), "bad")
            status = 400
        else:
            flash(_("Saved."), "good")
            return redirect(url_for(".index"), 303)
    return render_template("console/user.html", user=user, persons=_likely_persons(user)), status


@pages.post("/<name>/password")
@allow(Access.ADMINISTRATOR)
def new_password(name: str) -> str:
    user, password = _account(name), accounts.random_password()
    accounts.set_password(current_gateway(), user.name, password, by=signed_in().name)
    return _listing(name=user.name, password=password)


@pages.post("/<name>/remove")
@allow(Access.ADMINISTRATOR)
def remove(name: str) -> ResponseReturnValue:
    accounts.remove(current_gateway(), _account(name).name, by=signed_in().name)
    flash(_("The account %(name)s has been removed.", name=name), "good")
    return redirect(url_for(".index"), 303)
