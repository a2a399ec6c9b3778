"""Trying again, with growing waits, and taking turns at each host."""

import logging
import random
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from oaigateway.client import urls
from oaigateway.client.errors import ClientError, StatusError, WaitError
from oaigateway.client.http import Reply

log = logging.getLogger(__name__)
T = TypeVar("T")

FIRST_WAIT = 1.0
LONGEST_BACK_OFF = 120
_ADVICE = {
    401: "The server wants a user name and password: set `username` and `password_env`.",
    403: "The server refuses us: ask its administrator for access.",
    404: "Check the address.",
    407: "The HTTP proxy wants a user name and password.",
}


@dataclass(frozen=True, slots=True)
class Retries:
    count: int = 5
    # The longest Retry-After that is sat out.
    max_wait: float = 300
    sleep: Callable[[float], None] = time.sleep
    # Who is asked, for messages.
    name: str = ""
    # Narrows the faults that are tried again.
    only: Callable[[ClientError], bool] | None = None

    def run(self, attempt: Callable[[], T]) -> T:
        failures = 0
        while True:
            try:
                return attempt()
            except ClientError as error:
                self.pause(error, failures)
            failures += 1

    def pause(self, error: ClientError, failures: int) -> None:
        """Wait before the next try, or raise if there is to be none."""
        asked = error.retry_after
        if error.transient and asked is not None and asked > self.max_wait:
            message = f"The server asks us to wait {asked:,.0f} seconds (HTTP {error.status})."
            raise WaitError(message, status=error.status, retry_after=asked) from None
        if not error.transient or failures >= self.count or (self.only and not self.only(error)):
            raise error
        back_off = min(FIRST_WAIT * 2 ** min(failures, 20), LONGEST_BACK_OFF) * random.uniform(0.75, 1.25)
        wait = back_off if asked is None else max(asked, FIRST_WAIT)
        log.info("%s%s Trying again in %.0f s.", f"{self.name}: " if self.name else "", error, wait)
        self.sleep(wait)


def status_error(reply: Reply) -> StatusError:
    status = reply.status
    return StatusError(
        f"The server answered {reply.describe()}. {_ADVICE.get(status, '')}".strip(),
        status=status,
        retry_after=reply.retry_after,
        transient=status in (408, 425, 429) or (status >= 500 and status not in (501, 505)),
    )


_turns: weakref.WeakValueDictionary[tuple[str, int], threading.Semaphore] = weakref.WeakValueDictionary()
_registering = threading.Lock()


def turn_at(url: str) -> threading.Semaphore:
    """Held during a request, so that this program asks a server for one thing at a time."""
    server = urls.origin(url)[1:]
    with _registering:
        return _turns.setdefault(server, threading.Semaphore())
