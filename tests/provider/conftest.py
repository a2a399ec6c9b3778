import pytest

from tests.support.oai import Endpoint


@pytest.fixture
def gateway(make_gateway, database, clock):
    return make_gateway(database=database, clock=clock, repository={"page_size": 2})


@pytest.fixture
def oai(gateway):
    return Endpoint(gateway)
