import os
import uuid

import pytest
from hypothesis import HealthCheck, settings

from oaigateway.gateway import Gateway
from oaigateway.settings import settings_from
from tests.support import postgresql
from tests.support.clock import Clock
from tests.support.shared import SHARED, schema_check

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"With CI=true a skip is a failure: {report.longrepr}"
    return report


def pytest_make_parametrize_id(val, argname):
    """Files make poor names, and some hold the time, so that parallel workers would name them apart."""
    return argname if isinstance(val, bytes) or (isinstance(val, str) and len(val) > 100) else None


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """No test sees the developer's settings, store or HTTP proxy, and none fetches a schema."""
    for name in list(os.environ):
        ours = name.startswith("OAIGATEWAY_") and not name.startswith("OAIGATEWAY_TEST_")
        if ours or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("OAIGATEWAY_SCHEMAS", "off")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the reference material in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def corpus(shared):
    return shared / "corpus"


@pytest.fixture(scope="session")
def assert_valid(shared):
    """Judges a response or a bare record by the official schemas."""

    def check(data):
        assert schema_check().validate(data) == []

    return check


@pytest.fixture
def postgresql_url():
    with postgresql.schema(f"test_{uuid.uuid4().hex}") as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    """The location of an empty store: the test runs once on each database."""
    if request.param == "sqlite":
        return str(tmp_path / "oaigateway.db")
    return request.getfixturevalue("postgresql_url")


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def make_gateway(tmp_path):
    """`make_gateway(database=..., clock=..., sources={...})`: SQLite unless told, settings as in the file."""
    from oaigateway.ingest.rewrite import refresh

    opened = []

    def make(clock=None, **tables):
        gateway = Gateway(settings_from(tables, tmp_path / "oaigateway.toml"), clock=clock)
        opened.append(gateway)
        refresh(gateway)
        return gateway

    yield make
    for gateway in opened:
        gateway.close()


@pytest.fixture
def gateway(make_gateway, database):
    """An empty gateway with no settings, on each database in turn."""
    return make_gateway(database=database)


@pytest.fixture
def cli():
    """Runs a command in this process: `cli("status", "--json")` has exit_code, stdout and stderr."""
    from click.testing import CliRunner

    from oaigateway.cli import main

    return lambda *arguments, **options: CliRunner().invoke(
        main, [str(one) for one in arguments], catch_exceptions=False, **options
    )
