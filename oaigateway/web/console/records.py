"""Adding, editing, verifying and deleting records. A change and its history are one transaction."""

from collections.abc import Callable, Iterable

from flask import Blueprint, abort, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from crosswalks.model import Record
from crosswalks.terms import AGENTS, KINDS, WORKS, Kind
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES
from oaigateway import search
from oaigateway.errors import RecordError
from oaigateway.ingest import editing
from oaigateway.ingest.batch import Batch
from oaigateway.store import Connection, audit, records, union
from oaigateway.store.stored import UNION, Stored
from oaigateway.web import display, labels
from oaigateway.web.console.duplicates import merge_soon
from oaigateway.web.console.record_form import RecordForm, differences
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.language import N_, _, explain

pages = Blueprint("records", __name__, url_prefix="/admin/records")

# Not `local`, where an import with --replace would delete what was typed in.
SOURCE = "console"

# The terms whose text is in some language.
_WORDED = {"title", "subtitle", "alternative_title", "keyword", "subject", "abstract", "description", "note"}

# What it does, what the history calls it, and what the page then says.
_ACTIONS: dict[str, tuple[Callable[[Batch, str], Stored], str, str]] = {
    "verify": (editing.verify, N_("verified"), N_("The record is marked as verified.")),
    "unverify": (
        lambda batch, key: editing.verify(batch, key, False),
        N_("took back the verification of"),
        N_("The record is no longer marked as verified."),
    ),
    "delete": (editing.withdraw, N_("deleted"), N_("Deleted. Harvesters will be told.")),
    "restore": (editing.restore, N_("restored"), N_("The record is back in the catalogue.")),
    "revert": (editing.drop_edits, N_("dropped the edits to"), N_("The record follows its source again.")),
}


@pages.get("")
@allow(Access.LIBRARIAN)
def index() -> str:
    query = search.Query(scope="works", filters={"status": ["unverified"]}, sort="changed", size=10)
    return render_template("console/records.html", results=search.search(current_gateway(), query))


def _own(connection: Connection, key: str) -> Stored:
    """A merged record is made anew at each merge, so it is edited through its members."""
    stored = records.get(connection, key)
    return stored if stored and stored.source != UNION else abort(404)


def _note(batch: Batch, action: str, stored: Stored, changes: Iterable[audit.Change] = ()) -> None:
    title = display.title_of(stored.record)
    audit.add(batch.connection, batch.now, signed_in().name, action, stored.key, title, changes)


def _done(stored: Stored, message: str, warnings: Iterable[str] = ()) -> ResponseReturnValue:
    with current_gateway().store.read() as connection:
        in_union = bool(union.union_ids(connection, [stored.id]))
    if in_union:
        merge_soon()
    flash(message, "good")
    for warning in list(warnings)[:3]:  # messages travel in a cookie
        flash(warning, "warn")
    return redirect(display.record_url(stored), 303)


def _page(form: RecordForm, kind: Kind, stored: Stored | None = None) -> str:
    types = [concept for concept in TYPES if kind in WORKS]
    vocabularies = {
        "type": sorted(
            ((one.term, labels.resource_type(one.term)) for one in types), key=lambda pair: pair[1]
        ),
        "access": [(one.term, labels.access(one.term)) for one in ACCESS_RIGHTS],
    }
    return render_template(
        "console/edit.html",
        form=form,
        kind=kind,
        stored=stored,
        terms=sorted(((term, labels.term(term)) for term in labels.TERMS), key=lambda pair: pair[1]),
        vocabularies=vocabularies,
        agents=AGENTS,
        worded=_WORDED,
        has_copies=kind in WORKS,
        from_a_source=stored is not None and stored.source != SOURCE,
    )


@pages.route("/new", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def new() -> ResponseReturnValue:
    kind = next((kind for kind in KINDS if kind == request.args.get("kind", "publication")), None) or abort(
        404
    )
    if request.method != "POST":
        return _page(RecordForm.blank(kind), kind)
    form = RecordForm.posted(request.form)
    record = form.record(Record(kind, []))
    if not form.errors:
        try:
            with current_gateway().batch() as batch:
                stored = editing.create(batch, SOURCE, record, verified=True)
                _note(batch, N_("added"), stored)
            return _done(stored, _("The record has been added."), form.warnings)
        except RecordError as error:
            form.errors.append(explain(error))
    return _page(form, kind), 400


@pages.route("/<key>", methods=["GET", "POST"])
@allow(Access.LIBRARIAN)
def edit(key: str) -> ResponseReturnValue:
    gateway = current_gateway()
    if request.method != "POST":
        with gateway.store.read() as connection:
            old = _own(connection, key)
        return _page(RecordForm.of(old.record), old.kind, old)
    form, status = RecordForm.posted(request.form), 400
    try:
        with gateway.batch() as batch:
            saved = old = _own(batch.connection, key)
            wanted = form.record(old.record)
            if request.form.get("revision") != str(old.revision):
                form.errors.append(
                    _(
                        "This record changed while you were editing. Look at it in another tab;"
                        " saving again puts your version in its place."
                    )
                )
                status = 409
            if not form.errors and (changes := differences(old.record, wanted)):
                saved = editing.edit(batch, key, wanted)
                _note(batch, N_("edited"), saved, changes)
    except RecordError as error:
        form.errors.append(explain(error))
    if form.errors:
        return _page(form, old.kind, old), status
    return _done(saved, _("Nothing was changed.") if saved is old else _("Saved."), form.warnings)


@pages.post("/<key>/<any(verify, unverify, delete, restore, revert):action>")
@allow(Access.LIBRARIAN)
def act(key: str, action: str) -> ResponseReturnValue:
    change, history, message = _ACTIONS[action]
    with current_gateway().batch() as batch:
        old = _own(batch.connection, key)
        stored = change(batch, key)
        if stored != old:
            _note(batch, history, stored, differences(old.record, stored.record))
    return _done(stored, _(message))
