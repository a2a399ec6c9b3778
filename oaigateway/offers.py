"""The formats and sets that the settings of an endpoint or a proxy offer, checked."""

from collections.abc import Iterable

from adapters.building import build_adapter
from adapters.engine import Adapter
from adapters.options import OptionError, Place
from crosswalks.registry import get_format
from oaigateway.errors import UsageError
from oaigateway.sets import CRIS_SETS, MAX_SPEC, SET_SPEC
from oaigateway.settings.endpoints import EndpointSet


def check_formats(names: Iterable[str], place: Place) -> None:
    with place.blamed():
        for name in names:
            try:
                found = get_format(name)
            except UsageError as error:
                raise OptionError(str(error), "formats") from None
            if not found.schema or not found.write:
                raise OptionError(f"the format '{name}' cannot be served over OAI-PMH", "formats")


def set_filter(spec: str, definition: EndpointSet, place: Place) -> Adapter:
    with place.blamed():
        if not SET_SPEC.fullmatch(spec) or len(spec) > MAX_SPEC or spec in CRIS_SETS:
            raise OptionError(
                f"'{spec}' cannot be the spec of a set. Use Latin letters, digits, - and _, and give the"
                ' title as name = "..."'
            )
    return build_adapter({"include": definition.include, "exclude": definition.exclude}, place)
