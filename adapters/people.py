"""Who is who: comparing names, and finding a name among known people."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from adapters.tables import HEADER_WITHIN, Row, read_rows
from crosswalks import identifiers
from crosswalks.errors import UsageError
from crosswalks.names import parse_name
from crosswalks.text import match_key, words

_TITLES = frozenset({"dr", "prof", "mr", "mrs", "phd", "msc"})
_DIGRAPHS = frozenset({"lj", "nj", "dz"})
_COLUMNS = {
    "orcid": "orcid",
    "variants": "variant|alias|othernames|alternat|alsoknown|aka$|varijant|drugaimena",
    "family": "family|surname|lastname|last$|prezime$|nachname|apellido",
    "given": "given|firstname|first$|forename|ime$|vorname",
    "name": "(?:full|display|author|person|researcher)?names?(?:cyr.*|lat.*|\\d)?$|author$|autor$|creator$"
    "|person$|researcher$|imeiprezime|prezimeiime|istrazivac$|nom$|nombre$",
}


class Person(NamedTuple):
    """Someone with no ORCID still counts, as a namesake."""

    names: tuple[str, ...]
    orcid: str | None


class Parts(NamedTuple):
    """A name whatever its order, script and accents."""

    words: tuple[str, ...]  # sorted
    initials: tuple[str, ...]
    family: frozenset[str]
    # Whether a comma says which part is the family name.
    inverted: bool


@lru_cache(maxsize=16384)
def parts_of(text: str) -> Parts:
    name = parse_name(re.sub(r"\([^()]*\)", " ", text))
    # In "Smith JA" the capitals are initials.
    given = " ".join(name.given) if name.given.isupper() and len(name.given) < 4 else name.given
    given = given if not text.isupper() else name.given
    family = _plain(name.family)
    found = [word for word in (*family, *_plain(f"{given} {name.suffix}")) if word not in _TITLES]
    short = [word for word in found if (len(word) == 1 and word.isascii()) or word in _DIGRAPHS]
    full = sorted(word for word in found if word not in short)
    return Parts(tuple(full), tuple(short), frozenset(family), "," in text and bool(name.given))


def _plain(text: str) -> list[str]:
    # Without its stroke, đ is typed as dj or as d.
    return [word.replace("dj", "d") for word in words(text)]


def same_name(one: Parts, other: Parts) -> bool:
    """The same words, and no middle initials that disagree."""
    if one.words != other.words or (one.inverted and other.inverted and one.family != other.family):
        return False
    if one.initials == other.initials:
        return bool(one.words)
    return len(one.words) > 1 and not (one.initials and other.initials)


def may_be_same(one: Parts, other: Parts) -> bool:
    """Whether one name could be a shorter form of the other: `A. Perić` and `Ana Perić Jović`."""
    shared = set(one.words) & set(other.words)
    if not shared & (one.family | other.family):
        return False
    shorter, longer = sorted(
        ([word for word in (*parts.words, *parts.initials) if word not in shared] for parts in (one, other)),
        key=len,
    )
    if not shorter:
        return len(shared) > 1 or not longer
    for word in shorter:
        match = next((more for more in longer if _abbreviates(word, more) or _abbreviates(more, word)), None)
        if match is None:
            return False
        longer.remove(match)
    return True


def _abbreviates(short: str, full: str) -> bool:
    return (len(short) == 1 or short in _DIGRAPHS) and full.startswith(short)


class People:
    def __init__(self, people: Iterable[Person]) -> None:
        self._by_word: dict[str, list[tuple[Parts, Person]]] = {}
        self._by_words: dict[tuple[str, ...], list[tuple[Parts, Person]]] = {}
        people = sorted(people, key=repr)
        for person in people:
            for parts in map(parts_of, person.names):
                self._by_words.setdefault(parts.words, []).append((parts, person))
                for word in set(parts.words):
                    self._by_word.setdefault(word, []).append((parts, person))
        self.fingerprint = blake2b(repr(people).encode(errors="replace"), digest_size=8).hexdigest()
        self._remembered = lru_cache(maxsize=16384)(self._find)

    def find(self, name: str, initials: bool = False) -> Sequence[Person]:
        """Everyone whom the name may mean. Initials find someone only if `initials`, or if listed so."""
        return self._remembered(name, initials) if len(name) < 200 else ()

    def _find(self, name: str, initials: bool) -> Sequence[Person]:
        wanted = parts_of(name)
        found = [person for parts, person in self._by_words.get(wanted.words, ()) if same_name(wanted, parts)]
        if len(wanted.words) == 1 and wanted.initials and (found or initials):
            found += [
                person for parts, person in self._by_word.get(wanted.words[0], ()) if _fits(wanted, parts)
            ]
        return tuple({person.orcid or id(person): person for person in found}.values())


def _fits(short: Parts, listed: Parts) -> bool:
    return may_be_same(short, listed) and (not listed.inverted or short.words[0] in listed.family)


def read_people(path: Path) -> People:
    """A table with the columns `name` (or `family` and `given`), `orcid` and, if wanted, `variants`."""
    rows = read_rows(path)
    columns, rows = _columns(rows, path)
    people = []
    for row in rows:
        where = f"{path}, line {row.line}"
        if len(row.cells) > len(columns):
            raise UsageError(
                f"{where}: there are more cells than columns. Put a name with a comma in quotes."
            )
        cells: dict[str, list[str]] = {kind: [] for kind in (*_COLUMNS, "")}
        for kind, cell in zip(columns, row.cells, strict=False):
            cells[kind] += [cell] if cell else []
        names = [one for cell in cells["name"] + cells["variants"] for one in re.split("[|;]", cell)]
        names += [
            f"{family}, {given}" for family, given in zip(cells["family"], cells["given"], strict=False)
        ]
        names = [name.strip() for name in names if name.strip()] or cells["family"]
        written = next((cell.lstrip("'") for cell in cells["orcid"] if cell not in ("-", "/", "n/a")), "")
        if written and not identifiers.orcid(written):
            raise UsageError(
                f"{where}: '{written}' is not an ORCID iD: a digit is wrong or missing."
                " Copy it from the person's ORCID page, or leave the cell empty."
            )
        if written and not names:
            raise UsageError(f"{where}: the ORCID iD {written} has no name.")
        people.append(Person(tuple(names), identifiers.orcid(written)))
    return People(person for person in people if person.names)


def _columns(rows: list[Row], path: Path) -> tuple[list[str], list[Row]]:
    """What each column holds, and the rows below the header."""
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        if any(map(identifiers.orcid, row.cells)):
            break
        kinds = [
            next((kind for kind, names in _COLUMNS.items() if re.match(names, match_key(cell))), "")
            for cell in row.cells
        ]
        if "family" in kinds and "given" not in kinds:
            kinds = ["given" if kind == "name" else kind for kind in kinds]
        elif "given" in kinds and "family" not in kinds:
            kinds = [("family" if "name" in kinds else "name") if k == "name" else k for k in kinds]
            kinds = kinds if "family" in kinds else ["name" if kind == "given" else kind for kind in kinds]
        if "orcid" in kinds and {"name", "family"} & set(kinds):
            return kinds, [one for one in rows[at + 1 :] if one.cells != row.cells]
    sample = next((row for row in rows if any(map(identifiers.orcid, row.cells))), None)
    if sample and len(sample.cells) == 2 and "orcid" not in map(match_key, rows[0].cells):
        return ["orcid" if identifiers.orcid(cell) else "name" for cell in sample.cells], rows
    raise UsageError(
        f"{path}, line {rows[0].line if rows else 1}: a people file begins with a header such as"
        " name,orcid,variants or family,given,orcid."
    )
