"""The view at `/oai/union`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from crosswalks.terms import WORKS
from oaigateway.sets import CRIS_SPECS, source_spec
from oaigateway.store.stored import UNION, Stored
from oaigateway.views import Selection, View

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

NAME = "union"


class UnionView(View):
    """Union records in place of the sources' works, and every other entity as `/oai` has it."""

    passes_foreign = False

    def select(self, stored: Stored) -> Selection | None:
        if stored.source == UNION:
            # A union record's sets are the names of its members' sources.
            record = stored.record
            return Selection(record, (*map(source_spec, stored.content.sets), CRIS_SPECS[record.kind]))
        return None if stored.kind in WORKS else super().select(stored)


def union_views(gateway: Gateway) -> list[View]:
    return [UnionView(NAME, gateway.settings.repository.formats)]
