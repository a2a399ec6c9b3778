"""The arguments of an OAI-PMH request, checked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import parse_qsl

from oaigateway.errors import Error
from oaigateway.sets import SET_SPEC

Pairs = Sequence[tuple[str, str]]

MAX_ARGUMENTS = 50
_SELECTION = ("from", "until", "set", "resumptionToken")
# The required and the optional arguments of each verb.
VERBS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ("resumptionToken",)),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": (("metadataPrefix",), _SELECTION),
    "ListRecords": (("metadataPrefix",), _SELECTION),
}
_PREFIX = re.compile(r"[A-Za-z0-9\-_.!~*'()]+")
_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T(?:[01]\d|2[0-3]):\d\d:\d\dZ)?", re.ASCII)
_LAST_SECOND = 24 * 3600 - 1


class ProtocolError(Error):
    """One or more of the protocol's errors, as (code, message), and the arguments to echo with them."""

    def __init__(self, *errors: tuple[str, str], arguments: Mapping[str, str] | None = None) -> None:
        super().__init__(" ".join(message for _, message in errors))
        self.errors = list(errors)
        self.arguments = arguments or {}


@dataclass(slots=True)
class Request:
    verb: str
    arguments: dict[str, str]
    identifier: str | None = None
    metadata_prefix: str | None = None
    set_spec: str | None = None
    resumption_token: str | None = None
    # Seconds since 1970, both inclusive.
    from_: int | None = None
    until: int | None = None

    def error(self, code: str, message: str) -> ProtocolError:
        return ProtocolError((code, message), arguments=self.arguments)


def quoted(text: str) -> str:
    """A caller's text for a message, cut to a readable length."""
    return f"'{text}'" if len(text) <= 120 else f"'{text[:120]}…'"


def parse_query(query: bytes) -> list[tuple[str, str]]:
    """A query string or a form body. Values are decoded once."""
    fields = query.split(b"&", MAX_ARGUMENTS + 1)[: MAX_ARGUMENTS + 1]
    return parse_qsl(b"&".join(fields).decode(errors="replace"), keep_blank_values=True)


def parse(pairs: Pairs) -> Request:
    """Raises ProtocolError with every fault of the request."""
    verb = _verb([value for name, value in pairs if name == "verb"])
    arguments = dict(pairs)
    request = Request(
        verb,
        arguments,
        arguments.get("identifier"),
        arguments.get("metadataPrefix"),
        arguments.get("set"),
        arguments.get("resumptionToken"),
    )
    faults = _name_faults(verb, pairs, arguments)
    if request.metadata_prefix and not _PREFIX.fullmatch(request.metadata_prefix):
        faults.append(f"{quoted(request.metadata_prefix)} is not a legal metadataPrefix.")
    if request.set_spec and not SET_SPEC.fullmatch(request.set_spec):
        faults.append(f"{quoted(request.set_spec)} is not a legal setSpec.")
    if "from" in arguments or "until" in arguments:
        faults += _read_dates(request)
    if faults:
        raise ProtocolError(*(("badArgument", fault) for fault in faults))
    return request


def _verb(given: list[str]) -> str:
    if len(given) == 1 and given[0] in VERBS:
        return given[0]
    if len(given) > 1:
        raise ProtocolError(("badVerb", "The argument 'verb' is given more than once."))
    fault = f"{quoted(given[0])} is not a verb." if given else "The argument 'verb' is missing."
    raise ProtocolError(("badVerb", f"{fault} The verbs are {', '.join(VERBS)}."))


def _name_faults(verb: str, pairs: Pairs, arguments: dict[str, str]) -> list[str]:
    required, optional = VERBS[verb]
    resumed = "resumptionToken" in arguments and "resumptionToken" in optional
    faults = []
    for name, value in arguments.items():
        if name == "verb":
            continue
        if name not in required and name not in optional:
            faults.append(f"{verb} has no argument {quoted(name)}.")
        elif resumed and name != "resumptionToken":
            faults.append(f"A resumptionToken goes with the verb alone, not with '{name}'.")
        elif not value:
            faults.append(f"The argument '{name}' is empty.")
        if len(pairs) > len(arguments) and sum(other == name for other, _ in pairs) > 1:
            faults.append(f"The argument {quoted(name)} is given more than once.")
    if not resumed:
        faults += [f"{verb} needs the argument '{name}'." for name in required if name not in arguments]
    return faults


def _read_dates(request: Request) -> list[str]:
    start, end = request.arguments.get("from", ""), request.arguments.get("until", "")
    request.from_, request.until = _seconds(start), _seconds(end)
    faults = [
        f"'{name}' must be a date like 2024-05-01 or 2024-05-01T10:00:00Z, not {quoted(text)}."
        for name, text, seconds in (("from", start, request.from_), ("until", end, request.until))
        if text and seconds is None
    ]
    if request.until is not None and "T" not in end:
        request.until += _LAST_SECOND
    if request.from_ is not None and request.until is not None:
        if len(start) != len(end):
            faults.append("'from' and 'until' must have the same granularity.")
        elif request.from_ > request.until:
            faults.append("'from' is later than 'until'.")
    return faults


def _seconds(datestamp: str) -> int | None:
    if not _DATESTAMP.fullmatch(datestamp):
        return None
    try:
        return int(datetime.fromisoformat(datestamp).replace(tzinfo=UTC).timestamp())
    except ValueError:
        return None
