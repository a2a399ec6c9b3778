"""The `merge` job."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from oaigateway.union.merging import merge

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.jobs import Job


def run(gateway: Gateway, job: Job) -> dict[str, Any]:
    return merge(
        gateway,
        full=bool(job.arguments.get("full")),
        progress=lambda step, done, total: job.progress(done, total or None, step),
    ).as_dict()
