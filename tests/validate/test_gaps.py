"""A record lost at each page break, which ListRecords and ListIdentifiers both lack."""

from dataclasses import replace
from hashlib import sha256

import pytest

from tests.validate.endpoint import Endpoint, items
from tests.validate.outcomes import failures, problems

NAMES = {
    "counted": str,
    "in tens": lambda number: str(number * 10),
    "with a suffix": lambda number: f"{number:03}.xml",
    "downwards": lambda number: str(1005 - number),
    "hashed": lambda number: sha256(bytes([number])).hexdigest()[:12],
}


@pytest.fixture(autouse=True)
def _nothing_else(content_only):
    pass


def named(names, count, **changes):
    return [
        replace(one, identifier=f"oai:repo.example.org:{NAMES[names](number)}", **changes)
        for number, one in enumerate(items(count, deleted=(), sets=()))
    ]


@pytest.mark.parametrize("names", NAMES)
def test_among_records_of_one_second(judge, names):
    records = named(names, 14, datestamp="2024-05-01T10:00:00Z")
    fault = "skips, with a size" if names == "hashed" else "skips"
    assert list(failures(judge(Endpoint(fault=fault, items=records, sets={})))) == ["paging.skipped"]


@pytest.mark.parametrize("names", ["counted", "hashed"])
def test_in_a_sample(judge, names):
    report = judge(Endpoint(fault="skips", items=named(names, 200), page_size=3, sets={}))
    assert "between two pages" in failures(report)["paging.skipped"]


def test_a_record_that_was_edited_and_comes_later_is_not_lost(judge):
    records = named("counted", 200)
    edited = [replace(one, datestamp="2025-01-01T00:00:00Z") for one in records[3::4]]
    kept = [one for number, one in enumerate(records) if number % 4 != 3]
    assert problems(judge(Endpoint(items=kept + edited, page_size=3, sets={}))) == {}
