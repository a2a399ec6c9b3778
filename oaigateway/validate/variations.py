"""Valid requests in the other forms that HTTP allows: each must give what the plain form gives."""

from urllib.parse import quote

from crosswalks.xml import text_of
from oaigateway.validate.ledger import listed
from oaigateway.validate.probe import Answer, query_of
from oaigateway.validate.session import Session
from oaigateway.validate.transport import with_gzip

WORTH_COMPRESSING = 10_000


def check(session: Session) -> None:
    sample = next((one.identifier for one in session.main.live() if one.identifier), None)
    prefix = {"metadataPrefix": session.prefix}
    requests = [
        {"verb": "Identify"},
        {"verb": "ListMetadataFormats"},
        {"verb": "ListSets"},
        {"verb": "ListIdentifiers", **prefix},
        {"verb": "ListRecords", **prefix},
    ]
    if sample:
        requests.append({"verb": "GetRecord", "identifier": sample, **prefix})
    for arguments in requests:
        answer = session.probe.ask(arguments, post=True)
        if not _same_outcome(session, "http.post", f"{arguments['verb']} fails by POST.", arguments, answer):
            break

    arguments = requests[-1]
    answer = session.probe.ask(dict(reversed(arguments.items())))
    _same_outcome(session, "http.argument-order", "With the verb last, the request fails.", arguments, answer)
    if sample:
        _percent_encoding(session, arguments)
    _compression(session)


def _same_outcome(session: Session, check: str, message: str, plain: dict[str, str], answer: Answer) -> bool:
    """The plain form is sent only if this one gave no result, to see whether the form is to blame."""
    if not answer.gives(plain["verb"]):
        usual = session.probe.ask(plain)
        if not usual.response:
            session.ledger.skip(f"{plain['verb']} fails in its plain form too.", check)
            return True
        if not answer.response or usual.codes != answer.codes or usual.response.verb != answer.response.verb:
            return session.ledger.expect(False, check, f"{message} {answer.said}", answer.evidence)
    session.ledger.looked(check)
    return True


def _percent_encoding(session: Session, arguments: dict[str, str]) -> None:
    check, identifier = "http.percent-encoding", arguments["identifier"]
    start = query_of({"verb": "GetRecord", "metadataPrefix": session.prefix})
    once = "".join(f"%{byte:02X}" for byte in identifier.encode())
    answer = session.probe.ask(f"{start}&identifier={once}")
    _same_outcome(session, check, "A percent-encoded identifier is not found.", arguments, answer)
    answer = session.probe.ask(f"{start}&identifier={quote(once)}")
    response = answer.gives("GetRecord")
    # A lenient look-up may find it too, but then `request` shows that the argument was decoded once.
    if response and response.arguments.get("identifier") != once and response.headers():
        message = "An identifier that was encoded twice is found, so those with a % of their own will not be."
        session.ledger.fail(check, message, answer.evidence)


def _compression(session: Session) -> None:
    ledger, check = session.ledger, "http.compression"
    identify = session.identify and session.identify.gives("Identify")
    declared = [text_of(one).lower() for one in identify.root.findall("*/{*}compression")] if identify else []
    answer = session.probe.ask({"verb": "ListRecords", "metadataPrefix": session.prefix}, gzip=True)
    ledger.looked(check)
    evidence = with_gzip(answer.evidence)
    if answer.reply is None or answer.response is None:
        if session.main.page_seconds:
            ledger.fail(check, f"The request fails when gzip is accepted. {answer.said}", evidence)
        else:
            ledger.skip("ListRecords does not work.", check)
    elif identify and answer.reply.compression and answer.reply.compression not in declared:
        message = (
            f"The server sends {answer.reply.compression}, but Identify lists {listed(declared) or 'none'}."
        )
        ledger.warn(check, message, evidence.at(f"Content-Encoding: {answer.reply.compression}"))
    elif "gzip" in declared and not answer.reply.compression and len(answer.reply.body) > WORTH_COMPRESSING:
        ledger.warn(check, "Identify lists gzip, but a page was not compressed on request.", evidence)
