"""The pages for entering, verifying and evaluating results."""

from flask import Flask

from oaigateway.messages import N_
from oaigateway.research.entry.similar import Directory
from oaigateway.research.web import commissions, desk, entry, evaluation
from oaigateway.research.web.common import DIRECTORY, pages
from oaigateway.research.wording import TRANSLATIONS
from oaigateway.web.frame import NavLink, extend, site_of

# Importing these puts their routes on the blueprint.
__all__ = ["commissions", "desk", "entry", "evaluation", "register"]


def register(app: Flask) -> None:
    app.extensions[DIRECTORY] = Directory(site_of(app).gateway)
    app.register_blueprint(pages)
    extend(
        app,
        translations=TRANSLATIONS,
        panel=desk.panel,
        console=[
            NavLink(N_("Research"), "research.desk"),
            NavLink(N_("Evaluation"), "research.evaluation"),
            NavLink(N_("Commissions"), "research.commissions"),
        ],
    )
