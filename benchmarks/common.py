"""What the benchmarks share: figures, timed commands, servers and scratch stores."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
OAIGATEWAY = [sys.executable, "-m", "oaigateway"]
POSTGRESQL = os.environ.get("OAIGATEWAY_TEST_POSTGRESQL", "postgresql://127.0.0.1:5432/test")

# A forked child starts with its parent's peak memory, so a small process of its own does the forking.
_LAUNCH = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
open(sys.argv[1], "w").write(f"{time.perf_counter() - began} {usage.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Figure:
    """Ours against a peer's in the same run. With no peer it is a plain measurement."""

    name: str
    ours: float
    peer: float | None
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    peer_name: str = ""

    @property
    def ratio(self) -> float:
        return self.ours / self.peer if self.peer else self.ours

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.ratio >= self.at_least) and (
            self.at_most is None or self.ratio <= self.at_most
        )


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    stdout: str


def _environment(added: Mapping[str, str] | None) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith("OAIGATEWAY_")}
    return kept | {"PYTHONPATH": str(ROOT), "no_proxy": "127.0.0.1"} | dict(added or {})


def measure(argv: Sequence[object], cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Run:
    """Wall time and peak memory of a command that has to succeed."""
    with tempfile.NamedTemporaryFile("r") as result:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCH, result.name, *map(str, argv)],
            cwd=cwd,
            env=_environment(env),
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{argv} ended with status {done.returncode}: {done.stderr[-2000:]}")
        seconds, peak = result.read().split()
    return Run(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024), done.stdout)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def server(
    argv: Sequence[object], port: int, cwd: Path | None = None, env: Mapping[str, str] | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a command, from when it listens on a loopback port until the block ends."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            list(map(str, argv)), cwd=cwd, env=_environment(env), stdout=log, stderr=log
        )
        try:
            deadline = time.monotonic() + 300
            while not _listens(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"{argv} did not start: {log.read().decode()[-2000:]}")
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            process.wait(60)


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="oaigateway-bench-") as folder:
        yield Path(folder)


@contextmanager
def postgresql() -> Iterator[str | None]:
    """The URL of an empty schema, or None where there is no server."""
    import psycopg

    name = f"bench_{uuid.uuid4().hex}"
    try:
        connection = psycopg.connect(POSTGRESQL, autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        print(f"No PostgreSQL at {POSTGRESQL}: its figures are left out.", file=sys.stderr)
        yield None
        return
    with connection:
        connection.execute(f"CREATE SCHEMA {name}")
        try:
            yield f"{POSTGRESQL}{'&' if '?' in POSTGRESQL else '?'}options=-csearch_path%3D{name}"
        finally:
            connection.execute(f"DROP SCHEMA {name} CASCADE")
