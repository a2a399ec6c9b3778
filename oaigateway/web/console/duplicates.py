"""Records side by side, for a person to say whether they are the same work."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from crosswalks import dates, identifiers
from crosswalks.model import Value
from crosswalks.terms import Term
from crosswalks.text import words
from oaigateway.jobs import queue
from oaigateway.store import records
from oaigateway.store.stored import Stored
from oaigateway.web import display, labels
from oaigateway.web.console import choices, jobs
from oaigateway.web.frame import Access, allow, current_gateway, note, signed_in
from oaigateway.web.language import N_, _
from oaigateway.web.paging import local_address, page_number

pages = Blueprint("duplicates", __name__, url_prefix="/admin/duplicates")

PAGE_SIZE = 10
_COMPARED: tuple[Term, ...] = (
    "title", "subtitle", "part_number", "part_title", "creator", "editor", "issued", "type", "edition",
    "publisher", "place", "host_title", "source", "volume", "issue", "start_page", "end_page", "extent",
    "language", "doi", "isbn", "issn", "abstract",
)  # fmt: skip
_NORMAL_FORMS: dict[Term, Callable[[str], object]] = {
    "issued": dates.year_of,
    "doi": identifiers.doi,
    "isbn": identifiers.isbn13,
    "issn": identifiers.issn,
}
_ANSWERS = {
    "same": (N_("marked as the same work"), N_("Marked as the same work.")),
    "different": (N_("marked as different works"), N_("Marked as different works.")),
    "undo": (N_("took back a decision on"), N_("The decision has been taken back.")),
}


class Row(NamedTuple):
    label: str
    cells: list[str]
    differs: bool


def _meaning(value: Value) -> object:
    normal = _NORMAL_FORMS[value.term](value.text) if value.term in _NORMAL_FORMS else None
    return frozenset(words(str(normal or display.shown(value).text)))


@pages.app_template_global()
def side_by_side(members: Sequence[Stored]) -> list[Row]:
    """A row differs when two records both say something, and it is more than a way of writing."""
    values = [member.record.by_term() for member in members]
    rows = []
    for term in _COMPARED:
        cells = ["; ".join(display.shown(value).text for value in own.get(term, ())) for own in values]
        if any(cells):
            meanings = {frozenset(map(_meaning, own[term])) for own in values if term in own}
            rows.append(Row(labels.term(term), cells, len(meanings) > 1))
    return rows


def merge_soon() -> None:
    """A merge that is running may have read past the change already, so only a waiting one will do."""
    gateway = current_gateway()
    if not any(job.kind == "merge" and job.state == "waiting" for job in queue.unfinished(gateway)):
        queue.submit(gateway, "merge", {}, user=signed_in().name)


def _page(name: str, **shown: object) -> str:
    from oaigateway.union import catalogue

    totals = catalogue.totals(current_gateway())
    return render_template("console/duplicates.html", tab=name, totals=totals, size=PAGE_SIZE, **shown)


@pages.get("")
@allow(Access.LIBRARIAN)
def doubtful() -> str:
    from oaigateway.union import catalogue

    page = page_number()
    pairs = catalogue.doubtful(current_gateway(), offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
    return _page("doubtful", pairs=pairs, page=page)


@pages.get("/merged")
@allow(Access.LIBRARIAN)
def merged() -> str:
    from oaigateway.union import catalogue

    gateway, after = current_gateway(), request.args.get("after", 0, type=int) % (1 << 62)
    clusters = catalogue.clusters(gateway, after=after, limit=PAGE_SIZE + 1)
    shown = [
        (
            cluster,
            dict.fromkeys(reason for pair in catalogue.reasons(gateway, cluster) for reason in pair.reasons),
        )
        for cluster in clusters[:PAGE_SIZE]
    ]
    return _page("merged", clusters=shown, more=len(clusters) > PAGE_SIZE)


@pages.get("/decided")
@allow(Access.LIBRARIAN)
def decided() -> str:
    from oaigateway.union import decisions

    page = page_number()
    found = decisions.recent(current_gateway(), offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE + 1)
    return _page("decided", decisions=found[:PAGE_SIZE], more=len(found) > PAGE_SIZE, page=page)


def _stored(reference: str) -> Stored:
    """By key, OAI identifier or the address of its page."""
    with current_gateway().store.read() as connection:
        return records.get(connection, reference.strip().rstrip("/").rpartition("/")[2]) or abort(404)


def _back() -> ResponseReturnValue:
    merge_soon()
    return redirect(local_address(request.form.get("next", ""), url_for(".doubtful")), 303)


@pages.post("/decide")
@allow(Access.LIBRARIAN)
def decide() -> ResponseReturnValue:
    from oaigateway.union import decisions

    answer = choices.chosen("answer", [(name, name) for name in _ANSWERS])
    left, right = _stored(request.form["left"]), _stored(request.form["right"])
    if answer == "undo":
        decisions.forget(current_gateway(), left.key, right.key)
    else:
        decisions.decide(current_gateway(), left.key, right.key, answer == "same", user=signed_in().name)
    action, message = _ANSWERS[answer]
    note(action, f"{display.title_of(left.record)} / {display.title_of(right.record)}", subject=left.key)
    flash(_(message), "good")
    return _back()


@pages.post("/separate/<key>")
@allow(Access.LIBRARIAN)
def separate(key: str) -> ResponseReturnValue:
    from oaigateway.union import decisions

    stored = _stored(key)
    decisions.separate(current_gateway(), stored.key, user=signed_in().name)
    note(N_("took out of its merged record"), display.title_of(stored.record), subject=stored.key)
    flash(_("The record will stand on its own in a moment."), "good")
    return _back()


@pages.post("/merge")
@allow(Access.LIBRARIAN)
def merge() -> ResponseReturnValue:
    return jobs.start("merge", {}, once=True)
