"""Asking for jobs, and following them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

from oaigateway.store import jobs
from oaigateway.store.jobs import JobRow

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

__all__ = ["JobRow", "cancel", "get", "outputs", "read_output", "recent", "submit", "unfinished"]


def submit(
    gateway: Gateway,
    kind: str,
    arguments: Mapping[str, Any],
    *,
    user: str = "",
    files: Mapping[str, BinaryIO] | None = None,
    once: bool = False,
) -> int:
    """The new job's id. With `once`, that of the same job if it is still waiting or running."""
    with gateway.store.write() as connection:
        for row in jobs.unfinished(connection) if once else ():
            if row.kind == kind and row.arguments == arguments and not row.cancelling:
                return row.id
        job_id = jobs.add(connection, kind, dict(arguments), user, gateway.store.now(connection))
        for name, file in (files or {}).items():
            jobs.save_file(connection, job_id, "input", name, file)
        return job_id


def get(gateway: Gateway, job_id: int) -> JobRow | None:
    with gateway.store.read() as connection:
        return jobs.get(connection, job_id)


def recent(
    gateway: Gateway, limit: int = 50, kind: str | None = None, user: str | None = None
) -> list[JobRow]:
    with gateway.store.read() as connection:
        return jobs.recent(connection, limit, kind, user)


def unfinished(gateway: Gateway) -> list[JobRow]:
    with gateway.store.read() as connection:
        return jobs.unfinished(connection)


def outputs(gateway: Gateway, job_id: int) -> list[tuple[str, int]]:
    with gateway.store.read() as connection:
        return jobs.files(connection, job_id, "output")


def read_output(gateway: Gateway, job_id: int, name: str) -> Iterator[bytes]:
    return jobs.read_file(gateway.store, job_id, "output", name)


def cancel(gateway: Gateway, job_id: int) -> None:
    """A running job stops at its next report of progress."""
    with gateway.store.write() as connection:
        row = jobs.get(connection, job_id)
        if row and row.state == "waiting":
            jobs.finish(connection, job_id, "cancelled", "", {}, gateway.store.now(connection))
        elif row and row.state == "running":
            jobs.ask_to_cancel(connection, job_id)
