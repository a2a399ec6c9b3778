"""How long `oaigateway --help` takes."""

import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import Figure, measure


def run(scale: float) -> Iterator[Figure]:
    commands = (
        [Path(sys.executable).with_name("oaigateway"), "--help"],
        [sys.executable, "-c", "import click, rich"],
    )
    rounds = [[measure(argv).seconds * 1000 for argv in commands] for _ in range(15)]
    ours, peer = (median(times) for times in zip(*rounds, strict=True))
    yield Figure("oaigateway --help", ours, peer, "ms", at_most=2, peer_name="import click, rich")
