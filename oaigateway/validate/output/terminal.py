"""For a terminal: an overview, each problem with its evidence, and the verdict last."""

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from oaigateway.validate.catalogue import PROFILES
from oaigateway.validate.ledger import shortened
from oaigateway.validate.report import STATUSES, Check, Report
from oaigateway.validate.suggest import mendable

_LOOK = {
    "fail": ("FAIL", "bold red"),
    "warn": ("WARN", "yellow"),
    "pass": ("PASS", "green"),
    "skipped": ("SKIP", "dim"),
}
_BAR = 20


def show(report: Report, console: Console, *, verbose: bool = False) -> None:
    console.print(Text(report.repository or report.url, "bold"))
    console.print(Text(f"{report.url}  {PROFILES[report.profile]}\n"), soft_wrap=True)
    for name, checks in report.groups():
        _overview(console, name, checks, verbose)
    _fields(console, report)
    if report.repairs:
        console.print(Text("\nRepairs that reading took", "bold"))
        for what, count in report.repairs.items():
            console.print(Text(f"{count:>7,}  {shortened(what, 200)}"))
    for check in report.problems():
        _problem(console, check, verbose)
    if not verbose:
        _unchecked(console, report)
    console.print(Text(f"\n{report.outcome}"))
    if mended := mendable(report):
        console.print(Text(f"A proxy can mend {len(mended)} of the problems; --suggest writes its settings."))
    console.print(Text(report.verdict, "bold red" if report.failed else "bold green"))


def _label(check: Check) -> Text:
    return Text.assemble(_LOOK[check.status], " ")


def _overview(console: Console, name: str, checks: list[Check], verbose: bool) -> None:
    order = [check for status in STATUSES for check in checks if check.status == status]
    words = {"fail": "failed", "warn": "warned", "pass": "passed", "skipped": "skipped"}
    counts = {status: sum(check.status == status for check in checks) for status in STATUSES}
    tally = ", ".join(f"{count} {words[status]}" for status, count in counts.items() if count)
    console.print(Text.assemble(_label(order[0]), f"{name:<27}", (tally, "dim")))
    for check in checks if verbose else ():
        console.print(
            Padding(
                Text.assemble(_label(check), (check.id, "bold"), " ", check.message),
                (0, 0, 0, 5),
                expand=False,
            )
        )


def _fields(console: Console, report: Report) -> None:
    total = report.quality.records
    if not total:
        return
    console.print(Text(f"\nShare of the {total:,} works that have each field", "bold"))
    for name, count in report.quality.fields.items():
        filled = count * _BAR // total
        bar = Text.assemble(("█" * filled, "cyan"), ("·" * (_BAR - filled), "dim"))
        console.print(Text.assemble(f"  {name:<12}", bar, f" {count * 100 // total:>3}%"))


def _problem(console: Console, check: Check, verbose: bool) -> None:
    def row(label: str, text: str) -> None:
        # The terminal does the wrapping, so that a request can be copied whole.
        console.print(Text.assemble((f"  {label:<9}", "dim"), text), soft_wrap=True)

    console.print(Text.assemble("\n", _label(check), (check.id, "bold")))
    row("Expected", f"{check.title}.")
    shown = check.findings if verbose else check.findings[:1]
    for finding in shown:
        row("Found", f"{finding.identifier}: {finding.message}" if finding.identifier else finding.message)
        row("Request", finding.request)
        row("Excerpt", finding.excerpt if verbose else shortened(finding.excerpt, 200))
    if check.count > len(shown):
        row("", f"and {check.count - len(shown):,} more" + ("" if verbose else " (see --verbose)"))
    row("Rule", check.rule)
    row("Fix", check.fix)


def _unchecked(console: Console, report: Report) -> None:
    reasons: dict[str, list[str]] = {}
    for check in report.checks:
        if check.status == "skipped":
            reasons.setdefault(check.message, []).append(check.id)
    if reasons:
        console.print(Text("\nNot checked", "bold"))
    for reason, checks in reasons.items():
        names = ", ".join(checks[:3]) + (f" and {len(checks) - 3} more" if len(checks) > 3 else "")
        console.print(Text.assemble(f"  {reason} ", (names, "dim")), soft_wrap=True)
