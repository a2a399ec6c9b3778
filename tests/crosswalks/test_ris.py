import pytest

from crosswalks.errors import FileError
from crosswalks.model import Name, Value
from crosswalks.registry import Context
from crosswalks.ris import RIS
from crosswalks.vocabularies import TYPES, type_of
from tests.support.files import said, scanned
from tests.support.records import record

ARTICLE = """Provider: an invented database

TY  - JOUR
ID  - 17
TI  - Salt and
  sand
AU  - Alfa, Ana
AU  - Office of Roads,
JO  - J. Salt
JF  - Journal of Salt
PY  - 2020///
DA  - 2020/04/03/
SP  - pp 37-64
SN  - 20411723 (Electronic); 0378-5955(Print)
KW  - salt
sand
UR  - https://doi.org/10.1234/abc
DO  - 10.1234/abc
ER  -
"""


@pytest.mark.parametrize("content", [ARTICLE, ARTICLE.replace("  - ", " - "), ARTICLE.encode("utf-16")])
def test_an_article(content):
    (item,) = scanned("ris", content)
    assert item.id == "17"
    assert said(item.record) == {
        "title": "Salt and sand",
        "creator": ["Alfa, Ana", "Office of Roads"],
        "host_title": "Journal of Salt",
        "start_page": "37",
        "end_page": "64",
        "issn": ["2041-1723", "0378-5955"],
        "keyword": ["salt", "sand"],
        "doi": "10.1234/abc",
        "issued": "2020-04-03",
        "type": TYPES["journalArticle"].uri,
    }


def test_tags_mean_other_things_in_a_thesis():
    (item,) = scanned("ris", "TY  - THES\nT1  - T\nA3  - Beta, B\nPB  - U\nSP  - 150\nM3  - PhD\nER  - ")
    assert (
        said(item.record).items() >= {"advisor": "Beta, B", "degree_grantor": "U", "extent": "150 p."}.items()
    )
    assert type_of(item.record).term == "doctoralThesis"


def test_a_missing_end_line_loses_nothing():
    found = scanned("ris", "TY  - BOOK\nTI  - A\nTY  - BOOK\nTI  - B\n")
    assert [(one.record.text("title"), len(one.repairs)) for one in found] == [("A", 1), ("B", 1)]


def test_a_file_cut_inside_a_line_is_incomplete():
    with pytest.raises(FileError, match="ends inside a record"):
        scanned("ris", ARTICLE[:65])


def test_what_is_written_reads_back_and_text_cannot_end_the_record():
    body = Value("creator", "Salt, Sand and Co", name=Name("Salt, Sand and Co", corporate=True))
    work = record(
        title="A\nER  - \nTY  - B", creator=["Ana Alfa", body], type="master thesis", issued="2020-02"
    )
    (item,) = scanned("ris", RIS.write(work, Context("x")))
    assert item.record.all("creator") == [Value("creator", "Alfa, Ana"), body]
    assert (item.record.text("title"), item.record.text("issued")) == ("A ER - TY - B", "2020-02")
    assert type_of(item.record).term == "masterThesis"
