"""Real files, through the real commands."""

import json

import pytest
from lxml import etree

from tests.support.files import imported
from tests.support.shared import manifest


def formats_with_records(rows):
    return [row for row in rows if row["format"].startswith(("oai-pmh ListRecords", "oai-pmh GetRecord"))]


@pytest.mark.parametrize(
    "folder", ["marc21/", "unimarc/", "other/ris/", "other/bibtex/", "other/dspace-csv/"]
)
def test_every_file_gives_its_records_and_they_are_valid(cli, corpus, assert_valid, folder):
    rows = manifest(folder)
    result = json.loads(cli("import", *(corpus / row["file"] for row in rows), "--json").stdout)
    for row, read in zip(rows, result["files"], strict=True):
        rejected = sum(one["file"] == read["name"] for one in result["rejects"])
        assert read["records"] - rejected >= int(row["records"]), row["file"]
    again = json.loads(cli("import", corpus / folder, "--json").stdout)
    assert (again["added"], again["updated"], again["deleted"]) == (0, 0, 0)
    for name in ("oai_dc", "marc21", "cerif"):
        exported = etree.fromstring(cli("export", "--to", name).stdout_bytes)
        assert len(exported) >= result["added"] > 0
        for payload in exported[::5]:
            assert_valid(etree.tostring(payload))


def test_a_catalogue_that_holds_records_twice_keeps_them_all(cli, corpus):
    (row,) = manifest("marc21/marc4j-pride-and-prejudice")
    assert imported(cli, corpus / row["file"])["added"] >= int(row["records"])


def test_saved_responses_of_every_platform(cli, corpus):
    rows = [row for row in formats_with_records(manifest("oai/")) if int(row["bytes"]) < 60_000]
    result = imported(cli, *(corpus / row["file"] for row in rows))
    assert [read["records"] for read in result["files"]] == [int(row["records"]) for row in rows]


def test_tables_of_references(cli, corpus):
    rows = [
        row
        for row in manifest("dedup/")
        if row["file"].endswith(("DBLP2.csv", "stroke/records_pre_merged.csv"))
    ]
    result = cli("convert", *(corpus / row["file"] for row in rows), "--to", "ris")
    assert result.exit_code == 0
    assert result.stdout.count("ER  - ") == sum(int(row["records"]) for row in rows)
