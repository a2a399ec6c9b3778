import csv
import gzip
import json
from pathlib import Path

import pytest
from lxml import etree

from crosswalks.model import Link, Record, Value
from oaigateway.files.converting import cite, convert, export, writable_formats
from oaigateway.files.importing import import_files
from oaigateway.files.reading import Reading
from oaigateway.files.selection import from_keys, from_store
from oaigateway.store.stored import record_key
from tests.support.files import dc, imported, oai_record, response, save, titles
from tests.support.records import item, put, record, remove

BOOKS = "id,title,author,year,type,inventory number,shelf mark\n" + "".join(
    f"{n},Сеобе & čaj {n},Ana Alfa,{2000 + n},book,10{n},II-{n}\n" for n in range(5)
)
TITLES = [f"Сеобе & čaj {n}" for n in range(5)]
FOR_WORKS = [
    found.name
    for found in writable_formats()
    if "publication" in found.kinds and (found.scan or found.read_element)
]


@pytest.mark.parametrize("name", FOR_WORKS)
def test_every_format_that_is_written_imports_again(cli, name):
    result = cli("convert", save("books.csv", BOOKS), "--to", name, "-o", "out")
    assert result.exit_code == 0 and "Records: 5 in, 5 out" in result.stderr
    assert not Path("oaigateway.db").exists()
    assert imported(cli, "out")["added"] == 5
    assert titles() == TITLES


@pytest.mark.parametrize("name", FOR_WORKS)
def test_an_empty_export_is_a_file_that_imports(cli, name):
    assert cli("export", "--to", name, "-o", "out").exit_code == 0
    if Path("out").stat().st_size:
        assert imported(cli, "out")["added"] == 0


def test_xml_from_several_files_is_one_document_without_the_deleted(cli):
    save("a.xml", response(oai_record(1, "A"), oai_record(2)))
    result = cli("convert", "a.xml", "-", "--to", "oai_dc", input=dc("B"))
    assert list(etree.fromstring(result.stdout_bytes).itertext("{*}title")) == ["A", "B"]
    assert "3 in, 2 out, 1 marked as deleted" in result.stderr


def test_output_is_cut_by_count_and_by_size(cli):
    save("books.csv", BOOKS)
    cli("convert", "books.csv", "--to", "pmb", "-o", "n.xml.gz", "--max-records", "2")
    parts = sorted(Path().glob("n-*"))
    assert [part.name for part in parts] == ["n-001.xml.gz", "n-002.xml.gz", "n-003.xml.gz"]
    assert [len(etree.fromstring(gzip.decompress(part.read_bytes()))) for part in parts] == [2, 2, 1]
    cli("convert", "books.csv", "--to", "oai_dc", "-o", "s.xml", "--max-size", "1.5kB")
    parts = list(Path().glob("s-*.xml"))
    assert len(parts) > 1 and all(part.stat().st_size <= 1500 for part in parts)
    assert sum(len(etree.parse(part).getroot()) for part in parts) == 5
    again = cli("convert", "books.csv", "--to", "pmb", "-o", "n.xml.gz", "--max-records", "3")
    assert "n-003.xml.gz and any files after it are from an earlier run" in again.stderr
    cli("convert", "books.csv", "--to", "xlsx", "-o", "w.xlsx", "--max-records", "3")
    assert [one["records"] for one in imported(cli, *sorted(Path().glob("w-*")))["files"]] == [3, 2]


def test_output_never_goes_over_an_input_or_the_store(cli):
    Path("link.csv").symlink_to(save("books.csv", BOOKS))
    assert cli("convert", "books.csv", "--to", "ris", "-o", "link.csv").exit_code == 2
    assert cli("report", "table", "books.csv", "-o", "books.csv").exit_code == 2
    imported(cli, "books.csv")
    assert cli("export", "--to", "ris", "-o", "oaigateway.db").exit_code == 2
    assert titles() == TITLES


def test_an_earlier_output_outlives_a_failure_or_an_interruption(cli, tmp_path):
    earlier = save("out.ris", "earlier")
    result = cli("convert", save("cut.xml", f"<records>{dc('A')}"), "--to", "ris", "-o", earlier)
    assert result.exit_code == 1 and "TI  - A" in Path("out.incomplete.ris").read_text()

    def stop(*progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        convert(Reading(save("many.csv", "title\n" + "A\n" * 600), progress=stop), "ris", earlier)
    assert earlier.read_text() == "earlier"
    assert not list(tmp_path.glob(".*"))


def test_a_field_too_long_for_iso_2709_is_refused_by_name_and_reconciled(cli):
    save("a.csv", f"id,title,note,inventory number\n1,A,{'x' * 10_000},11\n2,B,,12||13\n")
    result = cli("convert", "a.csv", "--to", "iso2709", "-o", "a.mrc", "--json")
    account = json.loads(result.stdout)
    assert result.exit_code == 3 and "a.csv, row 2 (1)" in result.stderr and "500" in result.stderr
    assert [account[name] for name in ("records_in", "records_out", "copies_in", "copies_out")] == [
        2,
        1,
        3,
        2,
    ]


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        (["--year", "2001-2002"], "12"),
        (["--year", "2004-"], "4"),
        (["--match", "seobe 3"], "3"),
        (["--type", "thesis"], ""),
        (["--set", "local:new", "--type", "knjiga"], "01234"),
        (["--set", "ne"], ""),
    ],
)
def test_a_selection_is_exported(cli, options, numbers):
    imported(cli, save("books.csv", BOOKS), "--set", "new")
    rows = csv.DictReader(cli("export", "--to", "csv", *options).stdout.splitlines())
    assert "".join(row["title"][-1] for row in rows) == numbers


def test_a_mistyped_source_is_no_empty_export(cli):
    imported(cli, save("books.csv", BOOKS))
    result = cli("export", "--to", "csv", "--source", "locl")
    assert result.exit_code == 2 and "Did you mean 'local'" in result.stderr


def linked_names(gateway, source):
    works = [entry for entry in from_store(gateway, source) if entry.record.kind == "publication"]
    return [entry.context.resolve(entry.record.first("creator")).record.text("name") for entry in works]


@pytest.mark.parametrize("name", ["jsonl", "cerif", "marc21_linked"])
def test_links_of_two_sources_survive_export_conversion_and_import(gateway, name):
    for source, who in (("a", "Alfa, Ana"), ("b", "Beta, Boris")):
        person = item("p")
        person.record = Record("person", [Value("name", who), Value("gender", "f")])
        put(
            gateway,
            item("w", title=source, creator=Value("creator", who, link=Link("person", "p"))),
            person,
            source=source,
        )
    put(gateway, item("gone"), source="a")
    remove(gateway, "gone", source="a")
    assert export(from_store(gateway), name, "all").written == 4
    assert convert(Reading("all"), "cerif", "again").written == 4
    for file in ("all", "again"):
        assert import_files(gateway, Reading(file), file)["added"] == 4
        assert linked_names(gateway, file) == ["Alfa, Ana", "Beta, Boris"]
        assert not any(entry.derived for entry in from_store(gateway, file))


def test_chosen_records_come_in_the_order_asked(gateway):
    put(gateway, item("1"), item("2"))
    keys = [f"Publications/{record_key('local', '2')}", "no\0such", record_key("local", "1")]
    assert [entry.record.text("title") for entry in from_keys(gateway, keys)] == ["Work 2", "Work 1"]


def test_one_record_is_cited_as_a_whole_file():
    assert cite(record(title="Salt", type="book"), "ris") == b"TY  - BOOK\r\nTI  - Salt\r\nER  - \r\n\r\n"


def test_a_dos_catalogue_reaches_pmb_with_every_copy(cli):
    notices = "".join(
        f"<notice><f c='001'>{n}</f><f c='200' ind='1 '><s c='a'>Čačak & đačke šume</s><s c='e'></s></f>"
        f"<f c='990' ind='  '><s c='a'>Ž-{n}</s></f><f c='991' ind='  '><s c='b'>70{n}</s></f>"
        "<f c='999' ind='  '><s c='z'>local</s></f></notice>\r\n"
        for n in range(3)
    )
    result = cli("convert", save("pergam.txt", notices.encode("cp852")), "--to", "pmb")
    catalogue = etree.fromstring(result.stdout_bytes)
    assert catalogue.xpath("//f[@c='200']/s/text()") == ["Čačak & đačke šume"] * 3
    assert catalogue.xpath("//f[@c='996']/s[@c='f']/text()") == ["700", "701", "702"]
    assert catalogue.xpath("//f[@c='996']/s[@c='k']/text()") == ["Ž-0", "Ž-1", "Ž-2"]
    assert "Copies: 3 in, 3 out." in result.stderr and "999$z (3)" in result.stderr
