"""Adding, changing and removing a partner. An address is probed before it is kept."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import msgspec
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from oaigateway.errors import Error, UsageError
from oaigateway.web.console import choices, jobs
from oaigateway.web.frame import Access, allow, current_gateway, note
from oaigateway.web.language import N_, _, explain

if TYPE_CHECKING:
    from oaigateway.harvest.partners import Partner
    from oaigateway.harvest.probe import Probe

pages = Blueprint("partners", __name__, url_prefix="/admin/sources/partner")


def _schedules(current: str) -> choices.Choices:
    usual = {
        "1h": _("Every hour"),
        "6h": _("Every six hours"),
        "1d": _("Every day"),
        "1w": _("Every week"),
        "": _("Only when asked"),
    }
    return list(({current: current} | usual).items()) if current not in usual else list(usual.items())


def _probe(url: str) -> Probe | None:
    from oaigateway.harvest.probe import probe

    try:
        return probe(current_gateway(), url)
    except Error as error:
        flash(explain(error), "bad")
        return None


def _form(values: MultiDict[str, str], found: Probe | None) -> str:
    """What is chosen already stays on offer, even if the partner no longer names it or does not answer."""
    prefixes = {values["prefix"]: values["prefix"]}
    for offer in found.formats if found else ():
        prefixes[offer.prefix] = (
            offer.prefix if offer.readable else _("%(prefix)s (passed on unread)", prefix=offer.prefix)
        )
    return render_template(
        "console/partner.html",
        values=values,
        found=found,
        prefixes=prefixes.items(),
        sets=dict.fromkeys(values.getlist("sets"), "") | dict(found.sets if found else ()),
        schedules=_schedules(values.get("every", "")),
        profiles=choices.profiles(),
    )


@pages.route("", methods=["GET", "POST"])
@allow(Access.ADMINISTRATOR)
def new() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("console/partner_address.html")
    found = _probe(request.form.get("url", "").strip())
    if found is None:
        return render_template("console/partner_address.html"), 400
    values = {"name": found.suggested_name, "url": found.url, "prefix": found.suggested_prefix, "every": "1d"}
    return _form(MultiDict(values), found)


@pages.post("/change")
@allow(Access.ADMINISTRATOR)
def change() -> str:
    from oaigateway.harvest import partners

    partner = partners.named(current_gateway(), request.form.get("name", ""))
    source = partner.source
    values: MultiDict[str, str] = MultiDict(
        {
            "name": partner.name,
            "url": partner.url,
            "prefix": source.prefix,
            "every": source.every or "",
            "profile": partner.profile or "",
            "priority": "" if source.priority is None else str(source.priority),
            "replace": "on",
        }
    )
    values.setlist("sets", list(partner.sets))
    return _form(values, _probe(partner.url))


def _keys(before: Partner | None) -> dict[str, Any]:
    """The form's settings over those it does not show. A profile from the command line may be a file."""
    form = request.form
    kept: dict[str, Any] = msgspec.to_builtins(before.source) if before else {}
    own_profile = [(before.profile, "")] if before and before.profile else []
    return kept | {
        "url": form["url"].strip(),
        "prefix": form["prefix"],
        "set": None,
        "sets": form.getlist("sets"),
        "every": form.get("every"),
        "profile": choices.chosen("profile", [*choices.profiles(), *own_profile]),
        "priority": _priority(form.get("priority", "").strip()),
    }


def _priority(text: str) -> int | None:
    if text and not (text.isascii() and text.isdigit() and len(text) < 7):
        raise UsageError(_("The priority must be a whole number."))
    return int(text) if text else None


@pages.post("/save")
@allow(Access.ADMINISTRATOR)
def save() -> ResponseReturnValue:
    from oaigateway.harvest import partners

    gateway, form = current_gateway(), request.form
    try:
        before = partners.named(gateway, form["name"]) if "replace" in form else None
        partner = partners.add(gateway, form["name"], replace=before is not None, **_keys(before))
    except UsageError as error:
        flash(explain(error), "bad")
        return _form(form, _probe(form["url"])), 400
    action = N_("changed the partner") if "replace" in form else N_("added the partner")
    note(action, partner.name, [(N_("Address"), "", partner.url)])
    if "harvest" in form:
        return jobs.start("harvest", {"source": partner.name}, once=True)
    flash(_("Saved."), "good")
    return redirect(url_for("sources.show", name=partner.name), 303)


@pages.post("/remove")
@allow(Access.ADMINISTRATOR)
def remove() -> ResponseReturnValue:
    from oaigateway.harvest import partners

    name = request.form.get("name", "")
    if "delete_records" in request.form:
        partners.named(current_gateway(), name)
        note(N_("removed the partner and its records"), name)
        return jobs.start("remove partner", {"source": name}, once=True)
    partners.remove(current_gateway(), name)
    note(N_("removed the partner"), name)
    flash(_("%(name)s is no longer harvested. Its records stay.", name=name), "good")
    return redirect(url_for("sources.index"), 303)
