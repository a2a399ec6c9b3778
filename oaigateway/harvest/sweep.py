"""Finding the records that a partner has dropped without saying so."""

from collections.abc import Iterator, Sequence

from crosswalks.model import Item, Rejected
from oaigateway.client.errors import ClientError
from oaigateway.harvest.ledger import Ledger
from oaigateway.harvest.moments import DAY
from oaigateway.harvest.upstream import Traits, Upstream, concerns_the_server
from oaigateway.settings.base import seconds
from oaigateway.store import records, sightings
from oaigateway.store.stored import Stored

SMALL_SOURCE = 5000  # records; their identifiers take about a hundred requests at most
HARMLESS = 3  # deletions that never need asking, however small the source
MAX_CONFIRMED = 500


def is_due(ledger: Ledger, traits: Traits) -> bool:
    state, setting = ledger.state, ledger.partner.source.sweep_every
    if ledger.wishes.sweep or (ledger.wishes.allow_deletions and state.held_deletions):
        return True
    if setting == "never":
        return False
    if setting == "always" or state.sweep_wanted or state.held_deletions:
        return True
    if setting:
        interval = seconds(setting)
    elif traits.deleted_record == "no" or ledger.partner.sets:
        interval = 0 if ledger.live_count() <= SMALL_SOURCE else DAY
    else:
        interval = 30 * DAY if traits.deleted_record == "persistent" else 7 * DAY
    return ledger.run.started - state.last_sweep >= interval


def remove_unseen(upstream: Upstream, ledger: Ledger, *, trust_list: bool) -> None:
    """After a complete listing: delete what it lacked, or hold the deletions if they are too many."""
    state = ledger.state
    count = sum(len(page) for page in _unseen(ledger))
    share = ledger.live_count() * ledger.partner.source.max_deleted_percent / 100
    if count and (state.moved or count > max(share, HARMLESS)) and not ledger.wishes.allow_deletions:
        state.held_deletions = count
        return
    # A list that is paged by offset skips records when others are deleted meanwhile, so each is asked for.
    # The list is believed once it has been right many times and never wrong.
    confirmed = wrong = 0
    for page in _unseen(ledger):
        found: list[Item | Rejected] = []
        for identifier in page:
            there = None
            try:
                if wrong or confirmed < MAX_CONFIRMED or not trust_list:
                    there = _still_there(upstream, ledger, identifier)
            except ClientError as error:
                if concerns_the_server(error):
                    raise
                upstream.check_alive()
                if not trust_list:
                    ledger.warn(f"Records that an incomplete list lacks were kept. {error}")
                    return
            confirmed, wrong = confirmed + (there is None), wrong + (there is not None)
            found.append(there or Item(id=identifier, deleted=True))
        ledger.store(found.copy)
    state.held_deletions, state.moved = 0, False


def _unseen(ledger: Ledger) -> Iterator[list[str]]:
    after = 0
    while True:
        with ledger.gateway.store.read() as connection:
            page = sightings.unseen(connection, ledger.sweep, ledger.name, after)
            stored = records.by_ids(connection, [number for number, _ in page])
        if not page:
            return
        after = page[-1][0]
        yield [one.local_id for one in stored.values() if _in_scope(ledger, one)]


def _in_scope(ledger: Ledger, stored: Stored) -> bool:
    """What was typed in or imported from a spreadsheet is not the partner's to take away."""
    content, only = stored.content, ledger.partner.only_sets
    harvested = content.provenance is not None or (bool(stored.digest) and not content.file)
    return harvested and (only is None or _within(content.sets, only))


def _within(labels: Sequence[str], sets: Sequence[str]) -> bool:
    return any(label == chosen or label.startswith(f"{chosen}:") for label in labels for chosen in sets)


def _still_there(upstream: Upstream, ledger: Ledger, identifier: str) -> Item | Rejected | None:
    found = upstream.fetch(identifier)
    chosen = ledger.partner.source.chosen_sets
    if isinstance(found, Item) and (found.deleted or (chosen and not _within(found.sets, chosen))):
        return None
    return found
