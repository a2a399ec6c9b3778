"""The console's first page, and who changed what."""

from flask import Blueprint, render_template, request

from oaigateway import search
from oaigateway.jobs import queue
from oaigateway.store import audit
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.paging import page_number

pages = Blueprint("console", __name__, url_prefix="/admin")

PAGE_SIZE = 50


@pages.get("")
@allow(Access.RESEARCHER)
def overview() -> str:
    from oaigateway.harvest import health
    from oaigateway.union import catalogue

    gateway, account = current_gateway(), signed_in()
    if not account.is_staff:
        own = account.person and search.search(gateway, search.Query(linked_to=account.person, sort="newest"))
        return render_template("console/researcher.html", works=own)
    with gateway.store.read() as connection:
        changes = audit.listing(connection, limit=5)
    return render_template(
        "console/overview.html",
        counts=search.search(gateway, search.Query(size=0)).facets["scope"],
        sources=health.overview(gateway),
        union=catalogue.totals(gateway),
        jobs=queue.recent(gateway, 5),
        changes=changes,
    )


@pages.get("/history")
@allow(Access.LIBRARIAN)
def history() -> str:
    key, page = request.args.get("record"), page_number()
    with current_gateway().store.read() as connection:
        changes = audit.listing(connection, key, PAGE_SIZE, (page - 1) * PAGE_SIZE)
        total = audit.count(connection, key)
    return render_template("console/history.html", changes=changes, page=page, total=total, size=PAGE_SIZE)
