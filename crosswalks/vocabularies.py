"""COAR resource types, access rights and versions, and the many ways that sources spell them."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple, cast

from crosswalks.data_files import rows
from crosswalks.model import Record, Value
from crosswalks.terms import Kind
from crosswalks.text import match_key

EU_REPO = "info:eu-repo/semantics/"
_PREFIX = re.compile(r"^(?:(?:https?://|info:)\S*[/#]|\w+:(?=\w+$))")


class Concept(NamedTuple):
    term: str  # our name for it, such as journalArticle
    uri: str
    label: str
    openaire3: str  # without the info:eu-repo prefix; empty if version 3 has no word for it
    kind: Kind = "publication"
    broader: str = ""
    in_openaire4: bool = True


class Vocabulary:
    def __init__(self, file: str, base: str) -> None:
        self._file = file
        self._base = base
        self.find = lru_cache(maxsize=4096)(self._find)

    @cached_property
    def _spellings(self) -> dict[str, Concept]:
        spellings: dict[str, Concept] = {}
        for row in rows(self._file):
            kind = cast(Kind, row.get("kind", "publication"))
            concept = Concept(
                row["term"],
                self._base + row["coar"],
                row["label"],
                row["openaire3"],
                kind,
                row.get("broader", ""),
                row.get("openaire4") != "no",
            )
            for spelling in filter(
                None, (row["term"], row["coar"], row["label"], *row["synonyms"].split("|"))
            ):
                spellings[match_key(spelling)] = concept
        return spellings

    def __iter__(self) -> Iterator[Concept]:
        return iter(dict.fromkeys(self._spellings.values()))

    def __getitem__(self, term: str) -> Concept:
        return self._spellings[match_key(term)]

    def _find(self, text: str) -> Concept | None:
        """By URI, code, label or synonym, whatever the case, spacing or script."""
        text = text.strip().rstrip("/")
        if found := self._spellings.get(match_key(_PREFIX.sub("", text))):
            return found
        # A label with a remark or a translation after it: "Article, refereed", "Revue / Journal".
        return self._spellings.get(match_key(re.split(r", | / | \(", text, maxsplit=1)[0]))

    def lineage(self, concept: Concept) -> list[Concept]:
        """The concept and those above it, narrowest first."""
        return [concept, *self.lineage(self[concept.broader])] if concept.broader else [concept]


TYPES = Vocabulary("resource_types.csv", "http://purl.org/coar/resource_type/")
ACCESS_RIGHTS = Vocabulary("access_rights.csv", "http://purl.org/coar/access_right/")
VERSIONS = Vocabulary("versions.csv", "http://purl.org/coar/version/")


@lru_cache(maxsize=4096)
def best_type(texts: tuple[str, ...]) -> Concept | None:
    """The first type recognised, unless a later one narrows it or it says no more than "text" or "other"."""
    best = None
    for found in filter(None, map(TYPES.find, texts)):
        vague = best is None or (best.term in ("text", "other") and found.term != "other")
        if vague or best in TYPES.lineage(found):
            best = found
    return best


def type_of(record: Record) -> Concept | None:
    return best_type(tuple(value.text for value in record.values if value.term == "type"))


def is_type(record: Record, *terms: str) -> bool:
    """Whether the record is of one of these types, or of a narrower one."""
    found = type_of(record)
    return found is not None and any(concept.term in terms for concept in TYPES.lineage(found))


def kind_of_work(values: Iterable[Value]) -> Kind:
    """Whether a work with these values is a publication, a product or a patent."""
    found = best_type(tuple([value.text for value in values if value.term == "type"]))
    return found.kind if found else "publication"


def access_of(record: Record) -> Concept | None:
    return next(filter(None, (ACCESS_RIGHTS.find(value.text) for value in record.all("access"))), None)


_LICENCE_NAME = re.compile(
    r"(?:creativecommons|cc)?(?:attribution|by)(noncommercial|nc)?(?:(sharealike|sa)|(noderiv(?:ative)?s?(?:works)?|nd))?"
    r"(?:licen[cs]e)?([1-4]0|25)(?:international|unported|generic)?(?:public)?(?:licen[cs]e)?"
)


@lru_cache(maxsize=1024)
def creative_commons(text: str) -> str | None:
    """The address of a licence named with its version, such as `CC BY-NC 4.0`. Ported ones are not known."""
    key = match_key(text) if len(text) < 100 else ""
    if key in ("cc0", "cc010", "cc010universal"):
        return "https://creativecommons.org/publicdomain/zero/1.0/"
    if not (match := _LICENCE_NAME.fullmatch(key)):
        return None
    terms = "".join(code for code, said in zip(("-nc", "-sa", "-nd"), match.groups(), strict=False) if said)
    return f"https://creativecommons.org/licenses/by{terms}/{'.'.join(match[4])}/"
