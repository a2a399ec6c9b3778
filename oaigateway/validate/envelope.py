"""The OAI-PMH envelope, judged by our own code so that no schema is needed."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from urllib.parse import parse_qsl

from lxml import etree
from lxml.etree import _Element

from crosswalks.xml import XSI, local_name, namespace_of, text_of
from oaigateway.client.payloads import OAI
from oaigateway.client.response import ERROR_CODES, VERBS, Response
from oaigateway.validate import datestamps
from oaigateway.validate.ledger import Evidence, Ledger, listed, quoted

SCHEMA = OAI + "OAI-PMH.xsd"
SCHEMA_LOCATION = f"{{{XSI}}}schemaLocation"
CONTAINERS = ("metadata", "about", "description", "setDescription")
MAX_CLOCK_ERROR = 600

# The children of each element, with the marks of a DTD. Empty lists are the business of the paging checks.
_CHILDREN = {
    "OAI-PMH": f"responseDate request (error+|{'|'.join(VERBS)})",
    "Identify": "repositoryName baseURL protocolVersion adminEmail+ earliestDatestamp deletedRecord"
    " granularity compression* description*",
    "ListMetadataFormats": "metadataFormat+",
    "metadataFormat": "metadataPrefix schema metadataNamespace",
    "ListSets": "set* resumptionToken?",
    "set": "setSpec setName setDescription*",
    "GetRecord": "record",
    "ListRecords": "record* resumptionToken?",
    "ListIdentifiers": "header* resumptionToken?",
    "record": "header metadata? about*",
    "header": "identifier datestamp setSpec*",
}
_MODELS = {
    name: re.compile(re.sub(r"[\w-]+", r"(?:\g<0>,)", model).replace(" ", ""))
    for name, model in _CHILDREN.items()
}
_ATTRIBUTES = {
    "request": {"verb", "identifier", "metadataPrefix", "from", "until", "set", "resumptionToken"},
    "error": {"code"},
    "header": {"status"},
    "resumptionToken": {"expirationDate", "completeListSize", "cursor"},
}


def schema_named(element: _Element, namespace: str) -> str | None:
    """The schema that the element's own xsi:schemaLocation gives for a namespace."""
    words = element.get(SCHEMA_LOCATION, "").split()
    return dict(zip(words[::2], words[1::2], strict=False)).get(namespace)


def schema_in_scope(element: _Element) -> str | None:
    """The schema that the element, or one around it, gives for the element's namespace."""
    named = (schema_named(one, namespace_of(element)) for one in (element, *element.iterancestors()))
    return next(filter(None, named), None)


def check(
    ledger: Ledger, response: Response, query: str, evidence: Evidence, addresses: tuple[str, ...]
) -> None:
    _root(ledger, response.root, evidence)
    ledger.looked("envelope.structure")
    for element, problem in _structure(response.root, namespace_of(response.root)):
        ledger.fail("envelope.structure", problem, evidence.at(element))
    _response_date(ledger, response, evidence.at(response.root.find("{*}responseDate")))
    _request(ledger, response, query, evidence.at(response.root.find("{*}request")), addresses)
    for error in response.root.iterchildren("{*}error"):
        code, where = error.get("code"), evidence.at(error)
        ledger.expect(
            code in ERROR_CODES, "envelope.structure", f"{quoted(code)} is not an error code.", where
        )
        ledger.prefer(text_of(error), "errors.message", f"The error {quoted(code)} has no message.", where)


def _root(ledger: Ledger, root: _Element, evidence: Evidence) -> None:
    found = namespace_of(root)
    if ledger.expect(
        found == OAI, "envelope.namespace", f"The root's namespace is {quoted(found)}.", evidence
    ):
        message = f"The OAI-PMH elements have the prefix {quoted(root.prefix)}."
        ledger.expect(root.prefix is None, "envelope.namespace", message, evidence)
    location = root.get(SCHEMA_LOCATION, "")
    message = (
        f"xsi:schemaLocation is {quoted(location)}." if location else "The root has no xsi:schemaLocation."
    )
    ledger.expect(location.split()[:2] == [OAI, SCHEMA], "envelope.schema-location", message, evidence)


def _structure(element: _Element, namespace: str) -> Iterator[tuple[_Element, str]]:
    name = local_name(element)
    if namespace_of(element) != namespace:
        yield element, f"{name} is not in the OAI-PMH namespace."
        return
    for attribute, value in element.items():
        if attribute not in _ATTRIBUTES.get(name, ()) and not attribute.startswith(f"{{{XSI}}}"):
            yield element, f"{name} cannot have the attribute {attribute}."
        elif attribute == "status" and value != "deleted":
            yield element, f'The only status is "deleted", not {quoted(value)}.'
    if name not in _MODELS and name not in CONTAINERS:
        if len(element) and element.find("*") is not None:
            yield element, f"{name} holds elements instead of text."
        return
    children = list(element.iterchildren(etree.Element))
    if (element.text or "").strip() or any(one.tail and one.tail.strip() for one in element):
        yield element, f"{name} holds bare text, where only elements are allowed."
    elif name in CONTAINERS and len(children) != 1:
        yield element, f"{name} holds {len(children)} elements instead of one."
    elif name in CONTAINERS and namespace_of(children[0]) in ("", OAI):
        yield element, f"The element inside {name} has no namespace of its own."
    if name in _MODELS:
        names = [local_name(child) for child in children]
        if not _MODELS[name].fullmatch("".join(f"{one}," for one in names)):
            found = listed(dict.fromkeys(names), 10) or "nothing"
            yield element, f"{name} holds {found}; the protocol has: {_CHILDREN[name]}."
        for child in children:
            yield from _structure(child, namespace)


def _response_date(ledger: Ledger, response: Response, evidence: Evidence) -> None:
    stamp = response.response_date
    if datestamps.granularity_of(stamp) != datestamps.SECONDS:
        # One finding for each wrong form, not for each second.
        form = quoted(re.sub(r"\d", "9", stamp))
        ledger.fail("envelope.response-date", f"responseDate has the form {form}.", evidence)
        return
    ledger.looked("envelope.response-date", "envelope.clock")
    ahead = (datestamps.moment(stamp) - datetime.now(UTC)).total_seconds()
    if abs(ahead) > MAX_CLOCK_ERROR:
        amount = (
            f"{abs(ahead) / 3600:,.0f} h" if abs(ahead) > 3000 else f"{round(abs(ahead) / 60, -1):.0f} min"
        )
        side = "ahead of" if ahead > 0 else "behind"
        ledger.warn("envelope.clock", f"responseDate is about {amount} {side} this computer's UTC.", evidence)


def _request(
    ledger: Ledger, response: Response, query: str, evidence: Evidence, addresses: tuple[str, ...]
) -> None:
    element = response.root.find("{*}request")
    if element is None:
        return
    address, echoed = text_of(element), response.arguments
    sent = dict(parse_qsl(query, keep_blank_values=True))
    ledger.looked("envelope.request")
    if not re.match(r"https?://[^\s/]\S*$", address) or re.search(r"[?&](verb|junk)\b", address):
        ledger.fail("envelope.request", "request holds something other than the bare base URL.", evidence)
    elif all(addresses) and address not in addresses:
        message = f"request holds {quoted(address)}, but the base URL is {quoted(addresses[-1])}."
        ledger.fail("envelope.request", message, evidence)

    if response.codes & {"badVerb", "badArgument"}:
        if echoed:
            ledger.fail("envelope.request", "request has attributes after badVerb or badArgument.", evidence)
    elif response.errors:
        # A value that the schema would reject may be left out or cleaned.
        if added := sorted(echoed.keys() - sent.keys()):
            ledger.fail("envelope.request", f"request has {listed(added)}, which was not sent.", evidence)
    elif sent.get("verb") in VERBS and sent["verb"] != response.verb and query.count("verb=") == 1:
        message = f"{sent['verb']} was answered with {response.verb or 'nothing'}."
        ledger.fail("envelope.structure", message, evidence)
    elif len(sent) == query.count("=") and sent.keys() <= _ATTRIBUTES["request"]:
        differing = sorted(name for name in {*sent, *echoed} if sent.get(name) != echoed.get(name))
        if differing:
            message = f"The attributes of request differ from the arguments in {listed(differing)}."
            ledger.fail("envelope.request", message, evidence)
