"""What one run has learnt about the endpoint so far."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from lxml.etree import _Element

from crosswalks.model import Foreign
from crosswalks.xml import escape
from oaigateway.client.response import Header, Identity
from oaigateway.validate import datestamps
from oaigateway.validate.ledger import Evidence, Ledger
from oaigateway.validate.options import MAX_RECORDS, SAMPLE_PAGES, SAMPLE_RECORDS, SHORT_PAGES, Options
from oaigateway.validate.probe import Answer, Probe
from oaigateway.validate.schemas import Schemas


class Limit(NamedTuple):
    pages: int
    entries: int = MAX_RECORDS


class Seen(NamedTuple):
    """A live record's metadata, as the checks of content get it."""

    header: Header
    payload: _Element
    evidence: Evidence


@dataclass
class Listing:
    """What following the tokens of one list gave."""

    verb: str
    arguments: dict[str, str]
    # The first request, and the server's time when it was answered.
    evidence: Evidence = field(default_factory=lambda: Evidence("", ""))
    began: str = ""
    headers: dict[str, Header] = field(default_factory=dict)
    # The identifiers of records beyond repair.
    unreadable: set[str] = field(default_factory=set)
    first_page: list[Header] = field(default_factory=list)
    page_ends: list[str] = field(default_factory=list)
    first_token: str = ""
    page_seconds: list[float] = field(default_factory=list)
    announced: int | None = None
    # With neither, the walk stopped at its limit.
    complete: bool = False
    broken: bool = False

    def __contains__(self, identifier: str) -> bool:
        return identifier in self.headers or identifier in self.unreadable

    def live(self) -> list[Header]:
        return [header for header in self.headers.values() if not header.deleted]


@dataclass
class Session:
    options: Options
    ledger: Ledger
    probe: Probe
    schemas: Schemas
    identify: Answer | None = None
    identity: Identity = field(default_factory=lambda: Identity("", "", [], "", "", ""))
    repository_identifier: str = ""
    formats: dict[str, Foreign] = field(default_factory=dict)
    formats_evidence: Evidence = field(default_factory=lambda: Evidence("", ""))
    set_names: dict[str, str] = field(default_factory=dict)
    sets: Listing = field(default_factory=lambda: Listing("ListSets", {}))
    # The unrestricted ListRecords that everything else is compared with.
    prefix: str = "oai_dc"
    main: Listing = field(default_factory=lambda: Listing("ListRecords", {}))

    @property
    def granularity(self) -> str | None:
        declared = self.identity.granularity
        return declared if declared in (datestamps.DAYS, datestamps.SECONDS) else None

    @property
    def has_no_sets(self) -> bool:
        return self.sets.complete and not self.sets.headers

    @property
    def harvest_limit(self) -> Limit:
        return Limit(self.options.max_pages) if self.options.full else Limit(SAMPLE_PAGES, SAMPLE_RECORDS)

    @property
    def comparison_limit(self) -> Limit:
        """A list that is compared with a complete main list is followed to its end, within reason."""
        if self.main.complete:
            return Limit(self.options.max_pages, 2 * len(self.main.headers) + SAMPLE_RECORDS)
        return Limit(SHORT_PAGES)

    def get_record(self, identifier: str, prefix: str | None = None) -> Answer:
        answer = self.probe.ask(
            {"verb": "GetRecord", "identifier": identifier, "metadataPrefix": prefix or self.prefix}
        )
        answer.evidence = answer.evidence._replace(identifier=identifier)
        return answer

    def is_recent(self, stamp: str, since: str) -> bool:
        """Whether the record may have changed during the run."""
        if not datestamps.granularity_of(stamp) or not datestamps.granularity_of(since):
            return False
        return datestamps.within(stamp, since, max(self.probe.server_time, since))


def as_xml(header: Header) -> str:
    status = ' status="deleted"' if header.deleted else ""
    sets = "".join(f"<setSpec>{escape(spec)}</setSpec>" for spec in header.sets)
    return (
        f"<header{status}><identifier>{escape(header.identifier)}</identifier>"
        f"<datestamp>{escape(header.datestamp)}</datestamp>{sets}</header>"
    )
