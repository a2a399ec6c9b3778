"""What a proxy tells its log."""

import logging

from adapters.notes import Note
from crosswalks.xml import legal
from oaigateway.client.response import Response
from oaigateway.proxy.pages import Page

log = logging.getLogger(__name__)

MAX_NOTES = 100  # different ones that a process logs


class Journal:
    """Tells the log what was repaired, and once each what the rules could not settle."""

    def __init__(self, upstream: str) -> None:
        self._upstream = upstream
        self._told: set[Note] = set()

    def tell(self, response: Response, page: Page) -> None:
        if repairs := response.repairs:
            what, identifier = repairs[0]
            more = f" And {len(repairs) - 1:,} more on this page." if len(repairs) > 1 else ""
            log.warning("%s: repaired %s. %s%s", self._upstream, identifier or "the response", what, more)
        for entry in page.entries:
            if entry.damage:
                name = legal(entry.header.identifier)[:200] or "a record"
                log.error("%s: %s is damaged. %s", self._upstream, name, entry.damage[:300])
            if entry.outcome and entry.outcome.notes and len(self._told) < MAX_NOTES:
                self._tell_notes(entry.outcome.notes)

    def _tell_notes(self, notes: list[Note]) -> None:
        for note in notes:
            if len(note.text) > 100:
                note = note._replace(text=note.text[:100])
            if note not in self._told and len(self._told) < MAX_NOTES:
                self._told.add(note)
                log.info("%s", note)
                if len(self._told) == MAX_NOTES:
                    log.info("No more of these are logged. `oaigateway adapt` lists them all.")
