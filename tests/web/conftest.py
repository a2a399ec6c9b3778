import pytest
from jinja2 import BytecodeCache

from oaigateway import web
from oaigateway.accounts import ROLES
from tests.support.site import add_account, client_for


class Compiled(BytecodeCache):
    """Spares each test's application compiling the templates again."""

    def __init__(self):
        self.known = {}

    def load_bytecode(self, bucket):
        bucket.code = self.known.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self.known[bucket.key, bucket.checksum] = bucket.code


COMPILED = Compiled()


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr("flask.Flask.jinja_options", {"bytecode_cache": COMPILED})
    monkeypatch.setattr("oaigateway.accounts.passwords.METHOD", "pbkdf2:sha256:1")


@pytest.fixture
def make_app(make_gateway):
    """`make_app(web={...})`: an application, with its `.gateway` and an account named after each role."""

    def make(**settings):
        gateway = make_gateway(**settings)
        for role in ROLES:
            add_account(gateway, role)
        app = web.create_app(gateway)
        app.testing, app.gateway = True, gateway
        return app

    return make


@pytest.fixture
def app(make_app):
    return make_app()


@pytest.fixture
def site(app):
    return app.gateway


@pytest.fixture
def visitor(app):
    return client_for(app)


@pytest.fixture
def librarian(app):
    return client_for(app, "librarian")


@pytest.fixture
def administrator(app):
    return client_for(app, "administrator")
