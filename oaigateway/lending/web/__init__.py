"""The lending pages: the desk in the console, a reader's own loans, and availability in the catalogue."""

from pathlib import Path

from flask import Flask

from oaigateway.lending.web import desk_pages, public_pages, reader_pages, wording
from oaigateway.messages import N_
from oaigateway.web.frame import NavLink, extend


def register(app: Flask) -> None:
    for pages in (desk_pages.pages, reader_pages.pages, public_pages.pages):
        app.register_blueprint(pages)
    app.add_template_filter(wording.day, "loan_day")
    extend(
        app,
        translations=Path(__file__).parent / "translations",
        console=[NavLink(N_("Lending"), "lending.start")],
        site=[NavLink(N_("My loans"), "my_loans.show")],
        copy_status=public_pages.copy_status,
    )
