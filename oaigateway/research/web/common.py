"""What the research pages share."""

from flask import Blueprint, abort, current_app, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from crosswalks.model import Record
from crosswalks.names import text_of
from crosswalks.terms import WORKS
from oaigateway.research import graph
from oaigateway.research.entry.forms import FORMS, form_for
from oaigateway.research.entry.similar import Directory
from oaigateway.research.references import reference, reference_parts
from oaigateway.research.wording import ResearchError, Words
from oaigateway.store.stored import Stored
from oaigateway.web.frame import current_gateway, signed_in
from oaigateway.web.language import current_language

DIRECTORY = "oaigateway.research"

pages = Blueprint(
    "research",
    __name__,
    template_folder="templates",
    static_folder="static",
    static_url_path="/static/research",
)


def directory() -> Directory:
    found: Directory = current_app.extensions[DIRECTORY]
    return found


def words() -> Words:
    return Words(current_language())


def stored_or_none(key: str) -> Stored | None:
    with current_gateway().store.read() as connection:
        return graph.live(connection, key)


def stored_or_404(key: str) -> Stored:
    return stored_or_none(key) or abort(404)


def own_person() -> Stored | None:
    return stored_or_none(signed_in().person)


def back(endpoint: str, **values: str) -> ResponseReturnValue:
    """To the page with the form, which says where it was by its query."""
    query = request.form.get("back", "")
    address = url_for(endpoint, _anchor=None, _method=None, _scheme=None, _external=False, **values)
    return redirect(f"{address}?{query}" if query and query.isprintable() else address, 303)


def refuse(error: ResearchError) -> None:
    flash(error.worded(words())[:1000], "bad")


def about(record: Record) -> str:
    """What tells a record from its namesakes."""
    if record.kind in WORKS and record.first("creator"):
        return reference(record)
    facts = record.all(
        "name_variant", "affiliation", "orcid", "part_number", "acronym", "part_of", "issn", "isbn",
        "publisher", "place", "country", "start_date", "issued",
    )  # fmt: skip
    born = (value.name.dates for value in record.all("name") if value.name)
    return " · ".join(filter(None, (*map(text_of, facts), *born)))


@pages.context_processor
def _helpers() -> dict[str, object]:
    return {
        "about": about,
        "form_for": form_for,
        "forms": FORMS,
        "label_of": graph.label_of,
        "names_of": graph.names_of,
        "reference_parts": reference_parts,
        "words": words(),
    }
