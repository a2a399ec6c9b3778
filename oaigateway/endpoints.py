"""The views that the settings put at `/oai/NAME`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from adapters.engine import Adapter, Facts, Outcome
from adapters.options import Place
from crosswalks.terms import WORKS
from oaigateway.offers import check_formats, set_filter
from oaigateway.rules import configured_adapter
from oaigateway.sets import CRIS_SETS, CRIS_SPECS
from oaigateway.settings.endpoints import Endpoint, EndpointSet
from oaigateway.store.stored import Stored
from oaigateway.union.view import UnionView
from oaigateway.views import Selection, View, own_sets

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

# Version 3 of OpenAIRE's guidelines demands this set, of works that are open or come of a funded project.
_OPENAIRE_SET = {
    "openaire": EndpointSet(name="OpenAIRE", include=[{"access": "openAccess"}, {"funding": True}])
}


class EndpointView(View):
    """It runs under the write lock, so its rules never use the network."""

    # A format that we cannot read can be neither filtered nor corrected.
    passes_foreign = False

    def __init__(self, name: str, endpoint: Endpoint, adapter: Adapter, place: Place) -> None:
        self._adapter = adapter
        self._base = UnionView() if endpoint.union else View()
        self._source_sets = endpoint.source_sets
        defined = (_OPENAIRE_SET if endpoint.profile == "openaire3" else {}) | endpoint.sets
        self._filters = {
            spec: set_filter(spec, one, place.inside("sets", spec)) for spec, one in defined.items()
        }
        sets = " ".join(f"{spec}={one.fingerprint}" for spec, one in sorted(self._filters.items()))
        super().__init__(
            name,
            _formats(endpoint, place),
            settings_digest=f"{adapter.fingerprint} {endpoint.source_sets:d} {endpoint.union:d} {sets}",
            sets={spec: one.name or spec for spec, one in defined.items()},
            orcid_attribute=adapter.orcid_attribute,
            repository_name=endpoint.name,
        )

    def explain(self, stored: Stored) -> Outcome:
        """What the endpoint's rules and filter do to a record, and why."""
        return self._adapter.adapt(stored.record, _facts(stored, own_sets(stored, stored.record)))

    def select(self, stored: Stored) -> Selection | None:
        base = self._base.select(stored)
        if base is None:
            return None
        facts = _facts(stored, base.set_specs)
        outcome = self._adapter.adapt(base.record, facts)
        record = outcome.record
        if record is None:
            return None
        self.notes.add(outcome.notes)
        inherited = [spec for spec in base.set_specs if self._source_sets and spec not in CRIS_SETS]
        specs = (*inherited, CRIS_SPECS[record.kind])
        if record.kind in WORKS:
            own = [spec for spec, one in self._filters.items() if one.adapt(record, facts).record is not None]
            specs = tuple(dict.fromkeys((*sorted(own), *specs)))
        return Selection(record, specs)


def _facts(stored: Stored, specs: tuple[str, ...]) -> Facts:
    # A set may be named as its source does, or as it is served here.
    return Facts(stored.source, (*stored.content.sets, *specs), stored.verified)


def _formats(endpoint: Endpoint, place: Place) -> list[str]:
    """The protocol wants every item in oai_dc, so that is always among them."""
    check_formats(endpoint.formats, place)
    return ["oai_dc", *endpoint.formats]


def configured_views(gateway: Gateway) -> list[View]:
    settings = gateway.settings
    # Whatever writes or serves records needs the views, so this is where a source's bad rule is refused.
    for source in settings.sources:
        gateway.rules_for(source)
    return [
        EndpointView(
            name,
            endpoint,
            configured_adapter(settings, "endpoints", name, gateway),
            Place(Path(settings.file), ("endpoints", name)),
        )
        for name, endpoint in settings.endpoints.items()
    ]
