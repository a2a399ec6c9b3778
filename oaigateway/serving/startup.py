"""What has to happen before a store is served."""

import logging
import time
from contextlib import suppress

from oaigateway import search
from oaigateway.gateway import Gateway
from oaigateway.ingest import rewrite
from oaigateway.settings import Settings
from oaigateway.settings.repository import PLACEHOLDER_EMAIL
from oaigateway.store import commits, properties, records

log = logging.getLogger(__name__)

INDEX_AT_START = 3  # seconds spent on the search index; the worker does the rest


def warn_of_placeholders(gateway: Gateway) -> None:
    if gateway.settings.repository.admin_email == PLACEHOLDER_EMAIL:
        log.warning(
            "The admin address %s is a placeholder. Set admin_email under [repository] before an aggregator"
            " harvests; `oaigateway init` writes a settings file.",
            PLACEHOLDER_EMAIL,
        )


def bring_up_to_date(gateway: Gateway) -> None:
    """Make what is served agree with the settings. Of several processes, one works and the others wait."""
    _note_identifier(gateway)
    while any(rewrite.due(gateway)):
        with gateway.store.locks.holding("rewrite") as got:
            if got:
                rewrite.refresh(gateway)
                return
        time.sleep(0.2)


def _note_identifier(gateway: Gateway) -> None:
    """A new repository identifier renames every item, so harvesters have to be sent them all again."""
    store, identifier = gateway.store, gateway.settings.repository.identifier
    with store.read() as connection:
        if properties.get(connection, "repository_identifier") == identifier:
            return
    with store.write() as connection:
        before = properties.get(connection, "repository_identifier", identifier)
        properties.put(connection, "repository_identifier", identifier)
        if before != identifier:
            log.warning(
                "The repository identifier has changed from %s to %s. Every item has a new identifier and"
                " datestamp; ask those who harvested the old ones to start afresh.",
                before,
                identifier,
            )
            commits.unstamp_all(connection, store.now(connection))
    store.stamp_commits()


def prepare(settings: Settings) -> None:
    """What `serve` does before it listens, so that the first answers are whole."""
    with Gateway(settings) as gateway:
        with gateway.store.read() as connection:
            count = sum(source.live for source in records.sources(connection))
        if count and any(rewrite.due(gateway)):
            log.info("Rules, endpoints or formats may have changed: bringing the records up to date.")
        bring_up_to_date(gateway)
        deadline = time.monotonic() + INDEX_AT_START

        def check(*_progress: object) -> None:
            if time.monotonic() > deadline:
                raise TimeoutError

        with suppress(TimeoutError):
            search.catch_up(gateway, progress=check)
