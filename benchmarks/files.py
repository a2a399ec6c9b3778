"""Converting and importing: memory at ten times the records. Reports: time and memory at 70,000."""

import csv
from collections.abc import Iterator
from pathlib import Path

from benchmarks import records
from benchmarks.common import OAIGATEWAY, Figure, Run, measure, scratch

CATALOGUE = 70_000
CONVERTED = 20_000
# The format read, and the format written.
CONVERSIONS = (
    ("csv", "iso2709"),
    ("iso2709", "pmb"),
    ("oai_dc", "ris"),
    ("ris", "bibtex"),
    ("bibtex", "jsonl"),
)
REPORTS = (("bibliography", "docx"), ("isbd", "text"), ("table", "xlsx"))


def _catalogue(path: Path, count: int) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(
            ["id", "title", "authors", "publisher", "year", "extent", "inventory number", "shelf mark"]
        )
        for number in range(count):
            fields = records.fields(number)
            last = dict(fields)
            authors = "; ".join(text for name, text in fields if name == "creator")
            copy = [100_000 + number, f"II-{number}"]
            table.writerow([number, last["title"], authors, last["publisher"], last["date"], "200 p.", *copy])
    return path


def _run(folder: Path, *arguments: object) -> Run:
    return measure([*OAIGATEWAY, *arguments], cwd=folder)


def _conversions(folder: Path, count: int) -> dict[str, Run]:
    folder.mkdir()
    _catalogue(folder / "all.csv", count)
    _run(folder, "convert", "all.csv", "--to", "oai_dc", "-o", "all.oai_dc")
    runs = {
        f"Converting {source} to {to}": _run(
            folder, "convert", f"all.{source}", "--to", to, "-o", f"all.{to}"
        )
        for source, to in CONVERSIONS
    }
    return runs | {
        "Importing iso2709": _run(folder, "import", "all.iso2709"),
        "Exporting marc21": _run(folder, "export", "--to", "marc21", "-o", "all.xml"),
    }


def run(scale: float) -> Iterator[Figure]:
    with scratch() as folder:
        count = max(10, int(CONVERTED * scale))
        few, many = _conversions(folder / "few", count // 10), _conversions(folder / "many", count)
        for name, done in many.items():
            peaks = done.peak_bytes / 1e6, few[name].peak_bytes / 1e6
            yield Figure(f"{name}, memory", *peaks, "MB", at_most=1.5, peer_name="a tenth of the records")
            yield Figure(f"{name}, {count:,} records", count / done.seconds, None, "records/s")
        count = max(1, int(CATALOGUE * scale))
        catalogue = _catalogue(folder / "catalogue.csv", count)
        for kind, to in REPORTS:
            done = _run(folder, "report", kind, catalogue, "--to", to, "-o", "report")
            yield Figure(f"Report {kind} as {to}, {count:,} records", done.seconds, None, "s")
            yield Figure(f"Report {kind} as {to}, memory", done.peak_bytes / 1e6, None, "MB")
