"""The read-only JSON API. openapi.json describes it, and a test holds the two together."""

import json
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, jsonify, request, url_for
from msgspec import structs

from crosswalks.dates import year_of
from crosswalks.model import Value
from crosswalks.names import text_of
from crosswalks.vocabularies import type_of
from oaigateway import search as index
from oaigateway.errors import UsageError
from oaigateway.search.finding import SCOPES, SORTS
from oaigateway.store.stored import Stored
from oaigateway.web import display
from oaigateway.web.catalogue.details import Details, details_of
from oaigateway.web.catalogue.explorer import base_url
from oaigateway.web.catalogue.queries import PAGE_SIZE, query_from
from oaigateway.web.frame import Access, allow, current_gateway
from oaigateway.web.paging import MAX_PAGE, address_with

routes = Blueprint("api", __name__, url_prefix="/api")

MAX_PAGE_SIZE = 100
_CHOICES = {
    "scope": (*SCOPES, "all"),
    "sort": SORTS,
    "in": ("title", "author", "keyword", "publisher", "year", "identifier"),
}


@routes.after_request
def _share(response: Response) -> Response:
    if current_gateway().settings.web.public:
        response.headers["Access-Control-Allow-Origin"] = "*"
    return response


@routes.get("", endpoint="index")
@allow(Access.CATALOGUE)
def entry_point() -> Response:
    return jsonify(
        name=current_gateway().settings.repository.name,
        search=url_for(".search", _external=True),
        openapi=url_for(".openapi", _external=True),
        oai=base_url("oai"),
    )


@routes.get("/openapi.json")
@allow(Access.CATALOGUE)
def openapi() -> Response:
    description = json.loads(Path(__file__).with_name("openapi.json").read_bytes())
    return jsonify(description | {"servers": [{"url": url_for(".index", _external=True)}]})


def _whole_number(name: str, default: int, most: int) -> int:
    text = request.args.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= most):
        raise UsageError(f"{name} must be a whole number from 1 to {most}.")
    return int(text)


@routes.get("/search")
@allow(Access.CATALOGUE)
def search() -> Response:
    for name, choices in _CHOICES.items():
        if request.args.get(name, "") not in ("", *choices):
            raise UsageError(f"{name} must be one of: {', '.join(choices)}.")
    page, size = _whole_number("page", 1, MAX_PAGE), _whole_number("size", PAGE_SIZE, MAX_PAGE_SIZE)
    results = index.search(current_gateway(), query_from(request.args, page, size))
    more = page * size < results.total
    return jsonify(
        total=results.total,
        page=page,
        size=size,
        next=request.host_url.rstrip("/") + address_with(page=page + 1) if more else None,
        indexing=results.behind,
        hits=[_summary(stored) for stored in results.hits],
        facets=results.facets,
    )


@routes.get("/records/<key>")
@allow(Access.CATALOGUE)
def record(key: str) -> Response:
    details = details_of(key)
    return jsonify(
        **_summary(details.stored),
        values=[_value(value, details) for value in details.record.values],
        copies=[structs.asdict(copy) for _, copy in details.copies],
        sources=[{"source": one.source, "id": one.local_id, "key": one.key} for one in details.members],
        merged_into=details.merged_into.key if details.merged_into else None,
        served=[
            {"base_url": base_url(f"oai/{view}".rstrip("/")), "metadata_prefix": prefix}
            for view, prefix in details.served
        ],
    )


def _summary(stored: Stored) -> dict[str, Any]:
    record = stored.record
    concept = type_of(record)
    return {
        "key": stored.key,
        "identifier": current_gateway().oai_identifier(stored.public_id),
        "kind": record.kind,
        "type": concept.term if concept else None,
        "title": display.title_of(record) if record.first("title", "name") else None,
        "creators": [text_of(value) for value in record.all("creator")],
        "year": year_of(record.text("issued", "date", "start_date")),
        "url": url_for(".record", key=stored.key, _external=True),
        "page": request.host_url.rstrip("/") + display.record_url(stored),
    }


def _value(value: Value, details: Details) -> dict[str, Any]:
    target = details.target(value)
    optional = {
        "lang": value.lang,
        "qualifier": value.qualifier,
        "name": value.name and structs.asdict(value.name),
        "ids": [structs.asdict(identifier) for identifier in value.ids],
        "record": target and target.key,
        "details": [_value(detail, details) for detail in value.details],
        "start": value.start,
        "end": value.end,
    }
    return {"term": value.term, "text": value.text} | {name: one for name, one in optional.items() if one}
