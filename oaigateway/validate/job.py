"""A validation as a background job."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from oaigateway.validate.output.html import page
from oaigateway.validate.run import validate
from oaigateway.validate.suggest import settings_text

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway
    from oaigateway.jobs.job import Job


def run(gateway: Gateway, job: Job) -> dict[str, Any]:
    asked = job.arguments
    report = validate(
        asked["url"], profile=asked.get("profile", "oai"), full=bool(asked.get("full")), progress=job.progress
    )
    outputs = {
        "report.html": page(report),
        "report.json": json.dumps(report.as_dict(), ensure_ascii=False, indent=2),
        "suggested.toml": settings_text(report),
    }
    for name, text in outputs.items():
        with job.output_file(name) as path:
            path.write_text(text, "utf-8")
    return {
        "url": report.url,
        "profile": report.profile,
        "failed": report.failed,
        "verdict": report.verdict,
        "counts": report.counts,
    }
