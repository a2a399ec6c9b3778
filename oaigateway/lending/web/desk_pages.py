"""The desk. What is typed is posted, and messages name no reader: addresses and cookies get stored."""

from datetime import date

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from oaigateway.lending import days, desk, readers
from oaigateway.lending.errors import LendingError
from oaigateway.lending.web.wording import day, refuse, today
from oaigateway.store.lending_loans import Loan
from oaigateway.web.frame import Access, allow, current_gateway
from oaigateway.web.language import _, ngettext
from oaigateway.web.paging import address_with, local_address, page_number

pages = Blueprint(
    "lending",
    __name__,
    url_prefix="/admin/lending",
    template_folder="templates",
)

PAGE_SIZE = 100
RECENT_RETURNS = 10
_LOAN = "/loans/<int(max=9007199254740991):loan_id>"


def _wanted() -> desk.Wanted:
    return desk.Wanted(*(request.form.get(name, "") for name in desk.Wanted._fields))


def _back() -> ResponseReturnValue:
    return redirect(local_address(request.form.get("next", ""), url_for(".returns")), 303)


def _named(loan: Loan) -> dict[str, str]:
    return {"number": loan.inventory_number, "title": loan.title or _("Untitled")}


@pages.route("", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def start() -> ResponseReturnValue:
    gateway, text = current_gateway(), request.form.get("reader", "").strip()
    total, found = readers.find(gateway, text, limit=PAGE_SIZE) if text else (0, [])
    if total == 1:
        return redirect(url_for(".lend", key=found[0].key), 303)
    figures = {
        "readers": readers.find(gateway, limit=1)[0],
        "out": desk.on_loan(gateway, limit=1)[0],
        "overdue": desk.on_loan(gateway, overdue=True, limit=1)[0],
    }
    return render_template("lending/start.html", text=text, total=total, found=found, figures=figures)


@pages.route("/desk/<key>", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def lend(key: str) -> ResponseReturnValue:
    gateway = current_gateway()
    reader = readers.get(gateway, key) or abort(404)
    if request.method == "POST":
        return _check_out(key) if _wanted().number.strip() else redirect(url_for(".start"), 303)
    out, returned = desk.loans_of(gateway, key, returned=RECENT_RETURNS)
    return render_template("lending/lend.html", reader=reader, out=out, returned=returned, today=today())


def _check_out(key: str) -> ResponseReturnValue:
    due: date | None = None
    try:
        due = days.read_day(request.form.get("due"))
        loan = desk.check_out(current_gateway(), _wanted(), key, due).loan
    except desk.SeveralCopiesError as error:
        return render_template("lending/which_copy.html", error=error, key=key, due=due or "")
    except desk.UnknownCopyError as error:
        if reader := readers.with_card(current_gateway(), _wanted().number):
            flash(_("That was a card, not a copy. The desk now serves the reader named below."), "warn")
            return redirect(url_for(".lend", key=reader.key), 303)
        refuse(error)
    except LendingError as error:
        refuse(error)
    else:
        message = _("Lent %(number)s, “%(title)s”, until %(due)s.", **_named(loan), due=day(loan.due))
        flash(message, "warn" if loan.days_overdue(today()) else "good")
    return redirect(url_for(".lend", key=key, due=due), 303)


@pages.route("/returns", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def returns() -> ResponseReturnValue:
    gateway = current_gateway()
    if request.method != "POST":
        return render_template(
            "lending/returns.html", lines=desk.returned_today(gateway, PAGE_SIZE), today=today()
        )
    try:
        return take_back(desk.open_loan(gateway, _wanted()).id)
    except desk.SeveralLoansError as error:
        return render_template("lending/which_loan.html", error=error)
    except LendingError as error:
        refuse(error)
        return _back()


@pages.post(f"{_LOAN}/return")
@allow(Access.LIBRARIAN)
def take_back(loan_id: int) -> ResponseReturnValue:
    try:
        loan = desk.take_back(current_gateway(), loan_id).loan
    except LendingError as error:
        refuse(error)
        return _back()
    message, late = _("Returned %(number)s, “%(title)s”.", **_named(loan)), loan.days_overdue(today())
    if late:
        message += " " + ngettext("It is %(num)s day late.", "It is %(num)s days late.", late)
    flash(message, "warn" if late else "good")
    return _back()


@pages.post(f"{_LOAN}/renew")
@allow(Access.LIBRARIAN)
def renew(loan_id: int) -> ResponseReturnValue:
    try:
        loan = desk.renew(current_gateway(), loan_id, was_due=days.read_day(request.form.get("was_due"))).loan
    except LendingError as error:
        refuse(error)
    else:
        flash(_("Renewed %(number)s, “%(title)s”, until %(due)s.", **_named(loan), due=day(loan.due)), "good")
    return _back()


@pages.get("/loans")
@allow(Access.LIBRARIAN)
def loans() -> ResponseReturnValue:
    return _listing(overdue=False)


@pages.get("/overdue")
@allow(Access.LIBRARIAN)
def overdue() -> ResponseReturnValue:
    return _listing(overdue=True)


def _listing(*, overdue: bool) -> ResponseReturnValue:
    page = page_number()
    total, lines = desk.on_loan(
        current_gateway(), overdue=overdue, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE
    )
    if page > 1 and not lines:
        return redirect(address_with(page=max(1, -(-total // PAGE_SIZE))))
    return render_template(
        "lending/loans.html",
        lines=lines,
        overdue=overdue,
        page=page,
        total=total,
        size=PAGE_SIZE,
        today=today(),
    )
