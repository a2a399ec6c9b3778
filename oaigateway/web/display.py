"""A record's parts in the form that pages show them."""

from typing import NamedTuple

from flask import url_for

from crosswalks import identifiers
from crosswalks.citation import full_title, host_citation
from crosswalks.dates import year_of
from crosswalks.languages import language_tag
from crosswalks.model import Record, Value
from crosswalks.names import text_of
from crosswalks.terms import AGENTS, WORKS, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, VERSIONS, access_of, type_of
from oaigateway.store.stored import Stored
from oaigateway.web import labels
from oaigateway.web.language import _

NAMES_IN_A_HIT = 6
_SEARCHED_AS: dict[Term, str] = {
    **dict.fromkeys(AGENTS, "author:"),
    "subject": "keyword:",
    "keyword": "keyword:",
    "publisher": "publisher:",
    "host_title": "",
    "series": "",
}


class Summary(NamedTuple):
    title: str
    lang: str | None
    names: str
    # Where and when it appeared.
    imprint: str
    type: str
    open_access: bool


class Shown(NamedTuple):
    text: str
    address: str | None = None
    lang: str | None = None
    orcid: str | None = None
    remark: str = ""


def record_url(stored: Stored) -> str:
    return url_for("catalogue.person" if stored.kind == "person" else "catalogue.record", key=stored.key)


def title_of(record: Record) -> str:
    named = record.first("title", "name", "alternative_title", "acronym", "orcid")
    return full_title(record) or (text_of(named) if named else "") or _("Untitled")


def summary(record: Record) -> Summary:
    agents = record.all("creator") or record.all("editor") or record.all(*AGENTS)
    names = [text_of(value) for value in agents[:NAMES_IN_A_HIT]] + ["…"] * (len(agents) > NAMES_IN_A_HIT)
    year = str(year_of(record.text("issued", "date", "start_date")) or "")
    if record.kind in WORKS:
        publisher = ": ".join(
            filter(None, (record.text("place"), record.text("publisher", "degree_grantor")))
        )
        where = host_citation(record) if record.first("host_title") else publisher
    else:
        where = "; ".join(filter(None, map(text_of, record.all("affiliation", "acronym", "place", "orcid"))))
    concept, access, title = type_of(record), access_of(record), record.first("title", "name")
    return Summary(
        title_of(record),
        language_tag(title.lang) if title else None,
        "; ".join(filter(None, names)),
        ", ".join(filter(None, (where.rstrip(" ,;"), "" if f"({year})" in where else year))),
        labels.resource_type(concept.term) if concept else labels.kind(record.kind),
        access == ACCESS_RIGHTS["openAccess"],
    )


def web_address(value: Value) -> str | None:
    """Where a value leads on the web. Only http, https and ftp addresses become links."""
    text = value.text
    if value.term == "doi" and (doi := identifiers.doi(text)):
        return identifiers.doi_url(doi)
    if value.term == "handle" and (handle := identifiers.handle(text)):
        return identifiers.any_uri(f"https://hdl.handle.net/{handle}")
    if value.term == "orcid" and (orcid := identifiers.orcid(text)):
        return f"https://orcid.org/{orcid}"
    if value.term == "ror" and (ror := identifiers.ror(text)):
        return f"https://ror.org/{ror}"
    return text if identifiers.is_url(text) else None


def online_address(record: Record) -> str | None:
    """The best place to send a reader: a lasting identifier leads to the work's own page."""
    terms: tuple[Term, ...] = ("doi", "handle", "url", "file") if record.kind in WORKS else ()
    return next(filter(None, (web_address(value) for term in terms for value in record.all(term))), None)


def shown(value: Value, target: Stored | None = None) -> Shown:
    """A value with its link: to the record it points to, to the web, or to a search for more like it."""
    text = text_of(value) or (title_of(target.record) if target else "")
    worded = {"type": labels.resource_type, "access": labels.access, "language": labels.language}
    if value.term in worded:
        return Shown(worded[value.term](text))
    if value.term == "version" and (version := VERSIONS.find(text)):
        return Shown(version.label)
    address = record_url(target) if target else web_address(value)
    if address is None and value.term in _SEARCHED_AS and 0 < len(text) < 200:
        phrase = text.replace('"', " ")
        address = url_for("catalogue.search", q=f'{_SEARCHED_AS[value.term]}"{phrase}"')
    period = f"{value.start or ''}–{value.end or ''}" if value.start or value.end else ""
    remarks = (value.qualifier, *map(text_of, value.details), period)
    orcid = identifiers.orcid(value.id("orcid") or "")
    return Shown(text, address, language_tag(value.lang), orcid, "; ".join(filter(None, remarks)))
