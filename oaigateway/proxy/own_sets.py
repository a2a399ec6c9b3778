"""Sets that the upstream does not have: the proxy tells their members by what the records say."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from adapters.engine import Facts
from adapters.options import OptionError, Place
from crosswalks.fields import GRANT
from crosswalks.model import Record
from crosswalks.terms import WORKS, Kind
from crosswalks.vocabularies import ACCESS_RIGHTS
from oaigateway.offers import set_filter
from oaigateway.sets import CRIS_SETS, CRIS_SPECS
from oaigateway.settings.endpoints import EndpointSet


class OwnSet(NamedTuple):
    name: str
    # Takes the corrected record and the upstream's sets. None for a set that is always empty.
    holds: Callable[[Record, Sequence[str]], bool] | None


OwnSets = Mapping[str, OwnSet]


def _of_kind(kind: Kind) -> OwnSet:
    return OwnSet(
        CRIS_SETS[CRIS_SPECS[kind]], (lambda record, _: record.kind == kind) if kind in WORKS else None
    )


def _open_or_funded(record: Record, _sets: Sequence[str]) -> bool:
    rights = (ACCESS_RIGHTS.find(value.text) for value in record.all("access"))
    return any(found and found.openaire3 == "openAccess" for found in rights) or any(
        value.text.startswith(GRANT) for value in record.all("funding")
    )


# As OpenAIRE's guidelines define them: for CRIS managers, and for literature repositories.
CRIS: OwnSets = {spec: _of_kind(kind) for kind, spec in CRIS_SPECS.items()}
OPENAIRE: OwnSets = {"openaire": OwnSet("OpenAIRE", _open_or_funded)}


def configured_sets(definitions: Mapping[str, EndpointSet], place: Place) -> OwnSets:
    return {spec: _configured(spec, one, place.inside("sets", spec)) for spec, one in definitions.items()}


def _configured(spec: str, definition: EndpointSet, place: Place) -> OwnSet:
    rules = set_filter(spec, definition, place)
    with place.blamed():
        if ":" in spec:
            raise OptionError("a proxy's own sets are flat: leave the colon out of the spec")
    return OwnSet(
        definition.name or spec, lambda record, sets: rules.adapt(record, Facts("", sets)).record is not None
    )


def specs_of(sets: OwnSets, record: Record | None, upstreams: Sequence[str]) -> list[str]:
    """A deleted record may have been in any of them."""
    return [
        spec for spec, one in sets.items() if one.holds and (record is None or one.holds(record, upstreams))
    ]
