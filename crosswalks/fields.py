"""Named fields, as in `dc.contributor.author[en]` or `dcterms:issued`, and the values that they hold."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple, cast

from msgspec import structs

from crosswalks import identifiers
from crosswalks.citation import page_values
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.model import Identifier, Record, Value
from crosswalks.terms import AGENTS, Term
from crosswalks.text import clean
from crosswalks.vocabularies import ACCESS_RIGHTS, EU_REPO, VERSIONS, creative_commons, kind_of_work

EMBARGO_END = "info:eu-repo/date/embargoEnd/"
GRANT = "info:eu-repo/grantAgreement/"
_LICENCE = re.compile(
    r"https?://(?:www\.)?(?:creativecommons\.org|opensource\.org|opendatacommons\.org|spdx\.org)/\S+"
)
_NAME = re.compile(r"([^\[\]]+?)\s*(?:\[([^\[\]]*)\])?")
# For these terms a field's last part says something that the table need not know: dc.subject.mesh.
_OPEN_QUALIFIERS = frozenset({"subject", "identifier", "date", "relation"})
# Repositories keep these beside their contributors' names. They are not names.
_ABOUT_A_PERSON = re.compile("affiliation|orcid|mail|id$|identifier|faculty|school|unit$")
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")


class Field(NamedTuple):
    term: Term
    qualifier: str | None = None
    lang: str | None = None


@lru_cache(maxsize=2048)
def _rights_term(text: str) -> Term:
    return "access" if ACCESS_RIGHTS.find(text) else "license" if _LICENCE.fullmatch(text) else "rights"


_REFINE: dict[Term, Callable[[str], Term]] = {
    "identifier": identifiers.recognise,
    "rights": _rights_term,
    "type": lambda text: "version" if VERSIONS.find(text) and len(text) > 4 else "type",
    "date": lambda text: "embargo_end" if text.startswith(EMBARGO_END) else "date",
}
REFINABLE = frozenset({*_REFINE, "source", "relation", "funding"})


def refined(term: Term, text: str, lang: str | None = None) -> Value:
    """The value of one of the fifteen elements, under the narrowest term that its text shows."""
    if term in ("rights", "license") and (address := creative_commons(text)):
        return Value("license", text, lang, ids=(Identifier("uri", address),))
    if refine := _REFINE.get(term):
        return Value(refine(text), text, lang)
    if term == "source" and len(text) < 32 and (found := identifiers.recognise(text)) in ("issn", "isbn"):
        return Value(found, text, lang, "source")
    if term in ("relation", "funding") and text.startswith("info:eu-repo/"):
        if text.startswith(GRANT):
            return Value("funding", text, lang, details=_grant(text))
        scheme = text.removeprefix(f"{EU_REPO}altIdentifier/").partition("/")[0]
        if scheme in _ALTERNATIVE_IDENTIFIERS:
            return Value(_ALTERNATIVE_IDENTIFIERS[scheme], text, lang, "relation")
    return Value(term, text, lang)


_ALTERNATIVE_IDENTIFIERS: dict[str, Term] = {
    "doi": "doi",
    "isbn": "isbn",
    "issn": "issn",
    "pissn": "issn",
    "eissn": "issn",
}
_GRANT_PARTS: tuple[Term | None, ...] = ("funder", "part_of", "identifier", None, "name", "acronym")


def _grant(text: str) -> tuple[Value, ...]:
    """OpenAIRE 3's `Funder/Programme/ID/Jurisdiction/Name/Acronym`."""
    parts = (part.replace("%2F", "/").strip() for part in text.removeprefix(GRANT).split("/"))
    return tuple(Value(term, part) for term, part in zip(_GRANT_PARTS, parts, strict=False) if term and part)


def _mark_issued(values: list[Value]) -> None:
    """Turn one plain date into the issue date. DSpace lists deposit times first, so a time of day loses."""
    timed = []
    for at, value in enumerate(values):
        if value.term == "date" and not value.qualifier:
            if value.text[13:14] == ":":
                timed.append((value.text[:10], at))
            elif iso_date(value.text):
                break
    else:
        dates = [(date, at) for day, at in timed if (date := iso_date(day))]
        if not dates:
            return
        at = min(dates)[1]
    values[at] = structs.replace(values[at], term="issued")


def record_of(values: list[Value]) -> Record:
    """A work from the values of its fields. Each value keeps its position."""
    values = list(values)
    terms = {value.term for value in values}
    if "date" in terms and "issued" not in terms:
        _mark_issued(values)
    if "source" in terms and "host_title" not in terms and terms & {"volume", "issue", "start_page"}:
        # Beside fields for volume and pages, a source without them is the journal or the proceedings.
        numbers = [value.text for value in values if value.term in ("volume", "start_page")]
        for at, value in enumerate(values):
            if value.term == "source" and not value.qualifier and not identifiers.is_url(value.text):
                if not numbers or not set(numbers) <= set(re.findall(r"\w+", value.text)):
                    values[at] = structs.replace(value, term="host_title")
                break
    return Record(kind_of_work(values), values)


@cache
def _table() -> list[tuple[Field, list[str]]]:
    return [
        (Field(cast(Term, row["term"]), row["qualifier"] or None), row["names"].split("|"))
        for row in rows("fields.csv")
    ]


@cache
def _fields() -> dict[str, Field]:
    return {name.lower(): field for field, names in _table() for name in names}


@lru_cache(maxsize=4096)
def field_term(name: str) -> Field | None:
    """What a field of this name holds. An unknown qualifier falls back to its element."""
    match = _NAME.fullmatch(name.strip()) if len(name) < 200 else None
    if match is None:
        return None
    fields, lang = _fields(), field_language(match[2])
    parts = match[1].replace(":", ".").replace(" ", "").split(".", 2)
    schema, *rest = (part.lower() for part in parts)
    found = fields.get(".".join([schema, *rest]))
    if found is None and len(rest) == 2:
        element = f"{schema}.{rest[0]}"
        found = fields.get(f"dc.{'.'.join(rest)}") or fields.get(f"{element}.*")
        if found is None and element == "dc.contributor" and _ABOUT_A_PERSON.search(rest[1]):
            return Field("affiliation", None, lang) if rest[1].startswith("affiliation") else None
        if found is None and (found := fields.get(element)) and found.term in _OPEN_QUALIFIERS:
            found = found._replace(qualifier=rest[1])
    if found is None and schema in ("dc", "dcterms") and rest:
        # Systems put DCMI's terms under either prefix, and fields of other schemas inside `dc`.
        found = fields.get(f"dcterms.{rest[0]}") or fields.get(".".join(rest))
    return found._replace(lang=lang) if found else None


def field_language(text: str | None) -> str | None:
    """DSpace has several ways to say that a value has no language."""
    text = (text or "").strip()
    return None if text.lower() in ("", "*", "none", "null", "-", "other") else text


def read_field(name: str, text: str, lang: str | None = None, authority: str | None = None) -> list[Value]:
    """The values of one field. One that we do not know becomes a note, with its name as the qualifier."""
    text, field = clean(text), field_term(name)
    # DSpace's log of who deposited the item, with their e-mail address, is not for publishing.
    if not text or name.lower().startswith("dc.description.provenance"):
        return []
    lang = field_language(lang) or (field.lang if field else None)
    if field is None:
        return [Value("note", text, lang, name.strip())]
    term, qualifier = field.term, field.qualifier
    if qualifier == "range" and term == "start_page":
        return page_values(text)
    value = Value(term, text, lang, qualifier) if qualifier else refined(term, text, lang)
    if authority and (ids := authority_ids(term, authority)):
        value = structs.replace(value, ids=ids)
    return [value]


def authority_ids(term: Term, authority: str) -> tuple[Identifier, ...]:
    """What an authority key or a link says about the thing named. A repository's own keys say nothing."""
    authority = authority.strip()
    if term in AGENTS and (orcid := identifiers.orcid(authority.rpartition("::")[2])):
        return (Identifier("orcid", orcid),)
    if "ror.org/" in authority and (ror := identifiers.ror(authority)):
        return (Identifier("ror", ror),)
    return (Identifier("uri", authority),) if identifiers.is_url(authority) else ()


@cache
def _names(prefixes: tuple[str, ...]) -> dict[tuple[Term, str | None], str]:
    return {
        (field.term, field.qualifier): name
        for field, names in _table()
        for name in reversed(names)
        if name.startswith(prefixes) and "*" not in name
    }


def field_name(value: Value, prefixes: tuple[str, ...] = ("dc.", "thesis.")) -> str | None:
    """The name, DSpace's unless other prefixes are asked for, that is read back as this value's term."""
    names = _names(prefixes)
    term, qualifier = value.term, value.qualifier
    if found := names.get((term, qualifier)):
        return found
    plain = names.get((term, None))
    if plain and qualifier and "dc." in prefixes and term in _OPEN_QUALIFIERS and _WORD.fullmatch(qualifier):
        return f"{plain}.{qualifier}"
    return plain


def is_unknown_field(value: Value) -> bool:
    """Whether it only keeps the text of a field that has no term, such as `local.workflow.state`."""
    return value.term == "note" and re.fullmatch(r"\w+[.:]\S+", value.qualifier or "") is not None
