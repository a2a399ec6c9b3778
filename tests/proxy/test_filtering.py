"""Filters and the proxy's own sets, which leave pages empty."""

import itertools

import pytest

from oaigateway.proxy import reading_ahead
from oaigateway.proxy.pages import Page
from oaigateway.serving.replies import Unavailable
from tests.proxy.asking import dublin_core
from tests.support.partner import Answer, Partner, list_records

NO_THESES = {"exclude": {"type": "doctoralThesis"}}
BOOKS = {"sets": {"books": {"name": "Books", "include": {"type": "book"}}}}


def partner_with(pattern, **settings):
    """A letter for each record: b for a book, t for a thesis."""
    partner = Partner(**settings)
    for number, letter in enumerate(pattern):
        kind = "book" if letter == "b" else "doctoralThesis"
        partner.put(
            f"r{number}", payload=dublin_core(title=number * "x", type=kind), datestamp="2024-03-01T00:00:00Z"
        )
    return partner


def books(pattern):
    return [f"r{number}" for number, letter in enumerate(pattern) if letter == "b"]


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
@pytest.mark.parametrize("pattern", ["ttttbb", "bbtttt", "btttttb", "tbtbtt", "bbbb", "tttt", "tt"])
@pytest.mark.parametrize(("keys", "arguments"), [(NO_THESES, {}), (BOOKS, {"set": "books"})])
def test_a_list_has_exactly_the_records_that_are_left(proxy_of, assert_valid, verb, pattern, keys, arguments):
    partner = partner_with(pattern)
    pages = list(proxy_of(partner, **keys).pages(verb, **arguments))
    assert [one.identifier for page in pages for one in page.headers] == books(pattern)
    assert [page.codes for page in pages] == ([[]] * len(pages) if "b" in pattern else [["noRecordsMatch"]])
    assert len(partner.asked()) == (len(pattern) + 1) // 2
    for page in pages:
        assert_valid(page.data)


def test_each_page_may_be_asked_of_another_process(proxy_of):
    proxied = proxy_of(partner_with("bttttbtbtt"), **NO_THESES)
    page = proxied.ask(verb="ListRecords", metadataPrefix="dim")
    found = list(page.headers)
    while page.token and len(found) < 10:
        page = proxy_of(proxied.upstream, **NO_THESES).ask(verb="ListRecords", resumptionToken=page.token)
        found += page.headers
    assert [(one.identifier, b"dim:field" in one.metadata) for one in found] == [
        (one, True) for one in ("r0", "r5", "r7")
    ]


def test_a_cursor_that_moved_on_is_an_error_and_not_a_gap(proxy_of):
    partner, numbers = Partner(), itertools.count()
    partner.fault = lambda asked, _: (
        list_records(f"r{next(numbers)}", token="t") if asked["verb"] == "ListRecords" else None
    )
    proxied = proxy_of(partner, **NO_THESES)
    token = proxied.ask(verb="ListRecords", metadataPrefix="oai_dc").token
    assert proxy_of(proxied.upstream, **NO_THESES).ask(verb="ListRecords", resumptionToken=token).codes == [
        "badResumptionToken"
    ]
    assert proxied.ask(verb="ListRecords", resumptionToken=token).headers[0].identifier == "r1"


def test_a_record_that_comes_to_be_filtered_out_does_not_linger(proxy_of, clock):
    partner = partner_with("bbbbb", clock=clock)
    proxied = proxy_of(partner, **NO_THESES)
    since = next(proxied.pages()).response_date
    clock.tick(60)
    for name in ("r1", "r2", "r3"):
        partner.put(name, payload=dublin_core(title="Now a thesis", type="doctoralThesis"))
    assert [(one.identifier, one.deleted) for one in proxied.headers(from_=since)] == [
        ("r1", True),
        ("r2", True),
        ("r3", True),
    ]
    assert proxied.get("r1").headers[0].deleted
    assert proxied.ask(verb="Identify").texts("deletedRecord") == ["transient"]


def test_reading_ahead_is_bounded(proxy_of, assert_valid, monkeypatch):
    monkeypatch.setattr(reading_ahead, "PAGES", 3)
    pattern = "t" * 15 + "b" + "t" * 14
    partner = partner_with(pattern)
    found = []
    for page in proxy_of(partner, **NO_THESES).pages():
        assert len(partner.asked()) <= 6
        assert_valid(page.data)
        partner.requests.clear()
        found += [one.identifier for one in page.headers if not one.deleted]
    assert found == books(pattern)


def test_a_set_whose_members_are_far_on_is_reached_by_asking_again(proxy_of, monkeypatch):
    monkeypatch.setattr(reading_ahead, "MAX_EMPTY_PAGES", 4)
    proxied = proxy_of(partner_with("t" * 10 + "b"), **BOOKS)
    with pytest.raises(Unavailable) as caught:
        proxied.live(set="books")
    assert caught.value.status == 503
    assert proxied.live(set="books") == ["r10"]


def test_a_fault_ahead_is_not_the_end_of_the_list(proxy_of):
    partner = partner_with("bbttbb")
    partner.fail_page(3, Answer(b"", 500))
    pages = proxy_of(partner, **NO_THESES).pages()
    assert next(pages).token
    with pytest.raises(Unavailable):
        next(pages)


def test_the_upstreams_own_empty_pages_are_read_past(proxy_of, monkeypatch):
    monkeypatch.setattr(reading_ahead, "MAX_EMPTY_PAGES", 5)
    partner, last = Partner(), [3]

    def fault(arguments, body):
        at = int(arguments.get("resumptionToken", 0))
        if arguments["verb"] == "ListRecords":
            return list_records("a") if at == last[0] else list_records(token=at + 1)
        return None

    partner.fault = fault
    proxied = proxy_of(partner)
    assert proxied.live() == ["a"]
    last[0] = None
    with pytest.raises(Unavailable, match="empty pages"):
        proxied.live()


def test_a_format_that_cannot_be_filtered_is_not_offered(proxy_of):
    partner = Partner()
    partner.formats["own"] = "urn:own"
    partner.put("r1", payload='<work xmlns="urn:own"><kind>thesis</kind></work>')
    assert proxy_of(partner).get("r1", "own").texts("kind") == ["thesis"]
    filtering = proxy_of(partner, **NO_THESES)
    assert "own" not in filtering.ask(verb="ListMetadataFormats").texts("metadataPrefix")
    assert filtering.get("r1", "own").codes == ["cannotDisseminateFormat"]


def test_a_set_of_ours_is_listed_and_named_in_headers(proxy_of):
    proxied = proxy_of(partner_with("bt"), **BOOKS)
    assert proxied.ask(verb="ListSets").texts("setName") == ["Books"]
    assert [one.sets for one in proxied.headers(verb="ListIdentifiers")] == [["books"], []]
    assert proxied.get("r0").headers[0].sets == ["books"]


def test_the_profile_for_openaire_brings_its_set_unless_the_upstream_has_one(proxy_of):
    partner = Partner(1)
    partner.put("open", payload=dublin_core(rights="Open Access"))
    partner.put("funded", payload=dublin_core(relation="info:eu-repo/grantAgreement/EC/H2020/1"))
    assert proxy_of(partner, profile="openaire3").live(set="openaire") == ["open", "funded"]
    assert proxy_of(partner, profile="openaire3", openaire_set=False).live(set="openaire") == []
    partner.set_names["openaire"] = "OpenAIRE"
    partner.put("chosen", sets=("openaire",))
    assert proxy_of(partner, profile="openaire3").live(set="openaire") == ["chosen"]


def test_cerif_can_be_harvested_by_its_sets(proxy_of):
    partner = Partner(2)
    partner.put("data", payload=dublin_core(title="Readings", type="Dataset"))
    proxied = proxy_of(partner)
    listed = [
        proxied.live(prefix="oai_cerif_openaire", set=f"openaire_cris_{one}")
        for one in ("publications", "products", "persons")
    ]
    assert listed == [["r1", "r2"], ["data"], []]


def test_a_set_that_cannot_be_placed_is_a_fault_and_not_an_empty_list(proxy_of):
    partner = Partner(1)
    partner.fault = lambda arguments, _: Answer(b"", 500) if arguments["verb"] == "ListSets" else None
    proxied = proxy_of(partner, profile="openaire3")
    assert proxied.live() == ["r1"]
    for spec in ("openaire", "reviews~0123456789"):
        with pytest.raises(Unavailable):
            proxied.live(set=spec)


def test_pages_read_ahead_for_harvesters_that_never_return_do_not_pile_up():
    shelf = reading_ahead.Shelf()
    for number in range(100):
        shelf.put(number, Page([b"record"], 0, "", {}))
    assert sum(shelf.take(number) is not None for number in range(100)) == reading_ahead.SHELF_PAGES
