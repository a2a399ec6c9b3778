"""The main harvest, and its comparison with ListIdentifiers and GetRecord."""

import time
from statistics import median

from lxml import etree
from lxml.etree import _Element

from oaigateway.client.response import Header, Response
from oaigateway.validate import datestamps, records
from oaigateway.validate.comparing import (
    about,
    has_changed,
    is_gone,
    report_difference,
    report_extra,
    report_missing,
    spread,
)
from oaigateway.validate.session import Listing, Seen, Session
from oaigateway.validate.walking import OnRecord, walk

WHOLE_LIST_CHECKS = ("paging.ends", "paging.last-page", "paging.skipped", "consistency.lists")
SAMPLES, FULL_SAMPLES, TOMBSTONE_SAMPLES = 8, 50, 3
MIN_TIMED_PAGES = 5


class Fingerprints:
    """Of an even sample of the records, however many there turn out to be."""

    KEPT = 128

    def __init__(self) -> None:
        self.by_identifier: dict[str, int] = {}
        self._count, self._step = 0, 1

    def offer(self, seen: Seen) -> None:
        if self._count % self._step == 0:
            self.by_identifier[seen.header.identifier] = fingerprint(seen.payload)
            if len(self.by_identifier) > self.KEPT:
                self.by_identifier = dict(list(self.by_identifier.items())[::2])
                self._step *= 2
        self._count += 1


def fingerprint(payload: _Element) -> int:
    """Blind to prefixes, indentation and order."""
    values = ((one.tag, " ".join((one.text or "").split())) for one in payload.iter(etree.Element))
    return hash(tuple(sorted(values)))


def harvest(session: Session, *observers: OnRecord) -> None:
    def on_record(seen: Seen) -> None:
        records.check(session, seen, session.prefix)
        for observer in observers:
            observer(seen)

    ledger, main = session.ledger, session.main
    main.arguments = {"metadataPrefix": session.prefix}
    walk(session, main, session.harvest_limit, on_record)
    if not main.complete:
        reason = "The list broke off." if main.broken else "Only a sample was harvested; this needs --full."
        ledger.skip(reason, *WHOLE_LIST_CHECKS, "paging.list-size")
    elif main.headers:
        ledger.passed("paging.ends", f"ListRecords ended with page {len(main.page_seconds):,}.")
        ledger.looked("paging.last-page")
    if main.headers:
        ledger.otherwise_skip("No list was split into pages.", "paging.next-page", "paging.token")
        ledger.otherwise_skip("No cursor was given, which is allowed.", "paging.cursor")
        ledger.otherwise_skip("No completeListSize was given, which is allowed.", "paging.list-size")
        ledger.otherwise_skip("No record has provenance.", "record.provenance")
        ledger.otherwise_skip("No description or about was seen.", "schema.containers")
        ledger.otherwise_skip(
            "No deleted record was seen.", "deleted.no-metadata", "deleted.get-record", "deleted.sets"
        )
    _depth(session)


def _depth(session: Session) -> None:
    main = session.main
    if len(main.page_seconds) < MIN_TIMED_PAGES:
        session.ledger.skip(f"The list has fewer than {MIN_TIMED_PAGES} pages.", "paging.depth")
        return
    seconds = main.page_seconds[:-1]  # the last page may be short
    span = max(2, len(seconds) // 10)
    early, late = median(seconds[:span]), min(seconds[-span:])
    message = f"Early pages took {early * 1000:,.0f} ms, and late ones {late * 1000:,.0f} ms."
    if late > 2 * early and late - early > 0.1:
        shown = " ".join(f"{one:.2f}" for one in seconds[:: max(1, len(seconds) // 30)])
        session.ledger.warn("paging.depth", message, main.evidence.at(f"Seconds by page: {shown}"))
    elif main.complete:
        session.ledger.passed("paging.depth", message)
    else:
        session.ledger.skip(f"{message} Deeper pages were not reached.", "paging.depth")


def compare_identifiers(session: Session) -> Listing:
    main, check = session.main, "consistency.lists"
    listing = walk(session, Listing("ListIdentifiers", main.arguments), session.comparison_limit)
    if main.headers or listing.headers:
        session.ledger.looked(check)
    for header in listing.headers.values():
        if main.headers.get(header.identifier, header) != header:
            report_difference(session, check, header, listing.verb, about(listing, header))
    report_extra(session, listing, check)
    if listing.complete:
        report_missing(session, listing, list(main.headers.values()), lambda _: check)
    else:
        session.ledger.skip("ListIdentifiers was not followed to its end.", check)
    return listing


def compare_records(session: Session, fingerprints: Fingerprints) -> None:
    main = session.main
    kept = [main.headers[one] for one in fingerprints.by_identifier] or main.live()
    samples = spread(kept, FULL_SAMPLES if session.options.full else SAMPLES)
    # Identifiers with characters that need encoding are the likeliest to fail.
    samples += [one for one in main.live() if not set(one.identifier).isdisjoint("%&+=?#; ")][:2]
    all_new = len(samples) > 2 and all(session.is_recent(one.datestamp, main.began) for one in samples)
    if all_new and session.granularity == datestamps.SECONDS:
        time.sleep(1)  # so that datestamps which only tell the time will show
    moved = [_compare_record(session, header, fingerprints) for header in samples if header.identifier]
    if len(moved) > 2 and all(moved):
        message = (
            "The datestamp of every record asked for has moved: they seem to be the time of the request."
        )
        session.ledger.fail("consistency.get-record", message, about(main, samples[0]))

    deleted = [header for header in main.headers.values() if header.deleted]
    for header in spread(deleted, TOMBSTONE_SAMPLES):
        _compare_tombstone(session, header)
    if deleted and all(header.sets for header in main.live()) and main.live():
        message = "No deleted header has a set, though every live one has."
        session.ledger.prefer(
            any(one.sets for one in deleted), "deleted.sets", message, about(main, deleted[0])
        )
    elif deleted:
        session.ledger.skip("Not all live records are in sets, so a lost set cannot be told.", "deleted.sets")


def _only_record(response: Response | None) -> tuple[_Element, Header] | None:
    headers = response.headers() if response else []
    return (response.records()[0], headers[0]) if response and headers and response.records() else None


def _compare_record(session: Session, listed: Header, fingerprints: Fingerprints) -> bool:
    """Whether the record has changed since it was listed."""
    ledger, check = session.ledger, "consistency.get-record"
    answer = session.get_record(listed.identifier)
    found = _only_record(answer.gives("GetRecord"))
    if (
        not ledger.expect(found, check, f"It is listed, but GetRecord fails. {answer.said}", answer.evidence)
        or not found
    ):
        return False
    record, header = found
    evidence = answer.evidence.at(record)
    if header.identifier != listed.identifier:
        ledger.fail(check, f"GetRecord returns another record, {header.identifier}.", evidence)
        return False
    if has_changed(session, listed, header):
        return True
    report_difference(session, check, header, "GetRecord", evidence)
    seen = records.live_metadata(ledger, record, header, evidence)
    if seen and header.identifier in fingerprints.by_identifier:
        ledger.looked("consistency.metadata")
        if fingerprint(seen.payload) != fingerprints.by_identifier[header.identifier]:
            records.check(session, seen, session.prefix)
            # Richer formats may hold the time at which they were written.
            certain = session.prefix == "oai_dc" and not session.is_recent(
                header.datestamp, session.main.began
            )
            message = "GetRecord gives other metadata than ListRecords did."
            ledger.add("fail" if certain else "warn", "consistency.metadata", message, seen.evidence)
    return False


def _compare_tombstone(session: Session, listed: Header) -> None:
    ledger, check = session.ledger, "deleted.get-record"
    answer = session.get_record(listed.identifier)
    ledger.looked(check)
    if found := _only_record(answer.gives("GetRecord")):
        record, header = found
        report_difference(session, check, header, "GetRecord", answer.evidence.at(record))
        records.live_metadata(ledger, record, header, answer.evidence.at(record))
    else:
        promised = session.identity.deleted_record != "transient" or "idDoesNotExist" not in answer.codes
        message = f"It is listed as deleted, but GetRecord has no header for it. {answer.said}"
        ledger.add("fail" if promised else "warn", check, message, answer.evidence)


def replay(session: Session) -> None:
    """Asks for the second page again, as a harvester would whose answer was lost."""
    ledger, probe, check = session.ledger, session.probe, "paging.replay"
    if len(session.main.page_seconds) < 2:
        ledger.skip("The list has no second page.", check)
        return
    first = probe.ask({"verb": "ListRecords", **session.main.arguments}).gives("ListRecords")
    again = {"verb": "ListRecords", "resumptionToken": first.token if first else ""}
    second = probe.ask(again).gives("ListRecords") if again["resumptionToken"] else None
    if first is None or second is None:
        ledger.skip("The second page could not be had again.", check)
        return

    def same_page(when: str) -> bool:
        answer = probe.ask(again)
        repeated = answer.gives("ListRecords")
        evidence = answer.evidence
        if repeated is None:
            return ledger.expect(False, check, f"The token fails {when}. {answer.said}", evidence)
        before, after = set(second.headers()), set(repeated.headers())
        changed = any(session.is_recent(one.datestamp, first.response_date) for one in after - before)
        if before != after and not changed:
            changed = any(is_gone(session, one) for one in sorted(before - after)[:3])
        return ledger.expect(
            before == after or changed, check, f"The token gives other records {when}.", evidence
        )

    if same_page("when it is sent a second time"):
        probe.forget_cookies()
        same_page("from a new connection with no cookies")
