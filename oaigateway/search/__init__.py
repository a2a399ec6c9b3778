"""Full-text search with facets. The index follows the records, and can always be built again from them."""

from oaigateway.search.finding import Query, Results, all_hits, search
from oaigateway.search.indexing import catch_up, rebuild

__all__ = ["Query", "Results", "all_hits", "catch_up", "rebuild", "search"]
