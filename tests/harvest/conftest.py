import shutil

import pytest

from oaigateway.gateway import Gateway
from oaigateway.harvest import partners
from oaigateway.harvest.run import Wishes, harvest
from oaigateway.settings import settings_from
from oaigateway.store import records, rejects
from tests.support.partner import Partner


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty")
    Gateway(settings_from({"database": str(folder / "empty.db")}, folder / "oaigateway.toml")).close()
    return folder / "empty.db"


@pytest.fixture(autouse=True)
def _migrated(empty_store, tmp_path):
    """Making the tables anew would take longer than most of these tests."""
    shutil.copy(empty_store, tmp_path / "oaigateway.db")


@pytest.fixture
def partner(clock):
    with Partner(clock=clock).running() as running:
        yield running


class Mirror:
    """A gateway that harvests one partner as `p`, noting its waits instead of sleeping."""

    def __init__(self, gateway):
        self.gateway = gateway
        self.waits = []

    def harvest(self, **wishes):
        return harvest(
            self.gateway, partners.named(self.gateway, "p"), Wishes(sleep=self.waits.append, **wishes)
        )

    def titles(self):
        pages = records.walk(self.gateway.store, source="p")
        return {one.local_id: one.record.text("title") for page in pages for one in page}

    def ids(self):
        return sorted(self.titles(), key=lambda identifier: (len(identifier), identifier))

    def set_aside(self):
        with self.gateway.store.read() as connection:
            found = rejects.listing(connection, "p")
            return {one.local_id: (one.reason, rejects.data(connection, one.key)) for one in found}


@pytest.fixture
def make_mirror(make_gateway, partner, clock):
    def make(database="oaigateway.db", **keys):
        return Mirror(
            make_gateway(clock=clock, database=database, sources={"p": {"url": partner.url, **keys}})
        )

    return make


@pytest.fixture
def mirror(make_mirror):
    return make_mirror()


@pytest.fixture
def fill(partner):
    """Gives the partner r1, r2... and returns their ids."""

    def put(count, **details):
        ids = [f"r{number}" for number in range(1, count + 1)]
        for identifier in ids:
            partner.put(identifier, **{"datestamp": "2024-03-01T00:00:00Z", **details})
        return ids

    return put
