"""Page time at 1,000,000 records against a first page at 50,000, on both databases; and memory of serving.

The stores hold oai_dc alone and have no search index, which saves time and disk and changes no query.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from statistics import median

from benchmarks import records
from benchmarks.common import Figure, free_port, postgresql, scratch, server
from benchmarks.walking import FIRST_PAGE, Walker, peak_memory
from crosswalks.model import Item, Original
from oaigateway.gateway import Gateway
from oaigateway.ingest.intake import Intake
from oaigateway.ingest.rewrite import refresh
from oaigateway.settings import Settings, settings_from
from oaigateway.store.sql import chunks

START = datetime(2024, 1, 1, tzinfo=UTC).timestamp()
YEAR = 365 * 24 * 3600
REQUESTS = 200
SETTINGS = '[repository]\nformats = ["oai_dc"]\n[server]\nbackground_worker = false\n'


def _settings(database: str, folder: Path) -> Settings:
    return settings_from({"database": database, "repository": {"formats": ["oai_dc"]}}, folder / "none")


def _fill(settings: Settings, count: int) -> None:
    """Records arrive evenly over a year. 500 of them, spread evenly, are in the set `narrow`."""
    payloads = [records.dublin_core(number) for number in range(2000)]
    now = START
    with Gateway(settings, clock=lambda: now) as gateway:
        refresh(gateway)
        intake = Intake(gateway, "bench")
        for numbers in chunks(range(count), 500):
            now = START + YEAR * numbers[0] / count
            intake.add(
                [
                    Item(
                        id=str(number),
                        original=Original("oai_dc", payloads[number % len(payloads)]),
                        sets=(f"s{number % 20}" if number % max(1, count // 500) else "narrow",),
                    )
                    for number in numbers
                ]
            )


def _serve(running: ExitStack, folder: Path, database: str) -> tuple[Walker, int]:
    port = free_port()
    argv = [sys.executable, "-m", "gunicorn", "--threads=4", "--keep-alive=600", f"--bind=127.0.0.1:{port}"]
    started = server([*argv, "wsgi:application"], port, folder, {"OAIGATEWAY_DATABASE": database})
    return Walker(port), running.enter_context(started).pid


def _compare(folder: Path, name: str, small: str, large: str, count: int) -> Iterator[Figure]:
    _fill(_settings(small, folder), count // 20)
    _fill(_settings(large, folder), count)
    with ExitStack() as running:
        (near, near_pid), (far, far_pid) = _serve(running, folder, small), _serve(running, folder, large)
        near.walk(count // 20, count=True)
        _, last_page = far.walk(count, count=True)
        day = time.strftime("%Y-%m-%d", time.gmtime(START + YEAR * (count // 1000 * 500) / count))
        queries = {
            "the last page": last_page,
            "a narrow set": f"{FIRST_PAGE}&set=bench:narrow",
            "a one-day window": f"{FIRST_PAGE}&from={day}&until={day}",
        }
        for label, query in queries.items():
            pairs = [(_milliseconds(far, query), _milliseconds(near, FIRST_PAGE)) for _ in range(REQUESTS)]
            ours, base = (median(times) for times in zip(*pairs, strict=True))
            yield Figure(f"{name}, {label}", ours, base, "ms", at_most=1.5, peer_name="first page at 1/20")
        if sys.platform == "linux":
            ours, base = peak_memory(far_pid) / 2**20, peak_memory(near_pid) / 2**20
            yield Figure(f"{name}, memory of serving", ours, base, "MB", at_most=1.5, peer_name="at 1/20")


def _milliseconds(walker: Walker, query: str) -> float:
    began = time.perf_counter()
    body = walker.get(query)
    took = time.perf_counter() - began
    if body.count(b"<record>") != 100:
        raise RuntimeError(f"{query} did not give a full page.")
    return took * 1000


def run(scale: float) -> Iterator[Figure]:
    count = max(1, round(500 * scale)) * 2000
    with scratch() as folder:
        (folder / "oaigateway.toml").write_text(SETTINGS)
        yield from _compare(folder, "SQLite", str(folder / "small.db"), str(folder / "large.db"), count)
    with scratch() as folder, postgresql() as small, postgresql() as large:
        (folder / "oaigateway.toml").write_text(SETTINGS)
        if small and large:
            yield from _compare(folder, "PostgreSQL", small, large, count)
