import json
from pathlib import Path

import pytest

from oaigateway.errors import Error, UsageError
from oaigateway.harvest import health, partners, schedule
from oaigateway.harvest.probe import probe
from oaigateway.jobs import queue
from oaigateway.jobs.worker import Worker
from tests.support.http import free_port
from tests.support.partner import Answer, Partner
from tests.support.records import item, put


def settings(text):
    Path("oaigateway.toml").write_text(text, encoding="utf-8")


def test_an_address_needs_no_settings_and_is_incremental_next_time(cli, partner, fill):
    fill(3)
    result = cli("harvest", f"{partner.url}?verb=Identify", "--json")
    counts = json.loads(result.stdout)
    assert (result.exit_code, counts["added"], counts["repaired"], counts["complete"]) == (0, 3, 0, True)
    name = counts["sources"][0]["source"]
    for arguments in ([f"{partner.url}/"], [name], []):
        partner.heal()
        assert (
            cli("harvest", *arguments).stdout
            == f"{name}: 0 added, 0 updated, 0 unchanged, 0 deleted, 0 rejected\n"
        )
        assert "from" in partner.asked()[0]
    assert json.loads(cli("harvest", name, "--full", "--json").stdout)["unchanged"] == 3


def test_sets_asked_for_in_turn_do_not_remove_each_other(cli, partner):
    for name in "aab":
        partner.put(f"r{len(partner.works)}", sets=[name])
    for arguments in (["--set", "a"], ["--set", "b"], ["--set", "a", "--full"]):
        assert json.loads(cli("harvest", partner.url, *arguments, "--json").stdout)["deleted"] == 0
    del partner.works["r0"]
    assert json.loads(cli("harvest", partner.url, "--set", "a", "--json").stdout)["deleted"] == 1
    assert json.loads(cli("status", "--json").stdout)["records"] == 2


def test_one_failing_source_does_not_stop_the_others(cli, partner, fill):
    fill(3)
    settings(
        f'[sources.dead]\nurl = "http://127.0.0.1:{free_port()}/oai"\n[sources.good]\nurl = "{partner.url}"'
    )
    result = cli("harvest", "--retries", "0", "--json")
    assert (result.exit_code, json.loads(result.stdout)["added"]) == (1, 3)
    assert "Error: dead: 127.0.0.1" in result.stderr
    status = json.loads(cli("status", "--json").stdout)
    assert [(one["name"], one["state"]) for one in status["sources"]] == [("dead", "failed"), ("good", "ok")]
    assert "Connection refused" in cli("status").stdout


def test_a_mistyped_address_does_not_become_a_source(cli):
    assert cli("harvest", f"http://127.0.0.1:{free_port()}/oai", "--retries", "0").exit_code == 1
    assert json.loads(cli("status", "--json").stdout)["sources"] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "nothing to harvest"),
        (["journals"], "no source 'journals'"),
        (["ftp://example.org/oai"], "not a web address"),
        (["--set", "a"], "exactly one"),
        (["http://127.0.0.1:1/oai", "--profile", "nosuch"], "nosuch"),
        (["http://127.0.0.1:1/oai", "--source", "@x"], "cannot name a source"),
    ],
)
def test_wrong_usage(cli, arguments, words):
    result = cli("harvest", *arguments)
    assert (result.exit_code, words in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "keys",
    [
        'url = "example.org"',
        'every = "6h"',
        'url = "http://a.example"\nevery = "often"',
        'password_env = "P"',
    ],
)
def test_wrong_settings(cli, keys):
    settings(f"[sources.p]\n{keys}")
    result = cli("harvest")
    assert (result.exit_code, "[sources.p]" in result.stderr) == (2, True)


def test_secrets_come_from_the_environment_and_are_neither_shown_nor_stored(cli, partner, fill, monkeypatch):
    fill(3)
    settings(
        f'[repository]\nadmin_email = "us@example.org"\n[sources.p]\nurl = "{partner.url}"\n'
        'username = "ana"\npassword_env = "P_WORD"\nheaders_env = { X-Key = "P_KEY" }'
    )
    result = cli("harvest")
    assert (result.exit_code, "P_WORD" in result.stderr, partner.requests) == (2, True, [])
    monkeypatch.setenv("P_WORD", "s3cret-1")
    monkeypatch.setenv("P_KEY", "s3cret-2")
    partner.fail_page(2, Answer(b"Wrong: s3cret-1 s3cret-2 s3cret-3 s3cret-4", 403))
    shown = cli("harvest").output
    sent = partner.environs[0]
    assert (sent["HTTP_X_KEY"], sent["HTTP_FROM"]) == ("s3cret-2", "us@example.org")
    assert "s3cret-1" not in shown
    assert "s3cret-2" not in shown

    partner.heal()
    typed = partner.url.replace("//", "//ana:hidden-1@") + "/b?apikey=hidden-2"
    shown = cli("harvest", typed).output + cli("status", "--json").output
    assert (partner.requests[0]["apikey"], "3 added" in shown, "hidden" in shown) == ("hidden-2", True, False)
    assert not any(b"hidden-" in file.read_bytes() for file in Path().glob("*.db*") if file.is_file())


def test_set_aside_records_are_listed_shown_and_forgotten(cli, partner, fill):
    fill(3)
    partner.put("r2", "One</dc:creator>")
    result = cli("harvest", partner.url, "--source", "p")
    assert (result.exit_code, "oaigateway rejects" in result.stderr) == (3, True)
    [listed] = json.loads(cli("rejects", "--json").stdout)
    assert listed["key"] in cli("rejects", "--source", "p").stdout
    assert cli("rejects", "r2").stdout == cli("rejects", listed["key"]).stdout == partner.works["r2"].record()
    assert cli("rejects", "r1").exit_code == 1
    cli("rejects", "--source", "p", "--forget")
    assert json.loads(cli("rejects", "--json").stdout) == []


def test_status_shows_imported_sources_too(cli, make_gateway):
    put(make_gateway(), item("1"), item("2"), source="shelf")
    [source] = json.loads(cli("status", "--json").stdout)["sources"]
    assert (source["name"], source["state"], source["live"]) == ("shelf", "imported", 2)
    assert cli("status", "shelf").stdout.splitlines()[-1].split() == ["shelf", "imported", "2", "0", "0"]
    assert cli("status", "nosuch").exit_code == 2


def test_status_tells_a_source_that_is_no_longer_harvested_from_an_imported_one(cli, partner, fill):
    fill(1)
    settings(f'[sources.a]\nurl = "{partner.url}"')
    cli("harvest", "a", f"{partner.url}/b")
    settings("")
    cli("partner", "remove", json.loads(cli("status", "--json").stdout)["sources"][0]["name"])
    assert [one["state"] for one in json.loads(cli("status", "--json").stdout)["sources"]] == ["removed"] * 2


def test_due_harvests_only_what_is_due(cli, partner, fill):
    fill(2)
    settings(f'[sources.a]\nurl = "{partner.url}"\nevery = "6h"\n[sources.b]\nurl = "{partner.url}/b"')
    assert cli("harvest", "--due").stdout.startswith("a: 2 added")
    result = cli("harvest", "--due")
    assert (result.exit_code, result.output) == (0, "")


def test_the_schedule_comes_back_sooner_after_a_failure(make_mirror, partner, clock):
    mirror = make_mirror(every="1d")

    def minutes_until_due():
        return round((health.overview(mirror.gateway)[0].next_due - clock()) / 60)

    assert schedule.due_sources(mirror.gateway) == ["p"]
    partner.fault = lambda asked, body: Answer(status=404)
    assert [mirror.harvest().complete or minutes_until_due() for _ in range(3)] == [5, 10, 20]
    partner.heal()
    mirror.harvest()
    assert (minutes_until_due(), schedule.due_sources(mirror.gateway)) == (24 * 60 - 1, [])


def test_the_worker_harvests_a_partner_from_the_console(gateway, partner, fill):
    fill(3)
    partners.add(gateway, "Факултет", url=partner.url, every="1d", prefix="", profile=None, sets=[])
    [name] = schedule.due_sources(gateway)
    job = queue.submit(gateway, "harvest", {"source": name})
    Worker(gateway).run_pending()
    assert (queue.get(gateway, job).state, queue.get(gateway, job).result["added"]) == ("done", 3)

    with pytest.raises(UsageError, match="already"):
        partners.add(gateway, name, url=partner.url)
    with pytest.raises(UsageError, match="never stored"):
        partners.add(gateway, "other", url=partner.url.replace("//", "//ana:pw@"))
    assert partners.remove(gateway, name, delete_records=True) == 3
    assert partners.all_partners(gateway) == {}


def test_probing_an_address(make_gateway, cli):
    with Partner().running() as partner:
        partner.formats |= {"marc": "http://www.loc.gov/MARC21/slim", "x": "urn:example:x"}
        partner.set_names = {"a": "Öl & Gas"}
        found = probe(make_gateway(), f"{partner.url}?verb=Identify")
        assert (found.url, found.name, found.sets) == (
            partner.url,
            "An invented partner",
            [("a", "Öl & Gas")],
        )
        assert [one.readable for one in found.formats] == [True, True, False]
        assert "Öl & Gas" in cli("partner", "probe", partner.url).stdout
        assert cli("partner", "add", "p", partner.url, "--set", "a", "--every", "6h").exit_code == 0
        assert cli("harvest", "--due").stdout.startswith("p: ")
        assert cli("partner", "remove", "p").exit_code == 0
        at = ("/oai/request",)
        partner.fault = lambda asked, body: body if partner.environs[-1]["PATH_INFO"] in at else b"<html>"
        assert probe(make_gateway(), partner.url.removesuffix("oai")).url == f"{partner.url}/request"
        partner.fault = lambda asked, body: b"<html>Welcome</html>"
        with pytest.raises(Error, match="Welcome"):
            probe(make_gateway(), partner.url)
