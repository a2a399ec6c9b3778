"""Errors as pages, or under /api as JSON."""

import logging

from flask import Flask, g, jsonify, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException

from oaigateway.errors import Error, StoreError
from oaigateway.web.language import N_, _, explain, translate
from oaigateway.web.paging import this_address

log = logging.getLogger(__name__)

_UNUSABLE = (N_("That did not work"), N_("The request could not be understood."))
_TEXTS = {
    401: (N_("Sign in"), N_("Sign in to see this.")),
    403: (N_("Not allowed"), N_("Your account may not do this. An administrator can change its role.")),
    404: (N_("Not found"), N_("There is nothing at this address.")),
    405: (N_("That did not work"), N_("This address cannot be used that way.")),
    410: (N_("Deleted"), N_("This record has been deleted.")),
    413: (N_("Too large"), ""),
    500: (N_("Something went wrong"), N_("The fault is ours, and has been logged.")),
    503: (N_("Please try again"), N_("The database cannot be reached just now.")),
}


def handle_failures(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_failure)
    app.register_error_handler(Error, lambda error: _answer(400, explain(error)))
    app.register_error_handler(StoreError, _store_failure)


def _is_api() -> bool:
    return request.path.partition("/")[2].partition("/")[0] == "api"


def _answer(status: int, message: str = "") -> ResponseReturnValue:
    heading, usual = _TEXTS.get(status, _UNUSABLE)
    if _is_api():
        return jsonify(status=status, error=message or usual), status
    page = render_template("failure.html", heading=translate(heading), message=message or translate(usual))
    return page, status


def _http_failure(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    if isinstance(error, CSRFError):
        return _answer(400, _("The form has expired. Go back, reload the page and try again."))
    if status == 401 and not _is_api():
        return redirect(url_for("account.sign_in", next=this_address() if request.method == "GET" else None))
    if status == 413:
        limit = (request.max_content_length or 0) / (1 << 20)
        return _answer(
            413,
            _(
                "The limit here is %(size)s MB. Nothing was stored.",
                size=round(limit, 2) if limit < 1 else int(limit),
            ),
        )
    response = make_response(_answer(status))
    response.allow.update(getattr(error, "valid_methods", None) or ())
    return response


def _store_failure(error: StoreError) -> ResponseReturnValue:
    # Its message names the database, which is not for visitors.
    log.error("%s", error)
    g.setdefault("account", None)
    return _answer(503)
