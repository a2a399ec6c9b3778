"""Writing the rules' changes into the XML that the values came from, and making it valid on the way."""

from lxml.etree import _Element

from adapters.patching.cerif import CerifPayload
from adapters.patching.dim import DimPayload
from adapters.patching.dublin_core import DublinCorePayload, QualifiedPayload
from adapters.patching.marc import MarcPayload
from adapters.patching.payload import Payload

__all__ = ["Payload", "open_payload"]

_PAYLOADS: dict[str | None, type[Payload]] = {
    "oai_dc": DublinCorePayload,
    "qdc": QualifiedPayload,
    "dim": DimPayload,
    "marc21": MarcPayload,
    "marcxchange": MarcPayload,
    "oai_cerif_openaire": CerifPayload,
}


def open_payload(root: _Element, format_name: str | None) -> Payload:
    """`format_name` is None for a format that nothing reads. The element is edited in place."""
    return _PAYLOADS.get(format_name, Payload)(root, format_name)
