"""One header at a time."""

import re
from functools import lru_cache

from oaigateway.client.response import Header
from oaigateway.validate import datestamps
from oaigateway.validate.ledger import Evidence, Ledger, quoted
from oaigateway.validate.session import Session

PLAIN_NAME = r"[A-Za-z0-9\-_.!~*'()]+"
_SET_SPEC = re.compile(f"{PLAIN_NAME}(?::{PLAIN_NAME})*")
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[^\s<>\"{}|\\^`%]|%[0-9A-Fa-f]{2})+")
_OAI_IDENTIFIER = re.compile(r"oai:[^:]+:(?:[A-Za-z0-9\-_.!~*'();/?:@&=+$,]|%[0-9A-F]{2})+")
_CLOCK_SLACK = 300


def check_spec(ledger: Ledger, spec: str, evidence: Evidence) -> None:
    ledger.looked("sets.spec-syntax")
    if not is_spec(spec):
        where = evidence._replace(identifier="")
        ledger.fail("sets.spec-syntax", f"{quoted(spec)} is not a legal setSpec.", where)


@lru_cache(maxsize=4096)
def is_spec(spec: str) -> bool:
    return _SET_SPEC.fullmatch(spec) is not None


def is_member(header: Header, spec: str) -> bool:
    return any(one == spec or one.startswith(spec + ":") for one in header.sets)


class HeaderChecks:
    """For the headers of one response."""

    def __init__(self, session: Session) -> None:
        self._session, self._ledger = session, session.ledger
        earliest = session.identity.earliest_datestamp
        self._earliest = earliest if datestamps.granularity_of(earliest) else ""
        told = session.probe.server_time
        self._latest = datestamps.moved(
            max(datestamps.now(), told if datestamps.granularity_of(told) else ""), _CLOCK_SLACK
        )

    def check(self, header: Header, evidence: Evidence) -> None:
        self._ledger.looked("header.identifier", "header.datestamp")
        self._identifier(header.identifier, evidence)
        self._datestamp(header.datestamp, evidence)
        self._sets(header, evidence)
        if policy := self._session.identity.deleted_record:
            self._ledger.looked("deleted.policy")
            if header.deleted and policy == "no":
                self._ledger.fail("deleted.policy", "It is deleted, though deletedRecord is no.", evidence)

    def _identifier(self, identifier: str, evidence: Evidence) -> None:
        if not _URI.fullmatch(identifier):
            message = "The identifier is not a URI." if identifier else "A header has no identifier."
            self._ledger.fail("header.identifier", message, evidence)
        elif identifier.startswith("oai:") and not _OAI_IDENTIFIER.fullmatch(identifier):
            message = "The identifier does not follow the oai scheme, or has characters that need escaping."
            self._ledger.warn("header.identifier", message, evidence)

    def _datestamp(self, stamp: str, evidence: Evidence) -> None:
        ledger, declared = self._ledger, self._session.granularity
        form = datestamps.granularity_of(stamp)
        if not form or form != (declared or form):
            ledger.fail(
                "header.datestamp", f"The datestamp {quoted(stamp)} is not {declared or 'a date'}.", evidence
            )
        if not form:
            return
        ledger.looked("header.future")
        if datestamps.before(self._latest, stamp):
            ledger.fail("header.future", f"The datestamp {stamp} lies in the future.", evidence)
        if self._earliest and datestamps.before(stamp, self._earliest):
            message = f"Its datestamp {stamp} is before earliestDatestamp, {self._earliest}."
            ledger.fail("identify.earliest-datestamp", message, evidence)

    def _sets(self, header: Header, evidence: Evidence) -> None:
        ledger, listing = self._ledger, self._session.sets
        for spec in header.sets:
            check_spec(ledger, spec, evidence)
            # A deleted record may keep a set that has since been removed.
            if listing.complete and not header.deleted:
                ledger.looked("sets.declared")
                if spec not in listing:
                    ledger.fail("sets.declared", f"Its set {quoted(spec)} is not in ListSets.", evidence)
            if ":" in spec:
                ledger.looked("sets.ancestors")
                if (parent := spec.rpartition(":")[0]) in header.sets:
                    ledger.warn("sets.ancestors", f"{quoted(spec)} implies {quoted(parent)}.", evidence)
