"""Running the validator on any endpoint."""

from flask import Blueprint, flash, render_template, request
from flask.typing import ResponseReturnValue

from oaigateway.errors import UsageError
from oaigateway.jobs import queue
from oaigateway.settings.base import check_url
from oaigateway.web.catalogue.explorer import base_url, endpoint_paths
from oaigateway.web.console import choices, jobs
from oaigateway.web.frame import Access, allow, current_gateway
from oaigateway.web.language import _, explain

pages = Blueprint("validator", __name__, url_prefix="/admin/validator")


def _address(text: str) -> str:
    from oaigateway.client import urls

    url = text.strip()
    try:
        check_url("url", url)
    except ValueError:
        raise UsageError(_("The address must begin with https:// or http://.")) from None
    # Jobs are kept, and every librarian sees them.
    if urls.public_url(urls.base_url(url)) != urls.base_url(url):
        raise UsageError(_("The address holds a password or a key. Validate it on the command line."))
    return url


@pages.route("", methods=["GET", "POST"])
@allow(Access.ADMINISTRATOR)
def index() -> ResponseReturnValue:
    from oaigateway.validate import PROFILES

    profiles, status = [(name, f"{name}: {about}") for name, about in PROFILES.items()], 200
    if request.method == "POST":
        try:
            url, profile = _address(request.form.get("url", "")), choices.chosen("profile", profiles)
        except UsageError as error:
            flash(explain(error), "bad")
            status = 400
        else:
            return jobs.start(
                "validate", {"url": url, "profile": profile, "full": "full" in request.form}, once=True
            )
    page = render_template(
        "console/validator.html",
        profiles=profiles,
        own=[base_url(path) for path in endpoint_paths()],
        jobs=queue.recent(current_gateway(), 10, kind="validate"),
    )
    return page, status
