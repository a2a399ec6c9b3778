"""What a column means, by its name."""

import difflib
import re
from collections.abc import Mapping
from functools import lru_cache

from crosswalks.data_files import rows
from crosswalks.errors import UsageError
from crosswalks.fields import field_term
from crosswalks.terms import TERMS
from crosswalks.text import match_key

IGNORE = "ignore"
TABLE = rows("columns.csv")
_MEANINGS = {
    match_key(name): row["meaning"]
    for row in reversed(TABLE)
    for name in (row["column"] or row["meaning"], *row["names"].split("|"))
    if name
}
_MEANINGS = {match_key(row["meaning"]): row["meaning"] for row in TABLE} | _MEANINGS
_LANGUAGE = re.compile(r"(.*?)\s*(?:\[([\w@-]{0,20})\])?", re.DOTALL)


def split_language(name: str) -> tuple[str, str | None]:
    match = _LANGUAGE.fullmatch(name)
    return (match[1], match[2] or None) if match else (name, None)


@lru_cache(maxsize=2048)
def meaning_of(header: str) -> str:
    """A meaning of columns.csv or a field name such as `dc.title`, with any `[language]`; else nothing."""
    if len(header) > 120:
        return ""
    name, lang = split_language(header.strip())
    key = match_key(name)
    # `Author 2` is a further author; `Title*` and `Year:` lose their marks in the key.
    meaning = _MEANINGS.get(key) or _MEANINGS.get(key.rstrip("0123456789"), "")
    if not meaning and (field := re.sub(r"^dc[_ ]", "dc.", name.lower())) and field_term(field):
        meaning = field
    return f"{meaning}[{lang}]" if meaning and lang else meaning


def chosen_meanings(columns: Mapping[str, str]) -> dict[str, str]:
    """What the user said with `--column`, by the key of each header."""
    chosen = {}
    for header, given in columns.items():
        name = given.strip()
        meaning = IGNORE if name.lower() in (IGNORE, "", "-") else meaning_of(name)
        if not meaning and name in TERMS:
            meaning = name
        if not meaning:
            near = difflib.get_close_matches(name.lower(), [row["meaning"] for row in TABLE], 1)
            hint = f"Did you mean '{near[0]}'?" if near else "Use a name such as title, author or dc.subject."
            raise UsageError(f"--column {header}={given}: there is no field '{name}'. {hint}")
        chosen[header_key(header)] = meaning
    return chosen


def header_key(header: str) -> str:
    return match_key(header) or header.strip()


def meanings_of(headers: list[str], chosen: Mapping[str, str]) -> list[str]:
    """A column that the user named as the id or the title displaces the one that is so named."""
    taken = {"id", "title"} & {chosen.get(header_key(header)) for header in headers if chosen}
    meanings = []
    for header in headers:
        own = meaning_of(header)
        meanings.append(chosen.get(header_key(header), "" if own in taken else own) if chosen else own)
    return meanings


def header_score(meanings: list[str]) -> int:
    """How much a row looks like the header: the known columns, if one of them names a work."""
    known = {split_language(meaning)[0] for meaning in meanings} - {"", IGNORE}
    titled = any(name == "title" or name.endswith((".title", ":title")) for name in known)
    return len(known) if titled or len(known - {"id", "set"}) > 1 else 0
