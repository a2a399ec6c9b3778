"""Sends the validator's requests, one at a time, and judges what every response must get right."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic, sleep
from urllib.parse import quote, urlencode

from oaigateway.client import http, urls
from oaigateway.client.errors import ClientError, CutOffError, TimedOutError, UnreachableError
from oaigateway.client.response import Response, looks_like_response, parse_response
from oaigateway.client.retrying import turn_at
from oaigateway.validate import envelope, transport
from oaigateway.validate.ledger import Evidence, Ledger, listed
from oaigateway.validate.options import Options
from oaigateway.validate.schemas import Schemas

TRIES = 5
# For a busy answer with no Retry-After.
BACK_OFF = (1, 3)
# Unanswered requests in a row, or time-outs in all, after which the server is left alone.
MAX_SILENCES = 3
MAX_REPAIR_KINDS = 200
BUSY = (429, 503)


class Halt(Exception):
    """The run cannot go on."""

    def __init__(self, message: str, evidence: Evidence) -> None:
        super().__init__(message)
        self.evidence = evidence


@dataclass(slots=True)
class Answer:
    evidence: Evidence
    reply: http.Reply | None = None
    response: Response | None = None
    # Why there is no response.
    trouble: str = ""

    def gives(self, verb: str) -> Response | None:
        response = self.response
        return response if response and response.verb == verb and not response.errors else None

    @property
    def codes(self) -> set[str]:
        return self.response.codes if self.response else set()

    @property
    def said(self) -> str:
        """What came back, as a sentence."""
        if not self.response:
            return self.trouble
        if self.response.errors:
            errors = (f"{code} ({text[:120]})" if text else code for code, text in self.response.errors)
            return f"The answer was the error {listed(errors, 3)}."
        return f"The answer was {self.response.verb or 'blank'}, with no error."


class Probe:
    def __init__(self, url: str, options: Options, ledger: Ledger, schemas: Schemas) -> None:
        self.url = urls.base_url(url)
        self.public_url = urls.public_url(self.url)
        self.requests = 0
        self.repairs: Counter[str] = Counter()
        # The address that Identify gives, and the latest responseDate.
        self.declared_url = ""
        self.server_time = ""
        self.on_request: Callable[[], None] = lambda: None
        self._options, self._ledger, self._schemas = options, ledger, schemas
        self._deadline = monotonic() + options.seconds_allowed
        self._silences = self._time_outs = 0
        self._repaired: set[int] = set()
        self._turn = turn_at(url)
        self._client = self._new_client()

    def _new_client(self) -> http.Client:
        return http.Client(http.Options(timeout=self._options.timeout, compress=False))

    def close(self) -> None:
        self._client.close()

    def forget_cookies(self) -> None:
        self._client.close()
        self._client = self._new_client()

    def request_for(self, query: str, *, post: bool = False) -> str:
        if post:
            return f"curl --data {shlex.quote(query)} {shlex.quote(self.public_url)}"
        return urls.with_query(self.public_url, query)

    def ask(
        self,
        arguments: Mapping[str, str] | str,
        *,
        post: bool = False,
        gzip: bool = False,
        judged: bool = True,
    ) -> Answer:
        """A string is sent as it is. A request with no OAI-PMH answer is a finding, not an exception."""
        query = arguments if isinstance(arguments, str) else query_of(arguments)
        answer = Answer(Evidence(self.request_for(query, post=post), ""))
        self._ledger.looked("http.answer")
        try:
            answer.reply = self._exchange(query, answer.evidence, post=post, gzip=gzip)
        except ClientError as error:
            answer.trouble, answer.evidence = str(error), answer.evidence.at(str(error))
            silent = isinstance(error, TimedOutError | UnreachableError)
            self._time_outs += isinstance(error, TimedOutError)
        else:
            self._read(answer, answer.reply, query, gzip=gzip, judged=judged)
            silent = answer.reply.status in BUSY and not answer.response
        if not answer.response and not post and judged:
            self._ledger.fail("http.answer", answer.trouble, answer.evidence)
        self._silences = self._silences + 1 if silent and not post else 0
        if MAX_SILENCES in (self._silences, self._time_outs):
            raise Halt(f"{MAX_SILENCES} requests got no answer. {answer.trouble}", answer.evidence)
        return answer

    def before_request(self, evidence: Evidence) -> None:
        if monotonic() > self._deadline:
            message = f"The time limit of {self._options.seconds_allowed:,g} seconds was reached."
            raise Halt(message, evidence.at("(not sent)"))
        if self.requests and self._options.delay:
            sleep(self._options.delay)
        self.requests += 1
        self.on_request()

    def wait_out(self, reply: http.Reply, tries: int, evidence: Evidence) -> bool:
        """Waits as a busy server asks. False if the request is not to be sent again."""
        asked = reply.retry_after
        evidence = evidence.at(
            f"HTTP {reply.status}, Retry-After: {reply.headers.get('Retry-After', '(none)')}"
        )
        transport.check_retry_after(self._ledger, reply, evidence)
        if asked is not None and asked > self._options.max_wait:
            raise Halt(
                f"The server asks us to wait {asked:,.0f} seconds (HTTP {reply.status}), which is longer than"
                f" the {self._options.max_wait:,g} that --max-wait allows.",
                evidence,
            )
        if asked is None and tries > len(BACK_OFF):
            return False
        if tries >= TRIES:
            raise Halt(f"The server was still busy (HTTP {reply.status}) after {TRIES} tries.", evidence)
        sleep(BACK_OFF[tries - 1] if asked is None else asked)
        return True

    def _exchange(self, query: str, evidence: Evidence, *, post: bool, gzip: bool) -> http.Reply:
        headers = {"Accept-Encoding": "gzip, identity;q=0.5"} if gzip else {}
        tries = 0
        while True:
            tries += 1
            self.before_request(evidence)
            try:
                with self._turn:
                    reply = (self._client.post if post else self._client.get)(self.url, query, headers)
            except UnreachableError:
                # A kept connection may be closed just as it is used again.
                if tries > 1 or self.requests == 1:
                    raise
                continue
            if reply.status not in BUSY or not self.wait_out(reply, tries, evidence):
                return reply

    def _read(self, answer: Answer, reply: http.Reply, query: str, *, gzip: bool, judged: bool) -> None:
        ledger = self._ledger
        start = reply.masked(reply.body[:2000].decode(errors="replace"))
        evidence = answer.evidence = answer.evidence.at(start)
        if not looks_like_response(reply.body):
            answer.trouble = f"The answer is not OAI-PMH: {reply.describe()}."
            return
        if judged:
            transport.check_reply(ledger, reply, evidence, gzip=gzip)
            transport.check_xml(ledger, reply, evidence)
        try:
            response = answer.response = parse_response(reply.body, charset=reply.charset)
        except ClientError as error:
            answer.trouble = str(error)
            if isinstance(error, CutOffError):
                answer.evidence = evidence.at("…" + reply.body[-300:].decode(errors="replace"))
            return
        answer.evidence = evidence.at(response.root.find("{*}error") if response.errors else response.body)
        if not judged:
            return
        self._note_repairs(response, reply.body, evidence)
        envelope.check(ledger, response, query, evidence, (self.public_url, self.declared_url))
        self._schemas.check_response(response, evidence)
        self.server_time = response.response_date

    def _note_repairs(self, response: Response, body: bytes, evidence: Evidence) -> None:
        self._ledger.looked("xml.repairs")
        for one in response.rejected:
            self._count_repair("A record was beyond repair.", one.id or evidence.request)
            where = Evidence(evidence.request, one.data[:2000].decode(errors="replace"), one.id)
            self._ledger.fail("xml.repairs", f"Beyond repair: {one.reason}", where)
        for what, identifier in response.repairs:
            if not self._count_repair(what, identifier or evidence.request):
                continue
            at = max(body.find(identifier.encode()), 0)
            where = Evidence(evidence.request, transport.first_fault(body, at), identifier)
            self._ledger.fail("xml.repairs", what, where)

    def _count_repair(self, what: str, place: str) -> bool:
        """Once for each record or response, though most are fetched several times."""
        if (key := hash((what, place))) in self._repaired:
            return False
        self._repaired.add(key)
        self.repairs[
            what if len(self.repairs) < MAX_REPAIR_KINDS or what in self.repairs else "Other repairs."
        ] += 1
        return True


def query_of(arguments: Mapping[str, str]) -> str:
    return urlencode(arguments, quote_via=quote)
