"""What stands between the upstream and a harvester: the rules, the formats and the sets."""

from __future__ import annotations

import time
from collections.abc import Callable

from adapters.engine import Adapter
from adapters.options import Place
from crosswalks.registry import Format
from oaigateway.client.response import Response
from oaigateway.offers import check_formats
from oaigateway.provider.request import Request
from oaigateway.proxy import own_sets
from oaigateway.proxy.formats import CERIF, Formats
from oaigateway.proxy.headers import HeaderWriter, datestamp_of
from oaigateway.proxy.journal import Journal
from oaigateway.proxy.pages import Page, Wanted, write_page
from oaigateway.proxy.selection import SetSpecs
from oaigateway.proxy.upstream import Upstream
from oaigateway.settings.proxies import Proxy, moment


class Passage:
    def __init__(self, settings: Proxy, upstream: Upstream, adapter: Adapter, place: Place) -> None:
        check_formats(settings.formats, place)
        self.upstream = upstream
        self.adapter = adapter
        self.formats = Formats(upstream, settings.formats, settings.convert_from, filters=adapter.filters)
        self.specs = SetSpecs(upstream)
        # Sees each page that passes.
        self.watch: Callable[[Response, Page], None] = Journal(upstream.public_url).tell
        self._sets = own_sets.configured_sets(settings.sets, place)
        self._cris = settings.cris
        self._rules_changed = moment(settings.rules_changed)
        # The rule that marks a profile for OpenAIRE 3, whose guidelines want the set too.
        for_openaire = any(rule.name == "main_type" for rule in adapter.rules)
        self._openaire = for_openaire if settings.openaire_set is None else settings.openaire_set

    def is_cris(self) -> bool:
        return self._cris and self.formats.converted(CERIF) is not None

    def own_sets(self) -> own_sets.OwnSets:
        return {
            **(own_sets.OPENAIRE if self._openaire and self.specs.lacks_openaire() else {}),
            **(own_sets.CRIS if self.is_cris() else {}),
            **self._sets,
        }

    def wanted(self, request: Request, prefix: str, converted: Format | None = None) -> Wanted:
        if self._openaire and request.set_spec in own_sets.OPENAIRE:
            self.specs.known()  # whether the set is the upstream's or ours must be sure
        converted = converted or self.formats.converted(prefix)
        return Wanted(request.verb == "ListIdentifiers", prefix, converted, own_sets=self.own_sets())

    def floor(self) -> int | None:
        """The time that no datestamp is earlier than."""
        return None if self._rules_changed is None else min(self._rules_changed, int(time.time()))

    def header_writer(self) -> HeaderWriter:
        now, floor = datestamp_of(int(time.time())), self.floor()
        return HeaderWriter(now, self.upstream.has_seconds.get(), datestamp_of(floor) if floor else "")

    def page(self, response: Response, wanted: Wanted, headers: HeaderWriter) -> Page:
        page = write_page(response, self.adapter, wanted, headers)
        self.watch(response, page)
        return page
