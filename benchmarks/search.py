"""The search page with all its facets, over 500,000 records (a fifth of that on PostgreSQL).

Each query is asked once, so none is answered from what a process remembers of earlier ones. A time is
that of the whole page, from request to HTML, without the network.
"""

import random
import time
from collections import Counter
from collections.abc import Iterator
from statistics import median

from benchmarks import common
from benchmarks.common import Figure
from benchmarks.records import fields
from crosswalks.model import Record, Value
from crosswalks.terms import TERMS
from crosswalks.text import words
from oaigateway import search, web
from oaigateway.gateway import Gateway
from oaigateway.settings import settings_from
from oaigateway.store import records
from oaigateway.store.sql import chunks
from oaigateway.store.stored import Content, Stored, pack, record_key

RECORDS = 500_000
TARGET = 100  # milliseconds
EACH = 20
_TERMS = {term: term for term in TERMS} | {"date": "issued", "rights": "access"}

Arguments = dict[str, str]


def _stored(number: int) -> Stored:
    source = f"source{number % 12}"
    record = Record("publication", [Value(_TERMS[name], text) for name, text in fields(number)])
    return Stored(
        key=record_key(source, str(number)), source=source, local_id=str(number), content=Content(record)
    )


def fill(gateway: Gateway, numbers: range) -> None:
    """Straight into the records table: search reads no XML, and writing it would take most of the time."""
    for chunk in chunks(map(_stored, numbers), 5000):
        with gateway.store.write() as connection:
            records.save(connection, [(None, stored, pack(stored.content)) for stored in chunk])


def queries(count: int) -> dict[str, list[Arguments]]:
    dice = random.Random(8)
    works = [dict(fields(dice.randrange(count))) for _ in range(10 * EACH)]
    ranked = [
        word for word, _ in Counter(word for one in works for word in words(one["description"])).most_common()
    ]
    titles = [words(one["title"]) for one in works]
    return {
        "the 20 commonest words": [{"q": word} for word in ranked[:EACH]],
        "one word": [{"q": word} for word in dice.sample(ranked[3 * EACH : 2000], EACH)],
        "a whole title": [{"q": " ".join(title)} for title in titles[:EACH]],
        "a phrase": [{"q": f'"{" ".join(title[:3])}"'} for title in titles[EACH : 2 * EACH]],
        "an author": [{"q": one["creator"], "in": "author"} for one in works[:EACH]],
        "a prefix": [{"q": f"{one['creator'][:4]}*"} for one in works[EACH : 2 * EACH]],
        "OR and NOT": [{"q": f"({title[0]} OR {title[1]}) NOT {title[2]}"} for title in titles[-EACH:]],
        "a common word, filters, page 5": [
            {"q": word, "type": "book", "from": "1990", "until": "2020", "page": "5"}
            for word in ranked[EACH : 2 * EACH]
        ],
        "no words, one filter": [{"year": str(2000 + number), "sort": "title"} for number in range(EACH)],
    }


def timings(gateway: Gateway, count: int) -> dict[str, list[float]]:
    client = web.create_app(gateway).test_client()
    client.get("/search")  # compiles the templates and loads the facets
    found: dict[str, list[float]] = {}
    for name, group in queries(count).items():
        for arguments in group:
            began = time.perf_counter()
            response = client.get("/search", query_string=arguments, follow_redirects=True)
            found.setdefault(name, []).append(1000 * (time.perf_counter() - began))
            if 'class="hit"' not in response.text and name not in (
                "OR and NOT",
                "a common word, filters, page 5",
            ):
                raise RuntimeError(f"The search {arguments} found nothing.")
    return found


def _figures(name: str, database: str, count: int) -> Iterator[Figure]:
    with (
        common.scratch() as folder,
        Gateway(settings_from({"database": database}, folder / "none.toml")) as gateway,
    ):
        fill(gateway, range(count))
        began = time.perf_counter()
        search.catch_up(gateway)
        label = f"{name}, {count:,} records"
        yield Figure(f"Indexing, {label}", count / (time.perf_counter() - began), None, "records/s")
        found = timings(gateway, count)
    every = sorted(one for group in found.values() for one in group)
    yield Figure(f"Search, median, {label}", median(every), None, "ms", at_most=TARGET)
    yield Figure(f"Search, 95th percentile, {label}", every[len(every) * 95 // 100], None, "ms")
    for kind, group in found.items():
        yield Figure(f"Search for {kind}, median, {label}", median(group), None, "ms")


def run(scale: float) -> Iterator[Figure]:
    count = max(1000, int(RECORDS * scale))
    yield from _figures("SQLite", "oaigateway.db", count)
    with common.postgresql() as url:
        if url:
            yield from _figures("PostgreSQL", url, max(1000, count // 5))
