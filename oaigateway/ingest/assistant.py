"""A second process that drafts records while this one fetches and stores.

It only ever saves time: what it has not drafted, for whatever reason, the caller drafts itself.
"""

from __future__ import annotations

import os
import select
import socket
import subprocess
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING

from msgspec import msgpack

from adapters.notes import Note
from crosswalks.model import Item
from oaigateway import children
from oaigateway.collector import collect_less_often
from oaigateway.ingest.drafts import CHUNK, Draft, Drafter, Task, stored_item
from oaigateway.ingest.render import Rendered
from oaigateway.rules import SourceRules, take_notes
from oaigateway.store.stored import State, unpack

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

# Its state, its packed content, its XML and the rules' notes; None if it is the caller's to do.
Result = tuple[State, bytes, list[Rendered] | None, list[Note]] | None

MAX_OUTSTANDING = 2500  # items
_decode_tasks = msgpack.Decoder(list[Task]).decode
_decode_results = msgpack.Decoder(list[Result]).decode


_places = threading.Semaphore(min(children.spare_cores(), 4))


def _send(channel: socket.socket, data: bytes) -> None:
    channel.sendall(len(data).to_bytes(8) + data)


def _receive(channel: socket.socket) -> bytes:
    def exactly(size: int) -> bytes:
        data = b""
        while len(data) < size:
            # One call for the whole of it: after each, a thread has to win the interpreter back.
            if not (part := channel.recv(size - len(data), socket.MSG_WAITALL)):
                raise ConnectionResetError
            data += part
        return data

    return exactly(int.from_bytes(exactly(8)))


def _identity(gateway: Gateway, rules: SourceRules) -> bytes:
    """Equal only if both processes would draft alike: a rule's table may have been edited meanwhile."""
    return msgpack.encode([rules.fingerprint, [(view.name, view.fingerprint) for view in gateway.all_views]])


def _end(channel: socket.socket, child: subprocess.Popen[bytes]) -> None:
    channel.close()
    with suppress(OSError), child:
        child.kill()
    _places.release()


class Assistant:
    """One thread may `ask` while another `take`s."""

    @classmethod
    def hire(cls, gateway: Gateway, source: str, rules: SourceRules) -> Assistant | None:
        """None if there is no core to spare, or if the rules look things up over the network."""
        if rules.adapter.follows_links or not _places.acquire(blocking=False):
            return None
        try:
            return cls(gateway, source, rules)
        except OSError:
            _places.release()
            return None

    def __init__(self, gateway: Gateway, source: str, rules: SourceRules) -> None:
        self._source, self._rules = source, rules
        self._identity = _identity(gateway, rules)
        self._channel, far = socket.socketpair()
        with far:
            arguments = (str(far.fileno()), source, rules.profile or "")
            child = children.start(__name__, gateway.settings, *arguments, keep=(far.fileno(),))
        self.dismiss = weakref.finalize(self, _end, self._channel, child)
        self._greeted = False
        self._chunks: deque[list[tuple[str, int]]] = deque()
        self._coming: set[tuple[str, int]] = set()
        self._done: dict[tuple[str, int], Result] = {}
        # The part of the work that it is given. It shrinks when we have to wait for it.
        self._share = 0.8
        self._waited = 0.0

    def is_ready(self) -> bool:
        if not self._greeted and self.dismiss.alive:
            with suppress(OSError, ValueError):
                if not select.select([self._channel], [], [], 0)[0]:
                    return False
                self._greeted = _receive(self._channel) == self._identity
            if not self._greeted:
                self.dismiss()
        return self.dismiss.alive and len(self._coming) < MAX_OUTSTANDING

    def ask(self, tasks: Sequence[Task]) -> None:
        step = -min(2 * self._waited, 0.05) if self._waited else len(tasks) / 50_000
        self._share = min(1, max(0.5, self._share + step))
        self._waited = 0
        # The first ones are left to the caller, who needs them first.
        tasks = [
            task for task in tasks[round(len(tasks) * (1 - self._share)) :] if task[1:] not in self._coming
        ]
        try:
            for start in range(0, len(tasks), CHUNK):
                chunk = tasks[start : start + CHUNK]
                _send(self._channel, msgpack.encode(chunk))
                self._chunks.append(names := [task[1:] for task in chunk])
                self._coming.update(names)
        except OSError:
            self.dismiss()
        except (TypeError, ValueError):  # an item that cannot be sent, such as one with a lone surrogate
            return

    def has(self, key: str, digest: int) -> bool:
        return (key, digest) in self._coming or (key, digest) in self._done

    def take(self, item: Item, key: str, digest: int) -> Draft | None:
        began = time.perf_counter()
        try:
            while (key, digest) in self._coming:
                names = self._chunks.popleft()
                self._coming.difference_update(names)
                self._done.update(zip(names, _decode_results(_receive(self._channel)), strict=True))
                self._waited += max(0, time.perf_counter() - began - 0.001)
                began = time.perf_counter()
        except OSError:
            self._coming.clear()
            self.dismiss()
        result = self._done.pop((key, digest), None)
        while len(self._done) > MAX_OUTSTANDING:  # asked for and never wanted
            del self._done[next(iter(self._done))]
        if result is None:
            return None
        state, packed, rendered, notes = result
        stored = stored_item(self._source, item, key, digest, unpack(packed))
        if (stored.content.provenance, stored.content.sets) != (item.provenance, item.sets):
            return None  # the same record, come twice
        stored.state = state
        if notes:
            self._rules.note(notes)
        return Draft(stored, packed, rendered)


def _main(descriptor: str, source: str, profile: str) -> None:
    from oaigateway.gateway import Gateway

    collect_less_often()
    sys.setswitchinterval(0.0005)  # the parent waits while the threads below wait for the interpreter
    channel = socket.socket(fileno=int(descriptor))
    gateway = Gateway(children.parents_settings())
    rules = gateway.rules_for(source, profile or None)
    drafter = Drafter(source, rules.profile, rules, gateway.all_views)
    asked: SimpleQueue[bytes] = SimpleQueue()
    answered: SimpleQueue[bytes] = SimpleQueue()

    def pump(step: Callable[[], None]) -> None:
        with suppress(OSError):
            while True:
                step()
        os._exit(0)

    def results(tasks: list[Task]) -> list[Result]:
        corrected, notes = [], []
        for task in tasks:
            corrected.append(drafter.correct(*task))
            rows = take_notes(gateway, source).rows() if rules.fingerprint else []
            notes.append([note for note, times in rows for _ in range(times)])
        return [
            (one.stored.state, one.packed, one.rendered, noted)
            if isinstance(one, Draft) and one.packed
            else None
            for one, noted in zip(drafter.finish([task[0] for task in tasks], corrected), notes, strict=True)
        ]

    for step in (lambda: asked.put(_receive(channel)), lambda: _send(channel, answered.get())):
        threading.Thread(target=pump, args=(step,), daemon=True).start()
    answered.put(_identity(gateway, rules))
    while True:
        answered.put(msgpack.encode(results(_decode_tasks(asked.get()))))


if __name__ == "__main__":
    with suppress(Exception):  # the parent meets the same fault, and reports it
        _main(*sys.argv[1:])
