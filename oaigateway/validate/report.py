"""The result of a validation. Its fields are the JSON output."""

from __future__ import annotations

from typing import Any, Literal

import msgspec
from msgspec import Struct

from oaigateway.validate.catalogue import catalogue, group_of

Status = Literal["pass", "warn", "fail", "skipped"]
STATUSES: tuple[Status, ...] = ("fail", "warn", "pass", "skipped")


class Finding(Struct, frozen=True, kw_only=True):
    status: Status
    message: str
    # An address for GET, a curl command for anything else.
    request: str
    excerpt: str
    identifier: str = ""


class Check(Struct, kw_only=True):
    id: str
    status: Status
    message: str
    title: str
    rule: str
    fix: str
    # Those of the first finding.
    request: str = ""
    excerpt: str = ""
    # How many findings there were; `findings` has the first few.
    count: int = 0
    findings: list[Finding] = []


class Harvest(Struct, kw_only=True):
    """What a harvester of the whole list gets."""

    prefix: str = ""
    records: int = 0
    deleted: int = 0
    unreadable: int = 0
    announced: int | None = None
    complete: bool = False
    page_seconds: list[float] = []


class Quality(Struct, kw_only=True):
    """Counts of records, out of `records` works."""

    records: int = 0
    fields: dict[str, int] = {}
    types: dict[str, int] = {}
    unmapped_types: dict[str, int] = {}
    years: dict[str, int] = {}


class Report(Struct, kw_only=True):
    url: str
    profile: str
    full: bool
    started: str
    repository: str = ""
    seconds: float = 0
    requests: int = 0
    harvest: Harvest = msgspec.field(default_factory=Harvest)
    quality: Quality = msgspec.field(default_factory=Quality)
    # Each kind of repair that reading the responses took, and how often.
    repairs: dict[str, int] = {}
    checks: list[Check] = []

    def __getitem__(self, check: str) -> Check:
        return {one.id: one for one in self.checks}[check]

    @property
    def counts(self) -> dict[Status, int]:
        return {status: sum(one.status == status for one in self.checks) for status in STATUSES}

    @property
    def failed(self) -> bool:
        return self.counts["fail"] > 0

    @property
    def verdict(self) -> str:
        counts = self.counts
        return (
            f"{'Failed' if self.failed else 'Passed'}: {counts['fail']} failed,"
            f" {counts['warn']} with warnings, {counts['pass']} passed, {counts['skipped']} skipped."
        )

    @property
    def outcome(self) -> str:
        """What an aggregator gets, in a sentence or two."""
        harvest = self.harvest
        if not harvest.page_seconds:
            return "An aggregator gets no records."
        got = f"{harvest.records:,} live and {harvest.deleted:,} deleted records in {harvest.prefix}"
        if harvest.unreadable:
            got += f", and {harvest.unreadable:,} that cannot be read"
        if harvest.announced not in (None, harvest.records + harvest.deleted + harvest.unreadable):
            got += f", of {harvest.announced:,} announced"
        if harvest.complete:
            return f"A whole harvest gives {got}."
        if self.full or any(
            self[one].status == "fail" for one in ("paging.next-page", "paging.ends", "run.complete")
        ):
            return f"The harvest did not reach the end of the list. Until then it gave {got}."
        return f"A sample was examined: {got}. A full validation examines them all."

    def groups(self) -> list[tuple[str, list[Check]]]:
        grouped: dict[str, list[Check]] = {}
        for check in self.checks:
            grouped.setdefault(catalogue().groups[group_of(check.id)], []).append(check)
        return list(grouped.items())

    def problems(self) -> list[Check]:
        """Failures first, then warnings."""
        return [one for status in ("fail", "warn") for one in self.checks if one.status == status]

    def as_dict(self) -> dict[str, Any]:
        return {"passed": not self.failed, "summary": self.counts, **msgspec.to_builtins(self)}

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> Report:
        return msgspec.convert(fields, cls)
