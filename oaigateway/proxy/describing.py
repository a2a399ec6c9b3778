"""What a repository says of itself: Identify, its formats and its sets."""

import re
from collections.abc import Container, Iterable

from lxml.etree import _Element

from crosswalks.identifiers import any_uri
from crosswalks.model import Foreign
from crosswalks.registry import Format
from crosswalks.xml import XSI, child_texts, escape, local_name, namespace_of, tagged, text_of
from oaigateway.client.payloads import OAI
from oaigateway.client.response import Response
from oaigateway.provider import envelope
from oaigateway.proxy import containers
from oaigateway.proxy.headers import in_granularity, legal_datestamp, served_spec
from oaigateway.proxy.upstream import has_seconds
from oaigateway.sets import SET_SPEC

_EMAIL = re.compile(r"[^\s@<>:]++@(?:[^\s@.<>]++\.)++[\w-]++")
_DOMAIN = re.compile(r"[a-zA-Z][a-zA-Z0-9-]*(?:\.[a-zA-Z][a-zA-Z0-9-]*)+")
_SAMPLE = re.compile(rf"oai:{_DOMAIN.pattern}:[a-zA-Z0-9\-_.!~*'();/?:@&=+$,%]+")
# A description with no official schema, such as a toolkit's, would make the response fail validation.
_OFFICIAL = ("http://www.openarchives.org/OAI/", "https://www.openaire.eu/cerif-profile/")
_COMPATIBILITY = "https://www.openaire.eu/cerif-profile/vocab/OpenAIRE_Service_Compatibility"
_KNOWN = ("eprints", "friends", "branding", "gateway", "rightsManifest", "dc", "Service")


def identify(response: Response, base_url: str, name: str, admin_email: str, *, filters: bool) -> list[bytes]:
    identity, seconds = response.identity(), has_seconds(response)
    emails = [found for text in identity.admin_emails for found in _EMAIL.findall(text[:500])]
    earliest = in_granularity(legal_datestamp(identity.earliest_datestamp) or "1970-01-01", seconds)
    deleted = identity.deleted_record if identity.deleted_record in ("no", "persistent") else "transient"
    head = (
        f"<repositoryName>{escape(name)}</repositoryName>"
        f"<baseURL>{envelope.address(base_url)}</baseURL><protocolVersion>2.0</protocolVersion>"
        + "".join(f"<adminEmail>{escape(email)}</adminEmail>" for email in emails or [admin_email])
        + f"<earliestDatestamp>{earliest}</earliestDatestamp>"
        # What a filter leaves out is sent as deleted, but only to those who may hold it.
        f"<deletedRecord>{'transient' if filters else deleted}</deletedRecord>"
        f"<granularity>YYYY-MM-DD{'Thh:mm:ssZ' if seconds else ''}</granularity>"
        "<compression>gzip</compression>"
    )
    descriptions = (_description(element, base_url) for element in _descriptions(response))
    return [head.encode(), *dict.fromkeys(descriptions)]


def _descriptions(response: Response) -> list[_Element]:
    found = () if response.body is None else response.body.iterchildren("{*}description")
    return [element for description in found for element in description.iterchildren("*")]


def _description(element: _Element, base_url: str) -> bytes:
    name, namespace = local_name(element), namespace_of(element)
    if name == "oai-identifier":
        texts = child_texts(element)
        domain, sample = texts.get("repositoryIdentifier", ""), texts.get("sampleIdentifier", "")
        if not _DOMAIN.fullmatch(domain):
            return b""
        sample = sample if _SAMPLE.fullmatch(sample) else f"oai:{domain}:1"
        inside = (
            f"<scheme>oai</scheme><repositoryIdentifier>{domain}</repositoryIdentifier>"
            f"<delimiter>:</delimiter><sampleIdentifier>{escape(sample)}</sampleIdentifier>"
        )
        return _own_description(name, f"{OAI}{name}", f"{OAI}{name}.xsd", inside)
    if name not in _KNOWN or namespace == OAI or not namespace.startswith(_OFFICIAL):
        return b""
    if name == "Service":
        for child in element.iterchildren("{*}Compatibility", "{*}OAIPMHBaseURL"):
            child.text = text_of(child) if local_name(child) == "Compatibility" else any_uri(base_url)
            del child[:]
    return containers.contained("description", element)


def _own_description(name: str, namespace: str, schema: str, inside: str) -> bytes:
    declarations = f'xmlns="{namespace}" xmlns:xsi="{XSI}" xsi:schemaLocation="{namespace} {schema}"'
    return f"<description><{name} {declarations}>{inside}</{name}></description>".encode()


def service(response: Response, name: str, base_url: str, cerif: Format) -> bytes:
    """The description by which OpenAIRE knows a CRIS."""
    named = (child_texts(one).get("repositoryIdentifier", "") for one in _descriptions(response))
    inside = (
        f'<Compatibility xmlns="{_COMPATIBILITY}">{_COMPATIBILITY}#1.2</Compatibility>'
        + tagged("Acronym", next(filter(_DOMAIN.fullmatch, named), ""))
        + tagged("Name", name, ' xml:lang="und"')
        + tagged("OAIPMHBaseURL", any_uri(base_url))
    )
    return _own_description("Service", cerif.namespace, cerif.schema, inside)


def is_prefix(prefix: str) -> bool:
    return ":" not in prefix and SET_SPEC.fullmatch(prefix) is not None


def metadata_formats(formats: Iterable[Foreign]) -> list[bytes]:
    return [
        f"<metadataFormat><metadataPrefix>{one.prefix}</metadataPrefix>"
        f"<schema>{escape(any_uri(one.schema))}</schema>"
        f"<metadataNamespace>{escape(any_uri(one.namespace))}</metadataNamespace></metadataFormat>\n".encode()
        for one in formats
    ]


def one_set(spec: str, name: str, descriptions: bytes = b"") -> bytes:
    start = f"<set><setSpec>{served_spec(spec)}</setSpec><setName>{escape(name or spec)}</setName>"
    return b"%b%b</set>\n" % (start.encode(), descriptions)


def sets(response: Response, without: Container[str]) -> list[bytes]:
    parts: dict[str, bytes] = {}
    for element in () if response.body is None else response.body.iterchildren("{*}set"):
        texts = child_texts(element)
        if (spec := texts.get("setSpec")) and spec not in without:
            described = element.iterchildren("{*}setDescription")
            descriptions = b"".join(containers.passed("setDescription", one) for one in described)
            parts.setdefault(spec, one_set(spec, texts.get("setName", ""), descriptions))
    return list(parts.values())
