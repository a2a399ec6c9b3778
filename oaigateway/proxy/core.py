"""The six verbs. It takes arguments and returns bytes, and keeps nothing between requests that it needs."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple
from urllib.parse import unquote

from adapters.engine import Adapter
from crosswalks.registry import Format
from crosswalks.terms import WORKS
from oaigateway.client.oai import EMPTY_LIST, MAX_EMPTY_PAGES
from oaigateway.client.response import Response
from oaigateway.provider import envelope
from oaigateway.provider.request import Pairs, ProtocolError, Request, parse
from oaigateway.proxy import describing
from oaigateway.proxy.formats import CERIF, Formats
from oaigateway.proxy.headers import HeaderWriter, datestamp_of, response_time
from oaigateway.proxy.pages import Journal, Page, Wanted, write_page
from oaigateway.proxy.selection import SetSpecs, date_arguments
from oaigateway.proxy.tokens import Resumption, resumption_of, token_element, token_for
from oaigateway.proxy.upstream import Upstream, has_seconds
from oaigateway.sets import CRIS_SETS, CRIS_SPECS
from oaigateway.settings.proxies import Proxy, moment

# How far one request reads past pages that a filter has emptied. Harvesters wait a minute or so.
READ_AHEAD_PAGES = 50
READ_AHEAD_SECONDS = 20
# The same for pages that the upstream itself sent empty, after which there is nothing to answer with.
EMPTY_SECONDS = 100
_WORK_SETS = {CRIS_SPECS[kind] for kind in WORKS}


class Answer(NamedTuple):
    parts: list[bytes]
    time: int
    schema_location: str = ""


class LiveProxy:
    def __init__(self, settings: Proxy, upstream: Upstream, adapter: Adapter, admin_email: str) -> None:
        self.upstream = upstream
        self.adapter = adapter
        self.formats = Formats(upstream, settings.formats, settings.convert_from, filters=adapter.filters)
        self._settings = settings
        self._admin_email = admin_email
        self._rules_changed = moment(settings.rules_changed)
        self._specs = SetSpecs(upstream)
        # Sees each page that passes.
        self.watch: Callable[[Response, Page], None] = Journal(upstream.public_url).tell
        self._verbs: dict[str, Callable[[Request, str], Answer]] = {
            "Identify": self._identify,
            "ListMetadataFormats": self._list_metadata_formats,
            "ListSets": self._list_sets,
            "GetRecord": self._get_record,
            "ListIdentifiers": self._list_records,
            "ListRecords": self._list_records,
        }

    def respond(self, pairs: Pairs, base_url: str) -> bytes:
        """Raises Unavailable for a fault of the upstream."""
        began = int(time.time())
        try:
            request = parse(pairs)
            answer = self._verbs[request.verb](request, base_url)
        except ProtocolError as error:
            error.arguments = dict(pairs)
            return envelope.failure(min(began, getattr(error, "time", began)), base_url, error)
        now = min(began, answer.time)
        return envelope.response(now, base_url, request.arguments, answer.parts, answer.schema_location)

    def _identify(self, request: Request, base_url: str) -> Answer:
        response = self.upstream.ask("Identify", {})
        if response.errors:
            raise self.upstream.fault("refuses Identify", response.errors[0][1][:300])
        self.upstream.has_seconds.put(has_seconds(response))
        name, more = self._settings.name or response.identity().name, ""
        if self._is_cris():
            more = describing.service(response, name, base_url, self.formats.added[CERIF])
        body = describing.identify(
            response,
            base_url,
            name=name,
            admin_email=self._admin_email,
            filters=self.adapter.filters,
            more=more,
        )
        return Answer([body], response_time(response))

    def _is_cris(self) -> bool:
        return self._settings.cris and self.formats.converted(CERIF) is not None

    def _list_metadata_formats(self, request: Request, base_url: str) -> Answer:
        if request.identifier:
            response = self._ask_about(request.identifier, request.verb, {})
        else:
            response = _checked(self.upstream.ask(request.verb, {}), request)
            self.upstream.formats.put(response.formats() or None)
        parts = describing.metadata_formats(self.formats.offered(response.formats()))
        if not parts:
            raise request.error("noMetadataFormats", "The upstream repository lists no format.")
        return Answer(_inside(request.verb, parts), response_time(response))

    def _ask_about(self, identifier: str, verb: str, arguments: Mapping[str, str]) -> Response:
        response = self.upstream.ask(verb, {"identifier": identifier, **arguments})
        if "idDoesNotExist" in response.codes and unquote(identifier) != identifier:
            # It may be one that was escaped to make it a URI.
            response = self.upstream.ask(verb, {"identifier": unquote(identifier), **arguments})
        if response.errors:
            raise UpstreamError(response, response.errors)
        return response

    def _get_record(self, request: Request, base_url: str) -> Answer:
        wanted = self._wanted(request, request.metadata_prefix or "")
        wanted.tombstones = True
        headers = self._header_writer()
        prefix = self.formats.source if wanted.converted else wanted.prefix
        response = self._ask_about(request.identifier or "", request.verb, {"metadataPrefix": prefix})
        page = self._page(response, wanted, headers)
        if not page.parts:
            raise self.upstream.fault("answers GetRecord with no record", request.identifier or "")
        return Answer(_inside(request.verb, page.parts[:1]), response_time(response), _location(wanted))

    def _list_sets(self, request: Request, base_url: str) -> Answer:
        arguments = (
            {"resumptionToken": self._resumption(request).upstream} if request.resumption_token else {}
        )
        first = self.upstream.ask(request.verb, arguments)
        cris = self._is_cris()
        ours = [describing.one_set(*one) for one in CRIS_SETS.items()] if cris and not arguments else []
        if ours and "noSetHierarchy" in first.codes:
            return Answer(_inside(request.verb, ours), response_time(first))
        page, last = self._read_on(request, first, lambda response: Page(describing.sets(response)))
        parts = ours + page.parts
        if not parts:
            raise UpstreamError(first, [("noSetHierarchy", "This repository has no sets.")])
        parts += _token(request, last, Resumption(""), counted=not cris)
        return Answer(_inside(request.verb, parts), response_time(first))

    def _list_records(self, request: Request, base_url: str) -> Answer:
        headers = self._header_writer()
        if request.resumption_token:
            state = self._resumption(request)
            wanted = self._wanted(request, state.converted, self.formats.added.get(state.converted))
            tries: Iterable[dict[str, str]] = [{"resumptionToken": state.upstream}]
        else:
            wanted = self._wanted(request, request.metadata_prefix or "")
            state, tries = self._start(request, wanted, headers)
        wanted.tombstones, wanted.cris_set = state.tombstones, state.cris_set
        selects = self.adapter.filters or bool(wanted.cris_set)
        # Headers do not say what a filter needs to know.
        verb = "ListRecords" if selects or wanted.cris else request.verb
        for arguments in tries:
            first = self.upstream.ask(verb, arguments)
            if "badArgument" not in first.codes:
                break
        page, last = self._read_on(request, first, lambda one: self._page(one, wanted, headers), verb)
        parts = page.parts
        if not parts and page.tombstone and (last.token or request.resumption_token):
            # A list may not be empty, and an error in place of its last page makes harvesters fail.
            parts = [page.tombstone]
        if not parts:
            raise UpstreamError(first, [("noRecordsMatch", "No records match these arguments.")])
        parts += page.comments + _token(request, last, state, counted=not selects)
        return Answer(_inside(request.verb, parts), response_time(first), _location(wanted))

    def _start(
        self, request: Request, wanted: Wanted, headers: HeaderWriter
    ) -> tuple[Resumption, list[dict[str, str]]]:
        """What later pages need to know, and the arguments to try for the first."""
        arguments = {"metadataPrefix": self.formats.source if wanted.converted else wanted.prefix}
        spec, cris_set = request.set_spec, ""
        if spec in CRIS_SETS and (self._is_cris() or (wanted.converted and wanted.prefix == CERIF)):
            if spec not in _WORK_SETS:
                raise request.error("noRecordsMatch", "The upstream repository has works only.")
            cris_set = spec or ""
        elif spec:
            arguments["set"] = self._specs.upstreams(spec)
        tombstones = self.adapter.filters and request.from_ is not None
        state = Resumption("", wanted.prefix if wanted.converted else "", tombstones, cris_set)
        return state, [
            arguments | dates for dates in date_arguments(request, headers.has_seconds, self._floor())
        ]

    def _read_on(
        self, request: Request, response: Response, write: Callable[[Response], Page], verb: str = ""
    ) -> tuple[Page, Response]:
        """The first page from this one on that has something to send, and the response that it came in."""
        began, tombstone, comments = time.monotonic(), b"", []
        for count in range(1, MAX_EMPTY_PAGES + 1):
            page = write(_checked(response, request))
            page.tombstone = tombstone = page.tombstone or tombstone
            page.comments = comments = comments + page.comments
            seconds = time.monotonic() - began
            far = count >= READ_AHEAD_PAGES or seconds > READ_AHEAD_SECONDS
            if page.parts or not response.token or (far and tombstone):
                return page, response
            if seconds > EMPTY_SECONDS:
                raise self.upstream.fault(f"sent only empty pages for {EMPTY_SECONDS} seconds", status=504)
            response = self.upstream.ask(verb or request.verb, {"resumptionToken": response.token})
            if response.errors and not response.codes <= EMPTY_LIST:
                raise self.upstream.fault("refuses its own resumptionToken", response.errors[0][1][:300])
        raise self.upstream.fault(f"sent {MAX_EMPTY_PAGES} empty pages in a row")

    def _resumption(self, request: Request) -> Resumption:
        found = resumption_of(request.resumption_token or "")
        if found is None or found.converted not in ("", *self.formats.added):
            raise request.error("badResumptionToken", "This is not a token of this endpoint.")
        return found

    def _wanted(self, request: Request, prefix: str, converted: Format | None = None) -> Wanted:
        converted = converted or self.formats.converted(prefix)
        return Wanted(request.verb == "ListIdentifiers", prefix, converted, cris=self._is_cris())

    def _floor(self) -> int | None:
        return None if self._rules_changed is None else min(self._rules_changed, int(time.time()))

    def _header_writer(self) -> HeaderWriter:
        floor = self._floor()
        now = datestamp_of(int(time.time()))
        return HeaderWriter(now, self.upstream.has_seconds.get(), datestamp_of(floor) if floor else "")

    def _page(self, response: Response, wanted: Wanted, headers: HeaderWriter) -> Page:
        page = write_page(response, self.adapter, wanted, headers)
        self.watch(response, page)
        return page


class UpstreamError(ProtocolError):
    """With the upstream's time: after `noRecordsMatch` too, a harvester asks from the responseDate."""

    def __init__(self, response: Response, errors: list[tuple[str, str]]) -> None:
        super().__init__(
            *((code, text or "The upstream repository gives no reason.") for code, text in errors)
        )
        self.time = response_time(response)


def _checked(response: Response, request: Request) -> Response:
    """Some repositories say `noRecordsMatch` of one page, beside a token or even records."""
    if not response.errors or (response.codes <= EMPTY_LIST and (response.token or len(response))):
        return response
    if response.codes == {"noRecordsMatch"}:
        return response
    if request.resumption_token and "badArgument" in response.codes:
        raise UpstreamError(response, [("badResumptionToken", response.errors[0][1])])
    raise UpstreamError(response, response.errors)


def _inside(verb: str, parts: list[bytes]) -> list[bytes]:
    return [f"<{verb}>\n".encode(), *parts, f"</{verb}>".encode()]


def _token(request: Request, last: Response, state: Resumption, *, counted: bool) -> list[bytes]:
    if not last.token and not request.resumption_token:
        return []
    token = last.token and token_for(state._replace(upstream=last.token))
    return [token_element(token, last.token_element, counted=counted)]


def _location(wanted: Wanted) -> str:
    """CERIF's schema is named on the root, because its validator does not find a record that names it."""
    found = wanted.converted
    return f"{found.namespace} {found.schema}" if found and found.name == CERIF else ""
