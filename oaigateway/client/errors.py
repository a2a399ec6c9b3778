"""What can go wrong in asking another server."""

from __future__ import annotations

from typing import TYPE_CHECKING

from oaigateway.errors import Error

if TYPE_CHECKING:
    from oaigateway.client.response import Response


class ClientError(Error):
    """`transient` says whether the same request may succeed if it is sent again."""

    transient = False

    def __init__(
        self,
        message: str,
        *,
        status: int | None = None,
        retry_after: float | None = None,
        transient: bool | None = None,
    ) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after
        if transient is not None:
            self.transient = transient


class UnreachableError(ClientError):
    """No connection, or no answer on it."""

    transient = True


class DroppedError(UnreachableError):
    """The server took the request and hung up, as when the request crashes it."""


class TimedOutError(ClientError):
    """The server is silent, or sends too slowly."""

    transient = True


class LimitError(ClientError):
    """The response is too large, expands too far, or declares entities."""


class TooLargeError(LimitError):
    """The response is larger than `max_bytes`, as it came or when expanded."""


class StatusError(ClientError):
    """An HTTP error status with no OAI-PMH error in its body."""


class NotOaiError(ClientError):
    """The body is an HTML page, is empty, or has an envelope beyond repair."""

    transient = True


class CutOffError(ClientError):
    """The body stops part-way. `response` holds the whole records before the cut, if it got that far."""

    transient = True
    response: Response | None = None


class WaitError(ClientError):
    """The server asks us to come back later than we are willing to wait."""


class RefusedError(ClientError):
    """An OAI-PMH error where a list or a record was needed."""

    def __init__(self, errors: list[tuple[str, str]]) -> None:
        said = "; ".join(f"{code} ({text[:200]})" if text else code for code, text in errors[:5])
        said = " ".join("".join(c if c.isprintable() else " " for c in said[:1000]).split())
        super().__init__(f"The repository answered {said}.")
        self.codes = {code for code, _ in errors}


class EndlessListError(ClientError):
    """A list repeats its pages, or goes on with empty ones."""
