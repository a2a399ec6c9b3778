"""One HTTP exchange, within limits of time and size, keeping secrets to the server they are meant for."""

from __future__ import annotations

import os
import re
import time
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC
from email.utils import parsedate_to_datetime
from functools import cache
from http.client import HTTPException
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Self
from urllib.parse import quote, unquote, urlencode, urljoin

import requests
import urllib3
from requests.cookies import RequestsCookieJar, extract_cookies_to_jar

from oaigateway.client import deadline, urls
from oaigateway.client.compression import expand, size_text
from oaigateway.client.decoding import excerpt
from oaigateway.client.errors import (
    ClientError,
    CutOffError,
    DroppedError,
    StatusError,
    TimedOutError,
    TooLargeError,
    UnreachableError,
)
from oaigateway.errors import UsageError

MAX_REDIRECTS = 10
MAX_RETRY_AFTER = 7 * 86400
CONNECT_TIMEOUT = 30
_REDIRECTS = (301, 302, 303, 307, 308)

Params = Mapping[str, str] | Iterable[tuple[str, str]] | str


@cache
def user_agent() -> str:
    try:
        return f"oaigateway/{version('oaigateway')}"
    except PackageNotFoundError:
        return "oaigateway"


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    # For a whole response; each 32 KiB that arrives adds a second.
    timeout: float = 120
    max_bytes: int = 100 << 20
    contact: str | None = None
    user_agent: str | None = None
    # These three go only to the server that was asked, never to one that it redirects to.
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    auth: tuple[str, str] | None = field(default=None, repr=False)
    secret_params: Mapping[str, str] = field(default_factory=dict, repr=False)
    proxy: str | None = field(default=None, repr=False)
    ca_file: str | None = None
    compress: bool = True
    follow_redirects: bool = True
    same_host: bool = False
    check_url: Callable[[str], None] | None = None


@dataclass(slots=True, kw_only=True)
class Reply:
    url: str
    status: int
    headers: Mapping[str, str] = field(repr=False)
    body: bytes = field(repr=False)
    wire_size: int = 0
    compression: str = ""
    seconds: float = 0
    first_byte: float = 0
    redirects: list[tuple[int, str]] = field(default_factory=list)
    secrets: list[str] = field(default_factory=list, repr=False)

    @property
    def content_type(self) -> str:
        return self.headers.get("Content-Type", "").partition(";")[0].strip().lower()

    @property
    def charset(self) -> str | None:
        match = re.search(r"charset=[\"']?([\w.:-]+)", self.headers.get("Content-Type", ""), re.IGNORECASE)
        return match[1] if match else None

    @property
    def retry_after(self) -> float | None:
        """Seconds to wait. A date is measured by the server's own clock if it shows it."""
        text = self.headers.get("Retry-After", "").strip()
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
            return min(float(text), MAX_RETRY_AFTER)
        if (moment := http_date(text)) is None:
            return None
        now = http_date(self.headers.get("Date", "")) or time.time()
        return min(max(moment - now, 0), MAX_RETRY_AFTER)

    def masked(self, text: str) -> str:
        """Error pages like to quote the request."""
        for secret in self.secrets:
            text = text.replace(secret, "***")
        return text

    def describe(self) -> str:
        start = self.masked(self.body[:16384].decode(errors="replace"))
        return f"HTTP {self.status}, {self.content_type or 'no content type'}, {excerpt(start)}"


def http_date(text: str) -> float | None:
    try:
        moment = parsedate_to_datetime(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None


class Client:
    """Keeps connections and cookies between requests. Threads may share one."""

    def __init__(self, options: Options | None = None) -> None:
        self.options = options = options or Options()
        self._adapter = deadline.DeadlineAdapter(pool_maxsize=32)
        self._cookies = RequestsCookieJar()
        self._proxies: dict[urls.Origin, dict[str, str]] = {}
        bundle = options.ca_file or os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("SSL_CERT_FILE")
        self._verify: str | bool = bundle or True
        self._headers = {
            "User-Agent": options.user_agent or user_agent(),
            "Accept": "*/*",
            "Accept-Encoding": "gzip, identity;q=0.5" if options.compress else "identity",
        }
        if options.contact and options.contact.isascii():
            self._headers["From"] = options.contact

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._adapter.close()

    def get(self, url: str, params: Params = (), headers: Mapping[str, str] | None = None) -> Reply:
        return self._follow(urls.with_query(url, _query(params)), None, headers or {})

    def post(self, url: str, params: Params = (), headers: Mapping[str, str] | None = None) -> Reply:
        return self._follow(url, _query(params), headers or {})

    def _follow(self, url: str, form: str | None, headers: Mapping[str, str]) -> Reply:
        options, started = self.options, time.monotonic()
        url = urls.with_query(url, _query(options.secret_params))
        home = urls.origin(url)
        private, secrets = self._credentials(url)
        redirects: list[tuple[int, str]] = []
        deadline.current.set(deadline.Deadline(options.timeout))
        while True:
            if options.check_url:
                options.check_url(url)
            at_home = urls.same_site(home, urls.origin(url))
            reply = self._exchange(url, form, {**self._headers, **(private if at_home else {}), **headers})
            reply.seconds, reply.first_byte = time.monotonic() - started, reply.first_byte - started
            reply.redirects, reply.secrets = redirects, secrets
            if reply.status not in _REDIRECTS or not options.follow_redirects:
                return reply
            url = self._next_hop(url, reply, home)
            redirects.append((reply.status, urls.public_url(url, options.secret_params)))
            form = None if reply.status == 303 else form

    def _credentials(self, url: str) -> tuple[dict[str, str], list[str]]:
        """The headers for the server itself, and every text that must not be shown."""
        parts, private = urls.split(url), dict(self.options.headers)
        auth = self.options.auth
        if not auth and parts.username:
            auth = (unquote(parts.username), unquote(parts.password or ""))
        if auth:
            private["Authorization"] = "Basic " + b64encode(":".join(auth).encode()).decode()
        secrets = urls.secrets_in(url, self.options.secret_params)
        secrets += (value.rpartition(" ")[2] for value in private.values())
        return private, [one for one in (*secrets, auth[1] if auth else "") if len(one) > 3]

    def _next_hop(self, url: str, reply: Reply, home: urls.Origin) -> str:
        location = reply.headers.get("Location", "").strip()
        if not location:
            raise StatusError(f"The server redirects (HTTP {reply.status}) to nowhere.", status=reply.status)
        if len(reply.redirects) == MAX_REDIRECTS:
            raise StatusError(f"The server redirects more than {MAX_REDIRECTS} times.", status=reply.status)
        try:
            target = urljoin(url, quote(location.encode("latin-1", "replace"), safe="%/:=&?~#+!$,;'@()*[]"))
            elsewhere = not urls.same_site(home, urls.origin(target))
        except (ValueError, UsageError):
            raise StatusError("The server redirects to something that is not a web address.") from None
        if elsewhere and self.options.same_host:
            raise StatusError(f"The server redirects to another host, {urls.origin(target)[1]}.")
        hidden = self.options.secret_params
        if elsewhere and {*urls.secrets_in(target, hidden)} & {*urls.secrets_in(url, hidden)}:
            return urls.public_url(target, hidden)
        return target

    def _exchange(self, url: str, form: str | None, headers: dict[str, str]) -> Reply:
        parts, timeout = urls.split(url), self.options.timeout
        host = parts.netloc.rpartition("@")[2]
        if form is not None:
            headers = {"Content-Type": "application/x-www-form-urlencoded", **headers}
        request = requests.PreparedRequest()
        try:
            method, address = "GET" if form is None else "POST", parts._replace(netloc=host).geturl()
            request.prepare(method, address, headers, data=form, cookies=self._cookies)
            answer = self._adapter.send(
                request,
                stream=True,
                timeout=(min(timeout, CONNECT_TIMEOUT), timeout),
                verify=self._verify,
                proxies=self._proxies_for(url),
            )
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            raise _failure(error, host, timeout) from None
        with answer:
            first_byte = time.monotonic()
            if "Set-Cookie" in answer.headers:
                extract_cookies_to_jar(self._cookies, request, answer.raw)  # type: ignore[no-untyped-call]
            wire = self._read(answer, host)
        try:
            body, compression = expand(
                wire, answer.headers.get("Content-Encoding", ""), self.options.max_bytes
            )
        except CutOffError:
            if answer.status_code < 300:
                raise
            body, compression = b"", ""
        return Reply(
            url=urls.public_url(url, self.options.secret_params),
            status=answer.status_code,
            headers=answer.headers,
            body=body,
            wire_size=len(wire),
            compression=compression,
            first_byte=first_byte,
        )

    def _read(self, answer: requests.Response, host: str) -> bytes:
        limit = self.options.max_bytes
        too_large = TooLargeError(f"The response is larger than the limit of {size_text(limit)}.")
        if (answer.raw.length_remaining or 0) > limit:
            raise too_large
        chunks, size = [], 0
        try:
            for chunk in answer.raw.stream(1 << 20, decode_content=False):
                size += len(chunk)
                if size > limit:
                    raise too_large
                chunks.append(chunk)
        except (OSError, urllib3.exceptions.HTTPError) as error:
            if isinstance(failure := _failure(error, host, self.options.timeout), TimedOutError):
                raise failure from None
            if answer.status_code < 300:
                raise CutOffError("The response is cut off: the connection broke part-way.") from None
        return b"".join(chunks)

    def _proxies_for(self, url: str) -> dict[str, str]:
        if self.options.proxy is not None:
            return {"all": self.options.proxy} if self.options.proxy else {}
        server = urls.origin(url)
        if server not in self._proxies:
            if len(self._proxies) > 100:
                self._proxies = {}
            self._proxies[server] = requests.utils.get_environ_proxies(url)
        return self._proxies[server]


def _query(params: Params) -> str:
    if isinstance(params, str):
        return params
    pairs = list(params.items() if isinstance(params, Mapping) else params)
    return urlencode(pairs, quote_via=quote, errors="replace")


def _failure(error: BaseException, host: str, timeout: float) -> ClientError:
    """In our own words, because the libraries' messages quote the address with its secrets."""
    cause: Any = error
    for _ in range(10):
        cause = cause.__cause__ or cause.__context__ or cause
    reason = getattr(cause, "verify_message", None) or getattr(cause, "strerror", None)
    if isinstance(error, requests.exceptions.ProxyError):
        return UnreachableError(f"The HTTP proxy does not connect us to {host}: {reason or 'it refuses'}.")
    if isinstance(cause, TimeoutError) or isinstance(error, requests.Timeout):
        return TimedOutError(f"Timed out: {host} gave no complete answer within {timeout:g} seconds.")
    if hasattr(cause, "verify_message"):
        return UnreachableError(
            f"The TLS certificate of {host} is not trusted: {str(reason).rstrip('.')}."
            " If it comes from a private authority, name that authority's certificate in `ca_file`.",
            transient=False,
        )
    if isinstance(error, ValueError):
        return UnreachableError(
            f"No request to {host} can be made of this address and headers.", transient=False
        )
    if isinstance(cause, ConnectionResetError | HTTPException):
        return DroppedError(f"{host} closed the connection with no HTTP answer.")
    return UnreachableError(f"{host} cannot be reached: {reason or 'the connection failed'}.")
