"""The dry run."""

import gzip
import json
from pathlib import Path

import pytest

from tests.proxy.asking import dublin_core, fields
from tests.support.http import serving
from tests.support.oai import Answer as Parsed
from tests.support.omeka import Omeka
from tests.support.partner import Answer, Partner, Work, error, list_records

FIRST = dublin_core(title="Salt", creator="Alfa, Ana; Beta, Bo", type="seminar_note", language="English")
PAGE = list_records(Work("a", FIRST), "b", Work("c", deleted=True), token="t1")


@pytest.fixture
def page():
    Path("page.xml").write_bytes(PAGE)
    return "page.xml"


def test_the_diff_names_field_rule_and_reason(cli, page):
    result = cli("adapt", page, "--profile", "generic")
    assert result.exit_code == 0
    assert result.stdout.startswith(
        "a  Salt\n"
        "  creator     - Alfa, Ana; Beta, Bo\n"
        "              + Alfa, Ana\n"
        "              + Beta, Bo\n"
        "                (split_names: a list of 2 names)\n"
    )
    summary = result.stdout[result.stdout.index("3 records") :]
    assert summary.startswith("3 records: 1 changed, 1 unchanged, 1 deleted.")
    assert "1  type: seminar_note" in summary.partition("Unmapped values")[2]
    assert [file.name for file in Path().iterdir()] == [page]


@pytest.mark.parametrize(
    "data",
    [b"\xef\xbb\xbf" + PAGE, gzip.compress(PAGE), PAGE.decode().replace("UTF-8", "UTF-16").encode("utf-16")],
    ids=["mark", "gzip", "utf-16"],
)
def test_a_file_as_people_save_it_and_standard_input(cli, page, data):
    expected = cli("adapt", page, "--profile", "generic").stdout
    assert cli("adapt", "-", "--profile", "generic", input=data).stdout == expected


def test_xml_is_a_valid_response_that_needs_no_second_pass(cli, page, assert_valid):
    once = cli("adapt", page, "--profile", "generic", "--xml").stdout_bytes
    assert_valid(once)
    answer = Parsed(once)
    assert (answer.texts("creator"), len(answer.headers), answer.token) == (
        ["Alfa, Ana", "Beta, Bo"],
        3,
        "t1",
    )
    assert cli("adapt", "-", "--profile", "generic", "--xml", input=once).stdout_bytes == once


def test_xml_of_a_large_file_is_one_response(cli, assert_valid):
    Path("large.xml").write_bytes(
        list_records(*(Work(f"r{n}", dublin_core(title="x" * 5000)) for n in range(600)))
    )
    data = cli("adapt", "large.xml", "--xml").stdout_bytes
    assert len(Parsed(data).headers) == 600
    assert_valid(data)


def test_a_filter_says_what_it_leaves_out(cli, assert_valid):
    Path("own.toml").write_text('exclude = { title = "a" }')
    Path("one.xml").write_bytes(list_records("a"))
    assert "left out" in cli("adapt", "one.xml", "--profile", "own.toml").stdout.splitlines()[1]
    data = cli("adapt", "one.xml", "--profile", "own.toml", "--xml").stdout_bytes
    assert Parsed(data).codes == ["noRecordsMatch"]
    assert_valid(data)


def test_other_files_and_single_records(cli):
    Path("works.ris").write_text("TY  - BOOK\nTI  - Salt\nLA  - English\nER  - \n")
    assert "+ eng" in cli("adapt", "works.ris", "--profile", "generic").stdout
    assert cli("adapt", "works.ris", "--profile", "generic", "--xml").exit_code == 2
    Path("record.xml").write_text(FIRST)
    assert "+ Beta, Bo" in cli("adapt", "record.xml", "--profile", "generic").stdout
    assert ("language", "eng") in fields(
        cli("adapt", "record.xml", "--profile", "generic", "--xml").stdout_bytes
    )


def test_a_repository_is_read_page_by_page(cli):
    with serving(Omeka(page_size=2)) as url:
        whole = json.loads(cli("adapt", f"{url}/oai", "--profile", "omeka-enauka", "--json").stdout)
        some = cli("adapt", f"{url}/oai?verb=ListRecords&set=11", "--profile", "omeka-enauka", "--limit", 2)
        first = cli("adapt", f"{url}/oai", "--profile", "omeka-enauka", "--xml", "--no-orcid-attribute")
    assert (whole["records"], whole["changed"], whole["complete"]) == (5, 5, True)
    assert whole["details"][0]["changes"][0]["new"][0]["orcid"] == "0000-0002-1825-0097"
    assert {note["kind"] for note in whole["notes"]} >= {"unmapped", "bad ORCID"}
    assert ("2 records" in some.stdout, "--limit 0" in some.stderr) == (True, True)
    assert ("Marko Ljubičić" in Parsed(first.stdout_bytes).texts("creator"), "orcid.org" in first.stdout) == (
        True,
        False,
    )


def test_a_proxy_of_the_settings_is_tried_by_its_name(cli):
    with Partner(3).running() as partner:
        Path("oaigateway.toml").write_text(
            f'[proxies.live]\nupstream = "{partner.url}"\nexclude = {{ title = "r2" }}'
        )
        assert "1 left out by a filter" in cli("adapt", "live").stdout
    assert not Path("oaigateway.db").exists()


def test_an_incomplete_run_says_so(cli):
    with Partner(5).running() as partner:
        partner.fail_page(2, Answer(b"", 403))
        result = cli("adapt", partner.url.replace("//", "//u:s3cret@"))
    assert (result.exit_code, "2 records" in result.stdout, "incomplete" in result.stderr) == (1, True, True)
    assert "s3cret" not in result.stderr


@pytest.mark.parametrize("flags", [[], ["--xml"]])
@pytest.mark.parametrize(
    ("data", "status", "said"),
    [
        (PAGE[:-200], 1, "cut off"),
        (error("badVerb"), 1, "badVerb"),
        (list_records(Work("a", "Only words")), 3, ""),
    ],
    ids=["cut", "error", "damaged"],
)
def test_bad_files(cli, data, status, said, flags):
    Path("bad.xml").write_bytes(data)
    result = cli("adapt", "bad.xml", "--profile", "generic", *flags)
    assert (result.exit_code, said in result.stderr) == (status, True)


def test_a_change_far_into_a_long_text_is_shown_and_controls_are_not(cli):
    Path("long.xml").write_bytes(
        list_records(
            Work("a", dublin_core(title="\x9b2J", description="word " * 200 + "&lt;b&gt;end&lt;/b&gt;"))
        )
    )
    output = cli("adapt", "long.xml", "--profile", "openaire3").stdout
    assert "word <b>end</b>" in output
    assert "\x9b" not in output
