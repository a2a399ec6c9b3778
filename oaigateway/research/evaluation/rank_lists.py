"""Lists of journals with their ranks or classes, as spreadsheets and citation indexes save them."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TYPE_CHECKING, BinaryIO
from unicodedata import normalize

from crosswalks import identifiers
from crosswalks.registry import ReadOptions
from crosswalks.tables import delimited
from crosswalks.tables.rows import HEADER_WITHIN, Row, filled, tidy
from crosswalks.text import match_key
from crosswalks.text_stream import text_lines
from oaigateway.messages import N_
from oaigateway.research.evaluation import commissions, subjects
from oaigateway.research.evaluation.rule_book import RuleBook
from oaigateway.research.wording import ResearchError, Words
from oaigateway.store import audit, research
from oaigateway.store.research import Commission, Rank

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

MAX_ROWS = 500_000
MAX_DISCIPLINE = 200  # characters
YEARS = range(1900, 2200)

# Headers, folded and without a year in them.
_HEADERS = {
    "title": "title journal journalname journaltitle fulljournaltitle sourcetitle name casopis naslov naziv"
    " nazivcasopisa naslovcasopisa",
    "issn": "issn issns eissn pissn issnl printissn onlineissn electronicissn issnprint issnonline issneissn",
    "year": "year jcryear godina",
    "discipline": "discipline category subjectcategory subject field area oblast disciplina naucnaoblast",
    "rank": "rank jifrank ranking position rang mesto pozicija",
    "total": "total of outof journals totaljournals journalsincategory categorysize ukupno od brojcasopisa",
    "class": "class mcategory kategorija klasa",
    "impact": "if jif impactfactor journalimpactfactor impaktfaktor impact",
}
_MEANINGS = {header: meaning for meaning, headers in _HEADERS.items() for header in headers.split()}
_WHOLE = r"(\d{1,3}(?:[,.'’ \u202f]\d{3})+|\d{1,9})(?:[.,]0{1,2})?\.?"
_RANK = re.compile(rf"{_WHOLE}(?: ?(?:/|of|od|од) ?{_WHOLE})?", re.ASCII)


@dataclass(slots=True)
class _Line:
    number: int
    subjects: list[str]
    year: int
    discipline: str
    rank: int = 0
    total: int = 0
    code: str = ""
    impact: float | None = None


@dataclass
class RankList:
    ranks: list[Rank] = field(default_factory=list)
    lines: int = 0
    warnings: list[str] = field(default_factory=list)
    rejected: list[str] = field(default_factory=list)

    @property
    def years(self) -> list[int]:
        return sorted({rank.year for rank in self.ranks})


def read_rank_list(
    stream: BinaryIO, book: RuleBook, words: Words, year: int | None = None, encoding: str | None = None
) -> RankList:
    """`year` serves the rows that have none."""
    found = RankList()
    meanings, rows = _table(stream, ReadOptions(encoding, warn=found.warnings.append))
    if year is None and "year" not in meanings:
        raise ResearchError(N_("The list has no column for the year. Say which year it is for (--year)."))
    lines, unread = [], []
    for count, row in enumerate(rows):
        if count == MAX_ROWS:
            raise ResearchError(N_("A list may have up to %(most)s rows."), most=MAX_ROWS)
        cells: defaultdict[str, list[str]] = defaultdict(list)
        for meaning, cell in zip(meanings, row.cells, strict=False):
            cells[meaning] += filter(None, [" ".join(tidy(normalize("NFKC", cell), meaning).split())])
        if _is_no_journal(row, meanings):
            found.warnings.append(
                words(N_("Row %(row)s is not a journal, and was passed over."), row=row.number)
            )
            continue
        try:
            if any(map(str.strip, row.cells[len(meanings) :])):
                raise ResearchError(N_("It has more cells than the header."))
            lines.append(_line(row.number, cells, book, year))
        except ResearchError as error:
            where = words(N_("Row %(row)s:"), row=row.number)
            found.rejected.append(f"{where} {error.worded(words)}")
            unread += found.rejected[-1:] if cells["rank"] or cells["impact"] else []
    if _complete(lines):
        if unread:  # leaving it out would move every journal of its discipline
            raise ResearchError(N_("%(fault)s The other ranks depend on it: correct it."), fault=unread[0])
        found.warnings.append(
            words(N_("The list has no totals, so it was taken to hold every journal of its disciplines."))
        )
    found.lines = len(lines)
    found.ranks = [
        Rank(subject, line.year, line.discipline, line.subjects[0], line.rank, line.total, line.code)
        # A journal listed twice keeps its better place, which is saved last.
        for line in sorted(lines, key=lambda line: -line.rank)
        for subject in line.subjects
    ]
    return found


def _meanings(row: Row) -> list[str]:
    found = [_MEANINGS.get(re.sub(r"(?:19|20)\d\d|[12]$", "", match_key(cell)), "") for cell in row.cells]
    while found and not row.cells[len(found) - 1].strip():
        found.pop()
    return found


def _is_no_journal(row: Row, meanings: list[str]) -> bool:
    """The header again, a remark or a sum."""
    texts = [cell for cell in row.cells if cell.strip()]
    remark = len(texts) == 1 or match_key(texts[0]) in ("total", "totals", "sum", "ukupno")
    return _meanings(row) == meanings or (remark and not _issns(row.cells))


def _table(stream: BinaryIO, options: ReadOptions) -> tuple[list[str], Iterator[Row]]:
    """What each column means, and the rows below the header."""
    lines = text_lines(stream, options)
    first = list(islice(lines, 300))
    for separator in delimited.SEPARATORS:
        for header in islice(filled(delimited.split_rows(iter(first), separator)), HEADER_WITHIN):
            meanings = _meanings(header)
            if {"title", "issn"} & set(meanings) and {"rank", "class", "impact", "discipline"} & set(
                meanings
            ):
                rows = filled(delimited.split_rows(chain(first, lines), separator))
                if not {"rank", "class", "impact"} & set(meanings):
                    # Then "category" can only be the class.
                    meanings = ["class" if one == "discipline" else one for one in meanings]
                return meanings, (row for row in rows if row.number > header.number)
    raise ResearchError(
        N_(
            "No header was found. The list must be CSV, with a column ISSN or Title and a column Rank, Class"
            " or Impact factor. Year, Discipline and Total may be there too."
        )
    )


def _issns(cells: list[str]) -> list[str]:
    # A spreadsheet takes 00280836 for a number, and drops its zeros.
    parts = (
        part for cell in cells for part in re.findall(r"\d{4} ?[-–‐‑−] ?\d{3}[\dXx]|\d{4,7}[\dXx]", cell)
    )
    return [f"issn:{found}" for part in parts if (found := identifiers.issn(part.replace(" ", "").zfill(8)))]


def _whole(text: str | None) -> int:
    return int(re.sub(r"\D", "", text or "0"))


def _number(text: str) -> int:
    match = re.fullmatch(_WHOLE, text, re.ASCII)
    if match is None:
        raise ResearchError(N_("“%(text)s” is not a whole number."), text=text[:60])
    return _whole(match[1])


def _line(number: int, cells: dict[str, list[str]], book: RuleBook, year: int | None) -> _Line:
    def cell(meaning: str) -> str:
        return next(iter(cells[meaning]), "")

    named = [*_issns(cells["issn"]), *filter(None, map(subjects.by_title, cells["title"]))]
    if not named or (cells["issn"] and not named[0].startswith("issn:")):
        raise ResearchError(N_("“%(text)s” is not a valid ISSN."), text=cell("issn")[:60])
    year = _number(cell("year")) if cell("year") else year
    if year is None or year not in YEARS:
        raise ResearchError(N_("It has no year between 1900 and 2199."))
    line = _Line(number, list(dict.fromkeys(named)), year, cell("discipline")[:MAX_DISCIPLINE])
    if cell("class"):
        line.code = commissions.known_code(cell("class"), book.codes("journal"))
    elif cell("rank"):
        match = _RANK.fullmatch(cell("rank"))
        if match:
            line.rank, line.total = _whole(match[1]), _whole(match[2]) or _number(cell("total") or "0")
        if not 0 < line.rank <= (line.total or MAX_ROWS) <= MAX_ROWS:
            raise ResearchError(
                N_(
                    "“%(text)s” is not a rank such as 12 or 12/250. A spreadsheet may have made a date of it."
                ),
                text="/".join(filter(None, (cell("rank"), cell("total"))))[:60],
            )
    elif re.fullmatch(r"<? ?\d*[.,]?\d+", cell("impact"), re.ASCII):
        line.impact = 0 if "<" in cell("impact") else float(cell("impact").replace(",", "."))
    elif cell("impact"):
        raise ResearchError(N_("“%(text)s” is not an impact factor such as 2.5."), text=cell("impact")[:60])
    else:
        raise ResearchError(N_("It has no rank, class or impact factor."))
    return line


def _complete(lines: list[_Line]) -> bool:
    """Work out the ranks and totals that are not given, and say whether there were any."""
    groups: defaultdict[tuple[int, str], list[_Line]] = defaultdict(list)
    for line in lines:
        if not line.code:
            groups[line.year, match_key(line.discipline)].append(line)
    open_groups = [group for group in groups.values() if not all(line.total for line in group)]
    for group in open_groups:
        stated = {line.total for line in group if line.total}
        journals = {line.subjects[0]: line for line in group}
        impacts = sorted(line.impact for line in journals.values() if line.impact is not None)
        total = max(stated, default=len(journals))
        if len(stated) > 1 or 0 < len(impacts) < len(journals) or max(line.rank for line in group) > total:
            raise ResearchError(
                N_("Row %(row)s: the number of journals in its discipline is missing. Add a column Total."),
                row=next(line.number for line in group if not line.total),
            )
        for line in group:
            line.total = total
            if line.impact is not None:  # equal factors share the better rank
                line.rank = len(impacts) - bisect_right(impacts, line.impact) + 1
    return bool(open_groups)


def save_rank_list(
    gateway: Gateway,
    commission: Commission,
    found: RankList,
    name: str,
    *,
    replace: bool = False,
    by: str = "",
) -> None:
    """`replace` first drops what the commission has for the list's years."""
    with gateway.store.write() as connection:
        if replace:
            research.clear_ranks(connection, commission.id, found.years)
        research.save_ranks(connection, commission.id, found.ranks)
        now = gateway.store.now(connection)
        audit.add(connection, now, by, N_("loaded the rank list"), label=f"{name} ({commission.name})")


def drop_year(gateway: Gateway, commission: Commission, year: int, by: str = "") -> None:
    with gateway.store.write() as connection:
        research.clear_ranks(connection, commission.id, [year])
        now = gateway.store.now(connection)
        audit.add(connection, now, by, N_("removed the rank list"), label=f"{year} ({commission.name})")
