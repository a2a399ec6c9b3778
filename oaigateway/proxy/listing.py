"""ListRecords and ListIdentifiers."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from oaigateway.provider.request import Request
from oaigateway.proxy.answers import Answer, DatedError, checked
from oaigateway.proxy.formats import CERIF
from oaigateway.proxy.headers import HeaderWriter
from oaigateway.proxy.own_sets import CRIS
from oaigateway.proxy.pages import Page, Wanted
from oaigateway.proxy.reading_ahead import Reader, Shelf
from oaigateway.proxy.selection import date_arguments
from oaigateway.proxy.tokens import Resumption, closing, resumption_of
from oaigateway.serving.replies import Unavailable

if TYPE_CHECKING:
    from oaigateway.proxy.passage import Passage


@dataclass(slots=True)
class Lists:
    passage: Passage
    _shelf: Shelf = field(default_factory=Shelf)

    def answer(self, request: Request, base_url: str) -> Answer:
        passage, headers = self.passage, self.passage.header_writer()
        state, wanted, tries = (
            self._resume(request) if request.resumption_token else self._start(request, headers)
        )
        selects = passage.adapter.filters or bool(state.own_set)
        # Headers do not say what a filter or a set of ours needs to know.
        verb = "ListRecords" if selects or wanted.own_sets else request.verb
        reader = Reader(passage.upstream, verb, lambda response: passage.page(response, wanted, headers))
        key = (request.verb, state, *(() if request.resumption_token else request.arguments.items()))
        page = reader.filled(self._shelf.take(key) or self._first(request, reader, state, tries))
        state = state._replace(landmarks=())
        if not page.parts:
            self._settle_empty(request, page, key)
        elif selects and page.token:
            state = self._look_ahead(request, reader, page, state)
        parts = [*page.parts, *page.comments, closing(request, page, state, counted=not selects)]
        return Answer(parts, page.time, wanted.schema_location)

    def _start(
        self, request: Request, headers: HeaderWriter
    ) -> tuple[Resumption, Wanted, list[dict[str, str]]]:
        """What later pages need to know, and the arguments to try in turn for the first."""
        passage, spec = self.passage, request.set_spec or ""
        wanted = passage.wanted(request, request.metadata_prefix or "")
        wanted.tombstones = passage.adapter.filters and request.from_ is not None
        arguments = {"metadataPrefix": passage.formats.source if wanted.converted else wanted.prefix}
        self._choose_set(wanted, spec)
        if not wanted.own_set and spec:
            arguments["set"] = passage.specs.upstreams(spec)
        elif spec and wanted.own_sets[spec].holds is None:
            raise request.error("noRecordsMatch", "The upstream repository has works only.")
        state = Resumption("", wanted.prefix if wanted.converted else "", wanted.tombstones, wanted.own_set)
        dates = date_arguments(request, headers.has_seconds, passage.floor())
        return state, wanted, [arguments | one for one in dates]

    def _resume(self, request: Request) -> tuple[Resumption, Wanted, list[dict[str, str]]]:
        state = resumption_of(request)
        converted = self.passage.formats.added.get(state.converted)
        wanted = self.passage.wanted(request, state.converted, converted)
        wanted.tombstones = state.tombstones
        self._choose_set(wanted, state.own_set)
        if wanted.own_set != state.own_set or (state.converted and not converted):
            raise request.error("badResumptionToken", "The token is from before a change of the settings.")
        return state, wanted, [{"resumptionToken": state.upstream}]

    def _choose_set(self, wanted: Wanted, spec: str) -> None:
        if spec in CRIS and wanted.converted and wanted.prefix == CERIF:
            # Whoever harvests CERIF asks for these, listed or not.
            wanted.own_sets = {**wanted.own_sets, **CRIS}
        wanted.own_set = spec if spec in wanted.own_sets else ""

    def _first(
        self, request: Request, reader: Reader, state: Resumption, tries: list[dict[str, str]]
    ) -> Page:
        for arguments in tries:
            response = reader.upstream.ask(reader.verb, arguments)
            if "badArgument" not in response.codes:
                break
        page = reader.write(checked(response, request))
        if state.landmarks and set(state.landmarks).isdisjoint(page.landmarks):
            # A cursor that moves on with each request would lose the page that was read ahead.
            raise request.error("badResumptionToken", "The upstream's list has moved on. Start it again.")
        return page

    def _settle_empty(self, request: Request, page: Page, key: Hashable) -> None:
        """A list may not be empty, and an error in place of a later page makes harvesters fail."""
        if page.tombstone and (page.token or request.resumption_token):
            page.parts = [page.tombstone]
        elif not page.token:
            raise DatedError(page.time, ("noRecordsMatch", "No records match these arguments."))
        elif page.passed_over:
            self._shelf.put(key, page)
            raise Unavailable(503, "The set's next records are far on in the list. Ask again to go on.", 1)
        else:
            raise self.passage.upstream.fault("sends empty pages without end")

    def _look_ahead(self, request: Request, reader: Reader, page: Page, state: Resumption) -> Resumption:
        """Give a token only if it leads to something, so that the list ends with its last record."""
        following = reader.following(page)
        if following is None:
            return state
        if not following.parts:
            page.token, page.token_attributes = following.token, following.token_attributes
            page.comments += following.comments
            return state
        if following.fetched_with != page.token:
            page.token, page.token_attributes = following.fetched_with, {}
        state = state._replace(upstream=page.token, landmarks=following.landmarks)
        self._shelf.put((request.verb, state), following)
        return state
