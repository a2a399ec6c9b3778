"""`python -m tests.store.released.make`: adds a store of invented records in today's format.

Run it once for each released format. A store that is here already is never written again.
"""

import json
import lzma
import os
import sqlite3
import tempfile
from contextlib import chdir, closing
from pathlib import Path

from click.testing import CliRunner

from crosswalks.model import Value
from oaigateway.cli import main
from oaigateway.demo import samples
from oaigateway.gateway import Gateway
from oaigateway.ingest import editing
from oaigateway.ingest.intake import Intake
from oaigateway.settings import load_settings
from oaigateway.store import migrations, records
from oaigateway.store.stored import record_key
from tests.support.oai import Endpoint
from tests.support.partner import Partner

HERE = Path(__file__).resolve().parent
PASSWORD = "an invented password"
SETTINGS = """
[repository]
page_size = 5
[endpoints.open]
formats = ["oai_dc", "dim"]
include = { access = "openAccess" }
[lending]
enabled = true
"""
FEEDS = [("", "oai_dc"), ("", "marc21"), ("", "oai_cerif_openaire"), ("open", "dim"), ("union", "oai_dc")]
QUESTIONS = ["lending loans --json", "duplicates --json", "duplicates --decisions --json", "jobs --json"]


def run(line, **options):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False, **options)
    assert result.exit_code in (0, 3), result.output
    return result.stdout


def contents(gateway):
    """What has to be found again, in a form that does not depend on how crosswalks write."""
    served = {
        f"{view}/{prefix}": [list(header[:4]) for header in Endpoint(gateway, view).headers(prefix)]
        for view, prefix in FEEDS
    }
    stored = {
        one.key: [
            one.state,
            one.verified,
            [[value.term, value.text] for value in one.record.values],
            [[copy.inventory_number, copy.shelf_mark] for copy in one.record.copies],
            one.record.original and one.record.original.data.decode(),
        ]
        for batch in records.walk(gateway.store, live_only=False)
        for one in batch
    }
    return {"served": served, "stored": stored}


def fill():
    Path("oaigateway.toml").write_text(SETTINGS)
    with Gateway(load_settings()) as gateway:
        Intake(gateway, "library").add(samples.items("library"))
        Intake(gateway, "journals", profile="generic").add(samples.items("partner"))
        with gateway.batch() as batch:
            old = records.get(batch.connection, record_key("library", "1")).record
            old.values.append(Value("note", "Added by hand"))
            editing.verify(batch, editing.edit(batch, record_key("library", "1"), old).key)
    run("import - --source books", input=run("export --source library --to marc21"))
    with Partner(3).running() as partner:
        partner.put("broken", payload=" ")
        partner.delete("r3")
        run(f"harvest {partner.url} --source partner")
    run("delete 6 --source journals")
    run("merge")
    run("duplicates --not-same library:4 journals:2")
    run("user add admin --role administrator", input=PASSWORD)
    run("lending add-reader Invented --card 1001")
    run("lending checkout D-0001 --reader 1001 --source library --due 2099-01-01")
    run("research commission add physics --area natural")
    run("jobs add merge")
    run("worker --once")


if __name__ == "__main__":
    os.environ.pop("OAIGATEWAY_DATABASE", None)
    (target := HERE / migrations.revisions()[-1]).mkdir()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        fill()
        with Gateway(load_settings()) as gateway:
            expected = contents(gateway) | {"token": next(Endpoint(gateway).pages()).token}
        expected["answers"] = {question: json.loads(run(question)) for question in QUESTIONS}
        with closing(sqlite3.connect("oaigateway.db")) as connection:
            connection.execute("VACUUM")
        (target / "oaigateway.db.xz").write_bytes(lzma.compress(Path("oaigateway.db").read_bytes()))
    (target / "oaigateway.toml").write_text(SETTINGS.lstrip())
    (target / "expected.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n", encoding="utf-8")
