import pytest

from oaigateway.validate import validate
from tests.validate.server import serving


@pytest.fixture(autouse=True)
def _no_fetching(monkeypatch, tmp_path):
    monkeypatch.setenv("OAIGATEWAY_SCHEMAS", "off")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def schemas(shared):
    return shared / "standards/schemas"


@pytest.fixture
def content_only(monkeypatch):
    """Leaves out the steps that send most of the requests, for tests of what is in the records."""
    for step in ("wrong_requests.check", "selection.by_date", "selection.by_set", "variations.check"):
        monkeypatch.setattr(f"oaigateway.validate.{step}", lambda session: None)


@pytest.fixture
def judge():
    """Validates a WSGI application over HTTP, without the other harvesters unless told."""

    def run(application, path="/oai", **options):
        with serving(application) as url:
            return validate(url + path, **{"interop": False, **options})

    return run
