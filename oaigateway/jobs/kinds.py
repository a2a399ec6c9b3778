"""The job functions by kind. Each is imported on first use."""

from __future__ import annotations

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from oaigateway.errors import UsageError
from oaigateway.ingest import rewrite
from oaigateway.jobs.job import Job

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

KINDS = {
    "harvest": "oaigateway.harvest.job:run",
    "merge": "oaigateway.union.job:run",
    "validate": "oaigateway.validate.job:run",
    "rewrite": "oaigateway.jobs.kinds:rewrite_records",
    "import": "oaigateway.web.work.files:import_uploads",
    "convert": "oaigateway.web.work.files:convert_uploads",
    "download": "oaigateway.web.work.files:download_results",
    "check rules": "oaigateway.web.work.rules:check",
    "remove partner": "oaigateway.web.work.partners:remove",
}


def function_of(kind: str) -> Callable[[Gateway, Job], dict[str, Any]]:
    if kind not in KINDS:
        raise UsageError(f"There is no job of the kind '{kind}'. The kinds are: {', '.join(KINDS)}.")
    function: Callable[[Gateway, Job], dict[str, Any]] = resolve_name(KINDS[kind])
    return function


def rewrite_records(gateway: Gateway, job: Job) -> dict[str, Any]:
    done = 0

    def progress(count: int) -> None:
        nonlocal done
        done += count
        job.progress(done)

    return {"moved": rewrite.refresh(gateway, everything=bool(job.arguments.get("full")), progress=progress)}


def after_harvest(gateway: Gateway) -> None:
    """For a harvest that ran outside the queue: merge now, if the settings ask for it."""
    if gateway.settings.union.after_harvest:
        from oaigateway.jobs import queue, runner

        runner.run(gateway, queue.submit(gateway, "merge", {}))
