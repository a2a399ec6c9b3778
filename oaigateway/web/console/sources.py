"""How each source is doing, what was set aside, and "harvest now"."""

from __future__ import annotations

from io import BytesIO
from typing import TYPE_CHECKING, NamedTuple

from flask import Blueprint, Response, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from oaigateway.jobs import queue
from oaigateway.store import rejects
from oaigateway.web.console import jobs
from oaigateway.web.frame import Access, allow, current_gateway, note
from oaigateway.web.language import N_
from oaigateway.web.paging import page_number

if TYPE_CHECKING:
    from oaigateway.harvest.health import Health, Run

pages = Blueprint("sources", __name__, url_prefix="/admin/sources")

RUNS = 30
PAGE_SIZE = 25
_CHARTED = ("added", "updated", "deleted", "rejected")


class Bar(NamedTuple):
    """A part of a run's column, in hundredths of the chart's height."""

    column: int
    top: float
    height: float
    outcome: str
    run: Run


def bars(runs: list[Run]) -> list[Bar]:
    """Oldest first. One record is still visible beside a million, and every run has a foot."""
    tallest = max((sum(run.counts.get(name, 0) for name in _CHARTED) for run in runs), default=0)
    found = []
    for column, run in enumerate(reversed(runs)):
        foot = "failed" if run.state in ("incomplete", "interrupted") else "unchanged"
        parts = [(name, max(2, 88 * run.counts[name] / tallest)) for name in _CHARTED if run.counts.get(name)]
        top = 100.0
        for outcome, height in ((foot, 5 if foot == "failed" else 0 if parts else 3), *parts):
            top -= height
            found += [Bar(column, round(top, 1), round(height, 1), outcome, run)] if height else []
    return found


def _all() -> list[Health]:
    from oaigateway.harvest import health

    return health.overview(current_gateway())


def _named(name: str | None) -> Health:
    return next((source for source in _all() if source.name == name), None) or abort(404)


@pages.get("")
@allow(Access.LIBRARIAN)
def index() -> str:
    return render_template("console/sources.html", sources=_all())


# A source's name is any text, so it travels as an argument.
@pages.get("/show")
@allow(Access.LIBRARIAN)
def show() -> str:
    from oaigateway.harvest import health

    gateway, source, page = current_gateway(), _named(request.args.get("name")), page_number()
    runs = health.history(gateway, source.name, RUNS)
    with gateway.store.read() as connection:
        set_aside = rejects.listing(connection, source.name, PAGE_SIZE, (page - 1) * PAGE_SIZE)
    under_way = (
        job
        for job in queue.unfinished(gateway)
        if job.kind == "harvest" and job.arguments.get("source") == source.name
    )
    return render_template(
        "console/source.html",
        source=source,
        runs=runs,
        bars=bars(runs),
        set_aside=set_aside,
        page=page,
        size=PAGE_SIZE,
        job=next(under_way, None),
    )


@pages.get("/set-aside/<key>")
@allow(Access.LIBRARIAN)
def set_aside(key: str) -> Response:
    with current_gateway().store.read() as connection:
        data = rejects.data(connection, key)
    if data is None:
        abort(404)
    return send_file(
        BytesIO(data), "application/octet-stream", as_attachment=True, download_name=f"{key}.txt"
    )


@pages.post("/harvest")
@allow(Access.ADMINISTRATOR)
def harvest() -> ResponseReturnValue:
    source = _named(request.form.get("name"))
    if not source.url:
        abort(404)
    wishes = {wish: True for wish in ("full", "allow_deletions") if wish in request.form}
    if "allow_deletions" in wishes:
        note(N_("allowed the deletions of"), source.name)
    return jobs.start("harvest", {"source": source.name, **wishes}, once=True)
