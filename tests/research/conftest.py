import pytest

from oaigateway import web
from tests.support.research import faculty, key
from tests.support.site import add_account, client_for
from tests.web.conftest import COMPILED

SETTINGS = {"research": {"enabled": True}, "endpoints": {"checked": {"include": {"verified": True}}}}


@pytest.fixture
def make_app(make_gateway, tmp_path, monkeypatch):
    """The invented faculty with its accounts, in the store that commands find too."""
    monkeypatch.setattr("flask.Flask.jinja_options", {"bytecode_cache": COMPILED})
    (tmp_path / "oaigateway.toml").write_text(
        "[research]\nenabled = true\n[endpoints.checked]\ninclude = { verified = true }\n"
    )

    def make(**settings):
        gateway = make_gateway(**SETTINGS | settings)
        faculty(gateway)
        add_account(gateway, "librarian")
        for name in ("ana", "boris"):
            add_account(gateway, "researcher", name, person=key(name))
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
def ana(app):
    return client_for(app, "ana")


@pytest.fixture
def librarian(app):
    return client_for(app, "librarian")
