"""The validator's verdict on the proxy."""

import pytest

from oaigateway.validate import validate
from oaigateway.validate.suggest import remedies
from tests.support.http import serving
from tests.support.omeka import Omeka
from tests.support.processes import serve
from tests.validate.endpoint import Endpoint, items
from tests.validate.outcomes import failures
from tests.validate.test_faults import FAILING

# One of each kind of fault that `--suggest` says a proxy mends with no rule.
PROMISED = [
    "errors with HTTP 422",
    "gzip undeclared",
    "bare ampersand",
    "prefixed envelope",
    "day ends at midnight",
]


@pytest.fixture
def verdict(over_http, shared):
    def judge(proxied, **options):
        schemas = shared / "standards/schemas"
        return failures(validate(over_http(proxied), schemas=schemas, **{"interop": False, **options}))

    return judge


@pytest.mark.parametrize(
    ("keys", "profile"),
    [
        ({"profile": "openaire3"}, "openaire3"),
        ({"cris": True}, "openaire-cris"),
        ({"exclude": {"title": {"matches": "part [2-8]$"}}}, "oai"),
        ({"rules_changed": "2024-03-02T00:00:00Z"}, "oai"),
    ],
)
def test_the_proxy_passes(proxy_of, verdict, keys, profile):
    assert verdict(proxy_of(Endpoint(), **keys), full=True, profile=profile) == {}


def test_omeka_passes_for_enauka(proxy_of, verdict):
    omeka = Omeka(page_size=2)
    del omeka.items[104]  # its type is one that only its owner can map
    assert verdict(proxy_of(omeka, profile="omeka-enauka"), full=True, profile="enauka") == {}


@pytest.mark.parametrize("name", PROMISED)
def test_what_the_validator_says_a_proxy_mends_it_mends(proxy_of, verdict, name):
    settings, checks = FAILING[name]
    assert checks.split()[0] in remedies().proxy
    assert verdict(proxy_of(Endpoint(**settings))) == {}


def test_from_a_failing_endpoint_through_the_suggestion_to_a_passing_one(cli):
    poor = items(type="Article", rights="Open Access", date="4.3.2001", creator="Alfa, Ana; Beta, Bo")
    with serving(Endpoint(items=poor, fault="no POST")) as upstream:
        before = cli("validate", f"{upstream}/oai", "--profile", "openaire3", "--suggest", "suggested.toml")
        assert before.exit_code == 1
        with serve(f"{upstream}/oai", "--profile", "suggested.toml", command="proxy") as (_, url):
            after = cli("validate", f"{url}/oai", "--profile", "openaire3")
    assert after.exit_code == 0, after.stdout
