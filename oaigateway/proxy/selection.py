"""A harvester's dates and set, as the upstream must be asked for them."""

import re
from collections.abc import Iterator

from oaigateway.client.oai import EMPTY_LIST
from oaigateway.provider.request import Request
from oaigateway.proxy.headers import served_spec
from oaigateway.proxy.upstream import Remembered, Upstream

MAX_SET_PAGES = 500
SETS_LIFETIME = 3600  # seconds
_DERIVED_SPEC = re.compile(r"~[0-9a-f]{10}(?::|$)")


def date_arguments(request: Request, has_seconds: bool | None, floor: int | None) -> Iterator[dict[str, str]]:
    """What to try in turn, for as long as the upstream answers `badArgument`."""
    dates: dict[str, str] = {
        name: request.arguments[name] for name in ("from", "until") if name in request.arguments
    }
    if has_seconds is False and any("T" in text for text in dates.values()):
        raise request.error("badArgument", "This repository takes dates by the day, like 2024-05-01.")
    if floor is not None:
        if request.until is not None and request.until < floor:
            raise request.error("noRecordsMatch", "Every record has changed since then.")
        if request.from_ is not None and request.from_ <= floor:
            del dates["from"]
    if has_seconds is not False and len(dates.get("until", "")) == 10:
        # Omeka S, like others, reads such a day as its first second.
        times = {"from": "T00:00:00Z", "until": "T23:59:59Z"}
        yield {name: day + times[name] for name, day in dates.items()}
    yield dates


class SetSpecs:
    """What has to be known of the upstream's sets. They are listed only when that is needed."""

    def __init__(self, upstream: Upstream) -> None:
        self._upstream = upstream
        self._notable = Remembered(self._list, SETS_LIFETIME)

    def upstreams(self, spec: str) -> str:
        """An illegal setSpec is served as a legal one with a digest in it. This finds the way back."""
        if not _DERIVED_SPEC.search(spec):
            return spec
        if spec not in (self._notable.get() or ()):
            self._notable.age()
        return self.known().get(spec, spec)

    def known(self) -> dict[str, str]:
        """A guess would turn a fault of the upstream into an empty list."""
        notable = self._notable.get()
        if notable is None:
            raise self._upstream.fault("does not list its sets")
        return notable

    def lacks_openaire(self) -> bool:
        notable = self._notable.get()
        return notable is not None and "openaire" not in notable

    def _list(self) -> dict[str, str]:
        found: dict[str, str] = {}
        arguments: dict[str, str] = {}
        for _ in range(MAX_SET_PAGES):
            response = self._upstream.ask("ListSets", arguments)
            if not response.codes <= EMPTY_LIST:
                raise self._upstream.fault("refuses ListSets", response.errors[0][1][:300])
            served = ((served_spec(spec), spec) for spec, _ in response.sets())
            found |= {ours: spec for ours, spec in served if ours != spec or spec == "openaire"}
            if not response.token or response.token == arguments.get("resumptionToken"):
                break
            arguments = {"resumptionToken": response.token}
        return found
