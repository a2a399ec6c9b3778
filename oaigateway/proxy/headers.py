"""Headers as the schema wants them. What is in order stays as it is."""

import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, lru_cache
from urllib.parse import unquote

from lxml import etree

from crosswalks.dates import utc_datestamp
from crosswalks.identifiers import any_uri
from crosswalks.xml import escape, legal
from oaigateway.client.response import Header, Response
from oaigateway.sets import SET_SPEC, legal_spec

_SECONDS = "%Y-%m-%dT%H:%M:%SZ"
# Any day but 29 February, which needs a calendar.
_SURELY_LEGAL = re.compile(
    r"[12]\d{3}-(?!02-29|02-3|0[469]-31|11-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])"
    r"(?:T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ)?",
    re.ASCII,
)
_PLAIN_IDENTIFIER = re.compile(r"[A-Za-z]+:[\w.-]+:[\w./:-]*", re.ASCII)


def datestamp_of(seconds: int) -> str:
    return time.strftime(_SECONDS, time.gmtime(seconds))


def response_time(response: Response) -> int:
    """The earlier of the upstream's clock and ours: a harvester that asks `from` it misses nothing."""
    now = int(time.time())
    text = legal_datestamp(response.response_date)
    said = int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()) if text else 0
    return min(said, now) if said > 0 else now


def legal_datestamp(text: str) -> str | None:
    if _SURELY_LEGAL.fullmatch(text):
        return text
    found = utc_datestamp(text)
    if found is None and (start := re.match(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d)?", text)):
        return utc_datestamp(start[0]) or utc_datestamp(start[0][:10])
    return found


def in_granularity(datestamp: str, has_seconds: bool | None) -> str:
    if has_seconds is None:
        return datestamp
    return (datestamp if len(datestamp) > 10 else f"{datestamp}T00:00:00Z") if has_seconds else datestamp[:10]


def legal_identifier(identifier: str) -> str:
    """Harvesters may know the record by it already, so it is escaped only if `xs:anyURI` refuses it."""
    if _PLAIN_IDENTIFIER.fullmatch(identifier):
        return identifier
    element = etree.Element("uri")
    element.text = legal(identifier)
    return identifier if _uri_schema().validate(element) else any_uri(identifier)


@cache
def _uri_schema() -> etree.XMLSchema:
    declaration = (
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="uri" type="anyURI"/></schema>'
    )
    return etree.XMLSchema(etree.fromstring(declaration))


def upstreams_identifier(identifier: str) -> str | None:
    """What it was before `legal_identifier` escaped it, if it can have been."""
    plain = unquote(identifier)
    return plain if plain != identifier and legal_identifier(plain) == identifier else None


def served_spec(spec: str) -> str:
    return spec if SET_SPEC.fullmatch(spec) else legal_spec(spec)


@lru_cache(maxsize=1024)
def _set_specs(specs: tuple[str, ...]) -> str:
    return "".join(f"<setSpec>{served_spec(spec)}</setSpec>" for spec in specs)


@dataclass(slots=True)
class HeaderWriter:
    # Stands in for a datestamp that cannot be read.
    now: str
    has_seconds: bool | None = None
    # No datestamp is earlier.
    floor: str = ""

    def write(self, header: Header) -> bytes:
        identifier, datestamp, sets, deleted = header
        if not _SURELY_LEGAL.fullmatch(datestamp):
            datestamp = legal_datestamp(datestamp) or self.now
        if self.floor > datestamp:
            datestamp = self.floor
        if not _PLAIN_IDENTIFIER.fullmatch(identifier):
            identifier = escape(legal_identifier(identifier))
        start = '<header status="deleted">' if deleted else "<header>"
        return (
            f"{start}<identifier>{identifier}</identifier>"
            f"<datestamp>{in_granularity(datestamp, self.has_seconds)}</datestamp>"
            f"{_set_specs(sets) if len(sets) < 20 else _set_specs.__wrapped__(sets)}</header>"
        ).encode()
