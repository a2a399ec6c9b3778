"""Asking an OAI-PMH repository."""

from collections.abc import Iterator

from oaigateway.client import urls
from oaigateway.client.errors import ClientError, EndlessListError, NotOaiError, RefusedError
from oaigateway.client.hasty import parse_hastily
from oaigateway.client.http import Client, Reply
from oaigateway.client.response import Response, parse_response
from oaigateway.client.retrying import Retries, status_error, turn_at

__all__ = ["ListWatch", "Repository", "Retries", "read_reply"]

MAX_EMPTY_PAGES = 500
EMPTY_LIST = {"noRecordsMatch", "noSetHierarchy"}


def read_reply(reply: Reply, *, hasty: bool = False) -> Response:
    """An OAI-PMH error counts under an HTTP error too, unless the status says to come back later."""
    succeeded = 200 <= reply.status < 300
    if not succeeded and reply.status != 500 and status_error(reply).transient:
        raise status_error(reply)
    try:
        response = (parse_hastily if hasty else parse_response)(reply.body, charset=reply.charset)
    except ClientError as error:
        if not succeeded:
            raise status_error(reply) from None
        if isinstance(error, NotOaiError) and b"OAI-PMH>" not in reply.body[-4096:]:
            message = f"The answer is not OAI-PMH: {reply.describe()}."
            raise NotOaiError(message, status=reply.status, retry_after=reply.retry_after) from None
        error.status = reply.status
        raise
    if not succeeded and (not response.errors or reply.status in (401, 403, 407)):
        raise status_error(reply)
    if not response.errors and not response.verb:
        raise NotOaiError(
            f"The answer has neither a result nor an error: {reply.describe()}.", status=reply.status
        )
    response.errors = [(code, reply.masked(text)) for code, text in response.errors]
    return response


class ListWatch:
    """Notices a list that will never end, in constant memory."""

    REMEMBERED = 10_000

    def __init__(self, max_empty_pages: int = MAX_EMPTY_PAGES) -> None:
        self._max_empty_pages = max_empty_pages
        self._recent: dict[int, None] = {}
        self._landmark: int | None = None
        self._pages = self._barren = 0

    def check(self, token: str, names: tuple[str, ...]) -> None:
        """Take note of a page that has a token. `names` tell its entries from those of other pages."""
        content, page = hash(names), hash((token, names))
        if names and (page in self._recent or page == self._landmark):
            raise EndlessListError(
                "The list runs in a loop: the same records came again with the same token."
                " Tell the repository's administrator."
            )
        self._barren = self._barren + 1 if not names or content in self._recent else 0
        if self._barren > self._max_empty_pages:
            kind = "repeated" if names else "empty"
            raise EndlessListError(
                f"The list does not end: more than {self._max_empty_pages:,} {kind} pages came in a row."
                " If records do follow, raise `max_empty_pages`."
            )
        self._pages += 1
        if self._pages.bit_count() == 1:  # Brent's method finds the cycles that are too long to remember
            self._landmark = page
        if len(self._recent) >= self.REMEMBERED:
            self._recent.clear()
        self._recent[content] = self._recent[page] = None

    def check_response(self, response: Response) -> None:
        names = response.landmarks()
        self.check(response.token, (*names, str(len(response))) if names else ())


class Repository:
    def __init__(self, url: str, client: Client, retries: Retries | None = None) -> None:
        self.url = urls.base_url(url)
        self.retries = retries or Retries()
        # Whether lists of records may come as HastyResponse.
        self.hasty = False
        self._client = client
        self._turn = turn_at(url)

    def ask(self, verb: str, **arguments: str) -> Response:
        """The answer, which may be an OAI-PMH error. Faults that may pass are tried again."""
        return self.retries.run(lambda: self.ask_once(verb, **arguments))

    def ask_once(self, verb: str, **arguments: str) -> Response:
        with self._turn:
            reply = self._client.get(self.url, {"verb": verb, **arguments})
        response = read_reply(reply, hasty=self.hasty and verb == "ListRecords")
        if response.verb != verb and not response.errors:
            raise NotOaiError(f"The repository answered {verb} with {response.verb}.", transient=False)
        return response

    def pages(self, verb: str, **arguments: str) -> Iterator[Response]:
        """A whole list, with no restarts."""
        watch = ListWatch()
        while True:
            response = self.ask(verb, **arguments)
            if response.errors:
                if response.codes <= EMPTY_LIST:
                    return
                raise RefusedError(response.errors)
            yield response
            if not response.token:
                return
            watch.check_response(response)
            arguments = {"resumptionToken": response.token}
