"""A store of each released format opens whole."""

import json
import lzma
import shutil

import pytest

from oaigateway import search
from oaigateway.accounts import sign_ins
from oaigateway.gateway import Gateway
from oaigateway.settings import load_settings
from oaigateway.store import migrations
from tests.store.released.make import HERE, PASSWORD, contents, run
from tests.support.oai import Endpoint

FORMATS = sorted(folder.name for folder in HERE.glob("[0-9]*"))


def within(old, new):
    """Later releases may say more, but not less."""
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new


def test_todays_format_has_a_store():
    assert migrations.revisions()[-1] in FORMATS


@pytest.mark.parametrize("name", FORMATS)
def test_a_released_store_opens_whole_and_moves_to_either_database(name, database, tmp_path, monkeypatch):
    expected = json.loads((HERE / name / "expected.json").read_text(encoding="utf-8"))
    shutil.copy(HERE / name / "oaigateway.toml", tmp_path)
    (tmp_path / "oaigateway.db").write_bytes(lzma.decompress((HERE / name / "oaigateway.db.xz").read_bytes()))
    if "://" in database:
        monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
        run("restore oaigateway.db")
    with Gateway(load_settings()) as gateway:
        assert contents(gateway) == {key: expected[key] for key in ("served", "stored")}
        assert len(Endpoint(gateway).ask(verb="ListRecords", resumptionToken=expected["token"]).headers) == 5
        assert sign_ins.verify(gateway, "admin", PASSWORD, "127.0.0.1")
        assert search.search(gateway, search.Query(text="vodenice")).total == 1
        for question, answer in expected["answers"].items():
            assert answer
            assert within(answer, json.loads(run(question))), question
        assert "broken" in run("rejects")
        assert "physics" in run("research commission list")
        run("rewrite")
        run("merge --full")
        assert contents(gateway)["stored"].keys() == expected["stored"].keys()
