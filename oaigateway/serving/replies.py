"""Plain answers, for what is a matter of transport and not of the protocol."""

from collections.abc import Iterable
from http import HTTPStatus
from wsgiref.types import StartResponse

from oaigateway.errors import Error

RETRY_AFTER = 10  # seconds


class Unavailable(Error):
    """No answer can be given now. The caller gets this status and is told when to ask again."""

    def __init__(self, status: int, message: str, retry_after: int = RETRY_AFTER) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after


def reply(
    start_response: StartResponse,
    status: int,
    text: str,
    *headers: tuple[str, str],
    content_type: str = "text/plain; charset=utf-8",
) -> Iterable[bytes]:
    body = f"{text}\n".encode(errors="replace")
    start_response(
        f"{status} {HTTPStatus(status).phrase}",
        [
            ("Content-Type", content_type),
            ("Content-Length", str(len(body))),
            ("Cache-Control", "no-store"),
            ("X-Content-Type-Options", "nosniff"),
            *headers,
        ],
    )
    return [body]


def refuse(start_response: StartResponse, error: Unavailable) -> Iterable[bytes]:
    return reply(start_response, error.status, str(error), ("Retry-After", str(error.retry_after)))
