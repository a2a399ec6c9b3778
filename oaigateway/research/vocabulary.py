"""What an author says of a result that the model has no term for. Each is a `classification` value."""

from crosswalks.model import Record
from oaigateway.messages import N_

PAPER_KIND = "paper_kind"
FULL_PAPER = N_("full paper")
PAPER_KINDS = (
    FULL_PAPER,
    N_("abstract"),
    N_("invited talk in full"),
    N_("invited talk as an abstract"),
    N_("authorised discussion"),
)

# It decides how many authors may share a result before its points are scaled.
RESEARCH_KIND = "research_kind"
RESEARCH_KINDS = (N_("experimental"), N_("simulation"), N_("theoretical"))


def stated(record: Record, scheme: str) -> str:
    return next((one.text for one in record.all("classification") if one.qualifier == scheme), "")
