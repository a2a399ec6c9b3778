import csv
from concurrent.futures import ThreadPoolExecutor
from time import sleep

from tests.support.oai import Mirror, RemoteEndpoint
from tests.support.processes import OAIGATEWAY, running, serve, wait_for

COUNT = 1600


def test_fifty_harvesters_during_an_import_get_no_error_and_no_gap(database, tmp_path, monkeypatch):
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
    with (tmp_path / "works.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [("id", "title"), *((number, f"Work {number}") for number in range(COUNT))]
        )
    with (
        serve("--page-size", 300, "--no-worker") as (_, url),
        running(*OAIGATEWAY, "import", "works.csv") as writer,
    ):
        wait_for(
            lambda: writer.poll() is not None or RemoteEndpoint(f"{url}/oai").headers(verb="ListIdentifiers")
        )

        def harvest(_):
            mirror = Mirror(RemoteEndpoint(f"{url}/oai"))
            for _ in range(200):
                if writer.poll() is not None:
                    break
                mirror.update()
                sleep(0.3)
            return len(mirror.update())

        with ThreadPoolExecutor(50) as pool:
            assert list(pool.map(harvest, range(50))) == [COUNT] * 50
        assert writer.wait() == 0
