"""The demo's invented records."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from crosswalks.model import Copy, Identifier, Item, Link, Record, Value
from crosswalks.names import parse_name

NOTICE = "Invented sample record: this work does not exist."


@cache
def _samples() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("samples.toml").read_text(encoding="utf-8"))


def _value(term: Any, text: str) -> Value:
    if not text.startswith("@"):
        return Value(term, text)
    person = text[1:]
    name, orcid = _samples()["people"][person], _samples()["orcids"].get(person)
    ids = (Identifier("orcid", orcid),) if orcid else ()
    return Value(term, name, name=parse_name(name), ids=ids, link=Link("person", person))


def items(shelf: str) -> list[Item]:
    """Those of the `library` or of the `partner`."""
    found = []
    for number, sample in enumerate(_samples()[shelf], 1):
        values = [
            _value(term, text)
            for term, given in sample.items()
            if term not in ("kind", "copies")
            for text in (given if isinstance(given, list) else [given])
        ]
        copies = tuple(Copy(number, mark, "Sample library") for number, mark in sample.get("copies", ()))
        record = Record(sample.get("kind", "publication"), [*values, Value("note", NOTICE)], copies)
        found.append(Item(id=str(number), record=record))
    return found
