"""What a source's Omeka S API last said about its linked resources, kept among the properties."""

from collections.abc import Mapping

from msgspec import Struct, json
from sqlalchemy import Connection

from oaigateway.store import properties
from oaigateway.store.sql import fetch


class Answer(Struct, frozen=True, array_like=True):
    # None: asked, but never answered.
    texts: tuple[str, ...] | None
    asked: float


def _prefix(source: str) -> str:
    # A source's name is printable, so it holds no tab.
    return f"link\t{source}\t"


def get(connection: Connection, source: str, question: str) -> Answer | None:
    found = properties.get(connection, _prefix(source) + question)
    return json.decode(found, type=Answer) if found else None


def of_source(connection: Connection, source: str) -> dict[str, Answer]:
    prefix = _prefix(source)
    sql = f"SELECT name, value FROM properties WHERE substr(name, 1, {len(prefix):d}) = ?"
    return {
        name.removeprefix(prefix): json.decode(value, type=Answer)
        for name, value in fetch(connection, sql, [prefix])
    }


def put(connection: Connection, source: str, answers: Mapping[str, Answer]) -> None:
    """A failure never replaces an answer. An answer that differs from the last marks the source."""
    for question, answer in answers.items():
        old = get(connection, source, question)
        if old and answer.texts is None:
            continue
        properties.put(connection, _prefix(source) + question, json.encode(answer).decode())
        if old and old.texts != answer.texts:
            mark_changed(connection, source, changed=True)


def changed(connection: Connection, source: str) -> bool:
    """Whether some of the source's records were corrected with answers that no longer hold."""
    return bool(properties.get(connection, f"links changed\t{source}"))


def mark_changed(connection: Connection, source: str, *, changed: bool) -> None:
    properties.put(connection, f"links changed\t{source}", "yes" if changed else "")
