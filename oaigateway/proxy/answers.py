"""What a verb gives back: the inside of a response, or one of the protocol's errors."""

from typing import NamedTuple

from oaigateway.client.oai import EMPTY_LIST
from oaigateway.client.response import Response
from oaigateway.provider.request import ProtocolError, Request
from oaigateway.proxy.headers import response_time


class Answer(NamedTuple):
    parts: list[bytes]
    time: int
    schema_location: str = ""


class DatedError(ProtocolError):
    """With the upstream's time: after `noRecordsMatch` too, a harvester asks from the responseDate."""

    def __init__(self, time: int, *errors: tuple[str, str]) -> None:
        super().__init__(
            *((code, text or "The upstream repository gives no reason.") for code, text in errors)
        )
        self.time = time


def checked(response: Response, request: Request) -> Response:
    """An empty list is no error here: some repositories say `noRecordsMatch` of one page, beside a token."""
    listed = response.codes <= EMPTY_LIST and (response.token or len(response))
    if listed or response.codes <= {"noRecordsMatch"}:
        return response
    if request.resumption_token and "badArgument" in response.codes:
        raise DatedError(response_time(response), ("badResumptionToken", response.errors[0][1]))
    raise DatedError(response_time(response), *response.errors)
