"""Starting one of our modules as a process with the very settings that we have."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import msgspec

from oaigateway.settings import Settings, settings_from


def spare_cores() -> int:
    """None on Windows, which cannot hand a socket to a child."""
    if os.name != "posix":
        return 0
    return (len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1) - 1


def start(
    module: str, settings: Settings, *arguments: str, keep: tuple[int, ...] = ()
) -> subprocess.Popen[bytes]:
    """Its standard input stays open, so the child can tell when we are gone. `keep` are file descriptors."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    environment.pop("PROMETHEUS_MULTIPROC_DIR", None)
    # Not multiprocessing, which would run the calling program's main module again.
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        env=environment,
        pass_fds=keep,
        process_group=0 if os.name == "posix" else None,  # Ctrl-C is for the parent
    )
    assert child.stdin
    child.stdin.write(json.dumps(msgspec.to_builtins(settings)).encode() + b"\n")
    child.stdin.flush()
    return child


def parents_settings() -> Settings:
    """For the child."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    data = json.loads(sys.stdin.buffer.readline() or sys.exit(0))
    return settings_from(data, Path(data.pop("_file")))
