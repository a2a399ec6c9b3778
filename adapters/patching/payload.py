"""What all payloads share."""

from typing import ClassVar, NamedTuple

from lxml.etree import _Element

from adapters.work import Outcome
from crosswalks.model import Record
from crosswalks.registry import Context, get_format
from crosswalks.xml import XSI

XML_SPACE = " \n\t\r"
SCHEMA_LOCATION = f"{{{XSI}}}schemaLocation"


class Mend(NamedTuple):
    """What was done to an element for the schema's sake, with no rule asking for it."""

    field: str
    text: str
    what: str


class Payload:
    """This base class is for the formats that pass as they came. Reading may raise RecordError."""

    # Whether `patch` carries the rules' changes into the XML.
    patchable: ClassVar[bool] = False

    def __init__(self, root: _Element, format_name: str | None) -> None:
        self.root = root
        self.format_name = format_name
        self.mends: list[Mend] = []

    def read(self) -> Record | None:
        """Call it once, before `patch`. None if nothing reads the format."""
        read_element = get_format(self.format_name).read_element if self.format_name else None
        return read_element(self.root) if read_element else None

    def patch(self, outcome: Outcome | None, context: Context, *, tidy: bool = False) -> _Element:
        """The corrected payload. `tidy` also drops empty elements and stray spaces."""
        return self.root


def has_stray_text(element: _Element) -> bool:
    return bool("".join([element.text or "", *(child.tail or "" for child in element)]).strip(XML_SPACE))


def locate_schema(root: _Element, namespace: str, schema: str) -> None:
    """The protocol wants each payload to name its schema."""
    words = root.get(SCHEMA_LOCATION, "").split()
    if len(words) % 2 or namespace not in words[::2]:
        root.set(SCHEMA_LOCATION, f"{namespace} {schema}")
