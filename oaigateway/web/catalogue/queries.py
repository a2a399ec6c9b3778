"""A search as the arguments of a request spell it. The pages, the API and reports share them."""

from werkzeug.datastructures import MultiDict

from oaigateway.search import Query
from oaigateway.search.finding import FACETS

PAGE_SIZE = 20
MAX_FILTER_VALUES = 50


def query_from(arguments: "MultiDict[str, str]", page: int = 1, size: int = PAGE_SIZE) -> Query:
    filters = {name: [one for one in arguments.getlist(name) if one][:MAX_FILTER_VALUES] for name in FACETS}
    first, last = arguments.get("from", "").strip(), arguments.get("until", "").strip()
    if first or last:
        filters["year"] = [f"{first}-{last}"]
    text = arguments.get("q", "")
    return Query(
        text=text,
        within=arguments.get("in", ""),
        scope=arguments.get("scope") or "works",
        filters=filters,
        linked_to=arguments.get("linked_to", ""),
        sort=arguments.get("sort") or ("relevance" if text.strip() else "newest"),
        page=page,
        size=size,
    )
