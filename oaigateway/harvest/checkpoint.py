"""How far a source has been harvested. It is stored in the same transaction as the records it covers."""

from typing import Literal

from msgspec import Struct, field, json

from oaigateway.store import Connection, harvests


class Window(Struct, frozen=True, omit_defaults=True):
    """What a list asks for. Moments are seconds by the partner's clock, both ends included."""

    set: str = ""
    start: int | None = None
    end: int | None = None


class Task(Struct, omit_defaults=True):
    """A list that has yet to be walked to its end."""

    window: Window
    # `changes` moves its set's `since`; a `gap` is a window that failed before; `headers` serves a sweep.
    kind: Literal["changes", "gap", "headers"] = "changes"
    token: str = ""
    # The partner's time at the first page.
    began: int | None = None
    done: int = 0
    total: int | None = None
    # How many different records the pass had met before this list.
    met_before: int = 0
    # The most that `done` has been, and how many runs have failed to get past that.
    furthest: int = 0
    stuck: int = 0
    ended: bool = False
    # It ended with `noRecordsMatch` for a token, which some servers also say of a token that has expired.
    abrupt: bool = False

    def restart(self) -> None:
        self.token, self.done, self.ended = "", 0, False


class Pass(Struct, omit_defaults=True):
    """One round over the chosen sets. It may take several runs."""

    sets: list[str]
    tasks: list[Task]
    # The lists hold all that the partner has, so what they lack is gone.
    whole: bool = False
    # A list ended short of its announced size, so that a record's absence from it proves nothing.
    short: bool = False
    # Every record is fetched, changed or not.
    everything: bool = False
    # The source was empty before, so there is no need to note which records were met.
    first: bool = False


class Checkpoint(Struct, omit_defaults=True):
    # What was harvested. If one of these changes, everything is fetched again.
    url: str = ""
    prefix: str = ""
    profile: str | None = None
    # By set ("" for all): the partner's time at the start of the last complete list.
    since: dict[str, int] = field(default_factory=dict)
    current: Pass | None = None
    gaps: list[Window] = field(default_factory=list)
    # The partner announces seconds and refuses them.
    days_only: bool = False
    # Until a sweep has been through, the records may be another repository's.
    moved: bool = False
    held_deletions: int = 0
    sweep_wanted: bool = False
    # By our clock.
    last_sweep: int = 0
    sets_named: int = 0
    not_before: int = 0
    last_success: int | None = None
    # Runs begun since the last one that reached its end.
    failures: int = 0


def decode(content: str | None) -> Checkpoint:
    return json.decode(content, type=Checkpoint) if content else Checkpoint()


def load(connection: Connection, source: str) -> Checkpoint:
    return decode(harvests.checkpoint(connection, source))


def save(connection: Connection, source: str, checkpoint: Checkpoint) -> None:
    harvests.put_checkpoint(connection, source, json.encode(checkpoint).decode())
