"""Set specs: legal, stable and distinct, whatever a source calls its sets."""

import re
from functools import lru_cache
from hashlib import blake2b

from crosswalks.terms import Kind
from crosswalks.text import fold

SET_SPEC = re.compile(r"[A-Za-z0-9\-_.!~*'()]+(?::[A-Za-z0-9\-_.!~*'()]+)*")

_CRIS_WORDS: dict[Kind, str] = {
    "publication": "publications",
    "product": "products",
    "patent": "patents",
    "person": "persons",
    "org_unit": "orgunits",
    "project": "projects",
    "funding": "funding",
    "event": "events",
    "equipment": "equipments",
}
CRIS_SPECS = {kind: f"openaire_cris_{word}" for kind, word in _CRIS_WORDS.items()}
CRIS_SETS = {f"openaire_cris_{word}": f"OpenAIRE_CRIS_{word}" for word in _CRIS_WORDS.values()}

MAX_SPEC = 400  # characters; both databases can index that


def _derived(label: str) -> str:
    slug = re.sub(r"[^a-z0-9]+", "-", fold(label))[:60].strip("-")
    return f"{slug}~{blake2b(label.encode(errors='replace'), digest_size=5).hexdigest()}"


def legal_spec(label: str) -> str:
    """A legal label stays as it is. In any other, colons keep their meaning where they can."""
    parts = label.split(":")
    spec = ":".join(part if SET_SPEC.fullmatch(part) else _derived(part) for part in parts)
    return spec if all(parts) and len(spec) <= MAX_SPEC else _derived(label)


def source_spec(source: str) -> str:
    plain = SET_SPEC.fullmatch(source) and ":" not in source and source not in CRIS_SETS
    return source if plain and len(source) <= MAX_SPEC else _derived(source)


@lru_cache(maxsize=4096)
def specs_of(source: str, labels: tuple[str, ...]) -> tuple[str, ...]:
    """A record's sets under its source's set. Ancestors are implied, so they are left out."""
    top = source_spec(source)
    specs = {f"{top}:{legal_spec(label)}" for label in labels if label} or {top}
    ancestors = {spec[:at] for spec in specs for at, mark in enumerate(spec) if mark == ":"}
    return tuple(sorted(specs - ancestors))


def names_of(source: str, labels: set[str]) -> dict[str, str]:
    """Names for a source's set and those below it, for as long as the source has given no better."""
    top = source_spec(source)
    return {top: source} | {f"{top}:{legal_spec(label)}": label for label in labels if label}
