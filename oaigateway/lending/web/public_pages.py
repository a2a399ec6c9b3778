"""What readers see: their own loans, and which copies are in."""

from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from crosswalks.model import Copy
from oaigateway.accounts.errors import TooManyAttemptsError
from oaigateway.lending import desk, sign_ins
from oaigateway.lending.shelf import Holding, current_loan
from oaigateway.lending.web.wording import day, today
from oaigateway.store.lending_copies import number_key
from oaigateway.store.lending_readers import Reader
from oaigateway.store.stored import Stored
from oaigateway.web.frame import Access, allow, current_gateway
from oaigateway.web.language import _

pages = Blueprint("my_loans", __name__, static_folder="static", static_url_path="/static/lending")

TICKET = "reader"
PAST_LOANS = 100


def _signed_in() -> Reader | None:
    ticket = session.get(TICKET)
    return sign_ins.holder_of(current_gateway(), sign_ins.Ticket(*ticket)) if ticket else None


@pages.get("/loans")
@allow(Access.OPEN)
def show() -> str:
    reader = _signed_in()
    if reader is None:
        return render_template("lending/sign_in.html")
    out, returned = desk.loans_of(current_gateway(), reader.key, returned=PAST_LOANS)
    return render_template("lending/mine.html", reader=reader, out=out, returned=returned, today=today())


@pages.post("/loans")
@allow(Access.OPEN)
def sign_in() -> ResponseReturnValue:
    card, password = request.form.get("card", ""), request.form.get("password", "")
    try:
        ticket = sign_ins.sign_in(current_gateway(), card, password, request.remote_addr or "")
    except TooManyAttemptsError as error:
        flash(_("Too many attempts. Try again in %(minutes)s min.", minutes=error.minutes), "bad")
        return render_template("lending/sign_in.html"), 429
    if ticket is None:
        flash(_("The card number or the password is wrong."), "bad")
        return render_template("lending/sign_in.html"), 400
    session[TICKET] = list(ticket)
    return redirect(url_for(".show"), 303)


@pages.post("/loans/sign-out")
@allow(Access.OPEN)
def sign_out() -> ResponseReturnValue:
    if reader := _signed_in():
        sign_ins.sign_out(current_gateway(), reader.key)
    session.pop(TICKET, None)
    return redirect(url_for(".show"), 303)


def copy_status(stored: Stored, copy: Copy) -> Markup | None:
    gateway = current_gateway()
    if not number_key(copy.inventory_number) or not gateway.settings.lending.covers(stored.source):
        return None
    with gateway.store.read() as connection:
        loan = current_loan(connection, Holding(stored, copy))
    if loan is None:
        return Markup('<span class="badge good">{}</span>').format(_("Available"))
    until = _("overdue") if loan.days_overdue(today()) else _("until %(due)s", due=day(loan.due))
    return Markup('<span class="badge warn">{}</span> <small>{}</small>').format(_("On loan"), until)
