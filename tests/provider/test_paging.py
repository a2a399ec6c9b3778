import re
import time

import pytest

from oaigateway.provider import paging, tokens
from tests.support.oai import Endpoint
from tests.support.records import item, put, remove


def fill(gateway, count, sets=()):
    put(gateway, *(item(str(number), sets) for number in range(count)))


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
def test_the_last_page_ends_with_an_empty_token(gateway, oai, assert_valid, verb):
    fill(gateway, 4)
    first, last = oai.pages(verb)
    assert_valid(first.data)
    assert_valid(last.data)
    assert re.fullmatch(r"[\w-]+", first.token)
    assert dict(first.token_element.attrib) == {"cursor": "0", "completeListSize": "4"}
    assert dict(last.token_element.attrib) == {"cursor": "2", "completeListSize": "4"}
    assert (last.token, len(last.headers)) == (None, 2)


def test_a_list_of_one_page_has_no_token(gateway, oai):
    fill(gateway, 2)
    [page] = oai.pages()
    assert page.token_element is None


def test_the_token_carries_format_set_and_dates(gateway, oai, clock):
    for day in range(3):
        put(gateway, *(item(f"{day}{n}", ["a.(1)" if n % 2 else "b"]) for n in range(10)))
        clock.tick(86400)
    pages = list(oai.pages(prefix="marc21", set="local:a.(1)", from_="2024-05-02", until="2024-05-02"))
    found = [header for page in pages for header in page.headers]
    assert len(found) == 5
    assert {(header.datestamp, header.sets[0]) for header in found} == {
        ("2024-05-02T10:00:00Z", "local:a.(1)")
    }
    assert all(b"MARC21" in header.metadata for header in found)
    assert {page.token_element.get("completeListSize") for page in pages} == {"5"}


def test_no_unchanged_record_is_skipped_or_repeated_when_others_change(gateway, oai):
    fill(gateway, 5)
    pages = oai.pages()
    titles = next(pages).texts("title")
    put(gateway, item("0", title="Edited"))
    remove(gateway, "1")
    titles += [title for page in pages for title in page.texts("title")]
    assert titles == ["Work 0", "Work 1", "Work 2", "Work 3", "Work 4", "Edited"]


def test_a_token_works_again_later_and_on_another_node(gateway, oai, make_gateway, database, clock):
    fill(gateway, 5)
    first, second, _ = oai.pages()
    clock.tick(10**8)
    other = Endpoint(make_gateway(database=database, clock=clock, repository={"page_size": 2}))
    for token in (first.token, f"\n  {first.token}\n"):
        again = other.ask(verb="ListRecords", resumptionToken=token)
        assert (again.headers, again.token) == (second.headers, second.token)


def test_a_token_is_refused_if_altered_or_taken_elsewhere(gateway, oai, make_gateway, tmp_path):
    fill(gateway, 5)
    token = next(oai.pages()).token
    altered = [token[:at] + "AB"[token[at] == "A"] + token[at + 1 :] for at in range(len(token))]
    for wrong in (*altered, token[:-1], token + "A", token + "="):
        assert oai.ask(verb="ListRecords", resumptionToken=wrong).codes == ["badResumptionToken"]
    for verb in ("ListIdentifiers", "ListSets"):
        assert oai.ask(verb=verb, resumptionToken=token).codes == ["badResumptionToken"]
    elsewhere = Endpoint(make_gateway(database=str(tmp_path / "other.db")))
    assert elsewhere.ask(verb="ListRecords", resumptionToken=token).codes == ["badResumptionToken"]


def test_sealed_fields_come_back():
    assert tokens.unseal(b"k", tokens.seal(b"k", ["č", None, 2**40])) == ["č", None, 2**40]


def test_both_bounds_are_inclusive_in_both_granularities(gateway, oai, clock):
    for moment in (
        "2024-02-28T23:59:59Z",
        "2024-02-29T00:00:00Z",
        "2024-02-29T23:59:59Z",
        "2024-03-01T00:00:00Z",
    ):
        clock.set(moment)
        put(gateway, item(moment, title=moment))
    assert oai.titles(from_="2024-02-29", until="2024-02-29") == [
        "2024-02-29T00:00:00Z",
        "2024-02-29T23:59:59Z",
    ]
    assert oai.titles(from_="2024-02-29T23:59:59Z", until="2024-02-29T23:59:59Z") == ["2024-02-29T23:59:59Z"]
    assert oai.titles(from_="2024-02-29T00:00:01Z", until="2024-02-29T23:59:58Z") == []


def test_the_local_time_zone_plays_no_part(make_gateway, database, monkeypatch):
    before = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - 1))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "PET5")
        time.tzset()
        gateway = make_gateway(database=database)
        fill(gateway, 1)
        page = next(Endpoint(gateway).pages(from_=before))
    time.tzset()
    assert before <= page.headers[0].datestamp <= page.response_date


def test_a_page_of_huge_records_is_cut_short_and_loses_none(gateway, oai, monkeypatch):
    monkeypatch.setattr(paging, "MAX_PAGE_BYTES", 100)
    fill(gateway, 3)
    assert [page.texts("title") for page in oai.pages()] == [["Work 0"], ["Work 1"], ["Work 2"]]


def test_a_selection_too_large_to_count_claims_no_size(gateway, oai, clock, monkeypatch):
    monkeypatch.setattr(paging, "MAX_COUNT", 3)
    put(gateway, item("old"))
    clock.tick(86400)
    fill(gateway, 5)
    assert next(oai.pages(from_="2024-05-02")).token_element.get("completeListSize") is None
    assert next(oai.pages(from_="2024-05-01")).token_element.get("completeListSize") == "6"
