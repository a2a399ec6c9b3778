"""What a job function is given."""

from __future__ import annotations

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from oaigateway.errors import StoreError
from oaigateway.store import Store, jobs

REPORT_EVERY = 0.5  # seconds


class JobInterrupted(BaseException):
    """The worker is stopping, or someone cancelled the job. Like Ctrl-C, it passes `except Exception`."""


class Job:
    def __init__(self, store: Store, row: jobs.JobRow, stopping: threading.Event) -> None:
        self.id = row.id
        self.arguments = row.arguments
        self.user = row.user
        self.stopping = stopping
        self._store = store
        self._reported = 0.0
        self.latest: tuple[int, int | None, str] = (0, None, "")

    def progress(self, done: int, total: int | None = None, message: str = "") -> None:
        """Never call it inside a write transaction."""
        self.latest = (done, total, message)
        if self.stopping.is_set():
            raise JobInterrupted
        if time.monotonic() - self._reported < REPORT_EVERY:
            return
        self._reported = time.monotonic()
        # Progress is not worth waiting for the write lock.
        with suppress(StoreError), self._store.write(timeout=0.1) as connection:
            jobs.report(connection, self.id, *self.latest)
        with self._store.read() as connection:
            row = jobs.get(connection, self.id)
        if row is None or row.cancelling:
            raise JobInterrupted

    @property
    def inputs(self) -> list[str]:
        with self._store.read() as connection:
            return [name for name, _ in jobs.files(connection, self.id, "input")]

    @contextmanager
    def input_file(self, name: str) -> Iterator[Path]:
        with _scratch(name) as path:
            with path.open("wb") as file:
                file.writelines(jobs.read_file(self._store, self.id, "input", name))
            yield path

    @contextmanager
    def output_file(self, name: str) -> Iterator[Path]:
        with _scratch(name) as path:
            yield path
            with path.open("rb") as file, self._store.write() as connection:
                jobs.save_file(connection, self.id, "output", name, file)


@contextmanager
def _scratch(name: str) -> Iterator[Path]:
    """Readers go by a file's ending and name it in messages, so it keeps its name but not its folders."""
    plain = PureWindowsPath(name).name.lstrip(".").encode()[-200:].decode(errors="ignore")
    with tempfile.TemporaryDirectory(prefix="oaigateway-job-") as folder:
        yield Path(folder, plain or "file")
