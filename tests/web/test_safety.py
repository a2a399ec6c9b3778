from io import BytesIO

import pytest
from lxml import html
from msgspec import structs

from crosswalks.model import Copy, Identifier, Item, Rejected, Value
from crosswalks.terms import TERMS
from oaigateway.errors import StoreError
from oaigateway.jobs import queue
from oaigateway.store.stored import record_key
from oaigateway.union.merging import merge
from tests.support.records import item, put, record
from tests.support.site import PASSWORD, client_for

MARKUP = "\"'></textarea></title><blink id=planted>%(name)s{{7*7}}"
SCRIPT = "javascript:alert(1)//https://example.org/"


def test_record_text_stays_text_and_a_script_address_is_no_link(site, administrator):
    values = {
        term: [Value(term, text, text, text, ids=(Identifier("orcid", text),)) for text in (MARKUP, SCRIPT)]
        for term in TERMS
    }
    work = structs.replace(record(**values), copies=(Copy(*[MARKUP] * 7),))
    for source in (MARKUP, "other"):
        put(
            site,
            Item(id=MARKUP, record=work, sets=(MARKUP,)),
            Rejected(place=MARKUP, reason=MARKUP),
            source=source,
        )
    merge(site)
    key = record_key(MARKUP, MARKUP)
    administrator.post(f"/admin/records/{key}/verify")
    pages = {
        "/": {},
        "/search": {"q": f"blink OR {MARKUP}", "source": MARKUP},
        f"/records/{key}": {},
        f"/admin/records/{key}": {},
        "/admin": {},
        "/admin/history": {},
        "/admin/sources/show": {"name": MARKUP},
        "/admin/rules": {"profile": "ojs"},
        "/explore/oai": {"verb": "ListRecords", "metadataPrefix": "oai_dc"},
    }
    for address, arguments in pages.items():
        page = administrator.page(address, query_string=arguments)
        assert MARKUP in page.text_content(), address
        assert page.xpath("//blink") == [], address
        assert all(link.startswith(("/", "#", "http")) for link in page.xpath("//@href | //@action")), address


def test_headers_and_cookies(visitor):
    response = visitor.get("/sign-in")
    policy = response.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'") and "unsafe" not in policy and "http" not in policy
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    cookie = visitor.get_cookie("oaigateway_session")
    assert (cookie.http_only, cookie.same_site, cookie.secure) == (True, "Lax", False)
    assert visitor.get("/sign-in").headers["Cache-Control"] == "no-store"


def test_browsing_sets_no_cookie(site, visitor):
    put(site, item("a"))
    for address in (
        "/",
        "/search?q=work",
        f"/records/{record_key('local', 'a')}",
        "/explore/oai",
        "/api/search",
    ):
        assert "Set-Cookie" not in visitor.get(address).headers


def test_under_a_path_prefix_and_https(site, visitor):
    put(site, item("a"))
    there = {"base_url": "https://localhost/library"}
    form = visitor.get("/sign-in", **there)
    assert "Secure" in form.headers["Set-Cookie"] and "Path=/library" in form.headers["Set-Cookie"]
    token = html.fromstring(form.text).xpath("//*[@name='csrf_token']/@value")[0]
    data = {"name": "administrator", "password": PASSWORD, "csrf_token": token}
    assert visitor.post("/sign-in", data=data, csrf=False, **there).location == "/library/admin"
    for address in (
        "/",
        "/search?type=book",
        f"/records/{record_key('local', 'a')}",
        "/explore/oai",
        "/admin",
    ):
        links = visitor.page(address, **there).xpath("//@href | //@src | //@action")
        assert [
            link for link in links if not link.startswith(("/library/", "https://localhost/library/", "#"))
        ] == []


@pytest.mark.parametrize(
    "onward", ["https://example.org/", "//example.org", "/\\example.org", "/\t/example.org", SCRIPT]
)
def test_no_redirect_leaves_the_site(librarian, onward):
    assert librarian.get("/sign-in", query_string={"next": onward}).location == "/admin"
    assert librarian.get("/language/en", query_string={"next": onward}).location == "/"


def test_limits_on_bodies(make_app):
    app = make_app(web={"max_upload_mb": 1})
    data = {"source": "local", "files": (BytesIO(b"x" * (1 << 20)), "big.csv")}
    response = client_for(app, "librarian").post("/admin/files", data=data)
    assert (response.status_code, "The limit here is 1 MB" in response.text) == (413, True)
    assert queue.recent(app.gateway) == []
    assert client_for(app).post("/sign-in", data={"name": "x" * 70_000}).status_code == 413


def test_a_profile_is_never_a_file_on_the_server(site, librarian, tmp_path):
    put(site, item("a"))
    (tmp_path / "mine.toml").write_text("rules = []")
    data = {"source": "local", "profile": "mine.toml", "files": (BytesIO(b"title\nA"), "a.csv")}
    assert librarian.post("/admin/files", data=data).status_code == 400
    assert librarian.get("/admin/rules?profile=mine.toml").status_code == 400


def test_odd_arguments_get_an_answer_on_both_databases(make_app, database):
    app = make_app(database=database)
    put(app.gateway, item("a"))
    client = client_for(app, "administrator")
    names = [
        "q",
        "in",
        "scope",
        "sort",
        "page",
        "size",
        "year",
        "from",
        "type",
        "linked_to",
        "after",
        "record",
        "name",
    ]
    for value in ("%00", "%ff%fe", "-1", "9" * 5000, "9" * 30, "²", ""):
        for path in (
            "/search",
            "/api/search",
            "/admin/history",
            "/admin/rules",
            "/admin/duplicates/merged",
            "/explore/oai",
        ):
            assert client.get(f"{path}?{'&'.join(f'{name}={value}' for name in names)}").status_code < 500
        for path in (
            "/records/",
            "/api/records/",
            "/admin/jobs/",
            "/admin/accounts/",
            "/admin/sources/set-aside/",
        ):
            assert client.get(path + value[:100]).status_code < 500


def test_a_database_fault_is_a_503_that_does_not_name_it(site, librarian, monkeypatch):
    def away():
        raise StoreError("The store postgresql://secret-host cannot be used.")

    monkeypatch.setattr(site.store, "read", away)
    for address in ("/search", "/admin", "/api/search"):
        response = librarian.get(address)
        assert (response.status_code, "secret-host" in response.text) == (503, False)
