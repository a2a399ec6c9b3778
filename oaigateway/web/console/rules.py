"""Before and after: what rules do to real records."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from oaigateway.store import records
from oaigateway.store.stored import INTERNAL
from oaigateway.web.console import choices, jobs
from oaigateway.web.frame import Access, allow, current_gateway
from oaigateway.web.language import _

pages = Blueprint("rules", __name__, url_prefix="/admin/rules")

SAMPLE = 200
SHOWN = 20


def _targets() -> choices.Choices:
    from oaigateway.harvest.partners import all_partners

    gateway = current_gateway()
    with gateway.store.read() as connection:
        stored = {row.name for row in records.sources(connection) if not row.name.startswith(INTERNAL)}
    sources = sorted({*stored, *all_partners(gateway), *gateway.settings.sources})
    return [
        *((f"source:{name}", _("Source: %(name)s", name=name)) for name in sources),
        *((f"endpoint:{name}", _("Endpoint: %(name)s", name=name)) for name in gateway.settings.endpoints),
    ]


@pages.get("")
@allow(Access.LIBRARIAN)
def preview() -> str:
    from oaigateway.web.work.rules import Trial

    gateway, targets, profiles = current_gateway(), _targets(), choices.profiles(_("Its own rules"))
    if not targets:
        return render_template("console/rules.html")
    target = choices.chosen("target", targets) if "target" in request.args else targets[0][0]
    profile = choices.chosen("profile", profiles) if target.startswith("source:") else ""
    trial = Trial(gateway, target, profile)
    with gateway.store.read() as connection:
        after = request.args.get("after", 0, type=int) % (1 << 62)
        sample = records.page(connection, after, source=trial.source, live_only=False, limit=SAMPLE)
    changed = [(stored, outcome) for stored in sample if (outcome := trial.examine(stored))]
    shown = changed[:SHOWN]
    onward = shown[-1][0].id if len(changed) > SHOWN else sample[-1].id if len(sample) == SAMPLE else None
    return render_template(
        "console/rules.html",
        targets=targets,
        target=target,
        profiles=profiles,
        profile=profile,
        trial=trial,
        changed=shown,
        onward=onward,
    )


@pages.post("/check")
@allow(Access.LIBRARIAN)
def check() -> ResponseReturnValue:
    target, profile = choices.chosen("target", _targets()), choices.chosen("profile", choices.profiles())
    return jobs.start(
        "check rules", {"target": target, "profile": profile, "about": target.partition(":")[2]}, once=True
    )
