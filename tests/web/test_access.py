"""Every route as every role. What each role may do is listed in routes/, apart from the code."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest

from oaigateway.store.stored import record_key
from tests.support.records import item, put
from tests.support.site import client_for

RANKS = ("open", "catalogue", "researcher", "librarian", "administrator")
LISTS = sorted(Path(__file__).with_name("routes").glob("*.txt"))
KEYS = {"key": record_key("local", "work"), "person": record_key("local", "person")}
ROUTES = [
    line.format(**KEYS).split()
    for path in LISTS
    for line in path.read_text().splitlines()
    if line.strip() and not line.startswith("#")
]
ROOT = Path(__file__).parents[2] / "oaigateway"
MODULES = {name: {"enabled": True} for name in ("research", "lending") if list((ROOT / name).glob("web*"))}


@pytest.fixture
def make_site(make_app):
    def make(**settings):
        app = make_app(**MODULES, **settings)
        put(app.gateway, item("work"), item("person", kind="person", name="Alfa, Ana"))
        return app

    return make


def test_every_route_is_listed(make_site):
    app = make_site()
    adapter = app.url_map.bind("localhost")
    listed = {
        (method, adapter.match(urlsplit(address).path, method, return_rule=True)[0].rule)
        for method, address, _ in ROUTES
    }
    rules = [rule for rule in app.url_map.iter_rules() if not rule.endpoint.endswith(".static")]
    assert {
        (method, rule.rule) for rule in rules for method in rule.methods - {"HEAD", "OPTIONS"}
    } - listed == set()


@pytest.mark.parametrize(
    ("role", "public"),
    [(None, True), (None, False), ("researcher", False), ("librarian", True), ("administrator", True)],
)
def test_every_route_as_every_role(make_site, role, public):
    walk(make_site(web={"public": public}), role, RANKS.index(role or ("catalogue" if public else "open")))


def test_every_route_on_postgresql(make_site, postgresql_url):
    walk(make_site(database=postgresql_url), "administrator", RANKS.index("administrator"))


def walk(app, role, rank):
    client, wrong = client_for(app, role), []
    for method, address, least in ROUTES:
        response = client.post(address) if method == "POST" else client.get(address)
        response.close()
        status = response.status_code
        to_sign_in = status == 302 and urlsplit(response.location).path == "/sign-in"
        refused = status == 403 if role else status == 401 or to_sign_in
        if status >= 500 or refused != (RANKS.index(least) > rank):
            wrong.append((method, address, status))
        if method == "POST" and "sign-" in address:
            client = client_for(app, role)
    assert wrong == []


def test_every_post_needs_its_csrf_token(make_site):
    client = client_for(make_site(), "administrator")
    for method, address, _ in ROUTES:
        if method == "POST":
            response = client.post(address, csrf=False)
            assert (response.status_code, "The form has expired" in response.text) == (400, True), address


def test_a_route_that_names_no_access_is_refused_to_all(app):
    app.add_url_rule("/forgotten", "forgotten", lambda: "secret")
    assert client_for(app, "administrator").get("/forgotten").status_code == 403


def test_modules_have_no_pages_unless_switched_on(app):
    assert not {"research", "lending"} & {
        view.__module__.split(".")[1] for view in app.view_functions.values()
    }
