"""The production server: gunicorn, or waitress on Windows."""

from __future__ import annotations

import errno
import logging
import os
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from shutil import rmtree
from typing import Any
from wsgiref.types import WSGIApplication

from oaigateway import logs
from oaigateway.errors import Error
from oaigateway.settings import Settings

GRACE = 30  # seconds that requests get to finish after a signal to stop
SPARE_THREADS = 16  # to tell callers that the server is overloaded


def serve(settings: Settings, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve the whole site until told to stop."""

    def make_app() -> WSGIApplication:
        from oaigateway.app import open_app
        from oaigateway.serving.startup import prepare

        application = open_app(settings)
        prepare(settings)
        return application

    server = settings.server
    run(
        make_app,
        host=host,
        port=port,
        workers=server.workers,
        max_requests=server.max_requests,
        on_ready=on_ready,
    )


def run(
    make_app: Callable[[], WSGIApplication],
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    workers: int = 1,
    max_requests: int = 100,
    on_ready: Callable[[str], None] | None = None,
) -> None:
    """Serve until told to stop. `on_ready` gets the address, which matters for port 0.

    If the application has `start` and `stop`, each serving process calls them.
    """
    with _shared_metrics(workers):
        application = make_app()
        listener = _listen(host, port)
        if on_ready:
            on_ready(_address(host, listener.getsockname()[1]))
        if sys.platform == "win32":
            _waitress(application, listener, max_requests + SPARE_THREADS)
        else:
            _gunicorn(application, listener, workers, max_requests + SPARE_THREADS)


def _address(host: str, port: int) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise Error(f"Port {port} is in use by another program. Choose another with --port.") from None
        raise Error(
            f"Cannot listen on {host}, port {port}: {error.strerror}. See --host and --port."
        ) from None


@contextmanager
def _shared_metrics(workers: int) -> Iterator[None]:
    """Processes add up their counters through files. The folder is set before prometheus_client loads."""
    if workers == 1 or "PROMETHEUS_MULTIPROC_DIR" in os.environ or "prometheus_client" in sys.modules:
        yield
        return
    owner = os.getpid()
    folder = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="oaigateway-metrics-")
    try:
        yield
    finally:
        if os.getpid() == owner:  # gunicorn's workers leave through here too
            rmtree(folder, ignore_errors=True)


def _call(application: WSGIApplication, method: str) -> None:
    if found := getattr(application, method, None):
        found()


def _gunicorn(application: WSGIApplication, listener: socket.socket, workers: int, threads: int) -> None:
    from gunicorn.app.base import BaseApplication

    def use_our_log(_arbiter: object) -> None:
        logging.getLogger("gunicorn.error").handlers = [logs.handler]

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "oaigateway.serving.gunicorn_worker.LingeringWorker",
        "threads": threads,
        "worker_connections": threads + 1000,
        "keepalive": 30,
        "timeout": 120,
        "graceful_timeout": GRACE,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "control_socket_disable": True,
        "on_starting": use_our_log,
        "post_worker_init": lambda _worker: _call(application, "start"),
        "worker_exit": lambda _arbiter, _worker: _call(application, "stop"),
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    Server().run()


def _waitress(application: WSGIApplication, listener: socket.socket, threads: int) -> None:
    import waitress

    _call(application, "start")
    try:
        waitress.serve(
            application,
            sockets=[listener],
            threads=threads,
            connection_limit=threads + 300,
            clear_untrusted_proxy_headers=False,
        )
    finally:
        _call(application, "stop")
