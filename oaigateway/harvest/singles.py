"""Asking for records one by one: those that a list cannot deliver, and those set aside before."""

from collections.abc import Sequence

from crosswalks.model import Item, Rejected
from oaigateway.client.errors import ClientError
from oaigateway.harvest.ledger import Ledger
from oaigateway.harvest.moments import DAY
from oaigateway.harvest.upstream import Upstream, concerns_the_server
from oaigateway.store import harvests, rejects
from oaigateway.store.sql import chunks

MAX_FAILURES_IN_A_ROW = 25
RETRIED_PER_RUN = 200
EAGER_ATTEMPTS = 3  # after these a record is tried once a day


def fetch_each(upstream: Upstream, ledger: Ledger, identifiers: Sequence[str]) -> None:
    """Store records that the partner has listed. One that it cannot deliver is set aside."""
    failures = 0
    for some in chunks(identifiers, 50):
        found: list[Item | Rejected] = []
        for identifier in some:
            try:
                one, failures = upstream.fetch(identifier), 0
            except ClientError as error:
                failures += 1
                if concerns_the_server(error) or failures >= MAX_FAILURES_IN_A_ROW:
                    raise
                upstream.check_alive()
                one = _undelivered(ledger, identifier, str(error))
            found.append(
                one or _undelivered(ledger, identifier, "The partner lists it, and denies having it.")
            )
        ledger.store(found.copy)


def _undelivered(ledger: Ledger, identifier: str, cause: str) -> Rejected:
    with ledger.gateway.store.read() as connection:
        kept = rejects.data(connection, ledger.key(identifier)) or b""
    return Rejected(
        place="asked for singly", reason=f"It cannot be fetched. {cause}", id=identifier, data=kept
    )


def retry_set_aside(upstream: Upstream, ledger: Ledger) -> None:
    """A record that is still broken stays set aside with its bytes, and that does not fail the run."""
    store, failures = ledger.gateway.store, 0
    with store.read() as connection:
        due = harvests.due_rejects(
            connection, ledger.name, ledger.run.started - DAY, EAGER_ATTEMPTS, RETRIED_PER_RUN
        )
    for identifier in due:
        if identifier in ledger.rejected_ids:
            continue
        try:
            one, failures = upstream.fetch(identifier), 0
        except ClientError as error:
            failures += 1
            if error.retry_after:
                raise
            if concerns_the_server(error) or failures >= MAX_FAILURES_IN_A_ROW:
                return
            one = _undelivered(ledger, identifier, str(error))
        if one:
            ledger.store([one].copy)
            continue
        key = ledger.key(identifier)
        with store.write() as connection:
            harvests.note_attempt(connection, key, store.now(connection))
