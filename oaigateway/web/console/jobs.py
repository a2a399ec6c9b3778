"""Background jobs: starting one, following it, and fetching what it made."""

import mimetypes
from collections.abc import Mapping
from typing import Any, BinaryIO
from urllib.parse import quote

from flask import Blueprint, Response, abort, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from oaigateway.jobs import queue
from oaigateway.jobs.queue import JobRow
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.language import N_, _, number, translate
from oaigateway.web.security import REPORT_POLICY

pages = Blueprint("jobs", __name__, url_prefix="/admin/jobs")

LISTED = 100
# Seconds after which a job that nobody has taken is worth a word.
LONG_WAIT = 20

_TITLES = {
    "harvest": N_("Harvest"),
    "merge": N_("Search for duplicates"),
    "rewrite": N_("Rewriting the records"),
    "validate": N_("Validation"),
    "import": N_("Import"),
    "convert": N_("Conversion"),
    "download": N_("Download of search results"),
    "check rules": N_("Check of the rules"),
    "remove partner": N_("Removal of a partner"),
}


def start(
    kind: str,
    arguments: Mapping[str, Any],
    *,
    files: Mapping[str, BinaryIO] | None = None,
    once: bool = False,
) -> ResponseReturnValue:
    """Submit a job as the signed-in account, and go to its page."""
    job_id = queue.submit(current_gateway(), kind, arguments, user=signed_in().name, files=files, once=once)
    return redirect(url_for("jobs.show", job_id=job_id), 303)


@pages.app_template_global()
def job_title(job: JobRow) -> str:
    about = next(filter(None, map(job.arguments.get, ("about", "source", "url"))), "")
    return ": ".join(filter(None, (translate(_TITLES.get(job.kind, job.kind)), str(about)[:120])))


@pages.app_template_global()
def job_progress(job: JobRow) -> str:
    if job.cancelling:
        return _("Stopping…")
    if job.state == "waiting":
        if current_gateway().store.now() - job.created > LONG_WAIT:
            return _("Still waiting. Other jobs are ahead of it, or no worker is running.")
        return _("Waiting for its turn…")
    if job.total:
        counted = _("%(done)s of %(total)s", done=number(job.done), total=number(job.total))
    else:
        counted = _("%(done)s so far", done=number(job.done)) if job.done else _("Working…")
    return " · ".join(filter(None, (translate(job.message), counted)))


def _job(job_id: int) -> JobRow:
    job, account = queue.get(current_gateway(), job_id), signed_in()
    return job if job and (account.is_staff or job.user == account.name) else abort(404)


@pages.get("")
@allow(Access.RESEARCHER)
def index() -> str:
    account = signed_in()
    jobs = queue.recent(current_gateway(), LISTED, user=None if account.is_staff else account.name)
    return render_template("console/jobs.html", jobs=jobs)


@pages.get("/<int:job_id>")
@allow(Access.RESEARCHER)
def show(job_id: int) -> str:
    return render_template(
        "console/job.html", job=_job(job_id), outputs=queue.outputs(current_gateway(), job_id)
    )


@pages.get("/<int:job_id>/progress")
@allow(Access.RESEARCHER)
def progress(job_id: int) -> Response:
    job = _job(job_id)
    return jsonify(finished=job.finished is not None, done=job.done, total=job.total, text=job_progress(job))


@pages.post("/<int:job_id>/cancel")
@allow(Access.RESEARCHER)
def cancel(job_id: int) -> ResponseReturnValue:
    account = signed_in()
    if _job(job_id).user != account.name and not account.is_administrator:
        abort(403)
    queue.cancel(current_gateway(), job_id)
    return redirect(url_for(".show", job_id=job_id), 303)


@pages.get("/<int:job_id>/files/<name>")
@allow(Access.RESEARCHER)
def output(job_id: int, name: str) -> Response:
    gateway = current_gateway()
    sizes = dict(queue.outputs(gateway, _job(job_id).id))
    if name not in sizes:
        abort(404)
    media_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
    shown = media_type == "text/html" and "view" in request.args
    disposition = "inline" if shown else "attachment"
    headers = {
        "Content-Length": str(sizes[name]),
        "Content-Disposition": f"{disposition}; filename*=UTF-8''{quote(name, safe='')}",
        "Content-Security-Policy": REPORT_POLICY,
    }
    return Response(queue.read_output(gateway, job_id, name), mimetype=media_type, headers=headers)
