"""Whole ListRecords walks of 50,000 records, beside oai-repo and oaipmh 4. Also disk use."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks import records
from benchmarks.common import OAIGATEWAY, Figure, free_port, scratch, server
from benchmarks.peer_servers import PEERS
from benchmarks.walking import Walker
from oaigateway import search
from oaigateway.gateway import Gateway
from oaigateway.settings import settings_from

ROUNDS = 5
TARGETS = {100: 5, 500: 10}
GZIP_TARGET = 3


def run(scale: float) -> Iterator[Figure]:
    count = int(50_000 * scale)
    with scratch() as folder:
        store = folder / "oaigateway.db"
        sizes = []
        with Gateway(settings_from({}, folder / "oaigateway.toml")) as gateway:
            for step in (lambda: records.fill(gateway, count), lambda: search.catch_up(gateway)):
                step()
                gateway.close()
                sizes.append(store.stat().st_size / count)
        yield Figure("Disk, the original and three formats", sizes[0], None, "bytes a record")
        yield Figure("Disk, the search index", sizes[1] - sizes[0], None, "bytes a record")
        (folder / "payloads").write_bytes(b"\n".join(map(records.dublin_core, range(count))))
        for page_size in TARGETS:
            yield from _compare(folder, count, page_size)


def _compare(folder: Path, count: int, page_size: int) -> Iterator[Figure]:
    with ExitStack() as running:
        ports = {}
        for name in ("ours", *PEERS):
            port = ports[name] = free_port()
            ours = [*OAIGATEWAY, "serve", "--workers=1", "--no-worker", f"--page-size={page_size}", "--port"]
            peer = [sys.executable, "-m", "benchmarks.peer_servers", name, "payloads", page_size]
            running.enter_context(server([*(ours if name == "ours" else peer), port], port, folder))
            Walker(port).walk(count, count=True)
        for gzip in (False, True):
            rounds = [
                {name: count / Walker(port, gzip=gzip).walk(count)[0] for name, port in ports.items()}
                for _ in range(ROUNDS)
            ]
            rates = {name: median(one[name] for one in rounds) for name in ports}
            best = max(PEERS, key=lambda name: rates[name])
            label = f"Walk, {page_size} a page{', gzip' if gzip else ''}"
            target = GZIP_TARGET if gzip else TARGETS[page_size]
            yield Figure(label, rates["ours"], rates[best], "records/s", at_least=target, peer_name=best)
            if best != "oai-repo":
                yield Figure(label, rates["ours"], rates["oai-repo"], "records/s", peer_name="oai-repo")
