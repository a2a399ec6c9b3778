"""The evaluation of a researcher or a unit, as a page and as a file."""

from io import BytesIO

from flask import abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from crosswalks.names import text_of
from oaigateway import search
from oaigateway.files.selection import from_keys
from oaigateway.reports import EXTENSIONS, MEDIA_TYPES
from oaigateway.research.entry.forms import FORMS
from oaigateway.research.entry.similar import SHOWN, words_in
from oaigateway.research.evaluation import commissions, scope
from oaigateway.research.evaluation.documents import write_evaluation
from oaigateway.research.evaluation.evaluating import Asked, Evaluation, evaluate
from oaigateway.research.report import TITLE
from oaigateway.research.web.common import directory, own_person, pages, stored_or_404, words
from oaigateway.research.wording import ResearchError
from oaigateway.store.research import Commission
from oaigateway.store.stored import Stored
from oaigateway.web.frame import Access, allow, current_gateway, signed_in
from oaigateway.web.security import REPORT_POLICY

MAX_NAMES, MAX_UNLINKED = 20, 500
DOWNLOADS = {"docx": "Word", "xlsx": "Excel", "html": "HTML"}


def _whose() -> Stored | None:
    """A researcher sees only their own points."""
    account, key = signed_in(), request.args.get("of", "")
    if key and not account.is_staff and key != account.person:
        abort(403)
    found = stored_or_404(key) if key else own_person()
    return found if found is None or found.kind in ("person", "org_unit") else abort(404)


def _bearing_the_name(whose: Stored) -> list[str]:
    """Works that may be a person's although they have no link, so that the page can point them out."""
    keys = []
    for value in whose.record.all("name", "name_variant")[:MAX_NAMES] if whose.kind == "person" else ():
        if name := " ".join(f'"{word.text[:50]}"' for word in words_in(text_of(value))[:10]):
            hits = search.search(current_gateway(), search.Query(name, "author", size=MAX_UNLINKED)).hits
            keys += [one.key for one in directory().unmerged(hits)]
    return keys


def _evaluate(whose: Stored, commission: Commission) -> Evaluation:
    gateway, years = current_gateway(), commissions.read_years(request.args.get("years", ""))
    with gateway.store.read() as connection:
        within = scope.of_record(connection, whose)
    asked = Asked(commission, within, years, verified_only=bool(request.args.get("verified")))
    keys = dict.fromkeys((*within.works, *_bearing_the_name(whose)))
    return evaluate(gateway, from_keys(gateway, keys), asked, words())


def _download(found: Evaluation, format: str) -> ResponseReturnValue:
    file = BytesIO()
    write_evaluation(file, format, words()(TITLE), found, words())
    file.seek(0)
    response = send_file(file, as_attachment=True, download_name=f"evaluation.{EXTENSIONS[format]}")
    response.content_type = MEDIA_TYPES[format]
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


@pages.get("/admin/evaluation")
@allow(Access.RESEARCHER)
def evaluation() -> ResponseReturnValue:
    known, whose = commissions.everyone(current_gateway()), _whose()
    commission = next(
        (one for one in known if one.id == request.args.get("commission")), known[0] if known else None
    )
    text = request.args.get("q", "").strip() if signed_in().is_staff else ""
    matches = [
        one
        for name in ("person", "unit")
        if text
        for one in directory().similar(FORMS[name], text)[: 2 * SHOWN]
    ]
    found, problem = None, ""
    if commission and whose and not text:
        try:
            found = _evaluate(whose, commission)
        except ResearchError as error:
            problem = error.worded(words())
    if found and (format := request.args.get("to", "")) in DOWNLOADS:
        return _download(found, format)
    page = render_template(
        "research/evaluation.html",
        commissions=known,
        commission=commission,
        whose=None if text else whose,
        text=text,
        matches=matches,
        found=found,
        problem=problem,
        downloads=DOWNLOADS,
        years_text=commissions.years_text,
    )
    return page, 400 if problem else 200
