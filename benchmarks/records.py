"""Invented oai_dc records with the size and the fields of a real repository's: 1.8 KB, 16 elements."""

import random
from collections.abc import Iterator
from itertools import accumulate

from crosswalks.model import Item, Original
from oaigateway.gateway import Gateway
from oaigateway.ingest.intake import Intake
from oaigateway.ingest.rewrite import refresh

_OPEN = (
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"'
    ' xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    ' xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/'
    ' http://www.openarchives.org/OAI/2.0/oai_dc.xsd">'
)
_TYPES = ("Article", "Article", "Thesis", "Book", "Conference paper", "Technical Report")


def _vocabulary(seed: int, size: int, rare: str) -> list[str]:
    dice = random.Random(seed)
    consonants = "bcdfghklmnprstvz" * 12 + rare
    return [
        "".join(dice.choice(consonants) + dice.choice("aeiou") for _ in range(dice.randint(1 + (n > 60), 4)))
        for n in range(size)
    ]


_WORDS = _vocabulary(1, 30_000, "")
_NAMES = [word.title() for word in _vocabulary(2, 20_000, "čćšžđ" * 2)[61:]]
# Zipf's law, so that the text compresses and indexes as language does.
_WEIGHTS = list(accumulate(1 / rank for rank in range(1, len(_WORDS) + 1)))


def fields(number: int) -> list[tuple[str, str]]:
    dice = random.Random(number)
    words = dice.choices(_WORDS, cum_weights=_WEIGHTS, k=160)
    year = dice.randint(1985, 2025)
    return [
        ("title", " ".join(words[: dice.randint(6, 13)]).capitalize()),
        *(
            ("creator", f"{dice.choice(_NAMES)}, {dice.choice(_NAMES[:400])}")
            for _ in range(dice.randint(1, 5))
        ),
        *(("subject", " ".join(words[at : at + 2])) for at in range(13, 19, 2)),
        ("description", " ".join(words[19 : dice.randint(115, 160)]).capitalize() + "."),
        ("publisher", f"University of {dice.choice(_NAMES[:50])}"),
        ("date", f"{year + 1}-{dice.randint(1, 12):02}-{dice.randint(1, 28):02}T10:{number % 60:02}:00Z"),
        ("date", str(year)),
        ("type", dice.choice(_TYPES)),
        ("format", "application/pdf"),
        ("identifier", f"https://repository.example.org/handle/123456789/{number}"),
        *([("identifier", f"10.5555/bench.{number}")] if number % 2 else []),
        ("language", "en"),
        ("rights", "info:eu-repo/semantics/openAccess"),
    ]


def dublin_core(number: int) -> bytes:
    elements = "".join(f"<dc:{name}>{text}</dc:{name}>" for name, text in fields(number))
    return f"{_OPEN}{elements}</oai_dc:dc>".encode()


def items(count: int, start: int = 0) -> Iterator[Item]:
    for number in range(start, start + count):
        yield Item(
            id=str(number), original=Original("oai_dc", dublin_core(number)), sets=(f"s{number % 20}",)
        )


def fill(gateway: Gateway, count: int, source: str = "bench") -> None:
    refresh(gateway)
    Intake(gateway, source).add_all(items(count))
