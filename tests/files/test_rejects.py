import json
from pathlib import Path

import pytest

from oaigateway.gateway import Gateway
from oaigateway.settings import load_settings
from oaigateway.store import rejects
from tests.support import marc
from tests.support.files import counts, imported, save, titles

SHIFTED = "title,year\nSalt,2001\nSand, and stone,2002\n"
MENDED = 'title,year\nSalt,2001\n"Sand, and stone",2002\n'
BOOK = marc.iso2709("001 b1", "245 00 $a Salt")
NOT_WORKS = {
    "holdings": marc.iso2709("001 h1", "004 b1", "852 ## $h II-1 $p 17", leader="00000nx  a2200000 n 4500"),
    "subject": marc.iso2709("001 s1", "150 ## $a Soils", leader="00000nz  a2200000n  4500"),
    "title": marc.iso2709("001 t1", "130 #0 $a Beowulf", leader="00000nz  a2200000n  4500"),
}


def waiting():
    with Gateway(load_settings(None)) as gateway, gateway.store.read() as connection:
        return sorted(Path(one.place.partition(",")[0]).name for one in rejects.listing(connection))


def test_a_reject_with_no_id_goes_when_its_own_file_is_mended(cli):
    imported(cli, save("a.csv", SHIFTED), save("b.csv", SHIFTED.replace("Sand", "Clay")), status=3)
    imported(cli, "a.csv", status=3)
    assert waiting() == ["a.csv", "b.csv"]
    imported(cli, save("a.csv", ""), status=1)
    assert waiting() == ["a.csv", "b.csv"]
    imported(cli, save("a.csv", MENDED))
    assert waiting() == ["b.csv"]
    imported(cli, "a.csv", "--replace")
    assert waiting() == []


def test_one_standard_input_says_nothing_of_another(cli):
    imported(cli, "-", input=SHIFTED, status=3)
    imported(cli, "-", input="title,year\nClay,2003\n")
    assert waiting() == ["standard input"]


@pytest.mark.parametrize("kind", NOT_WORKS)
def test_holdings_and_subject_authorities_are_no_publications(cli, kind):
    file = save("all.mrc", BOOK + NOT_WORKS[kind])
    result = imported(cli, file, status=3)
    assert (counts(result), titles()) == ({"added": 1, "rejected": 1}, ["Salt"])
    assert kind in result["rejects"][0]["reason"]
    for command in (
        ("convert", file, "--to", "oai_dc"),
        ("convert", file, "--to", "pmb"),
        ("report", "isbd", file),
    ):
        result = cli(*command)
        assert result.exit_code == 3 and "Untitled" not in result.stdout


@pytest.mark.parametrize("kind", NOT_WORKS)
def test_they_are_converted_whole_within_their_own_marc(cli, kind):
    assert cli("convert", save("all.mrc", NOT_WORKS[kind]), "--to", "marc21", "-o", "all.xml").exit_code == 0
    assert cli("convert", "all.xml", "--to", "iso2709", "-o", "back.mrc").exit_code == 0
    assert Path("back.mrc").read_bytes() == NOT_WORKS[kind]


def test_the_copies_of_a_rejected_holdings_record_are_counted_as_lost(cli):
    result = cli("convert", save("h.mrc", BOOK + NOT_WORKS["holdings"]), "--to", "pmb", "-o", "out", "--json")
    account = json.loads(result.stdout)
    assert (account["copies_in"], account["copies_out"]) == (1, 0)
