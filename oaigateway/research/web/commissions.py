"""Commissions, the classes that they give, and their rank lists."""

from typing import BinaryIO, cast

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from crosswalks.text import match_key
from oaigateway.errors import FileError
from oaigateway.research import graph
from oaigateway.research.entry.forms import FORMS
from oaigateway.research.entry.similar import SHOWN
from oaigateway.research.evaluation import commissions as registry
from oaigateway.research.evaluation import rank_lists, subjects
from oaigateway.research.evaluation.rule_book import RuleBook, rule_books
from oaigateway.research.web.common import back, directory, pages, refuse, words
from oaigateway.research.wording import ResearchError
from oaigateway.store import research
from oaigateway.store.research import Commission
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.language import N_, _
from oaigateway.web.paging import page_number

PAGE_SIZE = 50
_LISTED = 4  # messages travel in a cookie


def _commission(id: str) -> Commission:
    return next((one for one in registry.everyone(current_gateway()) if one.id == id), None) or abort(404)


def _save(id: str | None) -> Commission | None:
    given = {name: request.form.get(name, "") for name in Commission._fields}
    given["rule_book"], _slash, given["area"] = request.form.get("scoring", "").partition("/")
    try:
        wanted = Commission(**given)._replace(id=id or given["id"])
        return registry.save(current_gateway(), wanted, new=id is None, by=signed_in().name)
    except ResearchError as error:
        refuse(error)
        return None


@pages.route("/admin/commissions", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def commissions() -> ResponseReturnValue:
    gateway, posted = current_gateway(), request.method == "POST"
    if posted and (saved := _save(None)):
        return redirect(url_for(".commission", id=saved.id), 303)
    known, books = registry.everyone(gateway), rule_books(gateway.settings)
    return render_template(
        "research/commissions.html", commissions=known, books=books
    ), 400 if posted else 200


def _classifiable(book: RuleBook, text: str) -> list[tuple[str, str, object, list[str]]]:
    """Subject, label, record and codes of what a search finds."""
    found: list[tuple[str, str, object, list[str]]] = []
    if number := subjects.by_number(text):
        found.append((number, text, None, registry.codes_for(book, number, None)))
    for form in FORMS.values() if text else ():
        if form.kind == "event" or form.type or form.result:
            for one in directory().similar(form, text)[:SHOWN]:
                codes = registry.codes_for(book, one.key, one.record)
                found.append((one.key, graph.label_of(one.record), one.record, codes))
    return found


@pages.route("/admin/commissions/<id>", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def commission(id: str) -> ResponseReturnValue:
    gateway, chosen, posted = current_gateway(), _commission(id), request.method == "POST"
    if posted and _save(id):
        flash(_("Saved."), "good")
        return redirect(url_for(".commission", id=id), 303)
    books, text = rule_books(gateway.settings), request.args.get("q", "").strip()
    book = books.get(chosen.rule_book)
    with gateway.store.read() as connection:
        verdicts = sorted(research.verdicts_of(connection, id), key=lambda one: match_key(one.label))
        lists = research.journals_by_year(connection, id)
    first = (page_number() - 1) * PAGE_SIZE
    page = render_template(
        "research/commission.html",
        commission=chosen,
        books=books,
        book=book,
        text=text,
        matches=_classifiable(book, text) if book else [],
        verdicts=verdicts[first : first + PAGE_SIZE],
        total=len(verdicts),
        page=page_number(),
        size=PAGE_SIZE,
        lists=lists,
        years_text=registry.years_text,
    )
    return page, 400 if posted else 200


@pages.post("/admin/commissions/<id>/classes")
@allow(Access.LIBRARIAN)
def classify(id: str) -> ResponseReturnValue:
    chosen, form = _commission(id), request.form
    try:
        code, years = (
            None if form.get("remove") else form.get("code", ""),
            registry.read_years(form.get("years", "")),
        )
        subject, label = form.get("subject", "")[:300], form.get("label", "")
        registry.classify(current_gateway(), chosen, subject, label, code, years, signed_in().name)
        flash(_("Saved."), "good")
    except ResearchError as error:
        refuse(error)
    return back(".evaluation") if form.get("from") == "evaluation" else back(".commission", id=id)


def _load(chosen: Commission) -> None:
    gateway, file = current_gateway(), request.files.get("file")
    years = registry.read_years(request.form.get("year", ""))
    if not file:
        raise ResearchError(N_("Choose a file."))
    book, year = registry.rule_book_of(gateway, chosen), years[0] if len(years) == 1 else None
    found = rank_lists.read_rank_list(cast(BinaryIO, file.stream), book, words(), year)
    if found.lines:
        replace, name = bool(request.form.get("replace")), file.filename or ""
        rank_lists.save_rank_list(gateway, chosen, found, name, replace=replace, by=signed_in().name)
    message = _(
        "Rows loaded: %(loaded)s. Rejected: %(rejected)s.", loaded=found.lines, rejected=len(found.rejected)
    )
    flash(message, "good" if found.lines and not found.rejected else "bad")
    for text in (*found.rejected[:_LISTED], *found.warnings[-2:]):
        flash(text[:300], "warn")


@pages.post("/admin/commissions/<id>/ranks")
@allow(Access.LIBRARIAN, upload=True)
def ranks(id: str) -> ResponseReturnValue:
    chosen = _commission(id)
    try:
        if year := request.form.get("drop"):
            rank_lists.drop_year(current_gateway(), chosen, registry.read_years(year)[0], signed_in().name)
        else:
            _load(chosen)
    except ResearchError as error:
        refuse(error)
    except FileError as error:
        flash(str(error), "bad")
    return back(".commission", id=id)


@pages.post("/admin/commissions/<id>/remove")
@allow(Access.LIBRARIAN)
def remove_commission(id: str) -> ResponseReturnValue:
    registry.remove(current_gateway(), _commission(id), signed_in().name)
    return back(".commissions")
