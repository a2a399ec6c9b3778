"""kill -9 and a full disk, during an import, a merge and a migration."""

import csv
import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from oaigateway.store import migrations, records
from tests.support.oai import Endpoint
from tests.support.processes import OAIGATEWAY
from tests.support.shared import ROOT

COUNT = 1200
PREFIXES = ("oai_dc", "marc21", "oai_cerif_openaire")
# The real command, killed just before one of its commits.
KILLED_AT = """
import os, signal, sys
from sqlalchemy import Engine, event
from oaigateway.cli import main

sign, left = sys.argv[1], int(sys.argv[2])

@event.listens_for(Engine, "before_cursor_execute")
def count(connection, cursor, statement, *rest):
    global left
    left -= sign in statement
    if left <= 0 and statement == "COMMIT":
        os.kill(os.getpid(), signal.SIGKILL)

main(sys.argv[3:])
"""


@pytest.fixture(autouse=True)
def works(tmp_path):
    words = [f"{number * 7919:x}x {number * 104729:x}y {number * 1299709:x}z" for number in range(COUNT // 2)]
    rows = [
        (number, words[number // 2], "Alfa, Ana", 2020, f"10.5555/{number // 2}") for number in range(COUNT)
    ]
    with (tmp_path / "works.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("id", "title", "author", "year", "doi"), *rows])


def run(argv, **options):
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([str(one) for one in argv], env=env, capture_output=True, text=True, **options)


def killed(sign, nth, *arguments):
    assert run([sys.executable, "-c", KILLED_AT, sign, nth, *arguments]).returncode == -signal.SIGKILL


def on_a_full_disk(size, *arguments):
    """No file may grow past a size, which is what a program sees of a full disk."""
    limit = (resource.RLIMIT_FSIZE, (size, size))
    result = run([*OAIGATEWAY, *arguments], preexec_fn=lambda: resource.setrlimit(*limit))
    assert result.returncode == 1, result.stderr
    assert "disk" in result.stderr
    assert "Traceback" not in result.stderr


def whole(gateway, view=""):
    """The live records, which every format and the counts have to agree on."""
    if gateway.store.is_sqlite:
        with closing(sqlite3.connect(str(gateway.store))) as connection:
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    served = [
        [
            one.identifier
            for one in Endpoint(gateway, view).headers(prefix, verb="ListIdentifiers")
            if not one.deleted
        ]
        for prefix in PREFIXES
    ]
    assert sorted(served[0]) == sorted(served[1]) == sorted(served[2])
    with gateway.store.read() as connection:
        counts = {source.name: source.live for source in records.sources(connection)}
    assert len(served[0]) == counts.get("@union" if view else "local", 0)
    return len(served[0])


def test_kill_during_migration_import_and_merge(cli, make_gateway, database, monkeypatch):
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
    killed("CREATE TABLE", 1, "status")
    killed("INSERT INTO list_sizes", 2, "import", "works.csv")
    gateway = make_gateway(database=database)
    kept = whole(gateway)
    assert 0 < kept < COUNT
    assert json.loads(cli("import", "works.csv", "--json").stdout)["added"] == COUNT - kept
    killed("INSERT INTO list_sizes", 1, "merge")
    assert whole(gateway, "union") < COUNT // 2
    assert cli("merge").exit_code == 0
    assert (whole(gateway), whole(gateway, "union")) == (COUNT, COUNT // 2)


def test_a_full_disk_during_migration_import_and_merge(cli, make_gateway):
    on_a_full_disk(100_000, "status")
    with closing(sqlite3.connect("oaigateway.db")) as connection:
        assert connection.execute("SELECT * FROM sqlite_master").fetchall() == []
    on_a_full_disk(3_500_000, "import", "works.csv")
    gateway = make_gateway()
    with gateway.store.read() as connection:
        assert migrations.current(connection) == migrations.revisions()[-1]
    assert 0 < whole(gateway) < COUNT
    assert cli("import", "works.csv").exit_code == 0
    gateway.close()
    on_a_full_disk(1_000_000, "merge")
    assert whole(gateway, "union") < COUNT // 2
    assert cli("merge").exit_code == 0
    assert (whole(gateway), whole(gateway, "union")) == (COUNT, COUNT // 2)
