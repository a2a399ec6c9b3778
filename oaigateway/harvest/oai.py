"""An OAI-PMH repository as a partner."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

from crosswalks.model import Foreign, Item, Rejected
from oaigateway.client.errors import (
    ClientError,
    EndlessListError,
    NotOaiError,
    RefusedError,
    TimedOutError,
    TooLargeError,
    UnreachableError,
)
from oaigateway.client.hasty import HastyResponse
from oaigateway.client.http import Client
from oaigateway.client.oai import Repository
from oaigateway.client.response import Response
from oaigateway.client.retrying import Retries
from oaigateway.harvest import lists
from oaigateway.harvest.ahead import read_ahead
from oaigateway.harvest.checkpoint import Task, Window
from oaigateway.harvest.detour import Detour
from oaigateway.harvest.headers import compare_headers
from oaigateway.harvest.ledger import FlawedError, Found, Ledger
from oaigateway.harvest.lists import Page
from oaigateway.harvest.moments import DAY, datestamp, moment_of
from oaigateway.harvest.upstream import Traits, Upstream, concerns_the_server

# A repository that counts in days may mean its local day, up to ten hours behind UTC.
DAY_OVERLAP = 10 * 3600
FAIR_ESTIMATE = 0.9
GREETING_RETRIES = 2
_GONE = {"idDoesNotExist", "cannotDisseminateFormat", "noRecordsMatch"}


def _may_concern_identify_alone(error: ClientError) -> bool:
    return isinstance(error, NotOaiError | RefusedError) or error.status in (400, 404, 405, 422, 500, 501)


class OaiUpstream(Upstream):
    def __init__(self, ledger: Ledger, client: Client, retries: Retries) -> None:
        self.ledger = ledger
        self.retries = retries
        self.source = ledger.partner.source
        self.repository = Repository(self.source.url or "", client, retries)
        self.repository.hasty = True
        self.has_seconds = False
        self.earliest = 0
        self.now = 0
        self._url = ledger.partner.url
        self._announced = Foreign(self.source.prefix, "", "")
        self._identified = False

    @property
    def unit(self) -> int:
        return 1 if self.has_seconds else DAY

    def greet(self) -> Traits:
        self.now = self.ledger.gateway.store.now()
        deleted_record, its_clock = "", None
        try:
            response = self._identify()
        except ClientError as error:
            if not self.ledger.state.url and (isinstance(error, NotOaiError) or error.status == 404):
                hint = "`oaigateway partner probe ADDRESS` looks for a site's OAI-PMH address."
                raise ClientError(f"{error} {hint}") from None
            raise
        if response is not None:
            identity, self._identified = response.identity(), True
            its_clock = moment_of(response.response_date)
            self.now = its_clock or self.now
            self.has_seconds = identity.has_seconds and not self.ledger.state.days_only
            self.earliest = moment_of(identity.earliest_datestamp) or 0
            deleted_record = identity.deleted_record
        if self.source.prefix != "oai_dc":
            self._announced = next(
                (one for one in self._formats() if one.prefix == self.source.prefix), self._announced
            )
        return Traits(self.now, deleted_record, overlap=60 if self.has_seconds and its_clock else DAY_OVERLAP)

    def _identify(self) -> Response | None:
        """None if the repository lists its records but cannot say who it is."""
        # An address that has never worked is more likely mistyped than busy.
        untried = not self.ledger.state.url and self.ledger.wishes.retries is None
        failures = 0
        while True:
            try:
                response = self.repository.ask_once("Identify")
                if response.errors:
                    raise RefusedError(response.errors)
                return response
            except ClientError as error:
                lasting = not error.transient or failures >= min(self.retries.count, GREETING_RETRIES)
                if lasting and _may_concern_identify_alone(error) and self._lists_anyway():
                    self.ledger.warn(f"Identify fails, so changes are asked for by the day. {error}")
                    return None
                if lasting and untried and isinstance(error, UnreachableError | NotOaiError):
                    raise
                self.retries.pause(error, failures)
            failures += 1

    def _lists_anyway(self) -> bool:
        try:
            self.repository.ask_once("ListRecords", metadataPrefix=self.source.prefix)
        except ClientError:
            return False
        return True

    def _formats(self) -> list[Foreign]:
        with suppress(ClientError):
            return self.repository.ask_once("ListMetadataFormats").formats()
        return []

    def check_alive(self) -> None:
        try:
            self.repository.ask_once("Identify" if self._identified else "ListMetadataFormats")
        except ClientError as error:
            if self._identified or not _may_concern_identify_alone(error) or not self._lists_anyway():
                raise

    def heeds_dates(self) -> bool:
        """Whether a window in which nothing can lie comes back without records and without a fault."""
        try:
            page = next(self._lists("ListRecords", Window(start=DAY, end=DAY), "", patient=False))
        except ClientError as error:
            if concerns_the_server(error):
                raise
            return not error.transient
        return not len(page.response)

    def set_names(self) -> Iterator[list[tuple[str, str]]]:
        once = replace(self.retries, count=0)
        for page in lists.pages(self.repository, "ListSets", {}, retries=once, max_empty_pages=10):
            yield page.response.sets()

    def header_pages(self, window: Window, token: str = "", *, patient: bool = True) -> Iterator[Page]:
        return chain.from_iterable(self._pages("ListIdentifiers", window, token, patient))

    def store_list(self, window: Window, task: Task | None = None) -> int:
        """Store and count a list of records. A task gives the token to start from, and is moved along."""
        listed = 0
        patient = task is not None and task.kind != "gap"
        for pages in self._pages("ListRecords", window, task.token if task else "", patient):
            advance = self.advance(task, pages) if task else None
            responses = [page.response for page in pages]
            try:
                hasty = any(isinstance(one, HastyResponse) for one in responses)
                self.ledger.store(partial(self._items, responses), advance, flawless=hasty)
            except FlawedError:
                # Where one record needs repair more will, so the rest of the run parses whole pages.
                self.repository.hasty = False
                pages = [page._replace(response=page.response.checked()) for page in pages]
                advance = self.advance(task, pages) if task else None
                self.ledger.store(partial(self._items, [page.response for page in pages]), advance)
            listed += sum(map(len, responses))
        return listed

    def _pages(self, verb: str, window: Window, token: str, patient: bool) -> Iterator[list[Page]]:
        found = self._lists(verb, window, token, patient)
        if verb == "ListRecords":
            found = map(self._announce, found)
        return read_ahead(found, self.ledger.tick, lambda page: page.response.size)

    def _lists(self, verb: str, window: Window, token: str, patient: bool) -> Iterator[Page]:
        """Without patience only a request to wait is honoured; any other fault is final."""
        arguments = {"metadataPrefix": self.source.prefix}
        if window.set:
            arguments["set"] = window.set
        for name, moment in (("from", window.start), ("until", window.end)):
            if moment is not None:
                arguments[name] = datestamp(moment, seconds=self.has_seconds)
        return lists.pages(
            self.repository,
            verb,
            arguments,
            token=token,
            retries=self.retries if patient else replace(self.retries, only=concerns_the_server),
            max_empty_pages=self.source.max_empty_pages,
        )

    def _announce(self, page: Page) -> Page:
        self.ledger.expect(partial(page.response.items, self._url, self._announced))
        return page

    def _items(self, responses: list[Response]) -> Found:
        self.ledger.repairs.update(what for response in responses for what in response.envelope_repairs)
        return [one for response in responses for one in response.items(self._url, self._announced)]

    def fetch(self, identifier: str) -> Item | Rejected | None:
        self.ledger.tick()
        ask = partial(
            self.repository.ask_once, "GetRecord", identifier=identifier, metadataPrefix=self.source.prefix
        )
        response = replace(self.retries, only=concerns_the_server).run(ask)
        if response.codes and response.codes <= _GONE:
            return None
        if response.errors:
            raise RefusedError(response.errors)
        for one in self._items([response]):
            if one.id == identifier:
                return one
        raise NotOaiError("The repository answered GetRecord without that record.")

    def walk(self, task: Task) -> None:
        try:
            if task.kind == "headers":
                compare_headers(self, task)
            else:
                self._records(task)
        except ClientError as error:
            self._recover(task, error)

    def _records(self, task: Task) -> None:
        # A list of the whole repository holds whatever the pass has met before it.
        if task.began is None and task.window != Window():
            task.met_before = self.ledger.met_count()
        if not task.ended:
            self.store_list(task.window, task)
        # Paging by offset skips a record whenever another moves or goes. Then the list repeats or shrinks.
        if task.abrupt or self.ledger.met_count() - task.met_before < max(task.done, task.total or 0):
            self._look_for_the_rest(task)
        elif not task.done and task.window.set and task.window.start is None:
            self.ledger.warn(f"The set '{task.window.set}' has no records in this format, or does not exist.")

    def advance(self, task: Task, pages: list[Page]) -> Callable[[], None]:
        """What moves the task past some pages. A transaction that is tried again may call it twice."""
        before = task.done

        def move() -> None:
            task.began = task.began or moment_of(pages[0].response.response_date) or self.now
            task.done = before
            for response, first, resume in pages:
                task.done = (0 if first else task.done) + len(response)
                task.total = max(response.complete_list_size or 0, 0 if first else task.total or 0) or None
                task.token, task.ended = resume, not response.token
                task.abrupt = bool(response.errors) and not first and task.done != task.total
            if task.done > task.furthest:
                task.furthest, task.stuck = task.done, 0
            self.ledger.show(task)

        return move

    def _look_for_the_rest(self, task: Task) -> None:
        """The size of a list may be an estimate, or the list may have lost records."""
        ledger, total = self.ledger, task.total or 0
        short = f"The list ended after {task.done:,} of the {total:,} records that it announced"
        try:
            Detour(self).complete(task.window)
        except ClientError as error:
            if concerns_the_server(error):
                raise
            ledger.state.sweep_wanted = True
            if task.done < total:
                symptom = short
            elif task.abrupt:
                symptom = "The list ended with noRecordsMatch for a token, so it may be cut short"
            else:
                symptom = "The list repeated some records, so it may have skipped others"
            ledger.warn(f"{symptom}, and its identifiers cannot be compared. {error}")
        else:
            if task.window.start is None and ledger.met_count() < total * FAIR_ESTIMATE:
                ledger.warn(f"{short}, and its list of identifiers has no more. Ask the partner why.")

    def _recover(self, task: Task, error: ClientError) -> None:
        """Find another way to the task's end, or raise with the task ready for the next run."""
        codes = error.codes if isinstance(error, RefusedError) else set()
        if "badArgument" in codes and self.has_seconds and task.window.start is not None and not task.token:
            self.has_seconds = False
            self.ledger.state.days_only = True
            self.ledger.warn("The repository refuses times of day, so changes are asked for by the day.")
            return self.walk(task)
        if "cannotDisseminateFormat" in codes and (offered := self._formats()):
            prefixes = ", ".join(one.prefix for one in offered[:40])
            raise ClientError(f"{error} It offers these prefixes: {prefixes}.") from None
        # A sweep that can never finish would hold up every later run, so it falls back on listing records.
        if task.kind == "headers" and (error.status == 403 or not concerns_the_server(error)):
            self.check_alive()
            task.kind, task.began = "changes", None
            task.restart()
            return self.walk(task)
        if concerns_the_server(error):
            raise error
        if isinstance(error, EndlessListError) or (codes and not task.token):
            task.restart()
            self.ledger.save()
            raise error
        # A gateway's error is the usual sign of a record that brings the application down. Other faults
        # get until the next run to pass by themselves, unless a record is found that causes them.
        detour = Detour(self)
        poisoned = error.status in (502, 504) or task.stuck or task.kind == "gap"
        if poisoned or detour.finds_a_culprit(task.window, error):
            task.began = task.began or self.now
            if detour.go_round(task.window, error):
                return None
        task.stuck += 1
        self.ledger.save()
        if isinstance(error, TooLargeError | TimedOutError):
            keys = "`timeout`" if isinstance(error, TimedOutError) else "`max_response_mb`"
            self.ledger.warn(f"If this partner's pages are as they should be, raise {keys}.")
        raise error
