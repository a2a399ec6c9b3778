import re
import subprocess

import pytest
import requests
from msgspec import structs

from oaigateway import api
from tests.support.http import serving
from tests.support.partner import Partner
from tests.support.processes import OAIGATEWAY
from tests.support.records import record
from tests.support.shared import ROOT

DOC = (ROOT / "docs/api.md").read_text()
EXAMPLES = re.findall(r"```python\n(.*?)```", DOC, re.DOTALL)


def test_every_public_name_is_documented():
    assert [name for name in api.__all__ if not re.search(rf"[` ]{name}\b", DOC)] == []


def test_the_first_example_runs(capsys):
    exec(EXAMPLES[0], {})
    assert re.fullmatch(r"oai:\S+:Publications/\w+ Mills of the valley\n", capsys.readouterr().out)


def test_the_example_of_a_format_installs_and_converts(tmp_path, monkeypatch):
    (tmp_path / "titles.py").write_text(EXAMPLES[1])
    (info := tmp_path / "titles-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: titles\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[oaigateway.formats]\ntitles = titles:TITLES\n")
    (tmp_path / "a.csv").write_text("id,title\n1,One\n2,Two\n")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{ROOT}")
    assert subprocess.check_output([*OAIGATEWAY, "convert", "a.csv", "--to", "titles"]) == b"One\nTwo\n"


def test_reading_tells_of_what_it_cannot_read(tmp_path):
    good = api.write(record(title="One"), "iso2709")
    (tmp_path / "a.mrc").write_bytes(good + b"00030nam" + b"?" * 21 + b"\x1d" + good)
    errors = []
    assert [one.text("title") for one in api.read("a.mrc", on_error=errors.append)] == ["One", "One"]
    assert len(errors) == 1
    with pytest.raises(api.RecordError, match=r"a\.mrc, record 2"):
        list(api.read("a.mrc"))
    (tmp_path / "b.bin").write_bytes(b"\x00\x01\x02")
    with pytest.raises(api.FileError, match=r"b\.bin"):
        list(api.read("b.bin"))


def test_a_repository_imports_harvests_deletes_and_serves(tmp_path, database):
    (tmp_path / "a.ris").write_bytes(api.write(record(title="From a file"), "ris"))
    with api.Repository(database=database) as repository, Partner(2).running() as partner:
        assert repository.import_files("a.ris", sets=["x"])["added"] == 1
        assert repository.harvest(partner.url)["complete"]
        repository.delete("r1")
        assert [one.text("title") for _, one in repository.records()] == ["From a file", "r2"]
        with serving(repository.wsgi_app()) as url:
            assert "From a file" in requests.get(f"{url}/oai?verb=ListRecords&metadataPrefix=oai_dc").text


def test_a_record_that_was_read_and_changed_is_stored_as_changed(tmp_path):
    (tmp_path / "a.xml").write_bytes(api.write(record(title="Old"), "marc21"))
    [read] = api.read("a.xml")
    with api.Repository() as repository:
        repository.put({"1": read})
        assert (
            repository.put({"1": structs.replace(read, values=[api.Value("title", "New")])})["updated"] == 1
        )
        with pytest.raises(api.UsageError, match="titel"):
            repository.put({"2": api.Record("publication", [api.Value("titel", "A")])})
