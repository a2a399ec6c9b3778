"""Uploads to import, convert or report on, and the results of a search as a file."""

from pathlib import PureWindowsPath
from typing import Any, BinaryIO, cast
from urllib.parse import parse_qs

from flask import Blueprint, flash, render_template, request
from flask.typing import ResponseReturnValue

from crosswalks.registry import format_names, get_format
from crosswalks.terms import WORKS
from oaigateway.errors import UsageError
from oaigateway.ingest.intake import check_source_name
from oaigateway.web.console import choices, jobs
from oaigateway.web.frame import Access, allow, current_gateway, note
from oaigateway.web.language import N_, _, explain

pages = Blueprint("files", __name__, url_prefix="/admin/files")

_REPORTS = {"bibliography": N_("Bibliography"), "isbd": N_("ISBD catalogue"), "table": N_("Table")}
_REPORT_FORMATS = {"docx": "Word", "xlsx": "Excel", "html": "HTML", "csv": "CSV", "text": N_("plain text")}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "cp1252": "Windows-1252",
    "cp852": "DOS 852",
    "cp437": "DOS 437",
    "iso8859-2": "ISO 8859-2",
    "marc-8": "MARC-8",
    "iso5426": "ISO 5426",
}


def _reports() -> choices.Choices:
    from oaigateway.reports import get_report

    return [
        (f"{kind}.{name}", f"{_(title)} ({_(_REPORT_FORMATS.get(name, name))})")
        for kind, title in _REPORTS.items()
        for name in get_report(kind).formats
    ]


def _formats() -> choices.Choices:
    from oaigateway.files.converting import writable_formats

    return sorted(((found.name, found.title) for found in writable_formats()), key=lambda pair: pair[1])


@pages.app_template_global()
def download_choices() -> choices.Choices:
    return [*_reports(), *(pair for pair in _formats() if get_format(pair[0]).kinds & WORKS)]


def _offers() -> dict[str, choices.Choices]:
    readable = [found for found in map(get_format, format_names()) if found.scan or found.read_element]
    automatic = ("", _("Find out from the file"))
    return {
        "format": [
            automatic,
            *sorted(((found.name, found.title) for found in readable), key=lambda pair: pair[1]),
        ],
        "encoding": [automatic, *_ENCODINGS.items()],
        "profile": choices.profiles(),
        "to": _formats(),
        "report": _reports(),
    }


def _uploads() -> dict[str, BinaryIO]:
    """By name, without folders. Two files of one name are both kept."""
    found: dict[str, BinaryIO] = {}
    for number, upload in enumerate(request.files.getlist("files"), 1):
        if upload.filename:
            name = "".join(filter(str.isprintable, PureWindowsPath(upload.filename).name))[-150:] or "file"
            while name in found:
                name = f"{number}-{name}"
            found[name] = cast(BinaryIO, upload.stream)
    if not found:
        raise UsageError(_("Choose a file first."))
    return found


def _columns() -> dict[str, str]:
    lines = [line.rpartition("=") for line in request.form.get("columns", "").splitlines() if line.strip()]
    if not all(heading.strip() and meaning.strip() for heading, _sign, meaning in lines):
        raise UsageError(_("Write each column on a line of its own, like this: Naslov knjige=title"))
    return {heading.strip(): meaning.strip() for heading, _sign, meaning in lines}


def _start(task: str, offers: dict[str, choices.Choices]) -> ResponseReturnValue:
    uploads, form = _uploads(), request.form
    arguments: dict[str, Any] = {name: choices.chosen(name, offers[name]) for name in ("format", "encoding")}
    first, *others = uploads
    about = f"{first} (+{len(others)})" if others else first
    arguments |= {"files": list(uploads), "about": about, "columns": _columns()}
    if task != "import":
        name = "to" if task == "convert" else "report"
        return jobs.start(
            "convert", arguments | {"output": choices.chosen(name, offers[name])}, files=uploads
        )
    source, set_name = form.get("source", "").strip(), form.get("set", "").strip()
    check_source_name(source)
    arguments |= {
        "source": source,
        "sets": [set_name] if set_name else [],
        "profile": choices.chosen("profile", offers["profile"]),
        "replace": "replace" in form,
    }
    started = jobs.start("import", arguments, files=uploads)
    action = N_("replaced the records of") if arguments["replace"] else N_("imported files into")
    note(action, source, [(N_("Files"), "", ", ".join(uploads))])
    return started


@pages.route("", methods=["GET", "POST"], defaults={"task": "import"})
@pages.route("/<any(convert, report):task>", methods=["GET", "POST"])
@allow(Access.LIBRARIAN, upload=True)
def index(task: str) -> ResponseReturnValue:
    from oaigateway.harvest import health

    offers, status = _offers(), 200
    if request.method == "POST":
        try:
            return _start(task, offers)
        except UsageError as error:
            flash(explain(error), "bad")
            status = 400
    sources = [source.name for source in health.overview(current_gateway()) if not source.url]
    return render_template("console/files.html", task=task, offers=offers, sources=sources), status


@pages.post("/download")
@allow(Access.RESEARCHER)
def download() -> ResponseReturnValue:
    search = request.form.get("search", "")
    about = " ".join(parse_qs(search).get("q", ()))
    return jobs.start(
        "download", {"search": search, "about": about, "output": choices.chosen("output", download_choices())}
    )
