"""The repository behind a proxy. Each fault of it becomes an HTTP status that tells harvesters to retry."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from crosswalks.model import Foreign
from oaigateway.client import urls
from oaigateway.client.errors import (
    ClientError,
    CutOffError,
    LimitError,
    StatusError,
    TimedOutError,
    UnreachableError,
)
from oaigateway.client.http import Client, Options
from oaigateway.client.oai import read_reply
from oaigateway.client.response import ERROR_CODES, Response
from oaigateway.serving.replies import Unavailable

log = logging.getLogger(__name__)
T = TypeVar("T")

AT_ONCE = 8  # requests to one upstream, from each process
PATIENCE = 25  # seconds that a further one waits for its turn
RETRY_AFTER = 30  # seconds, unless the upstream names its own
LIFETIME = 300  # seconds for which the upstream's granularity and formats are remembered


class Remembered(Generic[T]):
    """What the upstream says of itself. None if it answers the question wrongly: its lists may still work."""

    def __init__(self, fetch: Callable[[], T | None], lifetime: float = LIFETIME) -> None:
        self._fetch = fetch
        self._lifetime = lifetime
        self._value: T | None = None
        self._since = self._until = 0.0

    def put(self, value: T | None, seconds: float | None = None) -> None:
        self._value, self._since = value, time.monotonic()
        self._until = self._since + (seconds or self._lifetime)

    def age(self) -> None:
        """Have it asked for again, unless it has only just come."""
        self._until = min(self._until, self._since + RETRY_AFTER)

    def get(self) -> T | None:
        if time.monotonic() >= self._until:
            try:
                self.put(self._fetch())
            except AwayError:
                raise
            except Unavailable:
                self.put(self._value, RETRY_AFTER)
        return self._value


class AwayError(Unavailable):
    """The upstream would answer no other request either."""


class Upstream:
    def __init__(self, url: str, options: Options) -> None:
        self._url = urls.base_url(url)
        self.public_url = urls.public_url(self._url)
        self._client = Client(options)
        self._turns = threading.Semaphore(AT_ONCE)
        self.has_seconds = Remembered(self._ask_granularity)
        self.formats = Remembered(self._ask_formats)

    def close(self) -> None:
        self._client.close()

    def ask(self, verb: str, arguments: Mapping[str, str]) -> Response:
        """One attempt: the harvester does the waiting. The answer may be one of the protocol's errors."""
        if not self._turns.acquire(timeout=PATIENCE):
            raise AwayError(503, "Too many requests are waiting for the upstream repository.", RETRY_AFTER)
        try:
            response = read_reply(self._client.get(self._url, {"verb": verb, **arguments}))
        except ClientError as error:
            log.warning("%s, %s: %s", self.public_url, verb, error)
            raise _unavailable(error) from None
        finally:
            self._turns.release()
        if response.codes.difference(ERROR_CODES):
            detail = "; ".join(f"{code}: {text}" for code, text in response.errors)
            raise self.fault("reports an error that OAI-PMH does not have", detail[:300])
        if response.verb != verb and not response.errors:
            raise self.fault(f"answers {verb} with {response.verb}")
        return response

    def fault(self, what: str, detail: str = "", status: int = 502) -> Unavailable:
        """The detail is for the log alone."""
        log.warning("%s %s. %s", self.public_url, what, detail)
        return Unavailable(status, f"The upstream repository {what}.", RETRY_AFTER)

    def _ask_granularity(self) -> bool | None:
        response = self.ask("Identify", {})
        return None if response.errors else has_seconds(response)

    def _ask_formats(self) -> list[Foreign] | None:
        return self.ask("ListMetadataFormats", {}).formats() or None


def has_seconds(identify: Response) -> bool:
    identity = identify.identity()
    if identity.granularity.upper() == "YYYY-MM-DD":
        return False
    return identity.has_seconds or len(identity.earliest_datestamp) > 10


def _unavailable(error: ClientError) -> Unavailable:
    """In our own words: the upstream's may quote its credentials, and anyone can read these."""
    wait = RETRY_AFTER if error.retry_after is None else max(1, math.ceil(error.retry_after))
    if isinstance(error, TimedOutError) or error.status in (408, 504):
        return AwayError(504, "The upstream repository did not answer in time.", wait)
    if error.status in (429, 503):
        return AwayError(503, f"The upstream repository asks us to wait (HTTP {error.status}).", wait)
    if isinstance(error, UnreachableError):
        return AwayError(502, "The upstream repository cannot be reached.", wait)
    if isinstance(error, StatusError):
        what = f"answers HTTP {error.status}" if error.status else "redirects to a place that is not allowed"
    elif isinstance(error, CutOffError):
        what = "sent an answer that is cut off"
    elif isinstance(error, LimitError):
        what = "sent an answer that is too large, or declares XML entities"
    else:
        what = "sent something other than OAI-PMH"
    return Unavailable(502, f"The upstream repository {what}.", wait)
