"""Rank lists as people save them. The journals and ranks are invented."""

from io import BytesIO
from pathlib import Path

import pytest

from oaigateway.research.evaluation.rank_lists import read_rank_list
from oaigateway.research.evaluation.rule_book import SUPPLIED, read_rule_book
from oaigateway.research.wording import ResearchError, Words

BOOK = read_rule_book(SUPPLIED / "serbia-2025.toml")
ONE, TWO = "issn:0012-3455", "issn:2049-3630"


def read(data, year=2024):
    return read_rank_list(BytesIO(data.encode() if isinstance(data, str) else data), BOOK, Words(), year)


def places(found):
    return {
        one.subject: one.code or (one.rank, one.total) for one in found.ranks if one.subject[:4] == "issn"
    }


@pytest.mark.parametrize(
    "data",
    [
        "ISSN,Rank\n0012-3455,3/1200\n2049-3630,40/1200\n",
        "\ufeffissn ; Rang ; Ukupno\r\n123455;3.;1.200\r\n\r\n20493630;40,0;1 200\r\n;;\r\n",
        "ISSN\tРанг\n0012–3455\t3 од 1200\n2049-3630\t40 / 1200".encode("utf-16"),
        'Ranks for 2024\n\nJournal name,ISSN,eISSN,JIF Rank\n"A, B",N/A,0012-3455,3/1200,\n'
        'C,="20493630",,40/1200,\nCopyright\n',
        "sep=;\nČasopis;ISSN;Mesto;Od\nŠume i čamci;0012-3455;3;1200\n"
        "Časopis;ISSN;Mesto;Od\nŽiža;2049-3630;40;1200\n".encode("cp1250"),
    ],
)
def test_a_saved_list_reads_as_the_clean_one(data):
    found = read(data)
    assert (places(found), found.rejected) == ({ONE: (3, 1200), TWO: (40, 1200)}, [])


def test_impact_factors_give_ranks_and_ties_share_the_better():
    found = read(
        "Title;ISSN;2024 JIF\nA;0012-3455;2,5\nB;;10,1\nC;2049-3630;2,5\nD;;<0,1\nE;;N/A\nTotal;;15\n"
    )
    assert places(found) == {ONE: (2, 4), TWO: (2, 4)}
    assert "no totals" in found.warnings[-1]


@pytest.mark.parametrize("header", ["Class", "Category", "Категорија"])
def test_a_list_of_classes(header):
    assert places(read(f"ISSN,{header}\n0012-3455,М51\n2049-3630,m21A+\n")) == {ONE: "M51", TWO: "M21a+"}


@pytest.mark.parametrize(
    ("rank", "code"),
    [(5, "M21a+"), (6, "M21a"), (15, "M21a"), (35, "M21"), (36, "M22"), (76, "M23"), (100, "M23")],
)
def test_thresholds(rank, code):
    assert BOOK.class_by_rank(rank, 100).code == code


@pytest.mark.parametrize(
    "row",
    [
        "2049-3630,03-Dec",
        "2049-3630,3/12/2024",
        "2049-3630,13/12",
        "2049-3631,1/12",
        "2049-3630,",
        "2049-3630,1/12,x",
    ],
)
def test_a_wrong_row_costs_that_row(row):
    found = read(f"ISSN,Rank\n0012-3455,3/12\n{row}\n")
    assert (places(found), [one[:6] for one in found.rejected]) == ({ONE: (3, 12)}, ["Row 3:"])


@pytest.mark.parametrize(
    ("data", "year", "message"),
    [
        ("", 2024, "No header"),
        ("ISSN,IF\n0012-3455,1.5\n2049-3631,2.5\n", 2024, "Row 3: .* other ranks depend on it"),
        ("a,b\n1,2\n", 2024, "No header"),
        ("ISSN,Rank\n0012-3455,3/12\n", None, "which year"),
        ("ISSN,Rank\n0012-3455,3\n2049-3630,40\n", 2024, "Add a column Total"),
    ],
)
def test_what_cannot_be_known_is_not_guessed(data, year, message):
    with pytest.raises(ResearchError, match=message):
        read(data, year)


def test_loading_again_adds_and_replace_clears_the_year(cli):
    cli("research", "commission", "add", "physics", "--area", "natural")

    def load(rows, *options):
        Path("list.csv").write_text(f"ISSN,Rank\n{rows}\n")
        status = cli("research", "ranks", "list.csv", "--year", "2024", *options).exit_code
        return status, cli("research", "classes").stdout.split()[-1]

    assert load("0012-3455,3/12") == (0, "1")
    assert load("2049-3630,3/12\n0012-3455,x") == (3, "2")
    assert load("0012-3455,x", "--replace") == (1, "2")
    assert load("0012-3455,4/12", "--replace") == (0, "1")
