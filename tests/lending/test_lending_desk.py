import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from oaigateway.lending import days, desk, readers, shelf
from oaigateway.lending.errors import EntryError, LendingError
from oaigateway.store import lending_loans, records
from oaigateway.store.stored import record_key
from oaigateway.union.merging import merge
from tests.support.lending import book, enrol, give_back, is_out, lend
from tests.support.records import put, remove


def test_a_loan_from_check_out_to_return(each_library, clock):
    library = each_library
    ana = enrol(library)
    loan = lend(library, "101", ana)
    assert (loan.title, loan.taken, loan.due) == ("Salt roads", date(2024, 5, 1), date(2024, 5, 22))
    assert (is_out(library, "101"), is_out(library, "102")) == ([True], [False])
    clock.set("2024-05-22T23:59:59Z")
    assert desk.on_loan(library, overdue=True) == (0, [])
    clock.tick()
    total, [line] = desk.on_loan(library, overdue=True)
    assert (total, line.reader, line.loan.days_overdue(days.today(library.store))) == (1, ana, 1)
    assert give_back(library, "101").returned == date(2024, 5, 23)
    assert desk.on_loan(library) == (0, [])
    assert [line.loan.id for line in desk.returned_today(library, 5)] == [loan.id]
    with pytest.raises(LendingError, match="101 is not on loan"):
        give_back(library, "101")
    again = lend(library, "101", enrol(library, "Beta, Bo"))
    with pytest.raises(LendingError, match="already been returned"):
        desk.take_back(library, loan.id)  # a button on a page left open
    assert [line.loan for line in desk.on_loan(library)[1]] == [again]


def test_the_day_is_the_librarys_own(library, ana, clock, time_zone):
    clock.set("2024-05-01T23:30:00Z")
    time_zone("CET-2")
    assert lend(library, "101", ana).taken == date(2024, 5, 2)


def test_renewals(library, ana, clock):
    loan = lend(library, "101", ana)
    for _click in range(2):
        assert desk.renew(library, loan.id, was_due=loan.due).loan.due == date(2024, 6, 12)
    clock.set("2024-07-01T10:00:00Z")
    assert desk.renew(library, loan.id).loan.due == date(2024, 7, 22)
    with pytest.raises(LendingError, match=r"limit of renewals \(2\), and stays due 2024-07-22"):
        desk.renew(library, loan.id)
    assert desk.renew(library, loan.id, date(2024, 9, 1)).loan.due == date(2024, 9, 1)
    with pytest.raises(EntryError, match="before the day it began"):
        desk.renew(library, loan.id, date(2024, 4, 30))


def test_the_limits_in_the_settings(make_library):
    library = make_library({"max_loans": 1, "loan_days": 7, "sources": ["local"]})
    put(library, book("a", "Theirs", "101", "900"), source="partner")
    ana = enrol(library)
    assert lend(library, "101", ana).due == date(2024, 5, 8)
    with pytest.raises(LendingError, match="limit of loans"):
        lend(library, "102", ana)
    with pytest.raises(LendingError, match="belongs to partner"):
        lend(library, "900", ana)


@pytest.mark.parametrize("typed", ["Д-0007", " д-0007\r\n", "D-0007", "d7", "*D 0007*", "\x02Д–０００７\t"])
def test_a_number_as_typed_or_scanned(library, ana, typed):
    assert lend(library, typed, ana).inventory_number == "Д-0007"
    assert give_back(library, typed).inventory_number == "Д-0007"


@pytest.mark.parametrize(
    "typed", ["", " - ", "10", "1010", "1/01", "%", "1_1", "\0", "\udcff", "9" * 100_000], ids=len
)
def test_other_numbers_lend_nothing(each_library, typed):
    with pytest.raises(LendingError, match=r"No copy has|Type or scan") as refusal:
        lend(each_library, typed, enrol(each_library))
    assert len(str(refusal.value)) < 300


def test_copies_that_differ_only_in_zeros_stay_apart(library, ana):
    put(library, book("a", "Salt roads", "101", "0101"))
    assert lend(library, "0101", ana).inventory_number == "0101"
    assert is_out(library, "101") == [False]
    with pytest.raises(LendingError, match="101 is not on loan"):
        give_back(library, "101")
    with pytest.raises(desk.SeveralCopiesError):
        lend(library, "00101", ana)


def test_one_number_in_two_libraries(each_library):
    library = each_library
    put(library, book("a", "Salt roads", "101"), source="branch")
    merge(library)
    ana = enrol(library)
    with pytest.raises(desk.SeveralCopiesError) as refusal:
        lend(library, "101", ana)
    assert [holding.source for holding, _ in refusal.value.choices] == ["branch", "local"]
    lend(library, "101", ana, source="branch")
    assert is_out(library, "101") == [True, False]
    with pytest.raises(desk.SeveralCopiesError):
        lend(library, "101", ana)  # the one in hand may be the one that was never checked in
    with pytest.raises(LendingError, match="not on loan"):
        give_back(library, "101", source="local")
    lend(library, "101", ana, source="local")
    with pytest.raises(desk.SeveralLoansError):
        give_back(library, "101")
    assert give_back(library, "101", source="local").source == "local"
    assert give_back(library, "101").source == "branch"


def test_a_work_catalogued_twice_is_lent_without_a_question(library, ana):
    put(library, book("again", "Salt roads", "101"))
    lend(library, "101", ana)
    assert [is_out(library, "101", record=record_key("local", one)) for one in ("a", "again")] == [[True]] * 2


def test_works_bound_together_are_one_copy(library, ana):
    put(library, book("c", "Bound in", "101"))
    lend(library, "101", ana, record=record_key("local", "c"))
    assert is_out(library, "101") == [True, True]
    with pytest.raises(LendingError, match="already on loan"):
        lend(library, "101", ana, record=record_key("local", "a"))
    assert desk.on_loan(library)[1][0].holding.title == "Bound in"
    assert give_back(library, "101").title == "Bound in"


def test_clerks_cannot_lend_one_copy_at_once(each_library, make_gateway, database, monkeypatch):
    # A gateway each, so that only the database's lock stands between them.
    clerks = [make_gateway(database=database) for _ in range(4)]
    patrons = [enrol(each_library, f"Reader {number}") for number in range(len(clerks))]
    start, add = threading.Barrier(len(clerks)), lending_loans.add

    def add_slowly(connection, loan):
        threading.Event().wait(0.1)  # time for all the others to find the copy free, if they could look
        return add(connection, loan)

    def attempt(clerk, patron):
        start.wait()
        try:
            return lend(clerk, "101", patron).reader_key
        except LendingError as error:
            assert "already on loan" in str(error)

    monkeypatch.setattr(lending_loans, "add", add_slowly)
    with ThreadPoolExecutor(len(clerks)) as pool:
        winners = list(filter(None, pool.map(attempt, clerks, patrons)))
    assert len(winners) == 1
    assert [line.reader.key for line in desk.on_loan(each_library)[1]] == winners


@pytest.mark.parametrize(
    ("source", "successor"),
    [
        ("local", book("b", "Сеобе птица, corrected", "Д-0007")),
        ("local", book("other id", "Retitled too", "д-0007")),
        ("local", book("other id", "Seobe ptica", "D7")),
        ("renamed", book("b", "Сеобе птица", "Д-0007")),
    ],
    ids=["edited", "other id", "number respelled", "other source"],
)
def test_a_loan_follows_its_copy_through_an_import(each_library, source, successor):
    library, number = each_library, successor.record.copies[0].inventory_number
    ana = enrol(library)
    loan = lend(library, "Д-0007", ana)
    remove(library, "b")
    put(library, successor, source=source)
    assert desk.on_loan(library)[1][0].holding.stored.key == record_key(source, successor.id)
    with pytest.raises(LendingError, match="already on loan"):
        lend(library, number, ana)
    assert give_back(library, number).id == loan.id
    assert is_out(library, number) == [False]


def test_a_loan_outlives_its_copy(library, ana):
    loan = lend(library, "101", ana)
    put(library, book("a", "Salt roads", "102"))
    put(library, book("x", "Another library's book", "101"), source="branch")
    assert desk.on_loan(library) == (1, [(loan, ana, None)])
    assert is_out(library, "101") == [False]
    assert desk.renew(library, desk.open_loan(library, desk.Wanted("0101", "local")).id).loan.renewals == 1
    assert give_back(library, "101").title == "Salt roads"


def test_finding_a_copy_reads_only_its_record(make_gateway, database, monkeypatch):
    gateway = make_gateway(database=database)  # lending is off during the import
    put(gateway, *(book(str(number), f"Work {number}", str(number)) for number in range(200)))
    unpacked, unpack = [], records.unpack
    monkeypatch.setattr(records, "unpack", lambda data: unpacked.append(data) or unpack(data))
    with gateway.store.read() as connection:
        assert [holding.title for holding in shelf.Namesakes(connection, "0150").holdings] == ["Work 150"]
    assert len(unpacked) == 1


def test_readers_are_found_by_card_or_name(each_library):
    library = each_library
    djura = enrol(library, "  Ђурић,\tЂура ", card="0041")
    assert (djura.name, enrol(library, "Đurđev, Ana").card) == ("Ђурић, Ђура", "42")
    for text, cards in {
        "41": ["0041"],
        "Đura đuri": ["0041"],
        "ђур": ["42", "0041"],
        "uri": [],
        "%": [],
    }.items():
        assert [reader.card for reader in readers.find(library, text)[1]] == cards, text
    changed = readers.change(library, djura.key, {"card": "X1"}, fee_paid=True)
    assert readers.with_card(library, "x-1") == changed == djura._replace(card="X1", fee_paid=True)


@pytest.mark.parametrize(
    ("details", "reason"),
    [
        ({"name": " "}, "needs a name"),
        ({"card": "r 01"}, "Another reader"),
        ({"card": "--"}, "letters or digits"),
        ({"email": "nobody"}, "not an e-mail"),
        ({"note": "x" * 301}, "up to 300"),
    ],
)
def test_unusable_details_are_refused(library, ana, details, reason):
    with pytest.raises(LendingError, match=reason):
        enrol(library, **details)
    assert readers.find(library) == (1, [ana])


def test_dates():
    assert {days.read_day(text) for text in ("2027-03-01", " 1.3.2027", "01. 03. 2027.")} == {
        date(2027, 3, 1)
    }
    for text in ("3/1/2027", "2027-02-30", "9999-12-31", "soon"):
        with pytest.raises(EntryError):
            days.read_day(text)
