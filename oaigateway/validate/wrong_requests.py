"""Requests that must be refused, each with the right code."""

from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from oaigateway.validate import datestamps
from oaigateway.validate.identify import unknown_identifier
from oaigateway.validate.report import Status
from oaigateway.validate.session import Session

BAD_ARGUMENT, BAD_TOKEN, NO_RECORDS, NO_SETS = (
    "badArgument",
    "badResumptionToken",
    "noRecordsMatch",
    "noSetHierarchy",
)
UNKNOWN_ID, UNKNOWN_FORMAT = "idDoesNotExist", "cannotDisseminateFormat"


class Case(NamedTuple):
    check: str
    query: str
    accepted: tuple[str, ...] = (BAD_ARGUMENT,)
    # Not what the protocol asks for, but no harvester is misled. "" stands for no error at all.
    tolerated: tuple[str, ...] = ()


def check(session: Session) -> None:
    for case in (*_verbs_and_arguments(session), *_dates(session), *_unknown_things(session)):
        name, answer = f"errors.{case.check}", session.probe.ask(case.query)
        session.ledger.looked(name)
        codes = answer.codes or ({""} if answer.response else set())
        if codes.isdisjoint(case.accepted):
            status: Status = "fail" if codes.isdisjoint(case.tolerated) else "warn"
            message = (
                f"{case.query or 'An empty query'} should give {' or '.join(case.accepted)}. {answer.said}"
            )
            session.ledger.add(status, name, message, answer.evidence)
    _control_character(session)


def _control_character(session: Session) -> None:
    """Only a warning, and its answer is not judged as the others are: no harvester sends such a request."""
    query = f"verb=GetRecord&identifier=invalid%0Bid&metadataPrefix={quote(session.prefix)}"
    answer = session.probe.ask(query, judged=False)
    if answer.reply and b"\x0b" in answer.reply.body:
        said = "The answer repeats it, and so is not well-formed XML."
    elif answer.codes.isdisjoint((UNKNOWN_ID, BAD_ARGUMENT)):
        said = answer.said
    else:
        return
    message = f"An identifier with a control character should give {UNKNOWN_ID} or {BAD_ARGUMENT}. {said}"
    session.ledger.warn("errors.unknown-identifier", message, answer.evidence)


def _sample(session: Session) -> str | None:
    return next((quote(one.identifier, safe=":/") for one in session.main.live() if one.identifier), None)


def _verbs_and_arguments(session: Session) -> Iterator[Case]:
    prefix = f"metadataPrefix={quote(session.prefix)}"
    identifier = f"identifier={_sample(session) or unknown_identifier(session)}"
    for query in ("", "junk", "verb=junk", "verb=Identify&verb=ListSets"):
        yield Case("bad-verb", query, ("badVerb",), (BAD_ARGUMENT,) if "&" in query else ())
    for query in (f"GetRecord&{prefix}", f"GetRecord&{identifier}", "ListRecords", "ListIdentifiers"):
        yield Case("missing-argument", f"verb={query}")
    for query in ("Identify&junk=1", f"ListRecords&{prefix}&junk=1", f"ListMetadataFormats&{prefix}"):
        yield Case("unknown-argument", f"verb={query}")
    for query in (f"ListIdentifiers&{prefix}&{prefix}", f"GetRecord&{prefix}&{identifier}&{identifier}"):
        yield Case("repeated-argument", f"verb={query}")
    for query in (
        "ListIdentifiers&resumptionToken=junk&until=2000-02-05",
        f"ListRecords&{prefix}&resumptionToken=junk&until=1990-01-10",
    ):
        yield Case("exclusive-token", f"verb={query}", (BAD_ARGUMENT, BAD_TOKEN))
    # Only a real token shows whether the other argument is refused.
    if token := session.main.first_token:
        yield Case(
            "exclusive-token",
            f"verb=ListRecords&{prefix}&resumptionToken={quote(token, safe='')}",
            (BAD_ARGUMENT, BAD_TOKEN),
        )
    for verb in ("ListRecords", "ListIdentifiers"):
        yield Case("bad-token", f"verb={verb}&resumptionToken=junk", (BAD_TOKEN,))
    accepted = (BAD_TOKEN, NO_SETS) if session.has_no_sets else (BAD_TOKEN,)
    yield Case("bad-token", "verb=ListSets&resumptionToken=junk", accepted, ("", BAD_ARGUMENT))


def _dates(session: Session) -> Iterator[Case]:
    records = f"verb=ListRecords&metadataPrefix={quote(session.prefix)}"
    for bound in ("from", "until"):
        yield Case("bad-date", f"verb=ListIdentifiers&{bound}=junk")
        yield Case("bad-date", f"{records}&{bound}=junk")
    for date in ("2002-02-30", "2002-02"):
        yield Case("bad-date", f"{records}&from={date}")
    yield Case("date-order", f"{records}&from=2002-02-06&until=2002-02-05")
    yield Case("granularity", f"{records}&from=2002-02-05&until=2002-02-06T05:35:00Z")
    if session.granularity == datestamps.DAYS:
        yield Case("granularity", f"{records}&from=2002-02-05T05:35:00Z")

    earliest = session.identity.earliest_datestamp
    if datestamps.granularity_of(earliest) and earliest > "1001":
        # The 28th, since a 29 February has no counterpart in the year before.
        day = f"{int(earliest[:4]) - 1}{earliest[4:10].replace('-02-29', '-02-28')}"
        yield Case("no-records-match", f"{records}&until={day}", (NO_RECORDS,))
    yield Case(
        "no-records-match",
        f"{records}&from={int(datestamps.now()[:4]) + 5}-01-01",
        (NO_RECORDS,),
        (BAD_ARGUMENT,),
    )


def _unknown_things(session: Session) -> Iterator[Case]:
    prefix, unknown = f"metadataPrefix={quote(session.prefix)}", unknown_identifier(session)
    empty = () if session.main.headers else (NO_RECORDS,)
    for verb in ("ListRecords", "ListIdentifiers"):
        yield Case("unknown-format", f"verb={verb}&metadataPrefix=no_such_format", (UNKNOWN_FORMAT, *empty))
    if sample := _sample(session):
        query = f"verb=GetRecord&identifier={sample}&metadataPrefix=no_such_format"
        yield Case("unknown-format", query, (UNKNOWN_FORMAT,))

    yield Case("unknown-identifier", f"verb=GetRecord&identifier={unknown}&{prefix}", (UNKNOWN_ID,))
    yield Case("unknown-identifier", f"verb=ListMetadataFormats&identifier={unknown}", (UNKNOWN_ID,))
    for illegal in ("invalid%22id", "invalid%26%3Cid"):
        yield Case(
            "unknown-identifier", f"verb=GetRecord&identifier={illegal}&{prefix}", (UNKNOWN_ID, BAD_ARGUMENT)
        )

    query = f"verb=ListIdentifiers&{prefix}&set=no_such_set"
    if session.has_no_sets:
        yield Case("unknown-set", query, (NO_SETS,), (NO_RECORDS,))
    else:
        yield Case("unknown-set", query, (NO_RECORDS,) if session.sets.headers else (NO_RECORDS, NO_SETS))
