"""A second process that does part of a long merge's thinking. Only the first one writes.

It only ever saves time: whatever it has not answered, for any reason, is worked out here.
"""

from __future__ import annotations

import os
import socket
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_type_hints

from msgspec import MsgspecError, msgpack

from oaigateway import children
from oaigateway.collector import collect_less_often

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

Task = TypeVar("Task")
Result = TypeVar("Result")

WORTH_FROM = 6000  # records; a shorter step would be over before a second process had started
MAX_ASKED = 2  # tasks: one to work on and one to go on with
MAX_AHEAD = 4  # tasks begun and not handed over


@dataclass(slots=True)
class _Slot(Generic[Task, Result]):
    task: Task
    result: Result | None  # None while the other process has it


class Sharing:
    def __init__(self, gateway: Gateway) -> None:
        self.gateway = gateway
        self.answered = 0
        self._child: subprocess.Popen[bytes] | None = None
        self._channel: Connection | None = None
        self._greeted = False

    def expect(self, records: int) -> None:
        """Start the second process, if so many records are worth it."""
        if records < WORTH_FROM or self._child or not children.spare_cores():
            return
        with suppress(OSError):
            near, far = socket.socketpair()
            with near, far:
                descriptor = far.fileno()
                self._child = children.start(
                    __name__, self.gateway.settings, str(descriptor), keep=(descriptor,)
                )
                self._channel = Connection(near.detach())

    def close(self) -> None:
        if self._channel:
            self._channel.close()
            self._channel = None
        if self._child:
            with suppress(OSError), self._child:
                self._child.kill()

    def map(
        self, work: Callable[[Gateway, Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Result]]:
        """Each task with its result, in order. Tasks are drawn up to MAX_AHEAD before their turn.

        `work` is a module's function that only reads the store, annotated with types that msgspec can send.
        """
        remaining = iter(tasks)
        slots: deque[_Slot[Task, Result]] = deque()
        while True:
            asked = sum(slot.result is None for slot in slots)
            can_ask = asked < MAX_ASKED and self.is_ready()
            due = bool(slots) and (slots[0].result is not None or self._has_answer())
            room = len(slots) < MAX_AHEAD
            if room and (can_ask or not due) and (task := next(remaining, None)) is not None:
                sent = can_ask and self._ask(work, task)
                slots.append(_Slot(task, None if sent else work(self.gateway, task)))
            elif slots:
                slot = slots.popleft()
                yield slot.task, self._answer(work, slot.task) if slot.result is None else slot.result
            else:
                return

    def is_ready(self) -> bool:
        if self._channel and not self._greeted and self._has_answer():
            with suppress(OSError, EOFError):
                self._greeted = self._channel.recv_bytes() == _identity(self.gateway)
            if not self._greeted:
                self.close()
        return self._greeted and self._channel is not None

    def _has_answer(self) -> bool:
        return self._channel is None or self._channel.poll()

    def _ask(self, work: Callable[..., object], task: object) -> bool:
        if self._channel:
            with suppress(OSError):
                self._channel.send_bytes(
                    msgpack.encode((work.__module__, work.__name__, msgpack.encode(task)))
                )
                return True
        self.close()
        return False

    def _answer(self, work: Callable[[Gateway, Task], Result], task: Task) -> Result:
        if self._channel:
            with suppress(OSError, EOFError, MsgspecError):
                result: Result = _decoders(work)[1](self._channel.recv_bytes())
                self.answered += 1
                return result
        self.close()
        return work(self.gateway, task)


def _identity(gateway: Gateway) -> bytes:
    """Equal only if both processes read one store, and write its records alike."""
    return msgpack.encode([str(gateway.store), [(one.name, one.fingerprint) for one in gateway.all_views]])


@cache
def _decoders(work: Callable[..., object]) -> list[Callable[[bytes], Any]]:
    """For its task and for its result."""
    _, *types = get_type_hints(work, localns={"Gateway": object}).values()
    return [msgpack.Decoder(one).decode for one in types]


def _main(descriptor: str) -> None:
    from oaigateway.gateway import Gateway

    collect_less_often()
    channel = Connection(int(descriptor))
    gateway = Gateway(children.parents_settings())
    # An answer waits in a thread until the parent has time for it.
    sender = ThreadPoolExecutor(1)
    sender.submit(channel.send_bytes, _identity(gateway))
    while True:
        module, name, task = msgpack.decode(channel.recv_bytes())
        work = getattr(import_module(module), name)
        sender.submit(channel.send_bytes, msgpack.encode(work(gateway, _decoders(work)[0](task))))


if __name__ == "__main__":
    with suppress(Exception):  # the parent meets the same fault, and reports it
        _main(*sys.argv[1:])
    os._exit(0)
