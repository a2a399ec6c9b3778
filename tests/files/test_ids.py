import pytest

from oaigateway.files import importing
from tests.support.files import counts, imported, oai_record, response, save, stored, titles

HEADER = "id,title,author\n"
FIRST = HEADER + "1,Salt,Ana Alfa\n2,Sand,Boris Beta\n3,Stone,Cveta Gama\n"
SECOND = HEADER + "1,Rivers,Dana Delta\n2,Lakes,Ema Eta\n3,Seas,Filip Zeta\n"
NO_IDS = (
    "title,author,year,volume\nThe salt of the erth,Ana Alfa,2001,\nSand,Boris Beta,2002,1\nStone,,2003,\n"
)


@pytest.fixture(autouse=True, params=[1, 500])
def _batch_size(request, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_SIZE", request.param)


def revisions():
    return {name: one.revision for name, one in stored().items()}


def test_two_records_with_one_id_in_a_file_are_both_kept_in_any_order(cli):
    rows = ["1,Salt,Ana Alfa\n", "1,Rivers,Dana Delta\n"]
    result = imported(cli, save("a.csv", HEADER + "".join(rows)))
    assert "Both are kept" in result["warnings"][0]
    before = revisions()
    assert counts(imported(cli, save("a.csv", HEADER + "".join(rows[::-1])))) == {"unchanged": 2}
    assert revisions() == before
    assert titles() == ["Rivers", "Salt"]


@pytest.mark.parametrize("source", ["local", "library"])
def test_row_numbers_of_two_files_do_not_overwrite_each_other(cli, source):
    imported(cli, save("a.csv", FIRST), "--source", source)
    result = imported(cli, save("b.csv", SECOND), "--source", source)
    assert counts(result) == {"added": 3} and "--source" in result["warnings"][0]
    result = imported(cli, save("b.csv", SECOND.replace("Lakes", "Ponds")), "a.csv", "--source", source)
    assert counts(result) == {"updated": 1, "unchanged": 5}
    assert titles() == ["Ponds", "Rivers", "Salt", "Sand", "Seas", "Stone"]


def test_a_corrected_copy_under_another_name_updates_that_record_alone(cli):
    imported(cli, save("a.csv", FIRST))
    before = revisions()
    result = imported(cli, save("a (2).csv", FIRST.replace("Sand", "Gravel")))
    assert counts(result) == {"updated": 1, "unchanged": 2}
    assert [name for name, revision in revisions().items() if revision != before[name]] == ["2"]


def test_same_ids_overwrites_and_says_so(cli):
    imported(cli, save("a.csv", FIRST))
    result = imported(cli, save("b.csv", SECOND), "--same-ids")
    assert counts(result) == {"updated": 3} and "took the place" in result["warnings"][0]


def test_rows_with_no_id_keep_theirs_through_reordering_and_correction(cli):
    imported(cli, save("a.csv", NO_IDS))
    before = set(stored())
    header, *rows = NO_IDS.replace("erth", "earth").replace("Stone,,", "Stone,Cveta Gama,").splitlines()
    save("a.csv", "\n".join([header, *rows[::-1]]))
    assert counts(imported(cli, "a.csv")) == {"updated": 2, "unchanged": 1}
    assert counts(imported(cli, "a.csv", "--replace")) == {"unchanged": 3}
    assert set(stored()) == before


def test_another_volume_is_not_a_correction(cli):
    imported(cli, save("a.csv", NO_IDS))
    assert counts(imported(cli, save("a.csv", NO_IDS.replace("2002,1", "2002,2")))) == {
        "added": 1,
        "unchanged": 2,
    }


def test_equal_rows_are_each_kept_however_many(cli):
    save("a.csv", "title\n" + "Editorial\n" * 55)
    assert counts(imported(cli, "a.csv")) == {"added": 55}
    assert counts(imported(cli, "a.csv")) == {"unchanged": 55}


def test_the_newest_version_wins_and_importing_all_pages_again_moves_nothing(cli):
    save("p/1.xml", response(oai_record(1, "Old"), oai_record(2, "Gone"), oai_record(3, "New", "2024-03-01")))
    save(
        "p/2.xml",
        response(oai_record(1, "New", "2024-02-01"), oai_record(2, None, "2024-02-01"), oai_record(3, "Old")),
    )
    assert sum(counts(imported(cli, "p")).values()) == 6
    before = revisions()
    assert counts(imported(cli, "p")) == {"unchanged": 6}
    assert (titles(), revisions()) == (["New", "New"], before)


def test_two_repositories_with_one_identifier_are_kept_apart(cli):
    save("a.xml", response(oai_record(1, "Salt")))
    save("b.xml", response(oai_record(1, "Rivers"), host="two.example.org"))
    assert counts(imported(cli, "a.xml", "b.xml")) == {"added": 2}
    assert counts(imported(cli, "b.xml", "a.xml")) == {"unchanged": 2}
    imported(cli, save("c.xml", response(oai_record(1), host="two.example.org")))
    assert titles() == ["Salt"]


def test_a_record_with_no_id_is_known_by_its_handle_whatever_else_changes(cli):
    imported(cli, save("a.csv", "title,year,handle\nWorking title,2001,123/4\n"))
    assert counts(imported(cli, save("a.csv", "title,year,handle\nSalt,2002,123/4\n"))) == {"updated": 1}
