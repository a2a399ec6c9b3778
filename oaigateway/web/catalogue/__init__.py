"""The public pages, and the JSON API."""

from flask import Flask

from oaigateway.web.catalogue import api, explorer, pages
from oaigateway.web.frame import NavLink, extend
from oaigateway.web.language import N_


def register(app: Flask) -> None:
    for blueprint in (pages.pages, explorer.pages, api.routes):
        app.register_blueprint(blueprint)
    extend(app, site=[NavLink(N_("Search"), "catalogue.search"), NavLink(N_("Endpoints"), "explorer.index")])
