"""The form for a result or any other entity. Every button posts the form and gets it back."""

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from oaigateway import accounts, search
from oaigateway.errors import RecordError
from oaigateway.research import graph
from oaigateway.research.entry import candidates, saving
from oaigateway.research.entry.draft import Draft
from oaigateway.research.entry.fields import Form
from oaigateway.research.entry.forms import FORMS, form_for
from oaigateway.research.entry.values import Builder
from oaigateway.research.web.common import directory, own_person, pages, stored_or_404, words
from oaigateway.research.wording import ResearchError
from oaigateway.store import union
from oaigateway.store.stored import Stored
from oaigateway.web.console.duplicates import merge_soon
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.language import _, explain

MAX_UNITS = 500


@pages.route("/admin/research/new/<name>", methods=["GET", "POST"])
@allow(Access.RESEARCHER)
def new(name: str) -> ResponseReturnValue:
    form, account, person = FORMS.get(name) or abort(404), signed_in(), own_person()
    if not account.is_staff:
        if form.result and person is None:
            return redirect(url_for(".desk"), 303)
        if not form.result and (person or form.kind != "person"):
            abort(403)
    if request.method == "POST":
        return _posted(form, None)
    draft = Draft.blank(form, None if account.is_staff else person)
    if form.kind == "person" and not account.is_staff:
        draft.rows["name"] = [{"text": account.full_name}]
    return _page(draft, None)


@pages.route("/admin/research/records/<key>", methods=["GET", "POST"])
@allow(Access.RESEARCHER)
def edit(key: str) -> ResponseReturnValue:
    old = stored_or_404(key)
    form = form_for(old.record)
    with current_gateway().store.read() as connection:
        if not saving.may_edit(connection, signed_in(), old):
            abort(403)
        draft = Draft.of(connection, form or abort(404), old)
    return _posted(draft.form, old) if request.method == "POST" else _page(draft, old)


def _posted(form: Form, old: Stored | None) -> ResponseReturnValue:
    draft, action = Draft.posted(form, request.form), request.form.get("action", "")
    with current_gateway().store.read() as connection:
        focus = draft.act(connection, action)
    if action.startswith("preview"):
        return _page(draft, old, only=action.partition(":")[2])
    draft.split_pasted_names()
    return _save(draft, old) if action == "save" else _page(draft, old, focus=focus)


def _prepare(draft: Draft, old: Stored | None, only: str | None = None, asked: str = "") -> Builder:
    store = current_gateway().store
    with store.read() as connection:
        draft.look_up(connection)
        before = Draft.of(connection, draft.form, old) if old else None
    candidates.find_candidates(directory(), store, draft, only, asked)
    if only in (None, f"{draft.form.heading}-0", "doi-0"):
        candidates.find_duplicates(directory(), draft, old)
    return Builder(draft, old, before, signed_in().is_staff)


def _save(draft: Draft, old: Stored | None) -> ResponseReturnValue:
    gateway, account = current_gateway(), signed_in()
    _prepare(draft, old).record()
    problem = ""
    if draft.errors:
        problem = _("Nothing is saved yet: see the marked fields.")
    elif candidates.undecided(draft) or (draft.duplicates and not request.form.get("distinct")):
        problem = _(
            "Nothing is saved yet: there are similar records. Choose one, or say that yours is another."
        )
    else:
        try:
            saved = saving.save(gateway, account, draft, old, request.form.get("revision", ""))
        except ResearchError as error:
            problem = error.worded(words())
        except RecordError as error:
            problem = explain(error)
    if problem:
        return _page(draft, old, problem=problem), 400
    if old is None and saved.kind == "person" and not account.is_staff:
        accounts.change(gateway, account.name, person=saved.key, by=account.name)
    with gateway.store.read() as connection:
        merged = bool(union.union_ids(connection, [saved.id]))
    if merged:
        merge_soon()
    if old and saved.revision == old.revision:
        flash(_("Nothing was changed."), "good")
    else:
        flash(_("Saved.") if account.is_staff else _("Saved. A librarian will verify it."), "good")
    return redirect(url_for(".desk", show=draft.form.name if account.is_staff else None), 303)


def _units() -> list[tuple[str, str]]:
    query = search.Query(scope="other", filters={"kind": ["org_unit"]}, sort="title", size=MAX_UNITS)
    return [(one.key, graph.label_of(one.record)) for one in search.search(current_gateway(), query).hits]


def _page(
    draft: Draft, old: Stored | None, *, only: str | None = None, focus: str = "", problem: str = ""
) -> str:
    for field in draft.form.fields:
        if not draft.rows[field.name] and (field.required or not field.repeats):
            draft.rows[field.name].append({})
    record = _prepare(draft, old, only, focus).record()
    if not problem:
        draft.errors.clear()
    open_person = any(field.target == "person" and not row.get("key") for field, _id, row in draft.links())
    return render_template(
        "research/form.html",
        draft=draft,
        form=draft.form,
        old=old,
        record=record,
        focus=focus,
        problem=problem,
        undecided=candidates.undecided(draft) if problem else [],
        units=_units() if open_person and only is None else [],
    )
