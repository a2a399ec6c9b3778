"""The product as real processes."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress

from tests.support.http import free_port
from tests.support.shared import ROOT

OAIGATEWAY = [sys.executable, "-m", "oaigateway"]


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(*argv, port=None, env=None, **options):
    """Yields the process, whose `output()` is what it has printed. It and its children end with the block."""
    with tempfile.NamedTemporaryFile("ab") as log:
        process = subprocess.Popen(
            [str(one) for one in argv],
            stdout=log,
            stderr=log,
            env=env or os.environ | {"PYTHONPATH": str(ROOT)},
            start_new_session=True,
            **options,
        )

        def output():
            with open(log.name, errors="replace") as file:  # noqa: PTH123
                return file.read()

        process.output = output
        try:
            if port:
                wait_for(lambda: process.poll() is not None or listens(port))
                assert process.poll() is None, output()
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def serve(*flags, command="serve"):
    """Yields the process and its address."""
    port = free_port()
    with running(*OAIGATEWAY, command, "--port", port, *flags, port=port) as process:
        yield process, f"http://127.0.0.1:{port}"
