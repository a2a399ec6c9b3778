"""One record at a time: its parts, its format, and Dublin Core by our own code."""

import copy
import re

from lxml import etree
from lxml.etree import _Element

from crosswalks import dublin_core
from crosswalks.xml import XML_LANG, XSI, local_name, namespace_of
from oaigateway.client.payloads import OAI
from oaigateway.client.response import Header
from oaigateway.validate import datestamps
from oaigateway.validate.envelope import schema_in_scope, schema_named
from oaigateway.validate.identify import field
from oaigateway.validate.ledger import Evidence, Ledger, listed, quoted
from oaigateway.validate.session import Seen, Session

CERIF = "https://www.openaire.eu/cerif-profile/"
DC_ROOT = f"{{{dublin_core.NAMESPACE}}}dc"
DC_CREATOR = f"{{{dublin_core.DC}}}creator"
_DC_ELEMENTS = frozenset(f"{{{dublin_core.DC}}}{name}" for name in dublin_core.ELEMENTS)
_LANGUAGE_TAG = re.compile(r"(?:[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*)?")
_SCHEMA_HINTS = (f"{{{XSI}}}schemaLocation", f"{{{XSI}}}noNamespaceSchemaLocation")


def live_metadata(ledger: Ledger, record: _Element, header: Header, evidence: Evidence) -> Seen | None:
    """Checks that the record has the parts its status calls for."""
    if header.deleted:
        bare = record.find("{*}metadata") is None and record.find("{*}about") is None
        ledger.expect(bare, "deleted.no-metadata", "It is deleted, yet has metadata or about.", evidence)
        return None
    payload = record.find("{*}metadata/*")
    ledger.expect(payload is not None, "record.metadata", "It has no metadata, and is not deleted.", evidence)
    return None if payload is None else Seen(header, payload, evidence.at(payload))


def check(session: Session, seen: Seen, prefix: str) -> None:
    ledger, payload, evidence = session.ledger, seen.payload, seen.evidence
    namespace, announced = namespace_of(payload), session.formats.get(prefix)
    if announced:
        ledger.looked("record.namespace")
        if namespace != announced.namespace:
            message = f"Its {prefix} is in {quoted(namespace)}, not in {quoted(announced.namespace)}."
            ledger.fail("record.namespace", message, evidence)
        else:
            _schema_location(ledger, payload, announced.schema, evidence)

    if session.options.profile == "enauka" and payload.tag == DC_ROOT:
        payload = _without_orcid_attribute(payload)
    if payload.tag == DC_ROOT or prefix == "oai_dc":
        _dublin_core(ledger, payload, evidence)
    session.schemas.check(
        "schema.records" if prefix == session.prefix else "schema.other-formats", payload, evidence
    )

    for about in seen.payload.xpath("../../*[local-name() = 'about']/*"):
        _schema_location(ledger, about, None, evidence.at(about))
        if about.tag == f"{{{OAI}provenance}}provenance":
            _provenance(ledger, about, evidence.at(about))


def _schema_location(ledger: Ledger, root: _Element, announced: str | None, evidence: Evidence) -> None:
    namespace = namespace_of(root)
    # On a CERIF entity the attribute would trip euroCRIS's validator, so an ancestor may carry it.
    cerif = namespace.startswith(CERIF)
    named = schema_in_scope(root) if cerif else schema_named(root, namespace)
    ledger.looked("record.schema-location")
    if not named:
        ledger.warn(
            "record.schema-location", f"{local_name(root)} names no schema for its namespace.", evidence
        )
    elif announced and named != announced and not cerif:
        message = f"It names the schema {quoted(named)}, but ListMetadataFormats has {quoted(announced)}."
        ledger.warn("record.schema-location", message, evidence)


def _without_orcid_attribute(payload: _Element) -> _Element:
    """eNauka reads `dc:creator/@id`, so its profile judges the record as if it were not there."""
    if payload.find(f"{DC_CREATOR}[@id]") is None:
        return payload
    plain = copy.deepcopy(payload)
    for creator in plain.iterchildren(DC_CREATOR):
        creator.attrib.pop("id", "")
    return plain


def _dublin_core(ledger: Ledger, root: _Element, evidence: Evidence) -> None:
    elements, attributes = "record.dc-elements", "record.dc-attributes"
    ledger.looked(elements, attributes)
    if root.tag != DC_ROOT:
        ledger.fail(elements, f"The root is {root.tag!s}, not oai_dc:dc.", evidence)
    if (root.text or "").strip() or any(child.tail and child.tail.strip() for child in root):
        ledger.fail(elements, "There is bare text between the elements.", evidence)
    if extra := [name for name in root.attrib if name not in _SCHEMA_HINTS]:
        ledger.fail(attributes, f"oai_dc:dc has the attribute {listed(extra)}.", evidence)
    for child in root.iterchildren(etree.Element):
        if child.tag not in _DC_ELEMENTS:
            ledger.fail(elements, f"{_name(child)} is not one of the fifteen elements.", evidence.at(child))
        elif len(child) and child.find("*") is not None:
            ledger.fail(elements, f"{_name(child)} holds elements instead of text.", evidence.at(child))
        for name, value in child.items():
            if name != XML_LANG and name not in _SCHEMA_HINTS:
                shown = name.replace(f"{{{XSI}}}", "xsi:")
                ledger.fail(attributes, f"{_name(child)} has the attribute {shown}.", evidence.at(child))
            elif name == XML_LANG and not _LANGUAGE_TAG.fullmatch(value.strip()):
                ledger.fail(
                    attributes, f"xml:lang={quoted(value)} is not a language tag.", evidence.at(child)
                )


def _name(element: _Element) -> str:
    return f"{element.prefix}:{local_name(element)}" if element.prefix else local_name(element)


def _provenance(ledger: Ledger, root: _Element, evidence: Evidence) -> None:
    origins = list(root.iter("{*}originDescription"))
    ledger.expect(origins, "record.provenance", "provenance has no originDescription.", evidence)
    for origin in origins:
        wrong = [
            name
            for name in ("baseURL", "identifier", "metadataNamespace")
            if origin.find(f"{{*}}{name}") is None
        ]
        if not datestamps.granularity_of(field(origin, "datestamp")):
            wrong.append("datestamp")
        if not datestamps.granularity_of(origin.get("harvestDate", "")):
            wrong.append("harvestDate")
        if origin.get("altered") not in ("true", "false", "1", "0"):
            wrong.append("altered")
        message = f"originDescription has no valid {listed(wrong)}."
        ledger.expect(not wrong, "record.provenance", message, evidence)
