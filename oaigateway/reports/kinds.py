"""The kinds of report. A line here adds one to the `report` command and the console."""

from importlib import import_module

from crosswalks.errors import UsageError
from oaigateway.reports.base import Report

KINDS = {
    "bibliography": "oaigateway.reports.bibliography:BIBLIOGRAPHY",
    "isbd": "oaigateway.reports.isbd:ISBD",
    "table": "oaigateway.reports.table:TABLE",
    "evaluation": "oaigateway.research.report:EVALUATION",
}


def get_report(kind: str) -> Report:
    if kind not in KINDS:
        raise UsageError(f"There is no report '{kind}'. The reports are: {', '.join(KINDS)}.")
    module, _, attribute = KINDS[kind].partition(":")
    report: Report = getattr(import_module(module), attribute)
    return report
