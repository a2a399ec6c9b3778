"""Whatever the protocol allows draws no alarm."""

from dataclasses import replace

import pytest

from oaigateway.validate.catalogue import checks_of
from tests.validate.endpoint import DAYS, SETS, Endpoint, Item, dublin_core, items
from tests.validate.outcomes import failures, having, problems

LEGAL = {
    "as it is": {},
    "day granularity": {"granularity": DAYS},
    "no sets": {"sets": {}, "items": items(sets=())},
    "empty": {"items": []},
    "empty, with no sets": {"items": [], "sets": {}},
    "no deletions": {"items": items(deleted=()), "deleted_record": "no"},
    "transient deletions": {"deleted_record": "transient"},
    "transient deletions, told only as changes": {
        "deleted_record": "transient",
        "fault": "deletions only with from",
    },
    "sets on two pages": {"sets": {f"vacant{number}": "Empty" for number in range(9)} | SETS},
    "one record": {"items": items(1)},
    "one page": {"page_size": 100},
    "pages of one": {"page_size": 1},
    "a multiple of the page size": {"page_size": 7},
    "all in one second": {"items": [replace(one, datestamp="2024-05-01T00:00:00Z") for one in items()]},
    "bare tokens": {"edits": [(r' (cursor|completeListSize)="\d+"', "")]},
    "an estimate that gets better": {
        "edits": [('cursor="0" completeListSize="14"', 'cursor="0" completeListSize="90"')]
    },
    "no descriptions": {"edits": [("<description>.*</description>", "")]},
    "identifiers of another scheme": {
        "items": [
            replace(one, identifier=f"https://example.org/a?b={at}&c") for at, one in enumerate(items())
        ]
    },
    "indented, with comments and a stylesheet": {
        "edits": [
            ("<(header|record|metadata|dc:title|request|set)([ >])", r"\n  <!-- note -->\n  <\1\2"),
            ("<OAI-PMH", '<?xml-stylesheet type="text/xsl" href="oai.xsl"?>\n<OAI-PMH'),
        ]
    },
    "a script in xml:lang": {"edits": [("<dc:title>", '<dc:title xml:lang="sr-Latn">')]},
    "ORCID iDs of every range": {
        "items": items(description=["https://orcid.org/0009-0002-4554-3415", "orcid.org/0000-0002-1694-233X"])
    },
    "letters that only look garbled": {
        "items": items(title="SÃO PAULO, ÅSA’s „MITÄ”, Ñandú, РСФСР, a &lt; b")
    },
    "two surnames and two given names": {"items": items(creator="Alfa Valverde, Ramón Andrés")},
    "years that look like an ISSN": {"items": items(source="1990-1995")},
}


@pytest.mark.parametrize("name", LEGAL)
def test_no_alarm(judge, name):
    assert problems(judge(Endpoint(**LEGAL[name]))) == {}


def test_a_right_endpoint_passes_everything_that_applies(judge, schemas):
    report = judge(Endpoint(page_size=2), schemas=schemas, full=True, interop=True)
    assert [check.id for check in report.checks] == checks_of("oai")
    assert set(having(report, "fail", "warn", "skipped")) == {
        "http.retry-after",
        "formats.served",
        "record.provenance",
        "schema.other-formats",
        "quality.orcid",
        "quality.issn",
        "quality.isbn",
    }
    assert report.outcome == "A whole harvest gives 12 live and 2 deleted records in oai_dc."
    assert report.quality.fields["title"] == 12 and report.quality.fields["subject"] == 0


def test_nothing_about_records_passes_when_there_are_none(judge):
    report = judge(Endpoint(items=[]))
    groups = ("header.", "record.", "deleted.", "dates.", "consistency.", "quality.", "schema.", "interop.")
    assert [check for check in having(report, "pass") if check.startswith(groups)] == []


def test_only_deleted_records_are_legal(judge):
    assert failures(judge(Endpoint(items=items(deleted=range(14))))) == {}


@pytest.mark.parametrize("granularity", ["YYYY-MM-DDThh:mm:ssZ", DAYS])
@pytest.mark.parametrize("at", [6, 12, 50, 58, 66])
def test_a_repository_may_change_during_the_run(judge, at, granularity):
    endpoint = Endpoint(granularity=granularity, page_size=4)

    def change(_):
        if len(endpoint.requests) == at:
            now = endpoint.now()
            edited = {"oai_dc": dublin_core(title="Edited")}
            endpoint.items[0] = replace(endpoint.items[0], datestamp=now, payloads={})
            endpoint.items[12] = replace(
                endpoint.items[12], datestamp=now, payloads=edited, sets=("art:maps",)
            )
            endpoint.items.append(Item("oai:repo.example.org:new", now, ("art",), edited))

    endpoint.intercept = change
    assert failures(judge(endpoint)) == {}
    assert len(endpoint.items) == 15
