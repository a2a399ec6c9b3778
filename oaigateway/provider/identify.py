"""The answer to Identify."""

import time

from crosswalks.registry import Format
from crosswalks.xml import XSI, escape
from oaigateway.provider import envelope
from oaigateway.settings.repository import Repository
from oaigateway.store.stored import record_key

_OAI_IDENTIFIER = f"{envelope.NAMESPACE}oai-identifier"
_COMPATIBILITY = "https://www.openaire.eu/cerif-profile/vocab/OpenAIRE_Service_Compatibility"


def identify(repository: Repository, name: str, base_url: str, earliest: int, cerif: Format | None) -> bytes:
    if time.gmtime(earliest)[1:3] == (2, 29):
        # The OAI validator asks for the same day a year before, which has to exist.
        earliest -= 24 * 3600
    return (
        f"<Identify><repositoryName>{escape(name)}</repositoryName>"
        f"<baseURL>{envelope.address(base_url)}</baseURL>"
        "<protocolVersion>2.0</protocolVersion>"
        f"<adminEmail>{escape(repository.admin_email)}</adminEmail>"
        f"<earliestDatestamp>{envelope.stamp(earliest).decode()}</earliestDatestamp>"
        "<deletedRecord>persistent</deletedRecord>"
        "<granularity>YYYY-MM-DDThh:mm:ssZ</granularity>"
        "<compression>gzip</compression>"
        f"{_oai_identifier(repository.identifier)}"
        f"{_service(repository, name, base_url, cerif) if cerif else ''}</Identify>"
    ).encode()


def _oai_identifier(domain: str) -> str:
    return (
        f'<description><oai-identifier xmlns="{_OAI_IDENTIFIER}" xmlns:xsi="{XSI}"'
        f' xsi:schemaLocation="{_OAI_IDENTIFIER} {_OAI_IDENTIFIER}.xsd">'
        f"<scheme>oai</scheme><repositoryIdentifier>{domain}</repositoryIdentifier><delimiter>:</delimiter>"
        f"<sampleIdentifier>oai:{domain}:Publications/{record_key('local', '1')}</sampleIdentifier>"
        "</oai-identifier></description>"
    )


def _service(repository: Repository, name: str, base_url: str, cerif: Format) -> str:
    about = escape(repository.description or "")
    return (
        f'<description><Service xmlns="{cerif.namespace}" xmlns:xsi="{XSI}"'
        f' xsi:schemaLocation="{cerif.namespace} {cerif.schema}">'
        f'<Compatibility xmlns="{_COMPATIBILITY}">{_COMPATIBILITY}#1.2</Compatibility>'
        f'<Acronym>{repository.identifier}</Acronym><Name xml:lang="und">{escape(name)}</Name>'
        + (f'<Description xml:lang="und">{about}</Description>' if about else "")
        + f"<WebsiteURL>{envelope.address(base_url.rpartition('/oai')[0] or base_url)}</WebsiteURL>"
        f"<OAIPMHBaseURL>{envelope.address(base_url)}</OAIPMHBaseURL></Service></description>"
    )
