import csv
import io

import docx
import openpyxl
import pytest
from lxml import html

from crosswalks.model import Copy, Name, Value
from oaigateway.reports.description import isbd, reference, year
from oaigateway.reports.sheets import MAX_CELL, Column, write_sheet
from tests.support.files import imported, save
from tests.support.records import record

BOOKS = """title,author,year,inventory number,shelf mark
Том 10,"Šarac, Ana",2001,7,II-1
Tom 9,"Ђурић, Ана",1999,8,II-2
=1+1 <b>&,,,,
"""


def book():
    work = record(
        title="Сеобе",
        subtitle="роман",
        creator="Алфић, Ана",
        edition="2. изд.",
        place="Београд",
        publisher="Пример",
        issued="1990",
        extent="250 стр.",
        illustrations="илустр.",
        dimensions="20 cm",
        series="Огледи",
        series_number="5",
        note="Регистар.",
        isbn="86-7000-000-0",
    )
    work.copies = (Copy("101", "II-7"), Copy("102", "II-7a"))
    return work


def test_isbd_has_every_area_with_its_punctuation():
    assert isbd(book()) == (
        "АЛФИЋ, Ана",
        "Сеобе : роман / Ана Алфић. - 2. изд. - Београд : Пример, 1990."
        " - 250 стр. : илустр. ; 20 cm. - (Огледи ; 5)",
        ("Регистар.",),
        ("ISBN 86-7000-000-0",),
        ("101=II-7", "102=II-7a"),
    )


def test_with_no_author_the_heading_is_the_body_or_the_first_words():
    body = Value("creator", "Office of Roads", name=Name("Office of Roads", corporate=True))
    assert isbd(record(title="Roads", creator=body)).heading == "OFFICE OF ROADS"
    assert isbd(record(title="A history of salt")).heading == "A HISTORY OF..."


def test_references():
    assert reference(book()) == "Алфић, Ана. Сеобе: роман. 2. изд. Београд: Пример, 1990. 250 стр."
    article = record(
        title="Why?",
        creator=["A. Alfa", "B. Beta"],
        host_title="Salt",
        volume="3",
        issued="2020-01-02",
        start_page="7",
        doi="10.1234/x",
    )
    assert (
        reference(article) == "Alfa, A.; Beta, B. Why? Salt, vol. 3 (2020), p. 7. https://doi.org/10.1234/x"
    )


@pytest.mark.parametrize(
    ("text", "shown"), [("2020-01-02", "2020"), ("[1993?]", "[1993?]"), ("1990-1995", "1990-1995")]
)
def test_a_date_is_shown_as_its_year(text, shown):
    assert year(record(issued=text)) == shown


def test_a_bibliography_is_by_year_in_each_format(cli):
    save("b.csv", BOOKS)
    lines = [
        "Ours",
        "3 records",
        "1999",
        "1. Ђурић, Ана. Tom 9. 1999.",
        "2001",
        "2. Šarac, Ana. Том 10. 2001.",
        "No date",
        "3. =1+1 <b>&.",
    ]
    arguments = ("report", "bibliography", "b.csv", "--title", "Ours")
    assert [line for line in cli(*arguments).stdout.splitlines() if line] == lines
    assert cli(*arguments, "-o", "b.docx").exit_code == 0
    assert [paragraph.text for paragraph in docx.Document("b.docx").paragraphs] == lines
    assert [
        one.text_content() for one in html.fromstring(cli(*arguments, "--to", "html").stdout).body
    ] == lines


def test_isbd_from_a_selection_of_the_store(cli):
    imported(cli, save("b.csv", BOOKS))
    assert cli("report", "isbd", "--year", "1990-2010").stdout == (
        "Catalogue\n2 records\n\nЂУРИЋ, Ана\n    Tom 9 / Ана Ђурић. - 1999.\n    8=II-2\n"
        "\nŠARAC, Ana\n    Том 10 / Ana Šarac. - 2001.\n    7=II-1\n"
    )


def test_a_table_is_by_title_and_holds_no_formula(cli):
    cli("report", "table", save("b.csv", BOOKS), "-o", "t.xlsx")
    sheet = openpyxl.load_workbook("t.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [
        ("=1+1 <b>&", "s"),
        ("Tom 9", "s"),
        ("Том 10", "s"),
    ]
    assert [sheet[f"{column}4"].value for column in "ALM"] == [3, "7", "II-1"]
    assert next(csv.DictReader(cli("report", "table", "b.csv").stdout.splitlines()))["Title"] == "'=1+1 <b>&"
    assert (
        html.fromstring(cli("report", "table", "b.csv", "--to", "html").stdout).findall(".//td")[1].text
        == "=1+1 <b>&"
    )


def test_no_text_is_lost_in_a_workbook():
    saved = io.BytesIO()
    write_sheet(saved, "xlsx", "a/b", [Column("A"), Column("B")], [("x" * (MAX_CELL + 5), "<r>&</r>")])
    _, first, second = openpyxl.load_workbook(saved).active.values
    assert (len(first[0] + second[0]), first[1].strip()) == (MAX_CELL + 5, "<r>&</r>")


@pytest.mark.parametrize(
    "arguments", [["catalog"], ["isbd", "-o", "a.xlsx"], ["isbd", "b.csv", "--source", "x"]]
)
def test_wrong_usage(cli, arguments):
    save("b.csv", BOOKS)
    assert cli("report", *arguments).exit_code == 2


def test_an_unreadable_file_gives_no_report(cli, tmp_path):
    assert cli("report", "isbd", save("odd", "nothing"), "-o", "a.txt").exit_code == 1
    assert not (tmp_path / "a.txt").exists()
