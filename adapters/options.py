"""What the settings of all rules share, and saying where a setting is wrong."""

import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import msgspec

from crosswalks.errors import FileError, UsageError
from crosswalks.saved_text import TYPE_WORDS, read_saved_text
from crosswalks.terms import TERMS, Term

S = TypeVar("S", bound=msgspec.Struct)

# A Dublin Core element's name stands also for the narrower terms that its values are read as.
FAMILIES: dict[Term, tuple[Term, ...]] = {
    "subject": ("keyword",),
    "description": ("abstract",),
    "contributor": ("editor", "advisor", "translator"),
    "date": ("issued",),
    "type": ("version",),
    "identifier": ("doi", "handle", "isbn", "issn", "urn", "url"),
    "relation": ("part_of",),
    "rights": ("access", "license"),
}
_ALIASES = {"author": "creator", "licence": "license", "year": "issued", "citation": "source"}


class OptionError(ValueError):
    """A setting of a rule is wrong. Whoever knows the file and the line adds them."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class Place(NamedTuple):
    """A table in a TOML file, by the keys and positions that lead to it."""

    file: Path | None = None
    path: tuple[str | int, ...] = ()

    def inside(self, *steps: str | int) -> "Place":
        return Place(self.file, (*self.path, *steps))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn an OptionError into a UsageError that names this place."""
        try:
            yield
        except OptionError as error:
            where = self.inside(error.key) if error.key else self
            message = str(error) if str(error).endswith((".", "?")) else f"{error}."
            parts = (where.located(), self.described())
            raise UsageError(": ".join(filter(None, (", ".join(filter(None, parts)), message)))) from None

    def located(self) -> str:
        line = _line_of(self.file, self.path) if self.file else None
        return f"{self.file}, line {line}" if line else str(self.file or "")

    def described(self) -> str:
        match self.path:
            case (*table, "rules", int(number)):
                return f"rule {number + 1}" + (f" of [{'.'.join(map(str, table))}]" if table else "")
        return f"in {'.'.join(map(str, self.path))}" if self.path else ""


def _line_of(file: Path, path: Sequence[str | int]) -> int | None:
    """tomllib keeps no positions, so the file is read again with its line's number put on every key."""
    try:
        lines = read_saved_text(file).split("\n")
        found: Any = tomllib.loads(
            "\n".join(re.sub(r"(?<=\w)(?=\s*=)", f"--{at}", line) for at, line in enumerate(lines, 1))
        )
    except (FileError, tomllib.TOMLDecodeError):
        return None
    line = None
    for step in path:
        if isinstance(found, list) and isinstance(step, int) and step < len(found):
            found = found[step]
            numbers = [key.rpartition("--")[2] for key in found] if isinstance(found, dict) else []
            line = next((int(number) for number in numbers if number.isdecimal()), line)
        elif isinstance(found, dict):
            key = next((key for key in found if step in (key, key.rpartition("--")[0])), None)
            if key is None:
                break
            line = line if key == step else int(key.rpartition("--")[2])
            found = found[key]
    return line


def nearest(word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word.lower(), sorted(known), 1, cutoff=0.5)
    return f" Did you mean '{near[0]}'?" if near else ""


def converted(data: Mapping[str, Any], shape: type[S]) -> S:
    """A TOML table as a Struct. Raises OptionError in plain words."""
    fields = {field.encode_name: field for field in msgspec.structs.fields(shape)}
    for key in data:
        if key not in fields:
            hint = nearest(key, fields) or f" The keys are: {', '.join(sorted(fields))}"
            raise OptionError(f"there is no key '{key}'.{hint}", key)
    for key, field in fields.items():
        if field.required and key not in data:
            raise OptionError(f"the key '{key}' is missing")
    try:
        return msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        message, _, path = str(error).partition(" - at `$.")
        key = re.split(r"[`.\[]", path)[0]
        if message.startswith("Invalid enum"):
            choices = ", ".join(re.findall(r"'([^']+)'", str(fields[key].type)))
            raise OptionError(f"{key} cannot be {data[key]!r}. Choose from: {choices}", key) from None
        message = re.sub(r"\w+(?=[^`]*`(?:,|$))", lambda word: TYPE_WORDS.get(word[0], word[0]), message)
        message = message.replace(" | null", "").replace(" |", " or").replace("`", "")
        raise OptionError(f"{key}: {message.lower()}".strip(": "), key) from None


def listed(given: str | Sequence[str] | None) -> tuple[str, ...]:
    return () if given is None else (given,) if isinstance(given, str) else tuple(given)


def term_named(name: str, key: str = "term") -> Term:
    """`dc:title`, `dc.title` and `Title` all mean `title`."""
    plain = re.sub(r"^(?:dc|dcterms)[:.]", "", name.strip().lower()).replace("-", "_").replace(" ", "_")
    plain = _ALIASES.get(plain, plain)
    if plain not in TERMS:
        raise OptionError(f"there is no term '{name}'.{nearest(plain, TERMS)}", key)
    return cast(Term, plain)  # type: ignore[redundant-cast,unused-ignore]


def with_families(terms: Iterable[Term]) -> frozenset[Term]:
    return frozenset(one for term in terms for one in (term, *FAMILIES.get(term, ())))


def pattern(text: str, key: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise OptionError(f"{key} is not a regular expression: {error}", key) from None
