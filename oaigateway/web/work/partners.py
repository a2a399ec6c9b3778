"""Removing a partner with its records, which can be very many."""

from typing import Any

from oaigateway.gateway import Gateway
from oaigateway.harvest import partners
from oaigateway.jobs.job import Job


def remove(gateway: Gateway, job: Job) -> dict[str, Any]:
    return {"deleted": partners.remove(gateway, job.arguments["source"], delete_records=True)}
