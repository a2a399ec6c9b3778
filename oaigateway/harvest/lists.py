"""Following an OAI-PMH list to its true end."""

from collections.abc import Iterator
from typing import NamedTuple

from oaigateway.client.errors import ClientError, RefusedError
from oaigateway.client.oai import ListWatch, Repository
from oaigateway.client.response import Response
from oaigateway.client.retrying import Retries

MAX_RESTARTS = 3
_TOKEN_REFUSED = (400, 410, 422)


class Page(NamedTuple):
    response: Response
    # It answers a request without a token.
    first: bool
    # The token to go on with after an interruption. Empty: start again.
    resume: str


class _RestartError(Exception):
    def __init__(self, cause: ClientError | None) -> None:
        self.cause = cause


def pages(
    repository: Repository,
    verb: str,
    arguments: dict[str, str],
    *,
    token: str = "",
    retries: Retries,
    max_empty_pages: int,
) -> Iterator[Page]:
    """From `token` on, starting again whenever the way forward is lost. An empty list is one page."""
    restarts = 0
    while True:
        try:
            yield from _follow(repository, verb, arguments, token, retries, ListWatch(max_empty_pages))
            return
        except _RestartError as restart:
            if restart.cause and restarts == MAX_RESTARTS:
                raise restart.cause from None
            restarts += restart.cause is not None
            token = ""


def _follow(
    repository: Repository,
    verb: str,
    arguments: dict[str, str],
    token: str,
    retries: Retries,
    watch: ListWatch,
) -> Iterator[Page]:
    # A token from an earlier run is trusted only once it has worked.
    inherited = bool(token)
    # Some servers keep the position themselves and hand out one token throughout. To ask such a server
    # for a page again is to skip it.
    stationary = False
    while True:
        asked = {"resumptionToken": token} if token else arguments
        try:
            response, repeated = _ask(repository, verb, asked, retries)
        except ClientError as error:
            if token and error.status in _TOKEN_REFUSED:
                raise _RestartError(None if inherited else error) from None
            raise
        empty = response.codes == {"noRecordsMatch"} and not len(response)
        if response.errors and not (empty and not inherited):
            if not token:
                raise RefusedError(response.errors)
            raise _RestartError(None if inherited else RefusedError(response.errors))
        stationary = stationary or (bool(token) and response.token == token)
        if stationary and (inherited or repeated):
            raise _RestartError(None if inherited else repeated)
        yield Page(response, first=not token, resume="" if stationary else response.token)
        if not response.token or empty:
            return
        watch.check_response(response)
        token, inherited = response.token, False


def _ask(
    repository: Repository, verb: str, arguments: dict[str, str], retries: Retries
) -> tuple[Response, ClientError | None]:
    """The response, and the last fault that may have cost a page on the way to it."""
    lost, failures = None, 0
    while True:
        try:
            return repository.ask_once(verb, **arguments), lost
        except ClientError as error:
            retries.pause(error, failures)
            lost = lost if error.status in (429, 503) else error
        failures += 1
