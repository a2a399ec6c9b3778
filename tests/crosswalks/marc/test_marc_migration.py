import json

import pytest

from crosswalks.errors import UsageError
from crosswalks.marc.copies import pair_up
from crosswalks.marc.migration import load_migration, supplied_table
from crosswalks.marc.reconciliation import Reconciliation
from crosswalks.model import Copy
from crosswalks.registry import Context, get_format, read_original
from tests.support import marc

PERGAM = marc.iso2709(
    "001 4711",
    "101 0# $a scc",
    "200 1# $a Čelične konstrukcije $e udžbenik $h Knj. 2 $i Mostovi $f Đorđe Šćepanović",
    "210 ## $a Beograd $c Građevinska knjiga $d 1988",
    "225 2# $a Udžbenici $i Tehnika $v 7",
    "300 ## $a Tiraž 500",
    "320 ## $a Bibliografija",
    "675 ## $a 624.014 $v 3",
    "700 #1 $a Šćepanović $b Đorđe",
    "990 ## $a II-Č/12",
    "991 ## $b 1001",
    "991 ## $b 1002",
    "993 ## $a signed out",
    leader=marc.UNIMARC_BOOK,
    encoding="cp852",
)
IN_PMB = [
    "001 4711",
    "101 0# $a scc",
    "200 1# $a Čelične konstrukcije $e udžbenik. Knj. 2. Mostovi $f Đorđe Šćepanović",
    "210 ## $a Beograd $c Građevinska knjiga $d 1988",
    "225 2# $a Udžbenici. Tehnika $v 7",
    "300 ## $a Pergam ID: 4711",
    "327 ## $a Tiraž 500",
    "327 ## $a Bibliografija",
    "676 ## $a 624.014",
    "700 #1 $a Šćepanović $b Đorđe",
    "995 ## $k II-Č/12 $f 1001",
    "995 ## $k II-Č/12 $f 1002",
    "996 ## $k II-Č/12 $f 1001",
    "996 ## $k II-Č/12 $f 1002",
]


@pytest.fixture
def book():
    return marc.records(PERGAM)[0]


def table(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return load_migration(path)


def test_a_pergam_export_reaches_pmb_with_no_flags(cli, tmp_path):
    (tmp_path / "pergam.iso").write_bytes(PERGAM)
    result = cli("convert", "pergam.iso", "--to", "pmb", "-o", "pmb.xml")
    assert result.exit_code == 0
    (back,) = marc.records((tmp_path / "pmb.xml").read_bytes())
    assert marc.lines(back, "pmb") == IN_PMB
    assert back.copies == (Copy("1001", "II-Č/12"), Copy("1002", "II-Č/12"))
    assert "Copies: 2 in, 2 out." in result.stderr
    assert "993$a (1)" in result.stderr


def test_a_record_without_copies_goes_the_way_of_its_file():
    plain = marc.iso2709("001 1", "200 1# $a Plain", "675 ## $a 51", leader=marc.UNIMARC_BOOK)
    first = marc.scan(plain + PERGAM)[0]
    assert marc.lines(read_original(first.original), "pmb")[2:] == ["300 ## $a Pergam ID: 1", "676 ## $a 51"]
    assert marc.lines(marc.records(plain)[0], "pmb")[2:] == ["675 ## $a 51"]


def test_copies_of_cobiss_are_put_where_pmb_looks():
    book = marc.read("200 1# $a A", "996 ## $d II-5 $f 7", leader=marc.UNIMARC_BOOK)
    assert marc.lines(book, "pmb")[1:] == ["995 ## $f 7 $k II-5", "996 ## $d II-5 $f 7"]


def test_a_year_without_its_mark_has_not_gone_nowhere():
    assert reconciled(marc.read("245 00 $a Title", "260 ## $c c2000."), "oai_dc")["unmapped"] == {}


def test_copies_survive_the_store(cli, tmp_path):
    (tmp_path / "pergam.iso").write_bytes(PERGAM)
    assert json.loads(cli("import", "pergam.iso", "--json").stdout)["added"] == 1
    assert cli("export", "--to", "pmb", "-o", "pmb.xml").exit_code == 0
    assert marc.lines(marc.records((tmp_path / "pmb.xml").read_bytes())[0], "pmb") == IN_PMB


def test_a_table_is_applied_once_or_not_at_all(book):
    assert marc.lines(load_migration("pergam-pmb").apply(book), "pmb") == IN_PMB
    assert marc.lines(load_migration("none").apply(book), "pmb") == marc.lines(book, "unimarc")


def test_the_pergam_table_leaves_marc_21_alone():
    lines = ["245 00 $a A", "300 ## $a 10 p.", "999 ## $a local"]
    assert marc.lines(load_migration("pergam-pmb").apply(marc.read(*lines))) == lines


def test_copies_cross_between_the_two_marcs(book):
    assert [line for line in marc.lines(book) if line[:3] == "852"] == [
        "852 ## $h II-Č/12 $p 1001",
        "852 ## $h II-Č/12 $p 1002",
    ]
    koha = marc.read("245 00 $a A", "952 ## $a MAIN $b Stacks $o II-5 $p 7 $y BK")
    for name in ("unimarc", "pmb"):
        assert marc.records(get_format(name).write(koha, Context()))[0].copies == koha.copies


@pytest.mark.parametrize(
    ("order", "wanted"),
    [
        ("A 1 2", "A1 A2"),
        ("A B 1 2", "A1 B2"),
        ("A 1 B 2", "A1 B2"),
        ("1 A 2 B", "A1 B2"),
        ("A 1 2 B 3", "A1 A2 B3"),
        ("A B 1", "A1 B"),
        ("A 1 B C 2", "A1 B C2"),
        ("1 2", "1 2"),
    ],
)
def test_every_shelf_mark_and_number_is_in_a_copy(order, wanted):
    pairs = pair_up([(text.isalpha(), text) for text in order.split()])
    assert " ".join(map("".join, pairs)) == wanted


def test_a_librarian_fills_in_the_location(book, tmp_path):
    edited = supplied_table("pergam-pmb").replace(",996$v,copy,,", ",996$v,copy,Čitaonica,")
    assert (
        marc.lines(table(tmp_path, edited).apply(book), "pmb")[-1] == "996 ## $k II-Č/12 $f 1002 $v Čitaonica"
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("from,to,how\n001,035$a,\n200$a,,keep\n993,994,\n", "utf-8"),
        ("Our table;;\r\n;;\r\nFrom;To;How\r\n1;35$a;\r\n\r\n200a;;Keep\r\n993;994\r\n", "utf-8-sig"),
        ("how\tto\tfrom\nmove\t035 $a\t001\nkeep\t\t200 $a\n\t994\t993\n", "utf-16"),
    ],
)
def test_a_table_as_people_save_it(book, tmp_path, text, encoding):
    assert marc.lines(table(tmp_path, text, encoding).apply(book), "pmb") == [
        "035 ## $a 4711",
        "200 1# $a Čelične konstrukcije",
        "994 ## $a signed out",
    ]


def test_copies_that_have_a_field_each(tmp_path):
    source = marc.read("245 00 $a A", "949 ## $a X $i 1", "949 ## $i 2", "949 ## $a Z $i 3")
    migration = table(tmp_path, "from,to,how\nXXX,,keep\n949$a,952$o,copy\n949$i,952$p,copy\n")
    assert marc.lines(migration.apply(source))[1:] == ["952 ## $o X $p 1", "952 ## $p 2", "952 ## $o Z $p 3"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no row with the headings"),
        ("from,to\n", "no rows"),
        ("from,to\n200$a,200$a\ntitle,200$a\n", "line 3: 'title' is not a field"),
        ("from,to,how\n200$a,300$a,glue\n", "line 2: 'glue' is not one of"),
        ("from,to\n200$a,\n", "'to' is empty"),
        ("from,to,how\n200$a,300,each\n", "needs a subfield"),
    ],
)
def test_a_wrong_table_is_refused_by_line(tmp_path, text, message):
    with pytest.raises(UsageError, match=message):
        table(tmp_path, text)


def test_a_missing_table_names_the_supplied_ones():
    with pytest.raises(UsageError, match="pergam-pmb"):
        load_migration("pergam")


def reconciled(record, name):
    tally = Reconciliation(name)
    tally.add(record, get_format(name).write(record, Context()))
    tally.add(record, None)
    return tally.as_dict()


def test_the_reconciliation(book):
    assert reconciled(book, "pmb") == {
        "records_in": 2,
        "records_out": 1,
        "copies_in": 4,
        "copies_out": 2,
        "unmapped": {"675$v": 1, "993$a": 1},
    }
    assert reconciled(book, "unimarc")["unmapped"] == {}
    assert set(reconciled(book, "marc21")["unmapped"]) == {"675$v", "993$a"}
    in_dublin_core = reconciled(book, "oai_dc")
    assert in_dublin_core["copies_out"] == 0
    assert {"990$a", "991$b"} < set(in_dublin_core["unmapped"])
    assert "200$a" not in in_dublin_core["unmapped"]
