"""JUnit XML: a test case for each check. JUnit has no warnings, so those pass and say so in their output."""

from lxml import etree

from crosswalks.xml import legal
from oaigateway.validate.catalogue import group_of
from oaigateway.validate.report import Check, Report


def junit(report: Report) -> bytes:
    totals = {
        "tests": str(len(report.checks)),
        "failures": str(report.counts["fail"]),
        "errors": "0",
        "time": str(report.seconds),
    }
    root = etree.Element("testsuites", totals)
    suite = etree.SubElement(
        root,
        "testsuite",
        totals,
        name=legal(f"{report.url} ({report.profile})"),
        skipped=str(report.counts["skipped"]),
        timestamp=report.started.rstrip("Z"),
    )
    for check in report.checks:
        case = etree.SubElement(suite, "testcase", classname=group_of(check.id), name=check.id)
        if check.status == "fail":
            etree.SubElement(case, "failure", message=check.message).text = _details(check)
        elif check.status == "warn":
            etree.SubElement(case, "system-out").text = f"Warning: {check.message}\n{_details(check)}"
        elif check.status == "skipped":
            etree.SubElement(case, "skipped", message=check.message)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _details(check: Check) -> str:
    lines = [f"Rule: {check.rule}", f"Fix: {check.fix}"]
    for one in check.findings:
        lines += [
            "",
            f"{one.identifier} {one.message}".strip(),
            f"Request: {one.request}",
            f"Excerpt: {one.excerpt}",
        ]
    return legal("\n".join(lines))
