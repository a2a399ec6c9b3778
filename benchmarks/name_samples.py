"""Real creators from the corpus, and how well they are kept whole and taken apart."""

import csv
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from crosswalks.name_lists import split_names

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
_CREATOR = "{http://purl.org/dc/elements/1.1/}creator"
JOINS = {
    "semicolons": lambda names: "; ".join(names),
    "and": lambda names: " and ".join(names),
    "commas": lambda names: ", ".join(names),
    "commas and a last and": lambda names: f"{', '.join(names[:-1])} and {names[-1]}",
}


class Score(NamedTuple):
    total: int
    wrong: list[str]

    @property
    def percent(self) -> float:
        return 100 * (1 - len(self.wrong) / self.total)


def creators(corpus: Path = CORPUS) -> list[list[str]]:
    """The distinct creators of each OAI-PMH file, from records with several: those give one per element."""
    files = []
    for path in sorted((corpus / "oai").rglob("*.xml")):
        root = etree.fromstring(path.read_bytes(), etree.XMLParser(recover=True, resolve_entities=False))
        by_record = defaultdict(list)
        for element in root.iter(_CREATOR) if root is not None else ():
            if text := " ".join((element.text or "").split()):
                by_record[element.getparent()].append(text)
        if names := [name for names in by_record.values() if len(set(names)) > 1 for name in names]:
            files.append(list(dict.fromkeys(names)))
    return files


def ris_authors(corpus: Path = CORPUS) -> list[list[str]]:
    """No error on these was looked at while the splitter was written."""
    files = []
    for path in sorted((corpus / "other/ris").glob("*.ris")):
        text = path.read_text(encoding="utf-8", errors="replace")
        names = re.findall(r"^(?:AU|A1)  - (.+)", text, re.MULTILINE)
        files.append(list(dict.fromkeys(name.strip() for name in names)))
    return files


def dblp_acm_authors(corpus: Path = CORPUS) -> list[list[str]]:
    """The hard case: all are `Given Family`, from all over the world."""
    files = []
    for name in ("DBLP2.csv", "ACM.csv"):
        with (corpus / "dedup/dblp-acm" / name).open(encoding="utf-8", errors="replace", newline="") as file:
            cells = [row["authors"] for row in csv.DictReader(file)]
        names = (one.strip() for cell in cells for one in re.split(r", (?![JS]r\b|III?\b)", cell))
        files.append(list(dict.fromkeys(filter(None, names))))
    return files


def singles(files: list[list[str]]) -> Score:
    names = list(dict.fromkeys(name for file in files for name in file))
    return Score(len(names), [name for name in names if split_names(name) != [name]])


def _lists(files: list[list[str]]) -> Iterator[list[str]]:
    """Each file's names, shuffled and dealt into lists of two to six.

    A value with a semicolon of its own (`Name; Affiliation`) is left out: no method could find its ends.
    """
    chance = random.Random(1)
    for file in files:
        names = [name for name in chance.sample(file, len(file)) if ";" not in name]
        while len(names) > 1:
            size = chance.randint(2, 6)
            yield names[:size]
            del names[:size]


def joined(files: list[list[str]]) -> dict[str, Score]:
    lists = list(_lists(files))
    return {
        way: Score(len(lists), [join(names) for names in lists if split_names(join(names)) != names])
        for way, join in JOINS.items()
    }
