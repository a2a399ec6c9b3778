"""One self-contained page, with no script and nothing to fetch."""

from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from oaigateway.validate.catalogue import PROFILES
from oaigateway.validate.report import Report
from oaigateway.validate.suggest import mendable, settings_text

MAX_COLUMNS = 60
MAX_BARS = 12


class Column(NamedTuple):
    label: str
    value: float


def page(report: Report) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,.0f}".format
    quality = report.quality
    types = [(name, count, "") for name, count in quality.types.items()]
    types += [(f"{name} (unmapped)", count, "warn") for name, count in quality.unmapped_types.items()]
    return environment.get_template("report.html").render(
        report=report,
        profile=PROFILES[report.profile],
        fields=[(name, count, "") for name, count in quality.fields.items()],
        types=sorted(types, key=lambda row: -row[1])[:MAX_BARS],
        pages=_page_times(report.harvest.page_seconds),
        years=_years(quality.years),
        suggestion=settings_text(report) if mendable(report) else "",
    )


def _page_times(seconds: list[float]) -> list[Column]:
    """Mean milliseconds, over as many pages to a column as it takes."""
    step = -(-len(seconds) // MAX_COLUMNS) or 1
    parts = {at: seconds[at : at + step] for at in range(0, len(seconds), step)}
    return [Column(f"page {at + 1:,}", 1000 * sum(part) / len(part)) for at, part in parts.items()]


def _years(counts: dict[str, int]) -> list[Column]:
    """The first column takes in everything older."""
    years = {int(year): count for year, count in counts.items()}
    if not years:
        return []
    first = max(min(years), max(years) - MAX_COLUMNS + 1)
    columns = [Column(str(year), years.get(year, 0)) for year in range(first, max(years) + 1)]
    if first > min(years):
        columns[0] = Column(f"up to {first}", sum(count for year, count in years.items() if year <= first))
    return columns
