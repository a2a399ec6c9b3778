import gzip

import pytest

from oaigateway.files import inputs
from oaigateway.files.importing import import_files
from oaigateway.files.reading import Reading
from oaigateway.gateway import Gateway
from oaigateway.settings import load_settings
from oaigateway.store import feeds, records, rejects
from tests.support.files import counts, dc, imported, oai_record, response, save, stored, titles

BOOKS = "id,title,author\n1,Salt,Ana Alfa\n2,Sand,Boris Beta\n3,Stone,Cveta Gama\n"


def test_a_saved_response_keeps_sets_deletions_and_provenance(cli):
    save("pages/1.xml", response(oai_record(1, "Salt & Sand", sets=["art"]), oai_record(2)))
    save(
        "pages/sets.xml",
        response("<set><setSpec>art</setSpec><setName>Fine arts</setName></set>", verb="ListSets"),
    )
    save("pages/README.md", "Saved in June.")
    result = imported(cli, "pages", "--set", "old")
    assert (counts(result), result["repaired"], result["complete"]) == ({"added": 1, "deleted": 1}, 1, True)
    work = stored()["oai:x:1"]
    assert (work.source, work.content.sets, work.record.text("title")) == (
        "local",
        ("art", "old"),
        "Salt & Sand",
    )
    assert work.content.provenance.base_url == "https://one.example.org/oai"
    with Gateway(load_settings(None)) as gateway, gateway.store.read() as connection:
        assert ("local:art", "Fine arts") in feeds.sets_in_use(connection, "", "", 100)


def test_gzip_is_told_by_its_bytes_also_on_standard_input(cli):
    assert imported(cli, "-", input=gzip.compress(BOOKS.encode()))["added"] == 3
    assert counts(imported(cli, save("books.dat", gzip.compress(BOOKS.encode())))) == {"unchanged": 3}


def test_gzip_that_expands_too_far_is_refused(cli, monkeypatch):
    monkeypatch.setattr(inputs, "FREE_EXPANSION", 1 << 20)
    result = imported(cli, save("big.gz", gzip.compress(b"title\n" + b" " * (4 << 20))), status=1)
    assert "limit" in result["problems"][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Dear colleague, here is nothing.", "format is not known"),
        (b"%PDF-1.7", "PDF"),
        ("", "empty"),
        ("<html><body>Error<br></body></html>", "web page"),
        ("<invoice><sum>3</sum></invoice>", "no records of a known format"),
        (response().replace("<ListRecords></ListRecords>", '<error code="badVerb"/>'), "badVerb"),
    ],
)
def test_a_file_with_no_records_says_what_it_is_and_the_next_is_read(cli, content, message):
    result = cli("import", save("odd", content), save("books.csv", BOOKS))
    assert result.exit_code == 1
    assert "Error: odd: " in result.stderr and message in result.stderr
    assert "3 added" in result.stdout and "incomplete" in result.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.csv"],
        ["b.csv", "--format", "csw"],
        ["b.csv", "--encoding", "nil"],
        ["b.csv", "--column", "x"],
    ],
)
def test_wrong_usage_makes_no_store(cli, tmp_path, arguments):
    save("b.csv", BOOKS)
    assert cli("import", *arguments).exit_code == 2
    assert not (tmp_path / "oaigateway.db").exists()


def test_a_bad_record_is_rejected_alone_with_its_place_and_bytes(cli):
    result = cli("import", save("a.xml", f"<records>{dc('A')}{dc('B</dc:date>')}{dc('C & D')}</records>"))
    assert result.exit_code == 3
    assert "Rejected: a.xml, record 2: The XML is not well-formed" in result.stderr
    assert titles() == ["A", "C & D"]
    with Gateway(load_settings(None)) as gateway, gateway.store.read() as connection:
        assert b"B</dc:date>" in rejects.data(connection, rejects.listing(connection)[0].key)


@pytest.mark.parametrize(
    "content",
    [
        dc("Čaj"),
        f"<a><!-- {dc('No')} --><b>{dc('Čaj')}</b></a>".encode("utf-16"),
        f'<?xml version="1.0" encoding="windows-1250"?>{dc("Čaj")}'.encode("cp1250"),
        '<all xmlns:dc="http://purl.org/dc/elements/1.1/"><book><no>1</no><dc:title>Čaj</dc:title></book></all>',
        f"<Records>{oai_record(1, 'Čaj')}{oai_record(2)}</Records>",
    ],
)
def test_xml_records_are_found_under_any_wrapper(cli, content):
    imported(cli, save("a.xml", content))
    assert titles() == ["Čaj"]


def test_no_entity_is_loaded(cli, tmp_path):
    secret = save(tmp_path / "secret.txt", "hidden")
    imported(cli, save("a.xml", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{secret.as_uri()}">]><a>{dc("x &e;")}</a>'))
    assert titles() == ["x &e;"]


def test_replace_deletes_what_the_source_no_longer_has(gateway):
    import_files(gateway, Reading(save("b.csv", BOOKS)), "other")
    import_files(gateway, Reading("b.csv"))
    result = import_files(
        gateway, Reading(save("b.csv", BOOKS.replace("2,Sand,Boris Beta\n", ""))), replace=True
    )
    assert counts(result) == {"unchanged": 2, "deleted": 1}
    with gateway.store.read() as connection:
        assert [(row.name, row.live) for row in records.sources(connection)] == [("local", 2), ("other", 3)]


@pytest.mark.parametrize(
    "content",
    [
        response(oai_record(1, "A"), oai_record(2, "B"))[:-90],
        f"<records>{dc('A')}",
        gzip.compress(BOOKS.encode())[:-20],
        "id,title,author\n",
        "id,title,author\n1,Salt,Ana Alfa\n2,Sand, and more,Boris Beta\n",
        "TY  - BOOK\nTI  - A\n",
        "id,title,author\n1,Salt,Ana Alfa\n7,Sa",
        "nothing known",
    ],
)
def test_replace_deletes_nothing_after_a_doubtful_read(cli, content):
    imported(cli, save("books.csv", BOOKS))
    result = imported(cli, save("new", content), "--replace", status=1)
    assert (result["deleted"], result["complete"]) == (0, False)
    assert "Nothing was deleted" in result["problems"][-1]
    assert {"1", "2", "3"} <= stored().keys()


def test_replace_keeps_a_rejected_record_whose_id_is_known(cli):
    imported(cli, save("books.csv", BOOKS))
    result = imported(
        cli, save("books.csv", "id,title,author\n1,Salt,Ana Alfa\n2,,\n"), "--replace", status=3
    )
    assert counts(result) == {"unchanged": 1, "rejected": 1, "deleted": 1}
    assert titles() == ["Salt", "Sand"]
