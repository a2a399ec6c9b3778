"""Getting round a page that the partner cannot serve, by narrower date windows and then by identifier."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING

from crosswalks.model import Item
from oaigateway.client.errors import ClientError, EndlessListError, TimedOutError
from oaigateway.client.response import Header
from oaigateway.harvest.checkpoint import Window
from oaigateway.harvest.moments import moment_of
from oaigateway.harvest.singles import fetch_each
from oaigateway.harvest.upstream import concerns_the_server

if TYPE_CHECKING:
    from oaigateway.harvest.oai import OaiUpstream

log = logging.getLogger(__name__)

FEW = 200  # records that are asked for one by one rather than by further windows
SUSPECTS = 100  # records, the size of a usual page
PARTS = 16
MAX_SAMPLE = 4096
MAX_DEPTH = 64
# Without identifiers a window is halved blindly, about 30 times for each bad second.
MAX_HALVINGS = 1000
MAX_GAPS_IN_A_ROW = 5


class Detour:
    def __init__(self, upstream: OaiUpstream) -> None:
        self._upstream = upstream
        self._ledger = upstream.ledger
        self._halvings = self._gaps_in_a_row = 0
        self._gaps: list[Window] = []

    def finds_a_culprit(self, window: Window, cause: ClientError) -> bool:
        """Whether one of the next records fails by itself too, while the server delivers others."""
        if not cause.transient or isinstance(cause, TimedOutError):
            return False
        failed = delivered = False
        try:
            missing = (one for one in chain.from_iterable(self._missing(window)) if not one.deleted)
            suspects = list(islice(missing, SUSPECTS))
            for tried, header in enumerate(suspects, 1):
                try:
                    self._upstream.fetch(header.identifier)
                    delivered = True
                except ClientError as error:
                    self._unless_general(error)
                    if not error.transient or (tried > MAX_GAPS_IN_A_ROW and not delivered):
                        return False
                    failed = True
                if failed and (delivered or len(suspects) == 1):
                    return True
        except ClientError as error:
            if error.retry_after:
                raise
        return False

    def go_round(self, window: Window, cause: ClientError) -> bool:
        """Whether all of the window is now stored, set aside by name, or noted as a gap."""
        try:
            self._upstream.check_alive()
            log.info("%s: %s Going round that page.", self._ledger.name, cause)
            self._narrow(window, 0)
        except ClientError as error:
            if error.retry_after:
                raise
            return False
        self._ledger.state.gaps += self._gaps
        return True

    def complete(self, window: Window) -> None:
        """Fetch what a list of records has left out, going by the list of identifiers."""
        missing = list(islice(chain.from_iterable(self._missing(window)), FEW + 1))
        if len(missing) <= FEW:
            self._fetch(missing)
        else:
            self._narrow(window, 0)
            self._fetch_missing(window)

    def _fetch_missing(self, window: Window) -> None:
        for headers in self._missing(window):
            self._fetch(headers)

    def _fetch(self, headers: list[Header]) -> None:
        deleted = [
            Item(id=one.identifier, datestamp=one.datestamp, deleted=True) for one in headers if one.deleted
        ]
        if deleted:
            self._ledger.store(deleted.copy)
        fetch_each(self._upstream, self._ledger, [one.identifier for one in headers if not one.deleted])

    def _missing(self, window: Window) -> Iterator[list[Header]]:
        for page in self._upstream.header_pages(window, patient=False):
            headers = {one.identifier: one for one in page.response.headers() if one.identifier}
            yield [headers[identifier] for identifier in self._ledger.not_met(headers)]

    def _narrow(self, window: Window, depth: int) -> None:
        """Deal with a window whose list of records fails."""
        try:
            cuts = self._cuts(window)
        except ClientError as error:
            self._unless_general(error)
            if not self._halvings and not self._upstream.heeds_dates():
                raise
            cuts = self._middle(window)
            self._halvings += 1
            if not cuts:
                self._gaps.append(window)
                self._gaps_in_a_row += 1
            if self._halvings > MAX_HALVINGS or self._gaps_in_a_row > MAX_GAPS_IN_A_ROW:
                raise
        else:
            if not cuts or depth >= MAX_DEPTH:
                self._fetch_missing(window)
                return
        for start, after in pairwise([window.start, *cuts, None]) if cuts else ():
            part = Window(window.set, start, window.end if after is None else after - self._upstream.unit)
            try:
                if self._upstream.store_list(part):
                    self._gaps_in_a_row = 0
            except ClientError as error:
                self._unless_general(error)
                self._narrow(part, depth + 1)

    def _unless_general(self, error: ClientError) -> None:
        if concerns_the_server(error) or isinstance(error, EndlessListError):
            raise error

    def _cuts(self, window: Window) -> list[int]:
        """Moments that part the records still missing into even shares; none if they are few."""
        sample: list[int] = []
        count, step, unit = 0, 1, self._upstream.unit
        for headers in self._missing(window):
            for header in headers:
                moment = moment_of(header.datestamp)
                if moment is not None and not self._holds(window, moment):
                    return []  # the partner ignores dates
                if moment is not None and count % step == 0:
                    sample.append(moment - moment % unit)
                count += 1
            if len(sample) > MAX_SAMPLE:
                sample, step = sample[::2], step * 2
        sample.sort()
        if count <= FEW or not sample:
            return []
        cuts = {sample[len(sample) * part // PARTS] for part in range(1, PARTS)} | {sample[-1]}
        return sorted(cuts - {sample[0]})

    def _holds(self, window: Window, moment: int) -> bool:
        unit = self._upstream.unit
        after_start = window.start is None or moment // unit >= window.start // unit
        return after_start and (window.end is None or moment // unit <= window.end // unit)

    def _middle(self, window: Window) -> list[int]:
        """The open ends stay open, since `earliestDatestamp` and clocks are often wrong."""
        unit = self._upstream.unit
        first = (self._upstream.earliest if window.start is None else window.start) // unit
        last = (self._upstream.now if window.end is None else window.end) // unit
        return [(first + last + 1) // 2 * unit] if first < last else []
