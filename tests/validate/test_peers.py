"""The findings on pyoai and oai-repo, each confirmed here by reading the response itself."""

import re
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from oaigateway.validate import validate
from tests.support.http import serving
from tests.validate import peers
from tests.validate.outcomes import problems

# What the body that a finding's request gives must show. None stands for HTTP 500.
BOTH = {
    "errors.unknown-identifier": None,
    "errors.bad-verb": "<Identify>",
    "errors.repeated-argument": "<ListIdentifiers>",
    "errors.date-order": 'code="noRecordsMatch"',
}
PYOAI = BOTH | {
    "envelope.request": 'from="2024-02-27T00:00:00Z"',
    "paging.last-page": r"</record>\s*</ListRecords>",
    "record.schema-location": 'xsi:schemaLocation="http://purl.org/dc/elements/1.1/ ',
}
OAI_REPO = BOTH | {
    "envelope.request": "<request>http",
    "errors.granularity": 'code="noRecordsMatch"',
    "dates.whole-day": 'code="noRecordsMatch"',
    "errors.bad-token": "<ListSets>",
    "errors.message": '<error code="badResumptionToken"></error>',
}


def body_of(url):
    try:
        with urlopen(url) as answer:
            return answer.read().decode()
    except HTTPError as error:
        with error:
            assert error.code == 500
        return None


@pytest.mark.parametrize(("peer", "known"), [(peers.pyoai, PYOAI), (peers.oai_repo, OAI_REPO)])
def test_every_finding_is_true(peer, known):
    with serving(peer()) as url:
        report = validate(f"{url}/oai", full=True)
        assert report.harvest.records == len(peers.ITEMS)
        # Later versions may mend faults, but a new finding must be read before it is believed.
        assert "errors.repeated-argument" in problems(report) and set(problems(report)) <= set(known)
        for check in report.problems():
            body = body_of(check.request)
            assert body is None if known[check.id] is None else re.search(known[check.id], body), check.id
