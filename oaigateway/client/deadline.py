"""A deadline for a whole response. A socket's own time-out starts anew with every byte that drips in."""

from __future__ import annotations

import http.client
import io
import socket
import time
from contextvars import ContextVar
from functools import cache
from typing import Any

from requests.adapters import HTTPAdapter

SLOWEST_RATE = 32 * 1024  # bytes that earn a response one more second


class Deadline:
    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.end = time.monotonic() + timeout

    def seconds_left(self) -> float:
        left = self.end - time.monotonic()
        if left <= 0:
            raise TimeoutError("timed out")
        return min(left, self.timeout)


current: ContextVar[Deadline] = ContextVar("deadline")


class _Reader(io.RawIOBase):
    def __init__(self, connection: socket.socket, raw: Any) -> None:
        self._socket = connection
        self._raw = raw
        self._deadline = current.get()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._socket.settimeout(self._deadline.seconds_left())
        count: int = self._raw.readinto(buffer)
        self._deadline.end += count / SLOWEST_RATE
        return count

    def close(self) -> None:
        self._raw.close()
        super().close()


class _Response(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *arguments: Any, **options: Any) -> None:
        super().__init__(sock, *arguments, **options)
        self.fp = io.BufferedReader(_Reader(sock, self.fp.detach()), 1 << 16)


@cache
def _watched(connection_class: type) -> type:
    return type(connection_class.__name__, (connection_class,), {"response_class": _Response})


class DeadlineAdapter(HTTPAdapter):
    """Reads status line, headers and body under the `current` deadline."""

    def get_connection_with_tls_context(self, *arguments: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **options)
        pool.ConnectionCls = _watched(type(pool).ConnectionCls)
        return pool
