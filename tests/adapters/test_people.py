from itertools import permutations
from pathlib import Path

import pytest

from adapters.people import read_people
from crosswalks.errors import UsageError
from crosswalks.model import Identifier, Value
from tests.support.adapting import adapt, orcids, work
from tests.support.omeka_samples import ANA, MARKO, ORCIDS

A, M, X = ORCIDS[ANA], ORCIDS[MARKO], "0000-0002-1694-233X"
PEOPLE = f"""name,orcid,variants
"Perić, Ana",https://orcid.org/{A},"Perić-Ilić, Ana|Perić, A."
Ђорђе Љубичић,{M},
"Martin, Paul",{X},
"""


def run(creators, people=PEOPLE, rules=(), **more):
    Path("people.csv").write_text(people, encoding="utf-8")
    return adapt(list(rules), work(creator=creators, **more), people="people.csv")


@pytest.mark.parametrize(
    ("name", "orcid"),
    [
        ("Ана Перић", A),
        ("PERIC, ANA", A),
        ("Perić Ana", A),
        ("Ana M. Perić", A),
        ("dr Ana Perić", A),
        ("Ana Perić Ilić", A),
        ("A. Perić", A),
        ("Ljubicic, Djordje", M),
        ("Dorde Ljubicic", M),
        ("Paul Martin", X),
        ("Ljubičić, Đ.", None),
        ("Paul, Martin", None),
        ("Paul Martin Jr.", None),
        ("Perić", None),
        ("Perić, Anja", None),
    ],
)
def test_who_gets_an_orcid(name, orcid):
    outcome = run(name)
    assert (orcids(outcome), outcome.record.values[0].text) == ([orcid], name)


def test_initials_only_when_asked_and_unambiguous():
    rules = [{"rule": "orcid", "initials": True}]
    assert orcids(run("Ljubičić, Đ.", rules=rules)) == [M]
    assert orcids(run("Ljubičić, Đ.", PEOPLE + "Đura Ljubičić,,\n", rules)) == [None]


@pytest.mark.parametrize(("name", "other"), [("Perić, Ana", "Ана Перић,"), ("A. Perić", "Aleksandar Perić,")])
def test_namesakes_get_nothing_and_are_reported(name, other):
    outcome = run(name, PEOPLE + other)
    assert orcids(outcome) == [None]
    assert [(note.kind, note.text) for note in outcome.notes] == [("namesakes", name)]


def test_a_middle_initial_tells_namesakes_apart():
    people = f"name,orcid\nAna M. Perić,{A}\nAna S. Perić,{M}\n"
    assert orcids(run(["Perić, Ana S.", "Ana Perić"], people)) == [M, None]


def test_one_person_on_two_rows_is_no_namesake():
    assert orcids(run("Ana Perić", PEOPLE + f"Ана Перић,{A}")) == [A]


def test_an_orcid_goes_with_the_person_not_the_position():
    for names in permutations(["Doe, J.", "Roe, R.", "Martin, Paul"]):
        assert orcids(run(list(names))) == [X if "Martin" in name else None for name in names]


def test_each_orcid_is_used_once_in_a_record():
    assert orcids(run(["Ana Perić", "Perić, A."])) == [None, None]
    assert orcids(run([Value("creator", "Other, O.", ids=(Identifier("orcid", A),)), "Ana Perić"])) == [
        A,
        None,
    ]
    assert orcids(run("Ana Perić", contributor="Ana Perić")) == [A, None]


def test_the_sources_own_orcid_stays():
    assert orcids(run(Value("creator", "Ana Perić", ids=(Identifier("orcid", X),)))) == [X]


@pytest.mark.parametrize(
    "people",
    [
        f"Researchers\n\nPrezime;Ime;Katedra;ORCID iD\nPerić;Ana;Geologija; {A}\n;;;\n",
        f"\ufeffORCID\tName\tOther names\r\norcid.org/{A}\tIlić, Ana\tАна Перић; A. Ilić\r\n",
        f'"Perić, Ana",{A.replace("-", "")}\n',
        f"First name,Last name,ORCID\nAna,Perić,'{A}\n",
        f"ime i prezime;orcid\nAna Perić;{A}\n",
    ],
)
def test_people_files_as_people_save_them(people):
    assert orcids(run("Ana Perić", people)) == [A]


@pytest.mark.parametrize(
    ("people", "message"),
    [
        (f"name,orcid\nA B,{A}\nC D,{A[:-1]}8\n", "line 3: '0000-0002-1825-0098' is not an ORCID iD"),
        ("name,orcid\nA B,2.18E+08\n", "line 2: .* is not an ORCID iD"),
        (f"name,orcid\nPerić, Ana,{A}\n", "line 2: there are more cells than columns"),
        (f"name,orcid\n,{A}\n", "line 2: .* has no name"),
        ("who,what\nA,B\n", "line 1: a people file begins with a header"),
    ],
)
def test_a_bad_people_file(people, message):
    Path("people.csv").write_text(people, encoding="utf-8")
    with pytest.raises(UsageError, match=f"people.csv, {message}"):
        read_people(Path("people.csv"))
