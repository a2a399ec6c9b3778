import io
import zipfile
from datetime import date

import openpyxl
import pytest

from crosswalks.errors import FileError, UsageError
from crosswalks.model import Copy, Identifier, Rejected, Value
from crosswalks.registry import Context, ReadOptions
from crosswalks.tables import CSV
from tests.support.files import said, scanned
from tests.support.records import record

PLAIN = (
    'id,title,author,year\n1,Čačak i đačke šume,"Alfić, Žana",2020\n2,"Žito, so i voće","Betić, Đorđe",1999\n'
)
EXPECTED = [
    ("1", {"title": "Čačak i đačke šume", "creator": "Alfić, Žana", "issued": "2020"}),
    ("2", {"title": "Žito, so i voće", "creator": "Betić, Đorđe", "issued": "1999"}),
]
SEMICOLONS = (
    "id;title;author;year\n1;Čačak i đačke šume;Alfić, Žana;2020\n2;Žito, so i voće;Betić, Đorđe;1999\n"
)


def rows(content, name="csv", **options):
    return [(item.id, said(item.record)) for item in scanned(name, content, **options)]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "\ufeff" + PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("cp1250"),
        PLAIN.encode("cp852"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\n") + "\x1a",
        PLAIN.replace("\n", "\n,,,\n\n"),
        PLAIN.replace("id,title,author,year", "ID, Naslov ,AUTOR,Godina izdanja"),
        PLAIN.replace("2020", "2020.0").replace("1999", '"1,999"'),
        PLAIN.replace('",', '" , '),
        PLAIN.replace("\n2", "\nid,title,author,year\n2"),
        "Books of the library, 2024\n\n" + PLAIN,
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", "|"),
    ],
)
def test_a_table_as_people_save_it_reads_as_the_clean_one(content):
    assert rows(content) == EXPECTED


def test_a_guessed_code_page_is_told_even_when_its_first_letter_comes_late():
    warnings = []
    content = ("title\n" + "Plain title\n" * 40_000 + "Сеобе и друге приче\n").encode("cp1251")
    *_, last = CSV.scan(io.BytesIO(content), ReadOptions(warn=warnings.append))
    assert said(CSV.read(last.original)) == {"title": "Сеобе и друге приче"}
    assert "cp1251" in warnings[0] and "--encoding" in warnings[0]


def test_a_wrong_stated_encoding_names_the_line():
    with pytest.raises(FileError, match="Line 2 is not utf-8"):
        scanned("csv", PLAIN.encode("cp1250"), encoding="utf-8")


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Ana Alfa, Boris Beta", ["Ana Alfa", "Boris Beta"]),
        ("Alfa, A B and Beta, C", ["Alfa, A B", "Beta, C"]),
        ("Alfa, Ana; Beta, Boris", ["Alfa, Ana", "Beta, Boris"]),
        ("Alfa, Ana\nBeta, Boris", ["Alfa, Ana", "Beta, Boris"]),
        ("Alfa Beta, Gama D.", "Alfa Beta, Gama D."),
        ("Office of Roads and Bridges", "Office of Roads and Bridges"),
        ("Ana Alfa and Boris Beta||", "Ana Alfa and Boris Beta"),
    ],
)
def test_an_author_cell_may_hold_a_list(cell, names):
    assert rows(f'title,authors\nT,"{cell}"')[0][1]["creator"] == names


def test_dspace_columns():
    (item,) = scanned(
        "csv",
        "id,collection,dc.title[sr],dc.contributor.author[],dc.date.issued\n"
        '+,123/4||123/5,Сеобе,"Alfa, Ana::0000-0002-1825-0097::600||Beta, Boris",1929',
    )
    assert (item.id, item.sets) == ("", ("123/4", "123/5"))
    assert item.record.first("title") == Value("title", "Сеобе", "sr")
    assert [(one.text, one.id("orcid")) for one in item.record.all("creator")] == [
        ("Alfa, Ana", "0000-0002-1825-0097"),
        ("Beta, Boris", None),
    ]


def test_unknown_columns_are_reported_and_can_be_mapped():
    content, warnings = "title,Pisac,Boja\nT,Ana Alfa,plava", []
    assert rows(content, warn=warnings.append) == [("", {"title": "T"})]
    assert "'Pisac', 'Boja'" in warnings[0]
    assert rows(content, columns={"pisac": "author", "Boja": "ignore"})[0][1]["creator"] == "Ana Alfa"
    with pytest.raises(UsageError, match="Did you mean 'title'"):
        rows(content, columns={"Boja": "titel2x"})


def test_a_table_with_no_known_column_says_what_it_has():
    with pytest.raises(FileError, match=r"'Knjiga', 'Pisac'.*--column"):
        rows("Knjiga;Pisac\nA;B")


def test_a_stray_separator_or_quotation_mark_costs_its_own_row():
    found = scanned("csv", 'title,year\nSalt, sand,2001\n"Open,2002\n"Seobe" i druge,2003\n"A, B",2004\n')
    assert [one.place for one in found if isinstance(one, Rejected)] == ["row 2"]
    assert [said(one.record)["title"] for one in found[1:]] == ['"Open', '"Seobe" i druge', "A, B"]


def test_one_column_keeps_its_commas():
    assert rows("Title\nSalt, sand; and more") == [("", {"title": "Salt, sand; and more"})]


def test_one_shelf_mark_holds_for_every_inventory_number():
    (item,) = scanned("csv", "naslov,inventarni broj,signatura\nT,101; 102,II-7")
    assert item.record.copies == (Copy("101", "II-7"), Copy("102", "II-7"))


def test_what_is_written_reads_back():
    author = Value("creator", "Ana Alfa, Boris Beta", ids=(Identifier("orcid", "0000-0002-1825-0097"),))
    work = record(title="=1+1", creator=author, issued="2020", start_page="3", end_page="9", keyword="a, b")
    work.copies = (Copy("1", "A"), Copy("2", ""))
    line = CSV.write(work, Context("7"))
    assert b",'=1+1," in line
    (item,) = scanned("csv", CSV.header + line)
    assert (item.id, item.record.values, item.record.copies) == ("7", work.values, work.copies)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def test_every_sheet_of_a_workbook_with_its_numbers_and_dates():
    warnings = []
    content = workbook(
        Notes=[["Read this first"]],
        Books=[["Our books"], [], [None, "Title", "Year", "ISBN"], [None, 1984, 1949.0, 9780306406157]],
        Papers=[["title", "date"], ["=mc2", date(2020, 2, 29)]],
    )
    assert rows(content, "xlsx", warn=warnings.append) == [
        ("", {"title": "1984", "issued": "1949", "isbn": "9780306406157"}),
        ("", {"title": "=mc2", "issued": "2020-02-29"}),
    ]
    assert len(warnings) == 1 and "'Notes' is not read" in warnings[0]


def test_a_workbook_that_expands_too_far_is_refused():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(70 << 20))
    with pytest.raises(FileError, match="past the limit"):
        scanned("xlsx", saved.getvalue())


def test_an_ambiguous_comma_parts_two_names_only_under_a_plural_header():
    assert rows('title,author\nT,"Alfa Beta, Gama Delta"')[0][1]["creator"] == "Alfa Beta, Gama Delta"
    assert rows('title,authors\nT,"Alfa Beta, Gama Delta"')[0][1]["creator"] == ["Alfa Beta", "Gama Delta"]


def test_what_a_spreadsheet_adds_is_undone():
    warnings = []
    content = 'title,year,date,barcode\n-,-,-,-\nSalt\xa0mines,2020,43915,"1,001"\nTotal,,,1001\n'
    _, item = scanned("csv", content.replace("-,-,-,-", "Total,1999,,"), warn=warnings.append)
    assert (said(item.record), item.record.copies) == (
        {"title": "Salt mines", "issued": "2020-03-25"},
        (Copy("1001"),),
    )
    assert warnings == ["Row 4 is a total or a remark, not a record: Total"]
    assert len(scanned("csv", content.replace("\n-,", "\n,"))) == 1


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        ("isbn", "306406152", "0306406152"),
        ("isbn", "9.780.306.406.157", "9780306406157"),
        ("isbn", "306406153", "306406153"),
        ("issn", "3785955", "0378-5955"),
    ],
)
def test_a_standard_number_that_a_spreadsheet_took_for_a_number(column, cell, expected):
    assert rows(f"title,{column}\nSalt,{cell}\n")[0][1][column] == expected


def test_a_total_under_the_ids_is_no_record_whatever_it_sums():
    found = rows("id,title,year\n1,Salt,１９９３\nTotal,,1993\n")
    assert found == [("1", {"title": "Salt", "issued": "1993"})]
