"""The whole site as one WSGI application. Harvesters' routes bypass Flask, which would halve their speed."""

from __future__ import annotations

import json
import logging
import os
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from oaigateway import logs, web
from oaigateway.errors import Error, StoreError
from oaigateway.gateway import Gateway
from oaigateway.jobs.embedded import EmbeddedWorker
from oaigateway.provider.core import Provider
from oaigateway.provider.request import Pairs
from oaigateway.serving import metrics, startup
from oaigateway.serving.forwarding import Forwarding
from oaigateway.serving.oai import Respond, oai_app, store_away
from oaigateway.serving.replies import RETRY_AFTER, Unavailable, refuse, reply
from oaigateway.settings import Settings
from oaigateway.store import properties

log = logging.getLogger(__name__)
access_log = logging.getLogger("oaigateway.access")

PATIENCE = 25  # seconds that a request waits for its turn, or for the store to be brought up to date
# More threads than this only fight for the interpreter, and each would take a database connection.
READERS = 4


class Application:
    def __init__(self, gateway: Gateway, *, worker: bool = False) -> None:
        settings = gateway.settings
        self._gateway = gateway
        self._server = settings.server
        self._forwarding = Forwarding(settings.server.trusted_proxies, settings.repository.public_url)
        self._worker = EmbeddedWorker(gateway) if worker else None
        self._places = threading.Semaphore(settings.server.max_requests)
        self._readers = threading.Semaphore(READERS)
        self._ready = threading.Event()
        self._starting = threading.Lock()
        self._started_in = 0
        self._web = web.create_app(gateway)

        responders = {
            f"/oai/{name}".rstrip("/"): self._in_turn(Provider(gateway, view).respond)
            for name, view in gateway.views.items()
        }
        if settings.proxies:
            from oaigateway import proxy

            responders |= {f"/proxy/{name}": one for name, one in proxy.responders(settings, gateway).items()}
        public = settings.repository.public_url
        self._routes: dict[str, WSGIApplication] = {
            path: oai_app(respond, public and public + path) for path, respond in responders.items()
        }
        self._routes["/healthz"] = self._health
        if settings.server.metrics:
            self._routes["/metrics"] = self._metrics

    def start(self) -> None:
        """Once in each process, since threads do not outlive a fork. The first request calls it."""
        with self._starting:
            if self._started_in != os.getpid():
                self._started_in = os.getpid()
                threading.Thread(target=self._prepare, name="startup", daemon=True).start()

    def stop(self) -> None:
        if self._worker:
            self._worker.stop()

    def _prepare(self) -> None:
        while not self._ready.is_set():
            try:
                startup.bring_up_to_date(self._gateway)
                self._ready.set()
            except Error as error:
                log.error("%s", error)
                time.sleep(RETRY_AFTER)
        if self._worker:
            self._worker.start()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self._started_in != os.getpid():
            self.start()
        began = time.perf_counter()
        self._forwarding.apply(environ)
        route = environ.get("PATH_INFO", "").rstrip("/")
        application = self._routes.get(route)
        if application is None:
            unknown = route.startswith(("/oai/", "/proxy/"))
            route, application = ("other", self._no_endpoint) if unknown else ("web", self._web)

        def start(
            status: str, headers: list[tuple[str, str]], error: Any = None
        ) -> Callable[[bytes], object]:
            if status[:3] == "503" and all(name != "Retry-After" for name, _ in headers):
                headers = [*headers, ("Retry-After", str(RETRY_AFTER))]
            self._note(environ, route, status[:3], time.perf_counter() - began)
            return start_response(status, headers, error)

        if route in ("/healthz", "/metrics"):
            return application(environ, start)
        if not self._places.acquire(blocking=False):
            return refuse(start, _overloaded())
        try:
            return application(environ, start)
        except StoreError as error:
            return refuse(start, store_away(error))
        finally:
            self._places.release()

    def _note(self, environ: WSGIEnvironment, route: str, status: str, seconds: float) -> None:
        if self._server.metrics:
            metrics.count_request(route, status, seconds)
        if self._server.access_log:
            # The addresses of pages can tell who borrowed or looked for what, so they are left out.
            query = environ.get("QUERY_STRING", "") if route.startswith(("/oai", "/proxy")) else ""
            fields = {
                "client": environ.get("REMOTE_ADDR", ""),
                "method": environ["REQUEST_METHOD"],
                "route": route,
                "query": query[:500],
                "status": int(status),
                "milliseconds": round(seconds * 1000, 1),
            }
            access_log.info("%s %s %s?%s %d %s ms", *fields.values(), extra={"fields": fields})

    def _in_turn(self, respond: Respond) -> Respond:
        def respond_in_turn(pairs: Pairs, base_url: str) -> bytes:
            if not self._ready.is_set() and not self._ready.wait(PATIENCE):
                raise Unavailable(503, "The records are being brought up to date with new settings.", 60)
            if not self._readers.acquire(timeout=PATIENCE):
                raise _overloaded()
            try:
                return respond(pairs, base_url)
            finally:
                self._readers.release()

        return respond_in_turn

    def _no_endpoint(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return reply(
            start_response, 404, "There is no OAI-PMH endpoint at this address. The main one is /oai."
        )

    def _health(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        status, state = 200, "ok"
        try:
            with self._gateway.store.read() as connection:
                properties.sequence(connection)
        except StoreError as error:
            log.error("%s", error)
            status, state = 503, "database away"
        text = json.dumps({"status": state})
        return reply(start_response, status, text, content_type="application/json")

    def _metrics(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return reply(
            start_response, 200, metrics.exposition(self._gateway), content_type=metrics.CONTENT_TYPE
        )


def _overloaded() -> Unavailable:
    return Unavailable(503, "The server is overloaded. Try again shortly.")


def create_app(gateway: Gateway, *, worker: bool = False) -> Application:
    """With `worker`, schedules and background jobs run in a process beside it."""
    return Application(gateway, worker=worker)


def open_app(settings: Settings) -> Application:
    """The application as a service runs it. It leaves no connection open, so the server may fork."""
    logs.log_as_service(settings.server.log_format)
    with Gateway(settings) as gateway:
        startup.warn_of_placeholders(gateway)
        return create_app(gateway, worker=settings.server.background_worker and not settings.cluster.broker)
