import json

import click

from oaigateway.cli import main
from oaigateway.store import audit
from tests.support.oai import Endpoint, identifier_of
from tests.support.records import item, put


def test_init_writes_settings_that_load_and_never_overwrites(cli, tmp_path):
    assert cli("init").exit_code == 0
    assert cli("status").exit_code == 0
    (tmp_path / "oaigateway.toml").write_text("# mine")
    assert cli("init").exit_code == 2
    assert (tmp_path / "oaigateway.toml").read_text() == "# mine"


def test_wrong_settings_are_status_2_and_no_traceback(cli, tmp_path):
    (tmp_path / "site.toml").write_text("[repositry]")
    result = cli("--config", "site.toml", "status")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "'repository'" in result.stderr


def test_delete_takes_our_identifier_or_the_sources(cli, make_gateway):
    gateway = make_gateway()
    put(gateway, item("1"), item("2"), item("3"), item("4"))
    put(gateway, item("3"), source="other")
    result = cli("delete", identifier_of(gateway, "1"), "unknown", "2", "3")
    assert (result.exit_code, result.stdout) == (1, "2 deleted\n")
    assert "no record unknown" in result.stderr
    assert "local, other" in result.stderr
    assert cli("delete", "3", "--source", "other").exit_code == 0
    assert [header.deleted for header in Endpoint(gateway).headers()] == [False, False, True, True, True]
    assert cli("delete", "--undo", "2").stdout == "1 restored\n"
    assert Endpoint(gateway).titles() == ["Work 3", "Work 4", "Work 2"]
    with gateway.store.read() as connection:
        assert [one.action for one in audit.listing(connection)] == ["restored", *["deleted"] * 3]


def test_backup_and_restore_move_a_store(cli, make_gateway, postgresql_url):
    first = make_gateway()
    put(first, item("1"))
    assert cli("backup", "monday.backup").exit_code == 0
    assert cli("restore", "monday.backup").exit_code == 2
    assert cli("restore", "monday.backup", env={"OAIGATEWAY_DATABASE": postgresql_url}).exit_code == 0
    assert Endpoint(make_gateway(database=postgresql_url)).headers() == Endpoint(first).headers()


def test_jobs_are_added_cancelled_and_run(cli):
    assert [cli("jobs", "add", kind).stdout for kind in ("rewrite", "merge", "merge")] == [
        "1\n",
        "2\n",
        "2\n",
    ]
    assert cli("jobs", "add", "harvest", "unknown").exit_code == 2
    assert cli("jobs", "cancel", 2).exit_code == 0
    assert cli("worker", "--once").exit_code == 0
    assert [job["state"] for job in json.loads(cli("jobs", "--json").stdout)] == ["cancelled", "done"]


def test_every_command_has_help_with_an_example(cli):
    for name in main.list_commands(click.Context(main)):
        assert f"oaigateway {name}" in cli(name, "--help").stdout.partition("\n")[2], name
