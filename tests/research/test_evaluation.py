"""Worked examples, through the commands. Every journal, person and rank here is invented."""

import csv
import io
import re
from pathlib import Path

import pytest

from crosswalks.model import Value
from oaigateway.ingest import editing
from oaigateway.research.evaluation.rule_book import SUPPLIED, read_rule_book
from tests.support.records import item, put
from tests.support.research import ANA, BORIS, ISSN, ORCID, article, faculty, key, link

RANKS = f"""ISSN,Title,Year,Discipline,Rank
{ISSN},Thin Films,2023,Physics,50/100
{ISSN},Thin Films,2024,Optics,90/100
{ISSN},Thin Films,2024,Physics,35/100
"""


@pytest.fixture
def run(cli):
    def run(*arguments):
        result = cli(*arguments)
        assert result.exit_code == 0, result.stderr
        return result

    return run


@pytest.fixture
def site(make_gateway, run):
    gateway = make_gateway()
    faculty(gateway)
    Path("ranks.csv").write_text(RANKS)
    run("research", "commission", "add", "physics", "--area", "natural")
    run("research", "ranks", "ranks.csv")
    return gateway


@pytest.fixture
def report(run):
    """Type and points by the title of each result, with `total`; the reasons are in `.reasons`."""

    def report(*arguments):
        text = run("report", "evaluation", "--to", "csv", *(arguments or ("--person", "Ana Alfa"))).stdout
        rows = list(csv.reader(io.StringIO(text)))[1:]
        last = next(at for at, row in enumerate(rows) if row[0] == "Total")
        named = {row[2].partition("Work ")[2].partition(".")[0]: row for row in rows[:last]}
        report.reasons = {name: row[4] for name, row in named.items()}
        found = {name: (row[0], float(row[3])) if row[3] else row[0] for name, row in named.items()}
        return found | {"total": float(rows[last][3])}

    return report


def many(count):
    return [ANA, *(f"Author{number}, X." for number in range(count - 1))]


def kind(scheme, text):
    return Value("classification", text, qualifier=scheme)


def test_one_journal_in_two_classes_in_two_years(site, report):
    put(
        site,
        article("a", "2023"),
        article("b", "2024-06"),
        article("c", "2025"),
        article("d", authors=[BORIS]),
    )
    assert report() == {"a": ("M22", 5), "b": ("M21", 8), "c": "Unclassified", "total": 13}
    assert report.reasons["b"] == "“Journal of Thin Films” ranks 35 of 100 (2024, Physics), which is M21."
    assert (
        report.reasons["c"] == "“Journal of Thin Films” has no class for 2025. It is listed for 2023, 2024."
    )


def test_two_commissions(make_gateway, database, monkeypatch, run, report, cli):
    monkeypatch.setenv("OAIGATEWAY_DATABASE", database)
    faculty(gateway := make_gateway(database=database))
    put(gateway, article("a"))
    Path("ranks.csv").write_text(RANKS)
    for name, area in (("physics", "natural"), ("history", "humanities")):
        run("research", "commission", "add", name, "--area", area)
        run("research", "ranks", "ranks.csv", "--commission", name)
    assert report("--person", ORCID, "--commission", "physics")["a"] == ("M21", 8)
    assert report("--person", ORCID, "--commission", "history")["a"] == ("M21", 10)
    run("research", "classify", ISSN, "м 51", "--commission", "history")
    assert report("--person", "ana", "--commission", "history")["a"] == ("M51", 3)
    assert report("--person", "ana", "--commission", "physics")["a"] == ("M21", 8)
    assert "Choose a commission with --commission: history, physics" in cli("report", "evaluation").stderr
    run("research", "commission", "remove", "history", "--yes")
    assert run("research", "classes").stdout.split()[3:] == [
        "by",
        "list",
        "2023",
        "journals:",
        "1",
        "by",
        "list",
        "2024",
        "journals:",
        "1",
    ]


def test_nine_authors(site, report, run):
    put(
        site,
        article("seven", authors=many(7)),
        article("nine", authors=many(9)),
        article("theory", authors=many(9), classification=kind("research_kind", "theoretical")),
        article("model", authors=many(9), classification=kind("research_kind", "simulation")),
        article("top", "2020", many(9)),
        article("top stated", "2020", many(9), classification=kind("research_kind", "experimental")),
        item("book", title="Work book", type="book", creator=many(9), issued="2020"),
        item("patent", kind="patent", title="Work patent", creator=many(12), issued="2020"),
    )
    run("research", "classify", "Journal of Thin Films", "M21a+", "--year", "2020")
    run("research", "classify", "book", "M42")
    run("research", "classify", "patent", "M92")
    assert report() == {
        "seven": ("M21", 8),
        "nine": ("M21", 5.71),  # 8 / (1 + 0.2 * 2)
        "theory": ("M21", 3.64),  # 8 / (1 + 0.2 * 6)
        "model": ("M21", 4.44),  # 8 / (1 + 0.2 * 4)
        "top": ("M21a+", 20),
        "top stated": ("M21a+", 14.29),
        "book": ("M42", 5),
        "patent": ("M92", 10),  # 14 / (1 + 0.2 * 2)
        "total": 71.08,
    }
    assert report.reasons["nine"].endswith("Authors: 9, over the limit of 7, so 8 is divided by 1.4.")


def test_papers_and_chapters_inherit_and_a_thesis_needs_no_commission(site, report, run):
    event, volume = link("event", "event", "meeting"), link("host_title", "publication", "volume")
    paper = {"type": "conferencePaper", "creator": ANA}
    put(
        site,
        item("volume", title="Papers", type="conferenceProceedings", issued="2024", event=event),
        item("direct", title="Work direct", issued="2024", event=event, **paper),
        item(
            "through",
            title="Work through",
            host_title=volume,
            classification=kind("paper_kind", "invited talk in full"),
            **paper,
        ),
        item("vague", title="Work vague", issued="2024", type="conferenceObject", creator=ANA, event=event),
        item("book", title="Work book", type="book", issued="2022", editor=link("editor", "person", "ana")),
        item(
            "part",
            title="Work part",
            type="bookPart",
            creator=ANA,
            host_title=link("host_title", "publication", "book"),
        ),
        item("thesis", title="Work thesis", type="doctoralThesis", issued="2019", creator=ANA),
    )
    assert report()["total"] == 6
    run("research", "classify", "symposium on thin films", "international")
    run("research", "classify", "Work book", "M12")
    assert report() == {
        "direct": ("M33", 1),
        "through": ("M31", 3.5),
        "vague": "Unclassified",
        "book": "Unclassified",
        "part": ("M14", 3),
        "thesis": ("M70", 6),
        "total": 13.5,
    }
    assert report("--person", "ana", "--year", "2024")["total"] == 4.5


def test_a_unit_counts_each_result_once_and_members_for_their_years(site, report):
    put(
        site,
        article("both", authors=[ANA, BORIS]),
        article("later", authors=[BORIS]),
        article("before", "2023", [BORIS]),
    )
    guest = Value("creator", "Guest, G.", details=(link("affiliation", "org_unit", "physics"),))
    put(site, article("guest", authors=[guest]), article("stranger", authors=["Zetić, Z."]))
    assert report("--unit", "FS") == dict.fromkeys(("both", "later", "guest"), ("M21", 8)) | {"total": 24}
    assert report("--unit", "department of physics")["total"] == 16


def test_what_is_doubtful_is_listed_and_not_counted(site, report):
    put(site, article("a", doi="10.5555/a"), article("named", authors=["Ана Алфа"]))
    put(site, article("again", title="Work A", doi="https://doi.org/10.5555/A"))
    found = report()
    assert ({found["a"], found["A"]}, found["named"], found["total"]) == (
        {("M21", 8), "Not counted"},
        "Not counted",
        8,
    )
    assert report("--person", "ana", "--by-name")["total"] == 16
    assert report("--person", "ana", "--verified")["total"] == 0
    with site.batch() as batch:
        editing.verify(batch, key("a"))
    assert report("--person", "ana", "--verified")["total"] == 8


def test_a_bibtex_file_with_no_person_record(site, report, run):
    Path("own.bib").write_text(
        "@article{a, author={Vesna Gammovi{\\'c}}, title={Work a}, journal={THIN FILMS}, year=2023}\n"
        "@article{b, author={Gammovic, Vesna}, title={Work b}, journal={Thin Films},"
        " issn={2049-3630}, year=2023}\n"
        "@article{c, author={Gammovic, Vera}, title={Work c}, journal={Thin Films}, year=2023}\n"
    )
    wanted = {"a": ("M22", 5), "b": "Unclassified", "total": 5}
    assert report("own.bib", "--person", "Gammović, Vesna") == wanted
    run("import", "own.bib")
    assert report("--person", "Gammović, Vesna") == wanted
    assert report.reasons["a"].endswith("It was found in the list by its title.")


def test_a_class_for_some_years_leaves_the_others(site, run):
    run("research", "classify", ISSN, "M52", "--year", "2018-2022")
    run("research", "classify", ISSN, "M51", "--year", "2020")
    run("research", "classify", ISSN, "--remove", "--year", "2022-")
    lines = run("research", "classes").stdout.splitlines()[1:4]
    assert [line.split()[:2] for line in lines] == [["M52", "2018–2019"], ["M51", "2020"], ["M52", "2021"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("research", "classify", "meeting", "M21"), "Choose among: international, national"),
        (("research", "classify", "1234-5678", "M21"), "not a valid ISSN"),
        (("research", "classify", ISSN), "either a class or --remove"),
        (("research", "commission", "add", "physics", "--area", "natural"), "already"),
        (("research", "commission", "add", "art", "--area", "art"), "It has: natural, technical"),
        (("report", "evaluation", "--unit", "Chemistry"), "There is no unit"),
        (("report", "evaluation", "--person", "0000-0001-5109-3700"), "There is no person"),
    ],
)
def test_wrong_usage_is_explained(site, cli, arguments, message):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_namesakes_must_be_told_apart(site, cli):
    put(site, item("ana2", kind="person", name="Alfa, Ana"))
    assert f"Persons/{key('ana2')}" in cli("report", "evaluation", "--person", "Alfa, Ana").stderr


def test_run_bare_it_says_what_is_missing(cli):
    result = cli("report", "evaluation", "-o", "out.docx")
    assert (result.exit_code, Path("out.docx").exists()) == (2, False)
    assert "oaigateway research commission add" in result.stderr


def test_the_three_files(site, run):
    from docx import Document
    from openpyxl import load_workbook

    put(site, article("a", title="=1+1 <b>", authors=many(9)), article("c", "2025"))
    for name in ("out.html", "out.docx", "out.xlsx"):
        run("report", "evaluation", "--person", "ana", "-o", name, "--language", "sr")
    for text in (
        Path("out.html").read_text(),
        "\n".join(one.text for one in Document("out.docx").paragraphs),
    ):
        assert all(part in text for part in ("Ukupno bodova: 5,71", "iz druge ruke", "Nekategorisano"))
    assert "<b>" not in Path("out.html").read_text()
    rows = list(load_workbook("out.xlsx").active.values)
    assert [(row[0], row[3]) for row in rows[1:4]] == [
        ("M21", 5.71),
        ("Nekategorisano", None),
        ("Ukupno", 5.71),
    ]


def test_the_supplied_points_are_those_of_the_reference(shared):
    table = (shared / "domain/research-model.md").read_text().partition("## 6. Points")[2]
    wanted = {
        code: (figures.split("/") * 4)[:4]
        for code, figures in re.findall(r"(M\d\d[a+]*) ([\d./]+)[; ]", table)
    }
    book = read_rule_book(SUPPLIED / "serbia-2025.toml")
    assert {one.code: [str(one.points_in(area)) for area in book.areas] for one in book.types} == wanted
    assert "second-hand" in book.note["en"]


OWN_BOOK = """id = "ours"
name = "Our rules"
valid_to = 2010-12-31
classes = [{ of = "journal", code = "A", top = 40 }, { of = "journal", code = "B", top = 100 }]
areas = { all = "All" }
types = [
  { code = "A1", points = 2.5, when = { work = "journalArticle", class = "A" } },
  { code = "B1", when = { work = "journalArticle", class = "B" } },
]
"""


def use_book(text):
    Path("ours.toml").write_text(text)
    Path("oaigateway.toml").write_text('[research]\nrule_books = ["ours.toml"]\n')


def test_a_rule_book_of_ones_own(site, run, report):
    use_book(OWN_BOOK)
    put(site, article("a", authors=many(9)), article("b", "2023"))
    run("research", "commission", "change", "physics", "--rule-book", "ours", "--area", "all")
    assert report() == {"a": ("A1", 2.5), "b": "Unclassified", "total": 2.5}
    assert "gives B1 no points" in report.reasons["b"]
    assert "not in force today" in run("report", "evaluation").stdout


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("2.5", "2,5", "line 7"),
        ("2.5", "nan", "points of A1"),
        ("2.5", "{ other = 1 }", "not in [areas]"),
        ('"B1"', '"A1"', "used twice"),
        ('class = "B"', 'class = "C"', "needs the class C"),
        ("journalArticle", "articles", "not a resource type"),
        ("top = 40", "top = 140", "0 to 100"),
        ("valid_to", "valid_until", "valid_until"),
    ],
)
def test_a_wrong_rule_book_names_its_fault(cli, right, wrong, message):
    use_book(OWN_BOOK.replace(right, wrong))
    result = cli("research", "rule-books")
    assert (result.exit_code, "ours.toml" in result.stderr, message in result.stderr) == (2, True, True)
