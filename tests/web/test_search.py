import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs

from crosswalks.model import Copy, Identifier, Item, Value
from oaigateway import search
from oaigateway.ingest import editing
from oaigateway.search import Query, common_words, indexing
from oaigateway.search.bitmaps import current_index
from oaigateway.search.syntax import QueryError
from oaigateway.store import search as store_search
from oaigateway.store.stored import PEOPLE, UNION, record_key
from oaigateway.union import decisions
from oaigateway.union.merging import merge
from tests.support.records import item, put, record, remove

ORCID = "0000-0002-1825-0097"


def found(gateway, text="", **more):
    return [stored.local_id for stored in search.search(gateway, Query(text, **more)).hits]


@pytest.fixture
def library(gateway):
    put(
        gateway,
        item(
            "bridge",
            title="Мост на Ђетињи",
            creator="Ђорђевић, Љубица",
            issued="1961",
            type="book",
            publisher="Alfa",
            language="srp",
            isbn="86-7621-055-1",
        ),
        item(
            "rivers",
            title="Dry rivers",
            creator=["Beta, Ana", "Gama, Petar"],
            issued="2015-03",
            type="article",
            keyword="hydrology",
            doi="10.5555/dry(1)-2",
            language="en",
        ),
        item(
            "lakes",
            title="Lakes and rivers of Čačak",
            creator="Rivers, Džon",
            issued="2020",
            type="article",
            abstract="A dry year: a diary.",
            publisher="Beta",
        ),
        Item(
            id="shelf",
            record=structs.replace(record(title="图书馆学概论"), copies=(Copy("001234", "II-55"),)),
        ),
    )
    return gateway


def test_the_query_language(library):
    everything = "bridge lakes rivers shelf"
    expected = {
        "": everything,
        "*": everything,
        "ђетињи": "bridge",
        "Đorđević": "bridge",
        "djordjevic LJUBICA": "bridge",
        "dordevic": "bridge",
        "Чачак": "lakes",
        "C\u030cac\u030cak": "lakes",
        "rivers": "lakes rivers",
        "river": "",
        "riv*": "lakes rivers",
        "title:riv*": "lakes rivers",
        '"dry rivers"': "rivers",
        "„dry rivers“": "rivers",
        '"rivers dry"': "",
        'dry"rivers hydrology beta': "rivers",
        '"dry riv"*': "rivers",
        "dry AND rivers": "lakes rivers",
        "most OR lakes": "bridge lakes",
        "rivers NOT lakes": "rivers",
        "rivers -lakes": "rivers",
        "rivers AND NOT (lakes OR most)": "rivers",
        "NOT rivers": "bridge shelf",
        "most OR dry lakes": "bridge lakes",
        "lakes and rivers": "lakes",
        "dry and hydrology": "rivers",
        "most or lakes": "bridge lakes",
        "rivers not lakes": "rivers",
        "author:rivers": "lakes",
        "autor: rivers": "lakes",
        "author:beta": "rivers",
        "publisher:beta": "lakes",
        "author:(beta OR rivers)": "lakes rivers",
        'author:"Ana Gama"': "",
        "keyword:hydrology": "rivers",
        "title:hydrology": "",
        "year:2015": "rivers",
        "year:1960-2015": "bridge rivers",
        "year:2016..": "lakes",
        "year:-2000": "bridge",
        "year:soon": "",
        "dry year: a diary": "lakes",
        "https://doi.org/10.5555/dry(1)-2": "rivers",
        "9788676210558": "bridge",
        "isbn:8676210551": "bridge",
        "001234": "shelf",
        "图书馆": "shelf",
        '((dry "rivers OR': "",
        "rivers OR": "lakes rivers",
        ") rivers (": "lakes rivers",
        "?!": "",
    }
    assert {text: " ".join(sorted(found(library, text))) for text in expected} == expected
    assert found(library, "rivers", within="author") == ["lakes"]
    assert found(library, "2020", within="year") == ["lakes"]


PIECES = st.sampled_from(
    [*"\"'()*:-\\%_&|!<>{}^\0 ", " OR ", " NOT ", "NEAR", "title:", "year:", "dry", "ж", "\ud800", "²", "ǆ"]
)


def test_any_text_is_a_query(library):
    @given(st.lists(PIECES | st.text(max_size=4), max_size=14).map("".join))
    def check(text):
        assert 0 <= search.search(library, Query(text)).total <= 4

    check()
    assert found(library, "(" * 400 + "lakes") == ["lakes"]
    assert found(library, "NOT " * 200 + "lakes") == ["lakes"]
    for text in ("a" * 1001, "a " * 65, "abc* " * 17):
        with pytest.raises(QueryError, match="too long"):
            found(library, text)


def test_facets_count_what_each_choice_would_give(library):
    results = search.search(library, Query(filters={"type": ["book"]}))
    assert results.total == 1
    assert results.facets["type"] == {"journalArticle": 2, "book": 1}
    assert results.facets["year"] == {"1961": 1}
    assert results.facets["language"] == {"srp": 1}
    assert found(library, filters={"type": ["book", "journalArticle"], "year": ["2000-"]}) == [
        "lakes",
        "rivers",
    ]
    assert found(library, filters={"has": ["copies"]}) == ["shelf"]
    assert found(library, filters={"source": ["elsewhere"]}) == []


def test_better_matches_come_first(gateway):
    put(
        gateway,
        item("exact", title="Salt roads", issued="1950"),
        item("phrase", title="On salt roads", issued="1960"),
        item("words", title="Roads of salt", issued="1970"),
        item("keyword", title="Trade", keyword="salt roads", issued="1980"),
        item("older", title="Carts", abstract="Salt on roads", issued="1990"),
        item("newer", title="Winter", abstract="Salt on roads", issued="2000"),
    )
    assert found(gateway, "salt roads") == ["exact", "phrase", "words", "keyword", "newer", "older"]


def test_a_title_with_small_operators_is_a_title(site):
    put(site, item("play", title="To be or not to be"), item("other", title="How to be"))
    assert found(site, "to be or not to be") == ["play"]


def test_pages_give_every_result_once_in_order(gateway, monkeypatch):
    monkeypatch.setattr("oaigateway.search.finding._FEW", 0)
    titles = {str(n): f"{'ČbaЖ'[n % 4]} work {n:02}" for n in range(23)}
    put(
        gateway,
        *(
            item(n, title=title, issued=str(2000 + int(n) % 5) if n != "7" else "")
            for n, title in titles.items()
        ),
    )
    orders = {}
    for sort in ("relevance", "newest", "oldest", "title", "changed"):
        orders[sort] = [
            one for page in range(1, 8) for one in found(gateway, "work", sort=sort, page=page, size=4)
        ]
        assert sorted(orders[sort]) == sorted(titles)
        assert [stored.local_id for stored in search.all_hits(gateway, Query("work", sort=sort))] == orders[
            sort
        ]
    assert [int(n) % 5 for n in orders["oldest"][:-1]] == sorted(n % 5 for n in range(23) if n != 7)
    assert orders["oldest"][-1] == orders["newest"][-1] == "7"
    assert [titles[n] for n in orders["title"]] == sorted(
        titles.values(), key=lambda one: ("abČЖ".index(one[0]), one)
    )
    assert orders["changed"][0] == "22"


def test_a_change_shows_at_once_with_no_worker(library):
    assert found(library, "dry", within="title") == ["rivers"]
    put(library, item("rivers", title="Wet rivers"), item("new", title="Dry land"))
    assert found(library, "dry", within="title") == ["new"]
    with library.batch() as batch:
        editing.edit(batch, record_key("local", "new"), record(title="Marsh"))
    remove(library, "lakes")
    assert found(library, "dry") == []
    assert found(library, filters={"status": ["edited"]}) == ["new"]
    assert search.search(library, Query()).facets["type"] == {"book": 1}
    with library.store.read() as connection:
        assert not store_search.matching(connection, [store_search.Phrase(("diary",))], 0)


def test_a_large_backlog_is_admitted_and_then_caught_up(gateway, monkeypatch):
    monkeypatch.setattr(indexing, "BATCH_SIZE", 3)
    put(gateway, *(item(str(n)) for n in range(20)))
    results = search.search(gateway, Query("work"))
    assert (results.total, results.behind) == (6, True)
    threads = [threading.Thread(target=search.catch_up, args=[gateway]) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    results = search.search(gateway, Query("work"))
    assert (results.total, results.behind, search.catch_up(gateway)) == (20, False, 0)


def test_a_word_that_becomes_common_still_finds_every_record(gateway, monkeypatch):
    monkeypatch.setattr(common_words, "SAMPLE", 10)
    monkeypatch.setattr(store_search, "BLOCK_BITS", 2)
    put(gateway, item("early", title="Salt"), item("gone", title="Salt"), item("other", title="Sand"))
    assert found(gateway, "salt") == ["gone", "early"]
    put(gateway, *(item(str(n), title=f"Salt n{n}") for n in range(10)))
    search.catch_up(gateway)
    put(gateway, item("late", title="Salt"))
    remove(gateway, "gone")
    assert found(gateway, "salt n3") == ["3"]
    monkeypatch.setattr(store_search, "matching", None)  # from here on, the bitmaps must do
    assert found(gateway, "salt", sort="changed") == ["late", *"9876543210", "early"]


def test_a_slow_search_does_not_hide_newer_records_from_later_ones(library):
    search.catch_up(library)
    with library.store.snapshot() as earlier:
        store_search.state(earlier)
        put(library, item("new", title="Marsh"))
        assert found(library, "lakes") == ["lakes"]
        assert not current_index(library.store, earlier).matching(earlier, [store_search.Phrase(("marsh",))])
    assert found(library, "marsh") == ["new"]


def test_a_search_does_not_wait_for_a_long_write(library, monkeypatch):
    monkeypatch.setattr(indexing, "QUICK_WAIT", 0.01)
    search.catch_up(library)
    remove(library, "lakes")
    with library.store.write():
        results = search.search(library, Query("rivers"))
    assert ([stored.local_id for stored in results.hits], results.behind) == (["rivers"], True)


def test_the_index_is_built_again_when_asked_or_outdated(library, monkeypatch):
    assert found(library, "lakes") == ["lakes"]
    put(library, item("bridge", title="Lakes"))
    assert search.rebuild(library) == 4
    assert found(library, "lakes") == ["bridge", "lakes"]
    monkeypatch.setattr(indexing, "VERSION", indexing.VERSION + 1)
    assert search.catch_up(library) == 4
    assert found(library, "lakes") == ["bridge", "lakes"]


def test_a_merged_work_shows_once(gateway):
    same = {
        "title": "The dry rivers of the south",
        "creator": "Beta, Ana",
        "issued": "2015",
        "doi": "10.5555/1",
    }
    put(
        gateway, item("a", **same), item("alone", title="Southern rivers and how to cross them"), source="one"
    )
    put(gateway, item("b", keyword="karst", **same), source="two")

    def sources(text="rivers", **more):
        return sorted(stored.source for stored in search.search(gateway, Query(text, **more)).hits)

    assert sources() == ["one", "one", "two"]
    merge(gateway)
    assert sources() == [UNION, "one"]
    assert sources("karst", filters={"source": ["one"]}) == [UNION]
    put(gateway, item("c", **same), source="three")
    merge(gateway)
    assert search.search(gateway, Query("rivers")).facets["source"] == {"one": 2, "three": 1, "two": 1}
    assert sources() == [UNION, "one"]
    search.rebuild(gateway)
    assert sources() == [UNION, "one"]
    decisions.separate(gateway, record_key("three", "c"))
    merge(gateway)
    assert sources() == [UNION, "one", "three"]
    remove(gateway, "a", source="one")
    assert sources() == ["one", "three", "two"]
    merge(gateway)
    assert sources() == ["one", "three", "two"]


def test_persons_and_their_works(gateway):
    author = Value("creator", "Alfa, Ana", ids=(Identifier("orcid", ORCID),))
    put(
        gateway,
        item("hers", title="Salt", creator=author),
        item("namesake", title="Sand", creator="Alfa, Ana"),
    )
    assert found(gateway, linked_to=record_key(PEOPLE, ORCID)) == ["hers"]
    assert found(gateway, f"https://orcid.org/{ORCID}") == ["hers"]
    assert found(gateway, '"Ana Alfa"', scope="people") == [ORCID]
    put(gateway, item("own", kind="person", name="Alfa, Ana", orcid=ORCID), source="staff")
    assert found(gateway, "alfa", scope="people") == ["own"]
    assert found(gateway, linked_to=record_key("staff", "own")) == ["hers"]


def test_an_enormous_record_is_indexed(gateway):
    authors = [f"Family{number}, Given" for number in range(3000)]
    abstract = " ".join(f"{number}{'𐐷' * 50}" for number in range(9000))
    put(
        gateway,
        item(
            "big", title="x" * 5000, creator=authors, keyword="last", abstract=abstract, note=abstract[::-1]
        ),
    )
    assert found(gateway, f"author:family2999 keyword:last {'x' * 60}") == ["big"]
