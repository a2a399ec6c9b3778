"""The store's person records, as people whose ORCID iDs rules may use."""

import time
from collections.abc import Iterator, Sequence

from adapters.people import People, Person
from crosswalks import identifiers
from crosswalks.names import inverted
from oaigateway.errors import StoreError
from oaigateway.store import Store, records
from oaigateway.store.stored import UNION

LIFETIME = 300.0  # seconds


def stored_people(store: Store) -> People:
    return People(_persons(store))


def _persons(store: Store) -> Iterator[Person]:
    for page in records.walk(store, kinds=["person"]):
        # A person known only from a mention in some work is no authority on who bears that name.
        for record in (one.record for one in page if not one.derived and one.source != UNION):
            names = [
                inverted(one.name) if one.name else one.text for one in record.all("name", "name_variant")
            ]
            orcids = {identifiers.orcid(one.text) for one in record.all("orcid")} - {None}
            if names:
                yield Person(tuple(names), orcids.pop() if len(orcids) == 1 else None)


class LivePeople:
    """For a proxy, which stores nothing and so can follow the store while it runs."""

    fingerprint = "live"

    def __init__(self, store: Store) -> None:
        self._store = store
        self._people = People(())
        self._until = 0.0

    def find(self, name: str, initials: bool = False) -> Sequence[Person]:
        if time.monotonic() >= self._until:
            try:
                self._people = stored_people(self._store)
            except StoreError:
                self._until = time.monotonic() + LIFETIME / 10
            else:
                self._until = time.monotonic() + LIFETIME
        return self._people.find(name, initials)
