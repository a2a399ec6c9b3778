import json
from statistics import mean

from benchmarks import matching
from oaigateway.jobs import queue
from oaigateway.jobs.worker import Worker
from tests.support.union import add, clusters


def _two_and_a_doubt(gateway):
    add(gateway, "a:1", isbn="86-19-01747-0")
    add(gateway, "b:1", title="Сеобе\x9b", note="Signed")
    add(gateway, "c:1", isbn="86-19-01747-0", issued="1996")


def test_merge_list_explain_and_decide(cli, make_gateway):
    gateway = make_gateway()
    _two_and_a_doubt(gateway)
    early = cli("duplicates", "--json")
    assert (json.loads(early.stdout), "Run `oaigateway merge`" in early.stderr) == ([], True)
    assert "Doubtful pairs: 1" in cli("merge").stdout
    members = [{"source": "a", "id": "1"}, {"source": "b", "id": "1"}]
    assert json.loads(cli("duplicates", "--json").stdout) == [members]
    listed = cli("duplicates").stdout
    assert "a:1  Seobe | Crnjanski, Miloš | Nolit | 1990" in listed
    assert "c:1" in listed
    assert "\x9b" not in listed
    [pair] = json.loads(cli("duplicates", "--doubtful", "--json").stdout)
    assert "different year" in pair["reasons"]

    identifier = listed.splitlines()[0]
    assert "Signed  <- b:1" in cli("duplicates", "--explain", identifier).stdout
    assert json.loads(cli("duplicates", "--explain", "b:1", "--json").stdout)["identifier"] == identifier

    assert cli("duplicates", "--same", identifier, "c:1").exit_code == 0
    assert clusters(gateway) == [["a:1", "b:1", "c:1"]]
    cli("duplicates", "--separate", "b:1")
    assert clusters(gateway) == [["a:1", "c:1"]]
    assert "Decisions: 3." in cli("duplicates", "--decisions").stdout
    cli("duplicates", "--not-same", "a:1", "c:1")
    cli("duplicates", "--forget", "a:1", "b:1")
    assert clusters(gateway) == [["a:1", "b:1"]]
    assert json.loads(cli("merge", "--full", "--json").stdout)["updated"] == 0


def test_wrong_requests_say_what_to_do(cli):
    unknown = cli("duplicates", "--same", "a:1", "nonsense\0")
    assert (unknown.exit_code, "SOURCE:ID" in unknown.stderr) == (1, True)
    assert cli("duplicates", "--doubtful", "--decisions").exit_code == 2
    assert cli("merge").exit_code == 0


def test_the_worker_merges(make_gateway):
    gateway = make_gateway()
    _two_and_a_doubt(gateway)
    job = queue.submit(gateway, "merge", {"full": True})
    Worker(gateway).run_pending()
    assert queue.get(gateway, job).result["merged"] == 1


def _on_own_store(cli, folder, name):
    config = folder / f"{name}.toml"
    config.write_text(f'database = "{name}.db"\n[repository]\nformats = ["oai_dc"]\n')
    return lambda *arguments: cli("--config", config, *arguments).stdout


def test_accuracy_on_dblp_acm(cli, corpus, tmp_path):
    score = matching.dblp_acm(_on_own_store(cli, tmp_path, "pairs"))
    assert score.f1 >= 0.975
    assert score.precision >= 0.985


def test_accuracy_on_the_reviews(cli, corpus, tmp_path):
    assert (
        mean(matching.review(_on_own_store(cli, tmp_path, name), name)[0].f1 for name in matching.REVIEWS)
        >= 0.95
    )
