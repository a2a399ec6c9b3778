"""Merging four invented UNIMARC libraries, beside their import."""

import json
import random
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from benchmarks import common
from benchmarks.common import Figure, Run

WORKS = 400_000
LIBRARIES = ("north", "south", "east", "west")
HOLDERS = (1, 1, 1, 1, 1, 1, 1, 2, 2, 4)  # how many libraries hold a work
SHARED_TITLE = 20  # one work in so many is called the same: 20,000 at full size

_LATIN, _CYRILLIC = "abvgdežzijklmnoprstćufhcčš", "абвгдежзијклмнопрстћуфхцчш"
_TO_CYRILLIC = str.maketrans(_LATIN + _LATIN.upper(), _CYRILLIC + _CYRILLIC.upper())


def _words(seed: int, count: int, syllables: tuple[int, int]) -> list[str]:
    chance = random.Random(seed)
    return [
        "".join(
            chance.choice("bvgdžzklmnprstćčš") + chance.choice("aeiou")
            for _ in range(chance.randint(*syllables))
        )
        for _ in range(count)
    ]


_VOCABULARY = _words(1, 30_000, (2, 4))
# As in a language, a few words and a few names are very common.
_FREQUENCY = list(accumulate(1 / (rank + 5) for rank in range(len(_VOCABULARY))))
_FAMILIES = [f"{word.title()}vić" for word in _words(2, len(_VOCABULARY), (2, 3))]
_GIVEN = [word.title() for word in _words(3, 400, (2, 3))]
_PUBLISHERS = [word.title() for word in _words(4, 600, (3, 4))]


class Work(NamedTuple):
    number: int
    title: str
    family: str
    given: str
    publisher: str
    year: int
    pages: int


def work(number: int) -> Work:
    chance = random.Random(number)
    title = " ".join(chance.choices(_VOCABULARY, cum_weights=_FREQUENCY, k=chance.randint(2, 6))).capitalize()
    return Work(
        number,
        title if number % SHARED_TITLE else "Izabrane pesme",
        chance.choices(_FAMILIES, cum_weights=_FREQUENCY)[0],
        chance.choice(_GIVEN),
        chance.choice(_PUBLISHERS),
        chance.randint(1950, 2024),
        chance.randint(40, 900),
    )


def _isbn(number: int, long: bool) -> str:
    if long:
        digits = f"97886{number:07}"
        return digits + str(-sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(digits)) % 10)
    check = sum(weight * int(digit) for weight, digit in enumerate(f"86{number:07}", 1)) % 11
    return f"86-{number:07}-{'0123456789X'[check]}"


def unimarc(book: Work, library: int, chance: random.Random) -> bytes:
    """One library's record: its own script, ISBN form, subject and copy, and now and then a slip."""
    title = book.title
    if chance.random() < 0.03:
        at = chance.randrange(1, len(title))
        title = title[:at] + title[at + 1 :]
    script = _TO_CYRILLIC if library % 2 else {}
    fields = [
        ("001", f"{book.number}"),
        ("100", f"  $a20200101d{book.year}    m  y0srpy50      ba"),
        ("101", "0 $asrp"),
        ("200", f"1 $a{title.translate(script)}$f{f'{book.given} {book.family}'.translate(script)}"),
        ("210", f"  $a{'Beograd'.translate(script)}$c{book.publisher.translate(script)}$d{book.year}"),
        ("215", f"  $a{book.pages} str.$d21 cm"),
        ("606", f"  $a{chance.choice(_VOCABULARY)}"),
        ("675", f"  $a821.163.41-{book.number % 90}"),
        ("700", f" 1$a{book.family.translate(script)}$b{book.given.translate(script)}$4070"),
        ("995", f"  $f{library}{book.number:08}$k{book.family[:3].upper()} {book.number % 997}"),
    ]
    if book.year >= 1975 and chance.random() < 0.9:
        fields.insert(1, ("010", f"  $a{_isbn(book.number, library < 2)}"))
    directory, body = "", b""
    for tag, text in fields:
        data = text.replace("$", "\x1f").encode() + b"\x1e"
        directory += f"{tag}{len(data):04}{len(body):05}"
        body += data
    base = 24 + len(directory) + 1
    return f"{base + len(body) + 1:05}nam0 22{base:05}   450 {directory}\x1e".encode() + body + b"\x1d"


def write_libraries(folder: Path, numbers: Iterable[int], seed: int = 0) -> None:
    """Another seed edits the records: it gives them another extent, subject and typing errors."""
    chance = random.Random(seed)
    with ExitStack() as stack:
        files = [stack.enter_context((folder / f"{name}.mrc").open("wb")) for name in LIBRARIES]
        for number in numbers:
            book = work(number)
            book = book._replace(pages=book.pages + seed)
            for holder in range(HOLDERS[number // 7 % len(HOLDERS)]):
                library = (number // 3 + holder) % len(LIBRARIES)
                files[library].write(unimarc(book, library, chance))


def _run(folder: Path, *arguments: str) -> Run:
    return common.measure([*common.OAIGATEWAY, *arguments], folder)


def _import(folder: Path) -> float:
    return sum(_run(folder, "import", f"{name}.mrc", "--source", name).seconds for name in LIBRARIES)


def run(scale: float) -> Iterator[Figure]:
    works = max(4000, int(WORKS * scale))
    with common.scratch() as small, common.scratch() as folder:
        write_libraries(small, range(works // 10))
        # Neither of these two is timed, so they may run at once.
        with ThreadPoolExecutor(1) as pool:
            loading = pool.submit(_import, small)
            write_libraries(folder, range(works))
            loading.result()
        tenth = _run(small, "merge")
        imported = _import(folder)
        full = _run(folder, "merge", "--json")
        # One work in a hundred: half of them edited, and half new.
        write_libraries(folder, [*range(1, works, 199), *range(works, works + works // 200)], seed=1)
        _import(folder)
        later = _run(folder, "merge")
    made = json.loads(full.stdout)["works"]
    yield Figure("Union records", made, works, "records", 0.999, 1.01, peer_name="works generated")
    yield Figure("First merge", full.seconds, imported, "s", at_most=1, peer_name="import")
    yield Figure("Peak memory of the merge", full.peak_bytes / 1e6, None, "MB", at_most=2000)
    yield Figure("Merge of 1%", later.seconds, full.seconds, "s", at_most=0.1, peer_name="first merge")
    yield Figure("Ten times the records", full.seconds, tenth.seconds, "s", at_most=13, peer_name="a tenth")
