"""Harvesting, crosswalking into three formats and storing, beside Sickle storing nothing.

Both sides are whole commands, start-up included, against the same partner on loopback.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from statistics import median

from benchmarks.common import OAIGATEWAY, Figure, Run, free_port, measure, scratch, server

RECORDS = 50_000
ROUNDS = 3
PARTNERS = 20
LATENCY = 0.1
_SICKLE = """
import sys
from sickle import Sickle
print(sum(1 for url in sys.argv[1:] for _ in Sickle(url).ListRecords(metadataPrefix="oai_dc")))
"""


def _partners(distinct: int, latency: float, ports: list[int]) -> AbstractContextManager[object]:
    return server([sys.executable, "-m", "benchmarks.static_partner", distinct, latency, *ports], ports[-1])


def _ours(folder: Path, arguments: list[str], outcome: str, count: int) -> Run:
    run = measure([*OAIGATEWAY, "harvest", *arguments, "--json"], folder)
    result = json.loads(run.stdout)
    if (result[outcome], result["complete"]) != (count, True):
        raise RuntimeError(f"Expected {count} {outcome}: {result}")
    return run


def _sickle(urls: list[str], count: int) -> Run:
    run = measure([sys.executable, "-c", _SICKLE, *urls])
    if int(run.stdout) != count:
        raise RuntimeError(f"Sickle got {run.stdout} of {count} records")
    return run


def run(scale: float) -> Iterator[Figure]:
    count, port = max(int(RECORDS * scale), 100), free_port()
    peaks = {}
    with _partners(count, 0, [port]):
        for size in (100, 500):
            url = f"http://127.0.0.1:{port}/{count}/{size}"
            peers, firsts, repeats = [], [], []
            for _ in range(ROUNDS):
                peers.append(_sickle([url], count))
                with scratch() as folder:
                    firsts.append(_ours(folder, [url], "added", count))
                    repeats.append(_ours(folder, [url, "--full"], "unchanged", count))
            peaks[size] = firsts[0].peak_bytes
            for name, ours, target in (
                ("Harvest and store", firsts, 0.7),
                ("Repeat with no changes", repeats, 1),
            ):
                rate, peer = (count / median(one.seconds for one in runs) for runs in (ours, peers))
                yield Figure(f"{name}, {size} a page", rate, peer, "records/s", target, peer_name="Sickle")
        with scratch() as folder:
            large = _ours(folder, [f"http://127.0.0.1:{port}/{10 * count}/100"], "added", 10 * count)
    name = f"Memory at {10 * count:,} records"
    yield Figure(
        name, large.peak_bytes / 2**20, peaks[100] / 2**20, "MiB", at_most=1.5, peer_name=f"at {count:,}"
    )
    # With short pages waiting sets the pace. With Omeka S's 50 a page the processor may.
    yield _many_partners(10, max(int(20 * scale), 2), at_least=5)
    yield _many_partners(50, max(int(10 * scale), 2), at_least=None)


def _many_partners(size: int, pages: int, *, at_least: float | None) -> Figure:
    count = size * pages
    ports: list[int] = []
    for _ in range(10 * PARTNERS):
        ports = list(dict.fromkeys([*ports, free_port()]))[:PARTNERS]
    urls = [f"http://127.0.0.1:{port}/{count}/{size}" for port in ports]
    with _partners(count, LATENCY, ports), scratch() as folder:
        peer = _sickle(urls, count * PARTNERS)
        ours = _ours(folder, urls, "added", count * PARTNERS)
    rates = (count * PARTNERS / one.seconds for one in (ours, peer))
    name = f"{PARTNERS} partners with {LATENCY * 1000:.0f} ms of latency, {size} a page"
    return Figure(name, next(rates), next(rates), "records/s", at_least, peer_name="Sickle in turn")
