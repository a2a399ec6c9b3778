import gzip
import threading

import pytest

from oaigateway import accounts, search
from oaigateway.errors import FileError, UsageError
from oaigateway.store.backup import back_up, restore
from tests.support.oai import Endpoint
from tests.support.records import item, put, remove

PREFIXES = ("oai_dc", "marc21", "oai_cerif_openaire")


@pytest.fixture
def filled(make_gateway, tmp_path, clock):
    gateway = make_gateway(database=str(tmp_path / "first.db"), clock=clock, repository={"page_size": 2})
    put(gateway, *(item(str(number), ["a"], title=f"Чачак {number}") for number in range(5)))
    clock.tick(60)
    remove(gateway, "1")
    accounts.create(gateway, "admin", "a long password", "administrator")
    clock.tick(60)
    return gateway


def served(gateway):
    return [Endpoint(gateway).headers(prefix, set="local:a") for prefix in PREFIXES]


def test_a_store_moves_between_databases_unchanged(filled, gateway, make_gateway, tmp_path):
    token = next(Endpoint(filled).pages()).token
    assert back_up(filled.store, tmp_path / "one") == restore(gateway.store, tmp_path / "one") == 4
    back_up(gateway.store, tmp_path / "two")
    (tmp_path / "two.gz").write_bytes(gzip.compress((tmp_path / "two").read_bytes()))
    back = make_gateway(database=str(tmp_path / "third.db"))
    restore(back.store, tmp_path / "two.gz")
    for copy in (gateway, back):
        assert served(copy) == served(filled)
        assert len(Endpoint(copy).ask(verb="ListRecords", resumptionToken=token).headers) == 3
        assert accounts.find(copy, "admin").is_administrator
        assert search.search(copy, search.Query(text="cacak")).total == 4
        assert put(copy, item("new"), item("0", ["a"], title="Чачак 0")).added == 1


def test_a_backup_made_during_writes_is_consistent(gateway, make_gateway, tmp_path):
    done = threading.Event()

    def write():
        for number in range(2000):
            if not done.is_set():
                put(gateway, item(f"{number}a"), item(f"{number}b"))

    put(gateway, item("a"), item("b"))
    writer = threading.Thread(target=write)
    writer.start()
    count = back_up(gateway.store, tmp_path / "backup")
    done.set()
    writer.join()
    copy = make_gateway(database=str(tmp_path / "copy.db"))
    restore(copy.store, tmp_path / "backup")
    assert count % 2 == 0
    assert [len(Endpoint(copy).headers(prefix)) for prefix in PREFIXES] == [count] * 3


def test_a_store_with_content_is_replaced_only_when_asked(filled, gateway, tmp_path):
    back_up(filled.store, tmp_path / "backup")
    put(gateway, item("mine"))
    with pytest.raises(UsageError, match="--replace"):
        restore(gateway.store, tmp_path / "backup")
    assert Endpoint(gateway).titles() == ["Work mine"]
    restore(gateway.store, tmp_path / "backup", replace=True, new_datestamps=True)
    assert len(Endpoint(gateway).titles(from_="2025-01-01")) == 4


@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: b"", lambda data: data[9:]]
)
def test_a_damaged_backup_changes_nothing(filled, tmp_path, damage):
    before, file = served(filled), tmp_path / "backup"
    back_up(filled.store, file)
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(FileError, match="not a whole oaigateway backup"):
        restore(filled.store, file, replace=True)
    assert served(filled) == before


def test_a_backup_replaces_only_a_backup(filled, tmp_path):
    (tmp_path / "thesis.docx").write_text("years of work")
    for name in ("thesis.docx", "first.db"):
        with pytest.raises(UsageError):
            back_up(filled.store, tmp_path / name)
    assert back_up(filled.store, tmp_path / "daily") == back_up(filled.store, tmp_path / "daily") == 4
    assert (tmp_path / "daily").stat().st_mode & 0o077 == 0
