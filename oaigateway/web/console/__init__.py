"""The pages of those signed in, all under /admin."""

from flask import Flask

from oaigateway.web.console import (
    duplicates,
    files,
    jobs,
    overview,
    partners,
    records,
    rules,
    sources,
    users,
    validator,
)
from oaigateway.web.frame import NavLink, extend
from oaigateway.web.language import N_

_MENU = (
    NavLink(N_("Overview"), "console.overview"),
    NavLink(N_("Sources"), "sources.index"),
    NavLink(N_("Records"), "records.index"),
    NavLink(N_("Duplicates"), "duplicates.doubtful"),
    NavLink(N_("Rules"), "rules.preview"),
    NavLink(N_("Files"), "files.index"),
    NavLink(N_("Validator"), "validator.index"),
    NavLink(N_("Jobs"), "jobs.index"),
    NavLink(N_("History"), "console.history"),
    NavLink(N_("Accounts"), "users.index"),
)


def register(app: Flask) -> None:
    for module in (overview, sources, partners, records, duplicates, rules, files, validator, jobs, users):
        app.register_blueprint(module.pages)
    extend(app, console=_MENU)
