"""ListMetadataFormats, and a look at every format that it lists."""

import re
from functools import partial

from crosswalks import dublin_core
from oaigateway.validate import records
from oaigateway.validate.headers import PLAIN_NAME
from oaigateway.validate.ledger import listed, quoted
from oaigateway.validate.options import SAMPLE_PAGES, SAMPLE_RECORDS, SHORT_PAGES
from oaigateway.validate.report import Status
from oaigateway.validate.session import Limit, Listing, Session
from oaigateway.validate.walking import walk

MAX_FORMATS = 30


def check_list(session: Session) -> None:
    ledger, check = session.ledger, "formats.list"
    answer = session.probe.ask({"verb": "ListMetadataFormats"})
    evidence = session.formats_evidence = answer.evidence
    response = answer.gives("ListMetadataFormats")
    offered = response.formats() if response else []
    if not ledger.expect(offered, check, f"No format is listed. {answer.said}", evidence):
        return
    for one in offered:
        name, where = quoted(one.prefix), evidence.at(f"{one.prefix} {one.namespace} {one.schema}")
        legal = re.fullmatch(PLAIN_NAME, one.prefix) and one.prefix != "all"
        ledger.expect(legal, check, f"{name} is not a legal prefix.", where)
        ledger.expect(one.prefix not in session.formats, check, f"{name} is listed twice.", where)
        ledger.expect(one.namespace and one.schema, check, f"{name} lacks its namespace or schema.", where)
        session.formats.setdefault(one.prefix, one)

    dc = session.formats.get("oai_dc")
    if dc is None:
        # The CRIS guidelines' own example offers CERIF alone.
        status: Status = "warn" if session.options.profile == "openaire-cris" else "fail"
        ledger.add(status, "formats.oai-dc", f"oai_dc is not among {listed(session.formats)}.", evidence)
        return
    message = f"oai_dc has the namespace {quoted(dc.namespace)}."
    ledger.expect(dc.namespace == dublin_core.NAMESPACE, "formats.oai-dc", message, evidence)
    standard = dc.schema.replace("https:", "http:") == dublin_core.SCHEMA
    ledger.prefer(standard, "formats.oai-dc", f"oai_dc has the schema {quoted(dc.schema)}.", evidence)


def check_item(session: Session) -> None:
    sample = next(iter(session.main.live()), None)
    if sample is None:
        return
    ledger, check = session.ledger, "formats.item"
    answer = session.probe.ask({"verb": "ListMetadataFormats", "identifier": sample.identifier})
    evidence = answer.evidence._replace(identifier=sample.identifier)
    response = answer.gives("ListMetadataFormats")
    prefixes = [one.prefix for one in response.formats()] if response else []
    if not ledger.expect(prefixes, check, f"No format is listed for it. {answer.said}", evidence):
        return
    message = f"It is served as {session.prefix}, which is not listed for it."
    ledger.expect(session.prefix in prefixes, check, message, evidence)
    for prefix in prefixes[:MAX_FORMATS]:
        if session.formats and prefix not in session.formats:
            ledger.fail(check, f"{quoted(prefix)} is listed for it, but not for the repository.", evidence)
        elif prefix != session.prefix:
            record = session.get_record(sample.identifier, prefix)
            message = f"{quoted(prefix)} is listed for it, but GetRecord fails. {record.said}"
            ledger.expect(record.gives("GetRecord"), check, message, record.evidence)


def check_others(session: Session) -> None:
    others = [prefix for prefix in session.formats if prefix != session.prefix]
    session.ledger.otherwise_skip("No other format has records.", "schema.other-formats")
    session.ledger.otherwise_skip("There is no other format.", "formats.served")
    if len(others) > MAX_FORMATS:
        session.ledger.skip(
            f"Only {MAX_FORMATS} formats were tried.", "formats.served", "schema.other-formats"
        )
    limit = Limit(SAMPLE_PAGES, SAMPLE_RECORDS) if session.options.full else Limit(SHORT_PAGES, 100)
    for prefix in others[:MAX_FORMATS]:
        listing = Listing("ListRecords", {"metadataPrefix": prefix})
        walk(session, listing, limit, partial(records.check, session, prefix=prefix), check="formats.served")
        if not listing.complete:
            session.ledger.note("schema.other-formats", "The first pages of the other formats are valid.")
