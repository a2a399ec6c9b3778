"""A researcher's own results, and for librarians what waits to be verified and every entity."""

from flask import abort, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from crosswalks.dates import year_of
from crosswalks.terms import WORKS
from crosswalks.vocabularies import TYPES
from oaigateway import search
from oaigateway.research import graph
from oaigateway.research.entry import saving
from oaigateway.research.entry.fields import Form
from oaigateway.research.entry.forms import FORMS, form_for
from oaigateway.research.web.common import back, directory, own_person, pages, refuse, stored_or_404
from oaigateway.research.wording import ResearchError
from oaigateway.store.stored import UNION, Stored
from oaigateway.web.frame import Access, allow, current_account, current_gateway, signed_in
from oaigateway.web.language import _
from oaigateway.web.paging import page_number

PAGE_SIZE = 25


def _a_page(found: list[Stored]) -> tuple[int, list[Stored]]:
    first = (page_number() - 1) * PAGE_SIZE
    return len(found), found[first : first + PAGE_SIZE]


def _own(person: Stored | None) -> tuple[int, list[Stored]]:
    with current_gateway().store.read() as connection:
        works = [one for one in graph.referrers(connection, person) if one.kind in WORKS] if person else []
        own = [one for one in works if saving.is_own(connection, signed_in(), one)]
    return _a_page(sorted(own, key=lambda one: (-(year_of(one.record.text("issued")) or 0), -one.id)))


def _listed(form: Form | None, text: str) -> tuple[int, list[Stored]]:
    """The records of one form, or with none those that wait."""
    if form and text:
        return _a_page(directory().similar(form, text))
    filters: dict[str, list[str]] = {"source": [graph.SOURCE], "status": ["unverified"]}
    if form:
        types = [one.term for one in TYPES if form.type in (above.term for above in TYPES.lineage(one))]
        filters = {
            "kind": [form.kind],
            "type": [one for one in types if (one, form.type) != ("bookPart", "book")],
        }
    query = search.Query(scope="all", filters=filters, sort="changed", page=page_number(), size=PAGE_SIZE)
    results = search.search(current_gateway(), query)
    return results.total, directory().unmerged(results.hits)


@pages.get("/admin/research")
@allow(Access.RESEARCHER)
def desk() -> str:
    account, person = signed_in(), own_person()
    shown, text = FORMS.get(request.args.get("show", "")), request.args.get("q", "").strip()
    total, hits = _listed(shown, text) if account.is_staff else _own(person)
    with current_gateway().store.read() as connection:
        deletable = {one.key for one in hits if saving.may_delete(connection, account, one)}
        along = {
            one.key: saving.unverified_links(connection, one)
            for one in hits
            if account.is_staff and not one.verified
        }
    return render_template(
        "research/desk.html",
        person=person,
        shown=shown,
        text=text,
        hits=hits,
        total=total,
        page=page_number(),
        size=PAGE_SIZE,
        deletable=deletable,
        along=along,
    )


@pages.post("/admin/research/records/<key>/verify")
@allow(Access.LIBRARIAN)
def verify(key: str) -> ResponseReturnValue:
    try:
        saving.verify(current_gateway(), signed_in(), stored_or_404(key), request.form.get("revision", ""))
        flash(_("The record is marked as verified."), "good")
    except ResearchError as error:
        refuse(error)
    return back(".desk")


@pages.post("/admin/research/records/<key>/delete")
@allow(Access.RESEARCHER)
def delete(key: str) -> ResponseReturnValue:
    stored, gateway = stored_or_404(key), current_gateway()
    with gateway.store.read() as connection:
        if not saving.may_delete(connection, signed_in(), stored):
            abort(403)
    saving.withdraw(gateway, signed_in(), stored)
    flash(_("Deleted. Harvesters will be told."), "good")
    return back(".desk")


def panel(stored: Stored) -> Markup | None:
    """On a record's own page: its form, and its evaluation."""
    account = current_account()
    if account is None or not stored.live or stored.source == UNION:
        return None
    with current_gateway().store.read() as connection:
        if not saving.may_edit(connection, account, stored):
            return None
    links = (
        [(url_for("research.edit", key=stored.key), _("Edit with its links"))]
        if form_for(stored.record)
        else []
    )
    if stored.kind in ("person", "org_unit"):
        links.append((url_for("research.evaluation", of=stored.key), _("Evaluation")))
    buttons = Markup(" ").join(Markup('<a class="button" href="{}">{}</a>').format(*link) for link in links)
    return Markup('<p class="actions">{}</p>').format(buttons) if links else None
