"""The `about` container that says where a harvested record came from."""

from functools import lru_cache

from crosswalks.dates import utc_datestamp
from crosswalks.identifiers import any_uri
from crosswalks.model import Provenance
from crosswalks.xml import XSI, escape

NAMESPACE = "http://www.openarchives.org/OAI/2.0/provenance"
_OPEN = (
    f'<about><provenance xmlns="{NAMESPACE}" xmlns:xsi="{XSI}"'
    f' xsi:schemaLocation="{NAMESPACE} {NAMESPACE}.xsd">'
)
MAX_DEPTH = 20  # two gateways that harvest each other would otherwise nest for ever


def about(provenance: Provenance, *, altered: bool = True) -> bytes:
    origins = _origin(provenance, altered, MAX_DEPTH)
    return f"{_OPEN}{origins}</provenance></about>".encode() if origins else b""


@lru_cache(maxsize=256)
def _shared_uri(text: str) -> str:
    return escape(any_uri(text))


def _origin(origin: Provenance, altered: bool, depth: int) -> str:
    datestamp = utc_datestamp(origin.datestamp)
    harvest_date = utc_datestamp(origin.harvest_date) or datestamp
    if not harvest_date or not depth:
        return ""
    earlier = _origin(origin.earlier, origin.earlier.altered, depth - 1) if origin.earlier else ""
    return (
        f'<originDescription harvestDate="{harvest_date}" altered="{"true" if altered else "false"}">'
        f"<baseURL>{_shared_uri(origin.base_url)}</baseURL>"
        f"<identifier>{escape(any_uri(origin.identifier))}</identifier>"
        f"<datestamp>{datestamp or harvest_date}</datestamp>"
        f"<metadataNamespace>{_shared_uri(origin.metadata_namespace)}</metadataNamespace>"
        f"{earlier}</originDescription>"
    )
