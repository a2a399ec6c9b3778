"""Readers in the console."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from oaigateway.accounts import random_password
from oaigateway.lending import readers, sign_ins
from oaigateway.lending.errors import LendingError
from oaigateway.lending.web.wording import refuse
from oaigateway.store.lending_readers import Reader
from oaigateway.web.frame import Access, allow, current_gateway
from oaigateway.web.language import _, translate
from oaigateway.web.paging import address_with, page_number

pages = Blueprint("readers", __name__, url_prefix="/admin/lending/readers")

PAGE_SIZE = 100


def _reader(key: str) -> Reader:
    return readers.get(current_gateway(), key) or abort(404)


def _form(reader: Reader | None, *, typed: bool = False, password: str = "") -> str:
    return render_template(
        "lending/reader.html",
        reader=reader,
        values=request.form if typed or reader is None else reader._asdict(),
        has_password=reader and sign_ins.has_password(current_gateway(), reader.key),
        password=password,
    )


@pages.get("")
@allow(Access.LIBRARIAN)
def index() -> ResponseReturnValue:
    page = page_number()
    total, found = readers.find(current_gateway(), offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
    if page > 1 and not found:
        return redirect(address_with(page=None))
    return render_template("lending/readers.html", found=found, page=page, total=total, size=PAGE_SIZE)


@pages.route("/new", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def new() -> ResponseReturnValue:
    if request.method != "POST":
        return _form(None)
    try:
        reader = readers.add(current_gateway(), request.form, fee_paid="fee_paid" in request.form)
    except LendingError as error:
        refuse(error)
        return _form(None), 400
    flash(_("The reader has been added."), "good")
    return redirect(url_for("lending.lend", key=reader.key), 303)


@pages.route("/<key>", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def edit(key: str) -> ResponseReturnValue:
    reader = _reader(key)
    if request.method != "POST":
        return _form(reader)
    try:
        readers.change(current_gateway(), key, request.form, fee_paid="fee_paid" in request.form)
    except LendingError as error:
        refuse(error)
        return _form(reader, typed=True), 400
    flash(_("The reader's details have been saved."), "good")
    return redirect(url_for("lending.lend", key=key), 303)


@pages.post("/<key>/password")
@allow(Access.LIBRARIAN)
def password(key: str) -> ResponseReturnValue:
    reader, made_up = _reader(key), random_password()
    sign_ins.set_password(current_gateway(), key, made_up)
    return _form(reader, password=made_up)


@pages.post("/<key>/erase")
@allow(Access.LIBRARIAN)
def erase(key: str) -> ResponseReturnValue:
    try:
        scrubbed = readers.erase(current_gateway(), _reader(key).key)
    except LendingError as error:
        refuse(error)
        return redirect(url_for("lending.lend", key=key), 303)
    flash(_("The reader has been erased. Backups made before now still hold their details."), "good")
    if not scrubbed:
        flash(translate(readers.TRACES_LEFT), "warn")
    return redirect(url_for(".index"), 303)
