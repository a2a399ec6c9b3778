"""Progress bars for harvests, with rate and time left."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, Task, TaskID, TextColumn, TimeRemainingColumn
from rich.text import Text

from oaigateway.cli.common import printable

if TYPE_CHECKING:
    from oaigateway.store.harvests import Run


class _Count(ProgressColumn):
    def render(self, task: Task) -> Text:
        of = "" if task.total is None else f" of {task.total:,.0f}"
        rate = f", {task.speed:,.0f}/s" if task.speed else ""
        return Text(f"{task.completed:,.0f}{of}{rate}")


class Bars:
    """One for each source that is being harvested."""

    def __init__(self) -> None:
        self._progress = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            _Count(),
            TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._shown: dict[str, tuple[TaskID, int]] = {}
        self._guard = threading.Lock()

    def __enter__(self) -> Self:
        self._progress.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._progress.stop()

    def show(self, run: Run) -> None:
        with self._guard:
            bar, done = self._shown.get(run.source, (None, 0))
            # A new list, or the jump to where an earlier run stopped, says nothing about the rate.
            if bar is None or run.done < done or (not done and run.done):
                if bar is not None:
                    self._progress.remove_task(bar)
                bar = self._progress.add_task(printable(run.source), total=run.total, completed=run.done)
            self._shown[run.source] = (bar, run.done)
            self._progress.update(bar, completed=run.done, total=run.total)

    def remove(self, source: str) -> None:
        with self._guard:
            if source in self._shown:
                self._progress.remove_task(self._shown.pop(source)[0])
