import json
import re
import tomllib

import pytest
from lxml import etree, html

from adapters.building import build_adapter
from oaigateway.jobs import queue
from oaigateway.jobs.worker import Worker
from oaigateway.validate import Report
from oaigateway.validate.catalogue import catalogue
from oaigateway.validate.suggest import remedies
from tests.support.http import free_port
from tests.support.shared import ROOT
from tests.validate.endpoint import Endpoint, items
from tests.validate.server import serving

HOSTILE = '&lt;script&gt;alert("[red]1")&lt;/script&gt;\x9b2J\n]'


@pytest.fixture(scope="module")
def good():
    with serving(Endpoint()) as url:
        yield f"{url}/oai"


@pytest.fixture(scope="module")
def bad():
    edits = [("Invented papers", HOSTILE), ("&amp; sand in Čačak, part 6", "& sand\x1b[2J")]
    with serving(Endpoint(items(type=HOSTILE, creator="A. Alfa; B. Beta"), edits=edits)) as url:
        yield f"{url}/oai"


def test_a_passing_endpoint(cli, good):
    result = cli("validate", good)
    assert result.exit_code == 0 and result.stderr == ""
    assert result.stdout.splitlines()[-1].startswith("Passed: 0 failed, 0 with warnings")
    assert "Schemas are switched off" in result.stdout


def test_a_finding_shows_its_request_excerpt_rule_and_fix(cli, bad):
    result = cli("validate", bad, "--verbose", "--no-interop")
    assert result.exit_code == 1
    block = result.stdout.rpartition("FAIL xml.well-formed")[2].partition("\n\n")[0]
    assert f"Request  {bad}?verb=ListRecords&resumptionToken=" in block
    assert "Salt & sand" in block and "Rule     §3.2" in block and "Fix      Escape" in block
    assert not re.search("[\x1b\x9b]", result.stdout) and "[red]" in result.stdout


def test_json(cli, bad):
    result = cli("validate", bad, "--json", "--suggest", "--no-interop")
    printed = json.loads(result.stdout)
    assert result.exit_code == 1 and printed["passed"] is False
    assert {one["status"] for one in printed["checks"]} == {"pass", "warn", "fail", "skipped"}
    assert all(one["id"] and one["message"] for one in printed["checks"])
    assert printed["repairs"]["A bare & was escaped."] == 1
    assert "split_names" in printed["suggested"]
    assert Report.from_dict(printed).counts == printed["summary"]


def test_files(cli, bad, tmp_path):
    result = cli("validate", bad, "--html", "r.html", "--junit", "r.xml", "--json", "--no-interop")
    counts = json.loads(result.stdout)["summary"]
    suite = etree.parse(tmp_path / "r.xml").find("testsuite")
    assert len(suite.findall("*/failure")) == int(suite.get("failures")) == counts["fail"]
    assert len(suite.findall("*/skipped")) == counts["skipped"] and len(suite) == sum(counts.values())

    page = html.parse(tmp_path / "r.html")
    assert page.xpath("//script | //link | //*[@src or @style]") == []
    assert page.findtext(".//h1").startswith("<script>alert(")
    assert len(page.xpath("//figure[.//rect]")) == 4
    assert len(page.xpath("//article")) == counts["fail"] + counts["warn"]
    assert all(link.startswith(("#", bad)) for link in page.xpath("//@href"))


def test_a_suggestion_is_a_profile_even_with_its_hints_taken_up(cli, bad):
    result = cli("validate", "--suggest", bad, "--profile", "openaire3", "--no-interop")
    assert "Failed:" in result.stderr
    for text, count in ((result.stdout, 1), (result.stdout.replace("    # {", "    {"), 2)):
        profile = tomllib.loads(text)
        assert profile["extends"] == "openaire3" and len(profile["rules"]) >= count
        assert build_adapter(profile).fingerprint


def test_every_remedy_names_real_checks_and_rules():
    known = remedies()
    named = {*known.proxy}.union(*known.profiles.values(), *(one.checks for one in known.rules))
    assert named <= set(catalogue().checks)
    rules = tomllib.loads(f"rules = [{', '.join(one.rule for one in known.rules)}]")
    assert all(build_adapter({"extends": profile, **rules}).fingerprint for profile in known.profiles)


def test_a_dead_address(cli):
    url = f"http://127.0.0.1:{free_port()}/oai"
    result = cli("validate", url)
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith(f"Error: {url} cannot be validated: ") and result.stderr.count("\n") == 1
    assert json.loads(cli("validate", url, "--json").stdout)["checks"][0]["status"] == "fail"


@pytest.mark.parametrize(
    "arguments",
    [
        ["--profile", "nobody"],
        ["--schemas", "nowhere"],
        ["--html", "nowhere/r.html"],
        ["--json", "--junit"],
        ["--suggest", "oaigateway.toml"],
    ],
)
def test_wrong_usage_is_refused_before_any_request(cli, arguments):
    endpoint = Endpoint()
    with serving(endpoint) as url:
        assert cli("validate", url, *arguments).exit_code == 2
    assert endpoint.requests == []


def test_as_a_job(make_gateway, good):
    gateway = make_gateway()
    number = queue.submit(gateway, "validate", {"url": good})
    Worker(gateway).run_pending()
    job = queue.get(gateway, number)
    assert (job.state, job.result["failed"]) == ("done", False)
    assert {name for name, _ in queue.outputs(gateway, number)} == {
        "report.html",
        "report.json",
        "suggested.toml",
    }


def test_the_manual_lists_every_check():
    manual = (ROOT / "docs/validating.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `([a-z0-9]+\.[a-z-]+)` \| ([^|]+) \|$", manual, re.MULTILINE))
    assert rows == {name: one.title for name, one in catalogue().checks.items()}
