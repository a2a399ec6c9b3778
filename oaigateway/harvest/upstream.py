"""What a harvest needs from a partner, whatever protocol it speaks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from crosswalks.model import Item, Rejected
from oaigateway.client.errors import ClientError, DroppedError, UnreachableError, WaitError
from oaigateway.harvest.checkpoint import Task


@dataclass(slots=True)
class Traits:
    # The partner's clock at the start of the run.
    now: int
    # `no`, `transient` or `persistent`; empty if it does not say.
    deleted_record: str = ""
    # How far before `since` the next list begins.
    overlap: int = 60


class Upstream(ABC):
    @abstractmethod
    def greet(self) -> Traits:
        """The first request of a run."""

    @abstractmethod
    def walk(self, task: Task) -> None:
        """Store a list from where the task stands to its end."""

    @abstractmethod
    def fetch(self, identifier: str) -> Item | Rejected | None:
        """One record; None if the partner does not have it. Raises ClientError if there is no telling."""

    @abstractmethod
    def check_alive(self) -> None:
        """Raises ClientError if the partner fails even the simplest request."""

    @abstractmethod
    def set_names(self) -> Iterator[list[tuple[str, str]]]:
        """Pages of (set, name)."""


def concerns_the_server(error: ClientError) -> bool:
    """Whether a fault says nothing about the page or record that was asked for."""
    away = isinstance(error, UnreachableError) and not isinstance(error, DroppedError)
    return away or isinstance(error, WaitError) or error.status in (401, 403, 407, 429, 503)
