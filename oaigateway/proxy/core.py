"""The six verbs. It takes arguments and returns bytes, and any process can answer any request."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping

from adapters.engine import Adapter
from adapters.options import Place
from oaigateway.client.response import Response
from oaigateway.provider import envelope
from oaigateway.provider.request import Pairs, ProtocolError, Request, parse
from oaigateway.proxy import describing
from oaigateway.proxy.answers import Answer, DatedError, checked
from oaigateway.proxy.formats import CERIF
from oaigateway.proxy.headers import response_time, upstreams_identifier
from oaigateway.proxy.listing import Lists
from oaigateway.proxy.pages import Page, page_of
from oaigateway.proxy.passage import Passage
from oaigateway.proxy.reading_ahead import Reader
from oaigateway.proxy.tokens import Resumption, closing, resumption_of
from oaigateway.proxy.upstream import Upstream, has_seconds
from oaigateway.settings.proxies import Proxy
from oaigateway.settings.repository import PLACEHOLDER_EMAIL


class LiveProxy:
    def __init__(
        self,
        settings: Proxy,
        upstream: Upstream,
        adapter: Adapter,
        admin_email: str = PLACEHOLDER_EMAIL,
        place: Place | None = None,
    ) -> None:
        """`admin_email` is for an upstream that gives none. `place` is where the settings are written."""
        self.upstream = upstream
        self.passage = Passage(settings, upstream, adapter, place or Place())
        self._name = settings.name
        self._admin_email = admin_email
        lists = Lists(self.passage)
        self._verbs: dict[str, Callable[[Request, str], Answer]] = {
            "Identify": self._identify,
            "ListMetadataFormats": self._list_metadata_formats,
            "ListSets": self._list_sets,
            "GetRecord": self._get_record,
            "ListIdentifiers": lists.answer,
            "ListRecords": lists.answer,
        }

    def respond(self, pairs: Pairs, base_url: str) -> bytes:
        """Raises Unavailable for a fault of the upstream."""
        began = int(time.time())
        try:
            request = parse(pairs)
            answer = self._verbs[request.verb](request, base_url)
        except ProtocolError as error:
            error.arguments = dict(pairs)
            now = min(began, error.time) if isinstance(error, DatedError) else began
            return envelope.failure(now, base_url, error)
        parts = [f"<{request.verb}>\n".encode(), *answer.parts, f"</{request.verb}>".encode()]
        return envelope.response(
            min(began, answer.time), base_url, request.arguments, parts, answer.schema_location
        )

    def _identify(self, request: Request, base_url: str) -> Answer:
        response, passage = self.upstream.ask("Identify", {}), self.passage
        if response.errors:
            raise self.upstream.fault("refuses Identify", response.errors[0][1][:300])
        self.upstream.has_seconds.put(has_seconds(response))
        name = self._name or response.identity().name
        parts = describing.identify(
            response, base_url, name, self._admin_email, filters=passage.adapter.filters
        )
        if passage.is_cris():
            parts.append(describing.service(response, name, base_url, passage.formats.added[CERIF]))
        return Answer(parts, response_time(response))

    def _list_metadata_formats(self, request: Request, base_url: str) -> Answer:
        if request.identifier:
            response = self._ask_about(request.identifier, request.verb, {})
        else:
            response = checked(self.upstream.ask(request.verb, {}), request)
            self.upstream.formats.put(response.formats() or None)
        parts = describing.metadata_formats(self.passage.formats.offered(response.formats()))
        if not parts:
            raise request.error("noMetadataFormats", "The upstream repository lists no format.")
        return Answer(parts, response_time(response))

    def _ask_about(self, identifier: str, verb: str, arguments: Mapping[str, str]) -> Response:
        response = self.upstream.ask(verb, {"identifier": identifier, **arguments})
        if "idDoesNotExist" in response.codes and (unescaped := upstreams_identifier(identifier)):
            response = self.upstream.ask(verb, {"identifier": unescaped, **arguments})
        if response.errors:
            raise DatedError(response_time(response), *response.errors)
        return response

    def _get_record(self, request: Request, base_url: str) -> Answer:
        passage, identifier = self.passage, request.identifier or ""
        wanted, headers = passage.wanted(request, request.metadata_prefix or ""), passage.header_writer()
        wanted.tombstones = True
        prefix = passage.formats.source if wanted.converted else wanted.prefix
        page = passage.page(
            self._ask_about(identifier, request.verb, {"metadataPrefix": prefix}), wanted, headers
        )
        if not page.parts:
            raise self.upstream.fault("answers GetRecord with no record", identifier[:300])
        return Answer(page.parts[:1], page.time, wanted.schema_location)

    def _list_sets(self, request: Request, base_url: str) -> Answer:
        own = self.passage.own_sets()

        def write(response: Response) -> Page:
            return page_of(response, describing.sets(response, without=own))

        if request.resumption_token:
            ours, first = (
                [],
                self.upstream.ask(request.verb, {"resumptionToken": resumption_of(request).upstream}),
            )
        else:
            ours = [describing.one_set(spec, one.name) for spec, one in own.items()]
            first = self.upstream.ask(request.verb, {})
        if first.codes != {"noSetHierarchy"}:
            checked(first, request)
        page = Reader(self.upstream, request.verb, write).filled(write(first))
        if not page.parts and page.token:
            raise self.upstream.fault("sends empty pages without end")
        if not page.parts and not ours:
            raise DatedError(page.time, ("noSetHierarchy", "This repository has no sets."))
        return Answer(
            [*ours, *page.parts, closing(request, page, Resumption(""), counted=not own)], page.time
        )
