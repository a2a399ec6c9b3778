import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosswalks.bibtex import BIBTEX
from crosswalks.bibtex.latex import to_latex, to_text
from crosswalks.errors import FileError
from crosswalks.model import Name, Value
from crosswalks.registry import Context
from crosswalks.vocabularies import TYPES
from tests.support.files import said, scanned
from tests.support.records import record


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"{\v{C}}a\v cak, \DJ{}or{\dj}evi\'c, Mart{\'\i}n, M{\"u}ller", "Čačak, Đorđević, Martín, Müller"),
        (r"R\&D & 50% of {DNA} in \emph{E. coli}", "R&D & 50% of DNA in E. coli"),
        (r"$\alpha$-helix", "α-helix"),
        ("From $5 to $10, ~20 of them, A.~B.", "From $5 to $10, ~20 of them, A. B."),
        (r"1990--1995, \LaTeX{} \unknown{kept}", "1990–1995, LaTeX kept"),
        (r"\url{https://example.org/~a_b--c}", "https://example.org/~a_b--c"),
    ],
)
def test_latex_becomes_text(latex, text):
    assert to_text(latex) == text


@given(st.text("ač\\{}~^&%$#_- 1", max_size=20))
def test_any_text_comes_back_from_latex(text):
    assert to_text(to_latex(text)) == " ".join(text.split())


def test_strings_comments_and_a_later_volume():
    paper, volume = scanned(
        "bibtex",
        """% @book{old, title = {Gone}}
        @comment{jabref-meta: x;} @String{up = "Uni" # " Press"}
        @InProceedings(a key, Author = "Alfa, Jr., Ana and {Salt and Sand} and others",
          title = "A {"}b{"}", month = apr, crossref = {vol}, pages = {1 -- 9},)
        @proceedings{vol, title = {The Volume}, year = 2020, publisher = up}""",
    )[::-1]
    assert (paper.id, volume.id) == ("a key", "vol")
    assert said(paper.record) == {
        "creator": ["Alfa, Ana, Jr.", "Salt and Sand"],
        "title": 'A "b"',
        "start_page": "1",
        "end_page": "9",
        "publisher": "Uni Press",
        "host_title": "The Volume",
        "issued": "2020-04",
        "type": TYPES["conferencePaper"].uri,
    }


@pytest.mark.parametrize("note", ["{open { brace}", "{closed } early}"])
def test_a_brace_that_does_not_pair_loses_nothing(note):
    found = scanned("bibtex", f"@book{{a,\nnote = {note},\ntitle = {{A}},\n}}\n@book{{b, title = {{B}}}}")
    assert [(one.record.text("title"), len(one.repairs)) for one in found] == [("A", 1), ("B", 0)]


def test_a_cut_off_file_is_incomplete():
    with pytest.raises(FileError, match="ends inside an entry"):
        scanned("bibtex", "@book{a, title = {A}}\n@book{b, title = {Half a ti")


def test_strings_that_double_each_other_meet_a_limit():
    doubling = "".join(f"@string{{s{n + 1} = s{n} # s{n}}}\n" for n in range(26))
    assert "limit" in scanned("bibtex", '@string{s0 = "xx"}\n' + doubling)[0].reason


def test_what_is_written_reads_back():
    body = Value("creator", "Salt and Sand", name=Name("Salt and Sand", corporate=True))
    work = record(
        title="100% } of @book{x, Сеобе",
        creator=["Alfa, Ana", body],
        host_title="R&D",
        start_page="3",
        end_page="9",
        doi="10.1234/a_b",
        issued="2020-02-29",
        type=TYPES["journalArticle"].uri,
    )
    written = BIBTEX.write(work, Context())
    assert written.startswith(b"@article{alfa2020book,\n")
    assert scanned("bibtex", written)[0].record.values == work.values
