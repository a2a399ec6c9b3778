"""Reading a migration table, as a librarian saves it from a spreadsheet."""

import csv
import io
import re
from functools import lru_cache
from typing import NamedTuple

from crosswalks.errors import UsageError

ACTIONS = ("move", "each", "join", "copy", "keep", "drop", "only")
_PLACE = re.compile(r"(\w{1,3})?\s*((?:\$\s*\w)+|(?<=\d{3})[a-z])?(?:[\s,;+]+|$)", re.ASCII)


class Place(NamedTuple):
    tag: str
    # Empty for the whole field.
    code: str

    def covers(self, tag: str) -> bool:
        return all(mine in ("X", its) for mine, its in zip(self.tag, tag.upper().ljust(3), strict=False))


class Rule(NamedTuple):
    sources: tuple[Place, ...]
    targets: tuple[Place, ...]
    how: str
    text: str


class Fate(NamedTuple):
    """The subfield codes of one tag that `keep` and `drop` rows cover. The empty code means all."""

    kept: set[str]
    dropped: set[str]
    # Whether a `keep` row names this very tag, whole.
    named: bool


class Table:
    def __init__(self, rules: list[Rule], only: str) -> None:
        self.rules = rules
        # "unimarc" or "marc21" if the table is for one of them alone.
        self.only = only
        self.fate = lru_cache(maxsize=2048)(self._fate)

    def _fate(self, tag: str) -> Fate:
        keeps, drops = (
            [place for rule in self.rules if rule.how == how for place in rule.sources if place.covers(tag)]
            for how in ("keep", "drop")
        )
        # A field that a row sends elsewhere is not kept by a row such as 6XX.
        emptied = any(
            rule.targets and tag in {one.tag for one in rule.sources} - {one.tag for one in rule.targets}
            for rule in self.rules
        )
        kept = {place.code for place in keeps if place.tag == tag or not emptied}
        return Fate(kept, {place.code for place in drops}, Place(tag, "") in keeps)


def _places(cell: str) -> tuple[Place, ...]:
    """`200$e $h`, `995$k 996$k` or `6XX`. A spreadsheet makes `1` of `001`."""
    places: list[Place] = []
    at = 0
    while at < len(cell):
        match = _PLACE.match(cell, at)
        tag = match and (match[1] or (places[-1].tag if places and match[2] else ""))
        if not match or not tag or (len(tag) < 3 and not tag.isdigit()):
            raise ValueError(f"'{cell}' is not a field. Write it as 200$a, as 200, or as 2XX")
        places += (Place(tag.upper().zfill(3), code) for code in re.findall(r"\w", match[2] or "") or [""])
        at = match.end()
    return tuple(places)


def _rule(row: dict[str, str]) -> Rule:
    sources, targets = _places(row["from"]), _places(row["to"])
    how, text = row.get("how", "").lower() or "move", row.get("text", "")
    if how not in ACTIONS:
        raise ValueError(f"'{how}' is not one of {', '.join(ACTIONS)}")
    if how in ("keep", "drop"):
        if not sources or targets:
            raise ValueError(f"'{how}' takes fields under 'from' and nothing under 'to'")
        return Rule(sources, targets, how, text)
    if not targets:
        raise ValueError("'to' is empty. Name a field, or write keep or drop under 'how'")
    if any("X" in place.tag for place in sources + targets):
        raise ValueError("X in a tag goes with keep and drop only")
    if not sources and how != "copy" and not text:
        raise ValueError("'from' and 'text' are both empty")
    for target in targets:
        if (
            not target.code
            and target.tag > "009"
            and (not sources or how != "move" or any(one.tag < "010" for one in sources))
        ):
            raise ValueError(f"'to' needs a subfield here, such as {target.tag}$a")
    return Rule(sources, targets, how, text)


def read_table(text: str, name: str) -> Table:
    lines = text.split("\n")
    for start, line in enumerate(lines):
        separator = max(",;\t|", key=line.count)
        header = [cell.strip(' "').lower() for cell in line.split(separator)]
        if "from" in header and "to" in header:
            body = "\n".join(lines[start + 1 :])
            break
    else:
        raise UsageError(f"{name} is not a migration table: it has no row with the headings 'from' and 'to'.")
    rules, only = [], ""
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        for cells in reader:
            row = dict(zip(header, [cell.strip() for cell in cells] + [""] * len(header), strict=False))
            if row.get("how", "").lower() == "only":
                only = re.sub(r"\W", "", row["from"].lower())
                if only not in ("unimarc", "marc21"):
                    raise ValueError("'only' takes UNIMARC or MARC 21 under 'from'")
            elif (
                (row["from"] or row["to"])
                and not row["from"].startswith("#")
                and cells != line.split(separator)
            ):
                rules.append(_rule(row))
    except (ValueError, csv.Error) as error:
        raise UsageError(f"{name}, line {start + 1 + reader.line_num}: {error}.") from None
    if not rules:
        raise UsageError(f"{name} has no rows below its headings.")
    return Table(rules, only)
