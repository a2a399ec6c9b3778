"""The first page, search, and the pages of records and persons."""

from dataclasses import replace
from io import BytesIO

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from crosswalks.registry import get_format
from crosswalks.terms import TERMS, WORKS, Term
from oaigateway import search as index
from oaigateway.search.finding import SCOPES
from oaigateway.search.syntax import QueryError
from oaigateway.store.stored import UNION
from oaigateway.web import display, labels
from oaigateway.web.catalogue.details import Details, details_of
from oaigateway.web.catalogue.queries import query_from
from oaigateway.web.frame import Access, allow, current_gateway, has_access
from oaigateway.web.language import explain
from oaigateway.web.paging import address_with, page_number

pages = Blueprint("catalogue", __name__)

CITATION_FORMATS = {
    "ris": "RIS",
    "bibtex": "BibTeX",
    "csv": "CSV",
    "marc21": "MARCXML",
    "iso2709": "ISO 2709",
}
# The page's heading and text show these; the table shows the rest.
_SHOWN_ABOVE: frozenset[Term] = frozenset({"creator", "abstract", "description", "gender"})
_NUMBERING: frozenset[Term] = frozenset({"volume", "issue", "article_number", "start_page", "end_page"})


@pages.get("/")
@allow(Access.CATALOGUE)
def home() -> str:
    results = index.search(current_gateway(), index.Query(sort="changed", size=6))
    return render_template("catalogue/home.html", results=results)


@pages.get("/robots.txt")
@allow(Access.OPEN)
def robots() -> Response:
    # Facets and tokens make endless addresses.
    paths = ("/search", "/explore/", "/admin", "/language/")
    lines = "".join(f"Disallow: {request.script_root}{path}\n" for path in paths)
    return Response(f"User-agent: *\n{lines}", mimetype="text/plain")


@pages.get("/search")
@allow(Access.CATALOGUE)
def search() -> ResponseReturnValue:
    gateway, query = current_gateway(), query_from(request.args, page_number())
    try:
        results = index.search(gateway, query)
    except QueryError as error:
        flash(explain(error), "bad")
        return render_template(
            "catalogue/search.html", query=query, results=index.Results(0, [], {}, False)
        ), 400
    if "scope" not in request.args and "works" not in results.facets["scope"] and results.facets["scope"]:
        query = replace(query, scope=next(scope for scope in SCOPES if scope in results.facets["scope"]))
        results = index.search(gateway, query)
    last_page = max(1, -(-results.total // query.size))
    if query.page > last_page:
        return redirect(address_with(page=last_page))
    return render_template("catalogue/search.html", query=query, results=results)


@pages.get("/records/<key>")
@allow(Access.CATALOGUE)
def record(key: str) -> ResponseReturnValue:
    return _page(key)


@pages.get("/persons/<key>")
@allow(Access.CATALOGUE)
def person(key: str) -> ResponseReturnValue:
    return _page(key)


def _page(key: str) -> ResponseReturnValue:
    details = details_of(key, deleted_too=has_access(Access.LIBRARIAN))
    stored = details.stored
    if stored.source == UNION and len(details.members) == 1:
        return redirect(display.record_url(details.members[0]))
    if (stored.kind == "person") != (request.endpoint == "catalogue.person"):
        return redirect(url_for(".person" if stored.kind == "person" else ".record", key=key))
    query = index.Query(scope="all", linked_to=key, sort="newest", page=page_number())
    return render_template(
        "catalogue/record.html",
        details=details,
        stored=stored,
        facts=_facts(details),
        reference=_reference(details),
        citation_formats=CITATION_FORMATS,
        query=query,
        linked=index.search(current_gateway(), query),
    )


def _facts(details: Details) -> dict[str, list[display.Shown]]:
    heading = details.record.first("title", "name")
    by_term = details.record.by_term()
    above = _SHOWN_ABOVE | (_NUMBERING if details.record.kind in WORKS and "host_title" in by_term else set())
    facts: dict[str, list[display.Shown]] = {}
    for term in TERMS:
        values = [value for value in by_term.get(term, ()) if value is not heading and term not in above]
        if term == "subtitle":
            values = [value for value in values if value.text not in display.title_of(details.record)]
        shown = dict.fromkeys(display.shown(value, details.target(value)) for value in values)
        if with_text := [one for one in shown if one.text]:
            facts[labels.term(term)] = with_text
    return facts


def _reference(details: Details) -> str:
    from oaigateway.reports.description import reference

    return reference(details.named) if details.record.kind in WORKS else ""


@pages.get("/records/<key>/cite/<name>")
@allow(Access.CATALOGUE)
def citation(key: str, name: str) -> Response:
    from oaigateway.files.converting import cite

    details = details_of(key)
    stored = details.stored
    if name not in CITATION_FORMATS or stored.kind not in WORKS:
        abort(404)
    found = get_format(name)
    data = BytesIO(cite(details.named, name, stored.public_id))
    return send_file(data, found.media_type, as_attachment=True, download_name=f"{key}.{found.extension}")
