"""Identify."""

import re
from urllib.parse import urlsplit

from lxml.etree import _Element

from crosswalks.xml import local_name, text_of
from oaigateway.client import urls
from oaigateway.client.payloads import OAI
from oaigateway.validate import datestamps
from oaigateway.validate.envelope import schema_in_scope
from oaigateway.validate.ledger import Evidence, listed, quoted
from oaigateway.validate.probe import Answer
from oaigateway.validate.session import Session

_EMAIL = re.compile(r"[^\s@]\S*@[^\s.]\S*\.\S+")
_REGISTRY_EMAIL = re.compile(r"\w[\w.-]+@[a-zA-Z0-9.-]+\.[a-z]{2,}", re.ASCII)
_DOMAIN = re.compile(r"[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]+)+")


def field(parent: _Element, name: str) -> str:
    child = parent.find(f"{{*}}{name}")
    return "" if child is None else text_of(child)


def check(session: Session, answer: Answer) -> None:
    ledger, response = session.ledger, answer.gives("Identify")
    session.identify = answer
    if response is None or response.body is None:
        ledger.fail("identify.fields", f"Identify does not work. {answer.said}", answer.evidence)
        return
    body = response.body
    identity = session.identity = response.identity()
    session.probe.declared_url = identity.base_url

    def at(name: str) -> Evidence:
        return answer.evidence.at(body.find(f"{{*}}{name}"))

    ledger.expect(identity.name, "identify.fields", "The repository has no name.", at("repositoryName"))
    for name, allowed in (("protocolVersion", ["2.0"]), ("deletedRecord", ["no", "transient", "persistent"])):
        value = field(body, name)
        ledger.expect(value in allowed, "identify.fields", f"{name} is {quoted(value)}.", at(name))

    message = f"granularity is {quoted(identity.granularity)}."
    ledger.expect(session.granularity, "identify.granularity", message, at("granularity"))
    form = datestamps.granularity_of(identity.earliest_datestamp)
    ledger.expect(
        form and form == (session.granularity or form),
        "identify.earliest-datestamp",
        f"earliestDatestamp is {quoted(identity.earliest_datestamp)}, not {session.granularity or 'a date'}.",
        at("earliestDatestamp"),
    )
    _address(session, answer, at("baseURL"))
    _emails(session, at("adminEmail"))
    _descriptions(session, body, answer.evidence)


def _address(session: Session, answer: Answer, evidence: Evidence) -> None:
    ledger, probe, declared = session.ledger, session.probe, session.identity.base_url
    accepted = [session.options.base_url or probe.public_url]
    ledger.looked("http.redirect")
    if answer.reply and answer.reply.redirects:
        status, target = answer.reply.redirects[-1][0], urls.base_url(answer.reply.url)
        permanent = any(code in (301, 308) for code, _ in answer.reply.redirects)
        where = evidence.at(f"HTTP {status}, Location: {answer.reply.url}")
        message = f"The address {'has moved for good' if permanent else 'redirects'} to {target}."
        ledger.add("fail" if permanent else "warn", "http.redirect", message, where)
        accepted.append(target)
    message = f"baseURL is {quoted(declared)}, but the address asked was {quoted(accepted[0])}."
    if declared not in accepted and declared.rstrip("/?") == accepted[0].rstrip("/?"):
        ledger.warn("identify.base-url", f"{message} Give aggregators the first.", evidence)
    else:
        ledger.expect(declared in accepted, "identify.base-url", message, evidence)


def _emails(session: Session, evidence: Evidence) -> None:
    ledger, emails = session.ledger, session.identity.admin_emails
    ledger.expect(emails, "identify.admin-email", "There is no adminEmail.", evidence)
    for email in emails:
        legal = len(email) < 500 and _EMAIL.fullmatch(email)
        if ledger.expect(legal, "identify.admin-email", f"{quoted(email)} is not an address.", evidence):
            message = f"{quoted(email)} is a legal address, but the OAI's own validator refuses it."
            ledger.prefer(_REGISTRY_EMAIL.fullmatch(email), "registry.admin-email", message, evidence)


def _descriptions(session: Session, body: _Element, evidence: Evidence) -> None:
    ledger = session.ledger
    ledger.otherwise_skip("Identify has no description.", "identify.descriptions")
    ledger.otherwise_skip("Identify has no oai-identifier, which is optional.", "identify.oai-identifier")
    for description in body.findall("{*}description/*"):
        message = f"The description {local_name(description)} does not name its schema."
        ledger.prefer(
            schema_in_scope(description), "identify.descriptions", message, evidence.at(description)
        )

    for number, gateway in enumerate(body.findall("{*}description/{*}gateway")):
        where = evidence.at(gateway)
        ledger.expect(
            number == 0, "identify.descriptions", "There is more than one gateway description.", where
        )
        missing = [
            name for name in ("source", "gatewayDescription", "gatewayAdmin") if not field(gateway, name)
        ]
        ledger.expect(not missing, "identify.descriptions", f"The gateway lacks {listed(missing)}.", where)

    for number, element in enumerate(body.findall("{*}description/{*}oai-identifier")):
        name, where = "identify.oai-identifier", evidence.at(element)
        domain, sample = field(element, "repositoryIdentifier"), field(element, "sampleIdentifier")
        session.repository_identifier = session.repository_identifier or domain
        ledger.expect(number == 0, name, "There is more than one oai-identifier.", where)
        own = element.tag == f"{{{OAI}oai-identifier}}oai-identifier"
        ledger.expect(own, name, "oai-identifier is not in its own namespace.", where)
        ledger.prefer(
            element.prefix is None, name, "The OAI's validator wants an xmlns attribute on it.", where
        )
        ledger.expect(_DOMAIN.fullmatch(domain), name, f"{quoted(domain)} is not a domain name.", where)
        fixed = (field(element, "scheme"), field(element, "delimiter"))
        ledger.expect(
            fixed == ("oai", ":"), name, "The scheme is not oai, or the delimiter not a colon.", where
        )
        if ledger.expect(
            re.fullmatch(r"oai:[^:\s]+:\S+", sample), name, f"The sample is {quoted(sample)}.", where
        ):
            message = f"The sample {quoted(sample)} is not in the domain {quoted(domain)}."
            ledger.prefer(sample.startswith(f"oai:{domain}:"), name, message, where)


def unknown_identifier(session: Session) -> str:
    """An identifier that is well-formed for this repository, and that it cannot have."""
    host = urlsplit(session.probe.url).hostname or ""
    domain = next(
        (one for one in (session.repository_identifier, host) if _DOMAIN.fullmatch(one)), "example.org"
    )
    return f"oai:{domain}:no-such-record-5f1c9e"
