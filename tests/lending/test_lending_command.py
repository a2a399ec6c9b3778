import json
import subprocess
import sys
from pathlib import Path

import pytest

from oaigateway.cli.commands.lending import command
from tests.support.processes import OAIGATEWAY
from tests.support.shared import ROOT

NUMBER = "33700004388761"


def catalogue(record_id, *numbers):
    """An invented PMB export."""
    copies = "".join(f'<f c="995" ind="  "><s c="f">{number}</s></f>' for number in numbers)
    Path("books.xml").write_text(
        f'<unimarc><notice><rs>n</rs><dt>a</dt><bl>m</bl><f c="001">{record_id}</f>'
        f'<f c="200" ind="1 "><s c="a">Salt roads</s></f>{copies}</notice></unimarc>'
    )
    return "books.xml"


@pytest.fixture
def lending(cli):
    """Runs a subcommand that must succeed, and returns its JSON."""
    Path("oaigateway.toml").write_text("[lending]\nenabled = true\n")

    def run(*arguments):
        result = cli("lending", *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return run


@pytest.mark.parametrize("name", sorted(command.commands))
def test_it_says_so_when_it_is_off(cli, name):
    result = cli("lending", name)
    assert result.exit_code == 2
    assert "work only with `[lending] enabled = true`" in result.stderr
    assert cli("lending", name, "--help").exit_code == 0
    assert not Path("oaigateway.db").exists()


def test_the_gateway_does_not_load_it_when_it_is_off():
    script = (
        "import sys; from oaigateway import app, gateway, settings, web;"
        " web.create_app(gateway.Gateway(settings.load_settings(None)));"
        " sys.exit('oaigateway.lending' in sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r}); {script}"], check=True
    )


def test_a_day_at_the_desk_with_a_real_export(cli, lending, corpus):
    assert cli("import", corpus / "unimarc/pmb-8.1-excerpt.pmbxml.xml").exit_code == 0
    assert cli("lending", "add-reader", "Alfa, Ana", "--phone", "555 0100").stdout == "1\n"
    lent = cli("lending", "checkout", NUMBER, "--reader", "1", "--due", "2.1.2020")
    assert lent.stdout.startswith(f"Lent {NUMBER} (Bac en poche") and "days overdue" in lent.stdout
    assert "Alfa, Ana  555 0100  2020-01-02" in cli("lending", "overdue").stdout
    assert "JR SOU      on loan, due 2020-01-02" in cli("lending", "status", NUMBER).stdout
    assert cli("lending", "erase-reader", "1").exit_code == 1
    assert lending("renew", NUMBER)[0]["days_overdue"] == 0
    assert lending("overdue") == []
    assert lending("return", NUMBER)[0]["returned"]
    assert lending("status", NUMBER)[0]["available"]
    assert lending("edit-reader", "1", "--card", "77", "--fee-paid")["phone"] == "555 0100"
    assert "returned 20" in cli("lending", "reader", "77").stdout
    assert len(lending("password", "77")["password"]) > 10
    assert lending("erase-reader", "77") == lending("scrub") == {"complete": True}
    assert lending("readers") == []


def test_other_names_and_partial_success(cli, lending):
    cli("import", catalogue("a", "1", "2"))
    lending("reader", "add", "Alfa, Ana", "--card", "R1")
    result = cli("lending", "lend", "1", "404", "2", "--card", "r1", "--json")
    assert (result.exit_code, [loan["inventory_number"] for loan in json.loads(result.stdout)]) == (
        1,
        ["1", "2"],
    )
    assert "No copy has the inventory number 404" in result.stderr
    lending("check-in", "1")
    assert len(lending("list", "--reader", "R1")) == len(lending("readers", "list")) == 1
    assert cli("lending", "renew", "2", "--due", "tomorrow").exit_code == 2


def test_a_shared_number_is_answered_with_the_options_to_use(cli, lending):
    for source in ("main", "old town"):
        cli("import", catalogue("a", "1"), "--source", source)
    lending("add-reader", "Alfa, Ana")
    refusal = cli("lending", "checkout", "1", "--reader", "1").stderr
    assert "1 --source main " in refusal and "1 --source 'old town' " in refusal
    assert lending("checkout", "1", "--source", "old town", "--reader", "1")[0]["source"] == "old town"


def test_loans_survive_imports_backup_and_restore(cli, lending, database, monkeypatch):
    cli("import", catalogue("a", "1", "2"))
    lending("add-reader", "Ђурић, Ана", "--fee-paid")
    lent = lending("checkout", "1", "2", "--reader", "1")
    assert "1 deleted" in cli("import", catalogue("renumbered", "1"), "--replace").output
    kept, gone = lending("loans")
    assert kept["record"] not in (None, lent[0]["record"]) and gone == lent[1] | {"record": None}
    before = lending("reader", "1")
    assert cli("backup", "copy.db").exit_code == 0
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database if "://" in database else "restored.db")
    assert cli("restore", "copy.db").exit_code == 0
    assert lending("reader", "1") == before
    assert not lending("status", "1")[0]["available"]
    assert len(lending("return", "1", "2")) == 2
    assert len(lending("checkout", "1", "--reader", "1")) == 1


def test_separate_programs_cannot_lend_one_copy_at_once(cli, lending, database, monkeypatch):
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    numbers = [str(number) for number in range(1, 151)]
    cli("import", catalogue("a", *numbers))
    cards = [lending("add-reader", name)["card"] for name in ("Alfa, Ana", "Beta, Bo")]
    clerks = [
        subprocess.Popen(
            [*OAIGATEWAY, "lending", "checkout", *numbers, "--reader", card],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        for card in cards
    ]
    said = "".join(clerk.communicate()[0] for clerk in clerks)
    assert (said.count("Lent "), said.count("already on loan")) == (150, 150)
    assert sorted(loan["inventory_number"] for loan in lending("loans")) == sorted(numbers)
