"""How well `merge` finds the duplicates that people have labelled, through `import` and `duplicates`."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks import common
from benchmarks.common import Figure

FOLDER = common.ROOT.parent / "shared" / "corpus" / "dedup"
REVIEWS = ("respiratory", "haematology", "stroke", "cytology_screening")

Name = tuple[str, str]  # source and id
Clusters = list[list[Name]]
# Runs a command on an empty store of its own, and returns what it prints.
Command = Callable[..., str]


class Score(NamedTuple):
    right: int
    wrong: int
    missed: int

    @property
    def precision(self) -> float:
        return self.right / (self.right + self.wrong or 1)

    @property
    def recall(self) -> float:
        return self.right / (self.right + self.missed or 1)

    @property
    def f1(self) -> float:
        return 2 * self.right / (2 * self.right + self.wrong + self.missed or 1)


def _pairs(clusters: Iterable[list[Name]]) -> set[tuple[Name, Name]]:
    return {pair for cluster in clusters for pair in combinations(sorted(cluster), 2)}


def _score(found: set[tuple[Name, Name]], labelled: set[tuple[Name, Name]]) -> Score:
    return Score(len(found & labelled), len(found - labelled), len(labelled - found))


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def _merged(command: Command, files: dict[str, Path]) -> Clusters:
    for source, path in files.items():
        command("import", path, "--source", source)
    command("merge")
    found = json.loads(command("duplicates", "--json"))
    return [[(member["source"], member["id"]) for member in cluster] for cluster in found]


def dblp_acm(command: Command) -> Score:
    """Pairs across the two tables."""
    folder = FOLDER / "dblp-acm"
    found = _pairs(_merged(command, {"acm": folder / "ACM.csv", "dblp": folder / "DBLP2.csv"}))
    labelled = {(("acm", acm), ("dblp", dblp)) for dblp, acm in _rows(folder / "DBLP-ACM_perfectMapping.csv")}
    return _score({pair for pair in found if pair[0][0] != pair[1][0]}, labelled)


def review(command: Command, name: str) -> tuple[Score, Score]:
    """By pairs, and by records removed: a cluster should lose all but one record of each work in it."""
    found = _merged(command, {name: FOLDER / name / "records_pre_merged.csv"})
    rows = _rows(FOLDER / name / "merged_record_ids.csv")
    labelled = [[(name, one) for one in row[0].split(";")] for row in rows]
    work = {member: cluster[0] for cluster in labelled for member in cluster}
    works = [len({work.get(member, member) for member in cluster}) for cluster in found]
    right = sum(map(len, found)) - sum(works)
    removals = Score(right, sum(works) - len(found), sum(len(cluster) - 1 for cluster in labelled) - right)
    return _score(_pairs(found), _pairs(labelled)), removals


def dblp_scholar(command: Command, split: str, folder: Path) -> Score:
    """The labelled candidate pairs, after all the records in them have been merged as two sources."""
    tables: dict[str, dict[str, int]] = {"dblp": {}, "scholar": {}}
    labels = {}
    for line in (FOLDER / "dblp-scholar-pairs" / f"{split}.txt").read_text(encoding="utf-8").splitlines():
        *texts, label = line.split("\t")
        left, right = (
            (source, str(table.setdefault(text, len(table))))
            for (source, table), text in zip(tables.items(), texts, strict=True)
        )
        labels[left, right] = label == "1"
    for source, table in tables.items():
        with (folder / f"{source}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["id", "title", "authors", "venue", "year"])
            for text, number in table.items():
                writer.writerow(
                    [number, *(cell.partition(" VAL")[2].strip() for cell in text.split("COL ")[1:])]
                )
    found = _pairs(_merged(command, {source: folder / f"{source}.csv" for source in tables}))
    return _score(found & labels.keys(), {pair for pair, same in labels.items() if same})


def _figures(
    name: str, score: Score, f1: float | None = None, precision: float | None = None
) -> Iterator[Figure]:
    yield Figure(f"{name}: precision", score.precision, None, "", at_least=precision)
    yield Figure(f"{name}: recall", score.recall, None, "")
    yield Figure(f"{name}: F1", score.f1, None, "", at_least=f1)


def _in(folder: Path) -> Command:
    return lambda *arguments: common.measure([*common.OAIGATEWAY, *arguments], folder).stdout


def run(scale: float) -> Iterator[Figure]:
    """The sets have one size, so `scale` is not used."""
    if not FOLDER.is_dir():
        print(f"No labelled sets in {FOLDER}: their figures are left out.", file=sys.stderr)
        return
    with common.scratch() as folder:
        yield from _figures("DBLP-ACM", dblp_acm(_in(folder)), f1=0.975, precision=0.985)
    scores = []
    for name in REVIEWS:
        with common.scratch() as folder:
            pairs, removals = review(_in(folder), name)
        scores.append(pairs.f1)
        yield from _figures(name, pairs)
        yield Figure(f"{name}: F1 of records removed", removals.f1, None, "")
    yield Figure("Four reviews: mean F1", mean(scores), None, "", at_least=0.95)
    for split in ("valid", "test"):
        with common.scratch() as folder:
            yield from _figures(f"DBLP-Scholar {split} pairs", dblp_scholar(_in(folder), split, folder))
