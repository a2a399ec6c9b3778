"""Signing in and out, one's own password, and the choice of language."""

from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from oaigateway import accounts
from oaigateway.accounts import sign_ins
from oaigateway.accounts.errors import TooManyAttemptsError
from oaigateway.web import language, security
from oaigateway.web.frame import TOKEN, Access, allow, current_account, current_gateway, signed_in
from oaigateway.web.language import _
from oaigateway.web.paging import local_address

pages = Blueprint("account", __name__)

YEAR = 365 * 86400


def _refusal(name: str, password: str) -> tuple[str, int] | None:
    try:
        if sign_ins.verify(current_gateway(), name, password, request.remote_addr or ""):
            return None
    except TooManyAttemptsError as error:
        return _("Too many attempts. Try again in %(minutes)s min.", minutes=error.minutes), 429
    return _("The user name or the password is wrong."), 400


def _end_session() -> None:
    if token := session.get(TOKEN):
        sign_ins.end(current_gateway(), token)
    session.clear()


@pages.route("/sign-in", methods=["GET", "POST"])
@allow(Access.OPEN)
def sign_in() -> ResponseReturnValue:
    gateway, status = current_gateway(), 200
    onward = redirect(local_address(request.args.get("next", ""), url_for("console.overview")), 303)
    if request.method == "POST":
        name = request.form.get("name", "")
        refusal = _refusal(name, request.form.get("password", ""))
        if refusal is None:
            _end_session()
            session[TOKEN] = sign_ins.start(gateway, name)
            return onward
        message, status = refusal
        flash(message, "bad")
    elif current_account():
        return onward
    return render_template("sign_in.html", any_account=bool(accounts.everyone(gateway))), status


@pages.post("/sign-out")
@allow(Access.OPEN)
def sign_out() -> ResponseReturnValue:
    _end_session()
    return redirect(url_for("catalogue.home"), 303)


@pages.route("/admin/account", methods=["GET", "POST"])
@allow(Access.RESEARCHER)
def own() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("console/account.html")
    gateway, name, form = current_gateway(), signed_in().name, request.form
    refusal = _refusal(name, form.get("current", ""))
    if refusal is None and form.get("password") != form.get("again"):
        refusal = _("The two new passwords differ."), 400
    if refusal is None:
        try:
            accounts.set_password(gateway, name, form.get("password", ""), by=name)
        except accounts.AccountError as error:
            refusal = language.explain(error), 400
    if refusal:
        flash(refusal[0], "bad")
        return render_template("console/account.html"), refusal[1]
    session[TOKEN] = sign_ins.start(gateway, name)
    flash(_("Your password has been changed."), "good")
    return redirect(url_for(".own"), 303)


@pages.get("/language/<any(en, sr):code>")
@allow(Access.OPEN)
def choose_language(code: str) -> ResponseReturnValue:
    response = redirect(local_address(request.args.get("next", ""), url_for("catalogue.home")), 303)
    response.set_cookie(
        language.COOKIE,
        code,
        max_age=YEAR,
        path=security.cookie_path(),
        secure=security.is_https(),
        httponly=True,
        samesite="Lax",
    )
    return response
