"""The identifier sweep: comparing all of a partner's headers with what is stored."""

from __future__ import annotations

from typing import TYPE_CHECKING

from crosswalks.model import Item
from oaigateway.client.errors import ClientError
from oaigateway.client.response import Header
from oaigateway.harvest.checkpoint import Task
from oaigateway.harvest.ledger import Ledger
from oaigateway.harvest.moments import moment_of
from oaigateway.harvest.singles import fetch_each
from oaigateway.store import harvests, records

if TYPE_CHECKING:
    from oaigateway.harvest.oai import OaiUpstream

MAX_FETCHED = 1000  # past this, listing the records is cheaper than asking for each


def compare_headers(upstream: OaiUpstream, task: Task) -> None:
    """Note every identifier, and fetch what the lists of changes have missed."""
    ledger, fetched = upstream.ledger, 0
    ledger.restamping = True
    for page in upstream.header_pages(task.window, task.token):
        headers = [header for header in page.response.headers() if header.identifier]
        deletions, outdated = differences(ledger, headers)
        fetched += len(outdated)
        if fetched > MAX_FETCHED:
            raise ClientError("Many records differ from their headers.")
        if deletions:
            ledger.store(deletions.copy)
        fetch_each(upstream, ledger, outdated)
        upstream.advance(task, [page])()
        ledger.save(sighted=[header.identifier for header in headers])
        ledger.tick()


def differences(ledger: Ledger, headers: list[Header]) -> tuple[list[Item], list[str]]:
    """The deletions that the store lacks, and the identifiers of records that it lacks or has older."""
    by_key = {ledger.key(header.identifier): header for header in headers}
    with ledger.gateway.store.read() as connection:
        known = records.summaries(connection, by_key)
        set_aside = harvests.set_aside(connection, by_key)
    deletions, outdated = [], []
    for key, header in by_key.items():
        old = known.get(key)
        if header.deleted:
            if old and old.state in ("live", "filtered"):
                deletions.append(Item(id=header.identifier, datestamp=header.datestamp, deleted=True))
        elif key in set_aside or (old and old.state == "withdrawn"):
            continue
        elif old is None or old.state == "deleted" or _later(header.datestamp, old.source_datestamp):
            outdated.append(header.identifier)
    return deletions, outdated


def _later(theirs: str, ours: str) -> bool:
    return theirs != ours and (moment_of(theirs) or 0) > (moment_of(ours) or 0)
