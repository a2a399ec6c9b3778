"""Putting the Flask application together."""

from __future__ import annotations

import hmac
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from flask import Flask
from flask.json.provider import DefaultJSONProvider

from oaigateway.store import properties
from oaigateway.web import account, catalogue, console
from oaigateway.web.failures import handle_failures
from oaigateway.web.frame import Site
from oaigateway.web.security import protect
from oaigateway.web.templating import prepare_templates

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway


class _Json(DefaultJSONProvider):
    ensure_ascii = False
    sort_keys = False


def create_app(gateway: Gateway) -> Flask:
    app = Flask("oaigateway.web")
    app.extensions["oaigateway"] = Site(gateway, translations=[Path(__file__).parent / "translations"])
    with gateway.store.read() as connection:
        # From the store, so that every worker and node reads the others' cookies.
        app.secret_key = hmac.digest(properties.get(connection, "secret").encode(), b"cookies", "sha256")
    app.url_map.strict_slashes = False
    app.json = _Json(app)
    protect(app)
    handle_failures(app)
    prepare_templates(app)
    app.register_blueprint(account.pages)
    catalogue.register(app)
    console.register(app)
    settings = gateway.settings
    for module, enabled in (("research", settings.research.enabled), ("lending", settings.lending.enabled)):
        if enabled:
            import_module(f"oaigateway.{module}.web").register(app)
    return app
