"""A harvest as a job of the worker."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from oaigateway.errors import Error
from oaigateway.harvest import partners
from oaigateway.harvest.run import Wishes, harvest

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.jobs.job import Job


def run(gateway: Gateway, job: Job) -> dict[str, Any]:
    wishes = Wishes(
        full=bool(job.arguments.get("full")),
        allow_deletions=bool(job.arguments.get("allow_deletions")),
        on_progress=lambda run: job.progress(run.done, run.total),
    )
    outcome = harvest(gateway, partners.named(gateway, str(job.arguments["source"])), wishes)
    if not outcome.complete:
        raise Error(f"{outcome.source}: {outcome.message}")
    return outcome.as_dict()
