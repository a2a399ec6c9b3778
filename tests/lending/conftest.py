import time

import pytest

from oaigateway import web
from tests.support.lending import book, enrol
from tests.support.records import put
from tests.support.site import add_account, client_for


@pytest.fixture(autouse=True)
def _quick_passwords(monkeypatch):
    monkeypatch.setattr("oaigateway.accounts.passwords.METHOD", "pbkdf2:sha256:1")


@pytest.fixture(autouse=True)
def time_zone():
    """UTC, until a test calls it with another."""
    with pytest.MonkeyPatch.context() as patch:

        def move_to(name):
            patch.setenv("TZ", name)
            time.tzset()

        move_to("UTC")
        yield move_to
    time.tzset()


@pytest.fixture
def make_library(make_gateway, clock):
    """A gateway on 1 May 2024 with three copies; `lending` holds further settings."""

    def make(lending=(), **tables):
        gateway = make_gateway(clock=clock, lending={"enabled": True, **dict(lending)}, **tables)
        put(gateway, book("a", "Salt roads", "101", "102"), book("b", "Сеобе птица", "Д-0007"))
        return gateway

    return make


@pytest.fixture
def library(make_library):
    return make_library()


@pytest.fixture
def each_library(make_library, database):
    return make_library(database=database)


@pytest.fixture
def ana(library):
    return enrol(library, card="R-1")


@pytest.fixture
def app(library):
    add_account(library, "librarian")
    return web.create_app(library)


@pytest.fixture
def clerk(app):
    return client_for(app, "librarian")
