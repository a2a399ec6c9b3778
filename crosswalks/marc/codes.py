"""Relator codes and the leader's types, from their tables."""

import re
from functools import lru_cache
from typing import NamedTuple, cast

from crosswalks.data_files import rows
from crosswalks.marc.fields import Field
from crosswalks.terms import Kind, Term
from crosswalks.text import match_key
from crosswalks.vocabularies import TYPES, Concept


class Relator(NamedTuple):
    code: str
    label: str
    term: Term
    unimarc: str


_RELATOR_ROWS = rows("marc_relators.csv")
RELATORS = {
    row["code"]: Relator(row["code"], row["label"], cast(Term, row["term"]), row["unimarc"])
    for row in _RELATOR_ROWS
}
# The first row of a term is what it is written as.
RELATOR_OF = {relator.term: relator for relator in reversed(RELATORS.values())}
UNIMARC_RELATORS = {relator.unimarc: relator for relator in RELATORS.values() if relator.unimarc}
_SPELLINGS = {
    match_key(spelling): RELATORS[row["code"]]
    for row in _RELATOR_ROWS
    for spelling in (row["code"], row["label"], *row["synonyms"].split("|"))
    if spelling
}


@lru_cache(maxsize=1024)
def find_relator(text: str) -> Relator | None:
    """By code, URI or word. A code that the table lacks is a contributor's."""
    text = text.strip().rpartition("/")[2]
    found = _SPELLINGS.get(match_key(text))
    if found is None and len(text) == 3 and text.isascii() and text.isalpha() and text.islower():
        return Relator(text, "", "contributor", "")
    return found


def relator_for(term: Term, qualifier: str | None) -> Relator:
    found = find_relator(qualifier) if qualifier else None
    return found if found and term in (found.term, "contributor") else RELATOR_OF[term]


class Material(NamedTuple):
    """Leader/06-07 in each format, and the RDA content type."""

    marc21: str
    unimarc: str
    content: str


_TYPE_ROWS = rows("marc_types.csv")
_MATERIALS = {row["type"]: Material(row["marc21"], row["unimarc"], row["content"]) for row in _TYPE_ROWS}
_LEADER_TYPES = {code: row["type"] for row in _TYPE_ROWS for code in row["read"].split("|") if code}
_UNIMARC_RECORD_TYPES = {"b": "t", "l": "m", "m": "o"}


@lru_cache(maxsize=512)
def material_of(concept: Concept | None, kind: Kind, has_host: bool) -> Material:
    lineage = TYPES.lineage(concept) if concept else []
    default = _MATERIALS["dataset" if kind == "product" else "other"]
    found = next((_MATERIALS[one.term] for one in lineage if one.term in _MATERIALS), default)
    if (
        has_host
        and found.marc21 == "am"
        and _MATERIALS.keys().isdisjoint(one.term for one in lineage if one.term not in ("text", "other"))
    ):
        return found._replace(marc21="aa", unimarc="aa")
    return found


_DEGREES = {
    "doctoralThesis": r"ph\.? ?d\b|d\.? ?phil\b|doctoral|doctorat|doktor|доктор",
    "masterThesis": r"master|magist|m\. ?(?:a|s|sc)\.|msc\b|мастер|магист",
    "bachelorThesis": r"bachelor|b\. ?(?:a|s|sc)\.|bsc\b|diplomski|дипломски",
}


def thesis_type(note: Field | None) -> str:
    """By the degree that the dissertation note names, if it names just one."""
    text = " ".join(note.all("ab")).partition("--")[0].lower() if note else ""
    named = [name for name, words in _DEGREES.items() if re.search(rf"\b(?:{words})", text)]
    return named[0] if len(named) == 1 else "thesis"


def leader_type(leader: str, unimarc: bool = False) -> str:
    """Our name for the type that leader/06-07 give."""
    code = (_UNIMARC_RECORD_TYPES.get(leader[6], leader[6]) if unimarc else leader[6]) + leader[7]
    return _LEADER_TYPES.get(code) or _LEADER_TYPES.get(code[0], "text")
