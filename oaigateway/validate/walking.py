"""Follows the tokens of a list, and judges the paging on the way."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable

from lxml.etree import _Element

from oaigateway.client.response import Header, Response, read_header
from oaigateway.validate import datestamps, records
from oaigateway.validate.headers import HeaderChecks, check_spec
from oaigateway.validate.identify import field
from oaigateway.validate.ledger import Evidence, quoted
from oaigateway.validate.probe import Answer
from oaigateway.validate.session import Limit, Listing, Seen, Session

# Pages in a row that bring nothing new, before the list is taken to be endless.
MAX_EMPTY_PAGES = 100
MAX_REPEATED_PAGES = 10
MIN_PAGES = 3
MIN_TOKEN_LIFE = 600

OnRecord = Callable[[Seen], None]


def walk(
    session: Session,
    listing: Listing,
    limit: Limit,
    on_record: OnRecord | None = None,
    *,
    check: str = "paging.first-page",
) -> Listing:
    """Fills the listing. `check` is the one that fails if the list cannot be started."""
    _Walk(session, listing, on_record, check).run(limit)
    return listing


class _Walk:
    def __init__(self, session: Session, listing: Listing, on_record: OnRecord | None, check: str) -> None:
        self._session, self._ledger, self._listing = session, session.ledger, listing
        self._on_record, self._check = on_record, check
        self._pages: set[int] = set()
        self._sent = self._fruitful = self._empty = self._repeated = 0
        self._had_cursor: bool | None = None
        self._memberships: dict[tuple[str, ...], tuple[str, ...]] = {}

    def run(self, limit: Limit) -> None:
        listing, arguments = self._listing, self._listing.arguments
        gzip = self._session.options.full and not self._ledger.has_failed("http.compression")
        while True:
            answer = self._session.probe.ask({"verb": listing.verb, **arguments}, gzip=gzip)
            response = self._page_of(answer)
            if response is None:
                return
            evidence = answer.evidence.at(response.token_element)
            if problem := self._take(response, answer):
                self._ledger.fail("paging.ends", problem, evidence)
                listing.broken = True
                return
            if not response.token:
                self._finish(response, evidence)
                return
            if self._fruitful >= limit.pages or (self._fruitful >= MIN_PAGES and self._sent >= limit.entries):
                self._stop(limit, evidence)
                return
            arguments = {"resumptionToken": response.token}

    def _page_of(self, answer: Answer) -> Response | None:
        listing, ledger = self._listing, self._ledger
        response = answer.gives(listing.verb)
        if listing.page_seconds:
            message = f"{listing.verb} breaks off at page {len(listing.page_seconds) + 1}. {answer.said}"
            ledger.expect(response, "paging.next-page", message, answer.evidence)
        else:
            listing.evidence, listing.began = answer.evidence, self._session.probe.server_time
            listing.complete = answer.codes == {
                "noSetHierarchy" if listing.verb == "ListSets" else "noRecordsMatch"
            }
            message = f"{listing.verb} cannot be started. {answer.said}"
            ledger.expect(response or listing.complete, self._check, message, answer.evidence)
        listing.broken = not response and not listing.complete
        return response

    def _take(self, response: Response, answer: Answer) -> str | None:
        """Takes in a page. Returns the reason if the list will never end."""
        listing, evidence = self._listing, answer.evidence
        entries = self._entries(response)
        number = len(listing.page_seconds) + 1
        page = hash(
            (response.token, *(header for _, header in entries), *(one.id for one in response.rejected))
        )
        if len(response) and response.token and page in self._pages:
            return f"{listing.verb} runs in a loop: page {number} repeats an earlier one, token and all."
        self._pages.add(page)
        listing.page_seconds.append(round(answer.reply.seconds, 4) if answer.reply else 0)
        known = len(listing.headers) + len(listing.unreadable)

        self._token(response, evidence.at(response.token_element))
        self._sent += len(response)
        listing.unreadable.update(one.id or f"page {number}, {one.place}" for one in response.rejected)
        listing.page_ends += [header.identifier for _, header in entries[-1:]]
        if number == 1:
            listing.first_page, listing.first_token = [header for _, header in entries], response.token
        if listing.verb == "ListSets":
            self._sets(entries, evidence)
        else:
            self._headers(entries, evidence)

        self._ledger.expect(
            len(response), "paging.empty-page", f"Page {number} of {listing.verb} is empty.", evidence
        )
        if len(listing.headers) + len(listing.unreadable) > known:
            self._fruitful, self._empty, self._repeated = self._fruitful + 1, 0, 0
        elif len(response):
            self._repeated += 1
        else:
            self._empty += 1
        return self._endless() if response.token else None

    def _endless(self) -> str | None:
        verb, announced = self._listing.verb, self._listing.announced
        # A server that has been caught once is not given the same patience for each further list.
        if self._empty > (MIN_PAGES if self._ledger.has_failed("paging.ends") else MAX_EMPTY_PAGES):
            return f"{verb} does not end: {self._empty} empty pages came in a row, each with a token."
        if self._repeated > MAX_REPEATED_PAGES:
            return (
                f"{verb} runs in a loop: more than {MAX_REPEATED_PAGES} pages in a row brought nothing new."
            )
        if announced and self._sent > 10 * announced + 1000:
            return f"{verb} does not end: {announced:,} entries were announced, and {self._sent:,} have come."
        return None

    def _entries(self, response: Response) -> list[tuple[_Element, Header]]:
        if self._listing.verb != "ListSets":
            return [(element, read_header(element)) for element in response.header_elements()]
        elements = [] if response.body is None else response.body.findall("{*}set")
        return [(element, Header(field(element, "setSpec"), "", (), False)) for element in elements]

    def _sets(self, entries: list[tuple[_Element, Header]], evidence: Evidence) -> None:
        for element, header in entries:
            spec, name, where = header.identifier, field(element, "setName"), evidence.at(element)
            check_spec(self._ledger, spec, where)
            self._ledger.expect(
                spec not in self._listing, "sets.unique", f"{quoted(spec)} is listed twice.", where
            )
            self._ledger.expect(name, "sets.unique", f"{quoted(spec)} has no name.", where)
            self._listing.headers[spec], self._session.set_names[spec] = header, name

    def _headers(self, entries: list[tuple[_Element, Header]], evidence: Evidence) -> None:
        listing, checks = self._listing, HeaderChecks(self._session)
        for element, header in entries:
            where = Evidence(evidence.request, element, header.identifier)
            checks.check(header, where)
            earlier = listing.headers.get(header.identifier)
            self._ledger.looked("paging.repeated")
            if earlier and header.identifier:
                self._came_again(earlier, header, where)
            # Shared, because millions of headers may be kept.
            sets = self._memberships.setdefault(header.sets, header.sets)
            listing.headers[header.identifier] = Header(
                header.identifier, sys.intern(header.datestamp), sets, header.deleted
            )
            record = element.getparent()
            if listing.verb == "ListRecords" and record is not None:
                seen = records.live_metadata(self._ledger, record, header, where.at(record))
                if seen and self._on_record and not earlier:
                    self._on_record(seen)

    def _came_again(self, earlier: Header, header: Header, evidence: Evidence) -> None:
        message = f"It comes more than once in {self._listing.verb}."
        if not self._session.is_recent(header.datestamp, self._listing.began):
            self._ledger.fail("paging.repeated", message, evidence)
        elif earlier.datestamp == header.datestamp:
            self._ledger.warn("paging.repeated", f"{message} It may have changed meanwhile.", evidence)

    def _token(self, response: Response, evidence: Evidence) -> None:
        ledger, element, verb = self._ledger, response.token_element, self._listing.verb
        if element is None:
            return
        cursor, size = element.get("cursor"), element.get("completeListSize")
        if cursor is not None:
            right = re.fullmatch(rf"\+?0*{self._sent}", cursor.strip())
            message = f"cursor is {quoted(cursor)} after {self._sent:,} entries of {verb}."
            ledger.expect(right, "paging.cursor", message, evidence)
        if response.token:
            if self._had_cursor not in (None, cursor is not None):
                ledger.warn("paging.cursor", f"Only some pages of {verb} have a cursor.", evidence)
            self._had_cursor = cursor is not None
            ledger.prefer(response.token == element.text, "paging.token", "The token is padded.", evidence)
        elif element.text:
            ledger.warn(
                "paging.token", "The closing token holds white space; some clients send it back.", evidence
            )
        if size is not None:
            self._listing.announced = response.complete_list_size
            if not response.complete_list_size:
                ledger.fail("paging.list-size", f"completeListSize is {quoted(size)}.", evidence)
        if (expires := element.get("expirationDate")) is not None:
            self._expiry(expires, response, evidence)

    def _expiry(self, expires: str, response: Response, evidence: Evidence) -> None:
        if datestamps.granularity_of(expires) != datestamps.SECONDS:
            self._ledger.fail("paging.token", "expirationDate is not YYYY-MM-DDThh:mm:ssZ.", evidence)
        elif response.token and datestamps.granularity_of(response.response_date):
            life = (datestamps.moment(expires) - datestamps.moment(response.response_date)).total_seconds()
            if life < MIN_TOKEN_LIFE - 5:
                said = "has expired when it is issued" if life <= 0 else "lasts less than ten minutes"
                self._ledger.warn("paging.token", f"The token {said}.", evidence)

    def _finish(self, response: Response, evidence: Evidence) -> None:
        listing, ledger = self._listing, self._ledger
        listing.complete = True
        split, closed = len(listing.page_seconds) > 1, response.token_element is not None
        if split and not closed:
            ledger.fail("paging.last-page", f"The last page of {listing.verb} has no empty token.", evidence)
        elif closed and not split:
            ledger.fail("paging.last-page", f"{listing.verb} is not split, yet has an empty token.", evidence)
        if listing.announced:
            distinct = len(listing.headers) + len(listing.unreadable)
            message = f"{listing.verb} announced {listing.announced:,} entries, and {distinct:,} came."
            ledger.prefer(distinct == listing.announced, "paging.list-size", message, evidence)

    def _stop(self, limit: Limit, evidence: Evidence) -> None:
        listing = self._listing
        if listing.announced and self._sent > listing.announced:
            message = (
                f"{listing.verb} announced {listing.announced:,} entries, and goes on after {self._sent:,}."
            )
            self._ledger.warn("paging.list-size", message, evidence)
        if self._session.options.full and limit == self._session.harvest_limit:
            listing.broken = True
            self._ledger.fail(
                "paging.ends",
                f"{listing.verb} had not ended after {self._fruitful:,} pages with {self._sent:,} entries."
                " If the list really is that long, raise --max-pages.",
                evidence,
            )
