"""Background jobs: one queue in the store, whoever runs them. Internal."""

from oaigateway.jobs.job import Job, JobInterrupted

__all__ = ["Job", "JobInterrupted"]
