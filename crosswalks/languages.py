"""Languages by code or by name."""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from crosswalks.data_files import rows
from crosswalks.text import match_key
from crosswalks.xml import XML_LANG

_TAG = re.compile(r"[A-Za-z]{2,3}(?:-[A-Za-z0-9]{1,8})*")
_SCRIPTS = {"latin": "Latn", "lat": "Latn", "cyrillic": "Cyrl", "cyr": "Cyrl", "cir": "Cyrl"}


class Language(NamedTuple):
    code: str  # ISO 639-3: deu
    marc: str  # ISO 639-2/B: ger
    tag: str  # the shortest, for BCP 47: de
    name: str


@cache
def _own_names() -> dict[str, str]:
    return {
        match_key(name): row["code"] for row in rows("language_names.csv") for name in row["names"].split("|")
    }


@lru_cache(maxsize=2048)
def find_language(text: str) -> Language | None:
    """From `sr`, `srp`, `sr_RS`, `ger`, `German`, `енглески` or a language's URI."""
    from pycountry import languages

    text = text.strip().rstrip("/.")
    if text.lower() == "n/a":
        return None
    if text.startswith("http"):
        text = text.rpartition("/")[2]
    found: Any
    if code := _own_names().get(match_key(text)):
        found = languages.get(alpha_3=code)
    elif match := re.fullmatch(r"([A-Za-z]{2,3})(?:[-_@.][\w@.-]*)?", text):
        code = match[1].lower()
        if len(code) == 2:
            found = languages.get(alpha_2=code)
        else:
            found = languages.get(bibliographic=code) or languages.get(alpha_3=code)
    elif " / " in text:
        return next(filter(None, map(find_language, text.split(" / ")[:4])), None)
    else:
        found = languages.get(name=text) or languages.get(name=text.partition(" (")[0]) if text else None
    if found is None:
        return None
    code = found.alpha_3
    return Language(code, getattr(found, "bibliographic", code), getattr(found, "alpha_2", code), found.name)


@lru_cache(maxsize=2048)
def language_tag(text: str | None) -> str | None:
    """A value that `xml:lang` allows, or None: `sr_RS` gives `sr-RS`, and `eng` gives `en`."""
    if not text:
        return None
    first, *rest = re.split(r"[-_@]", text.strip().partition(".")[0])
    rest = sorted((_SCRIPTS.get(part.lower(), part) for part in rest), key=lambda part: len(part) != 4)
    if len(first) != 2 or not first.isascii():
        found = find_language(first)
        if found is None and len(first) != 3:
            return None
        first = found.tag if found else first
    return next(
        (tag for tag in ("-".join([first.lower(), *rest]), first.lower()) if _TAG.fullmatch(tag)), None
    )


@lru_cache(maxsize=2048)
def lang_attribute(text: str | None) -> str:
    """` xml:lang="..."` for a writer to put in a start tag, or nothing."""
    tag = language_tag(text)
    return f' xml:lang="{tag}"' if tag else ""


def language_attributes(text: str | None) -> dict[str, str]:
    """The same for an lxml element."""
    tag = language_tag(text)
    return {XML_LANG: tag} if tag else {}
