"""What a form is made of. Each field shows some of a record's values as rows of text."""

import re
from dataclasses import dataclass
from typing import Literal

from crosswalks import identifiers
from crosswalks.dates import iso_date
from crosswalks.languages import find_language, language_tag
from crosswalks.model import Record, Value
from crosswalks.terms import WORKS, Kind, Term
from oaigateway.messages import N_
from oaigateway.research.wording import ResearchError

MAX_LINE, MAX_TEXT = 2000, 50_000  # characters

Row = dict[str, str]
Options = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Field:
    term: Term
    label: str
    widget: Literal["text", "area", "lines", "choice", "translations", "links"] = "text"
    qualifier: str | None = None
    required: bool = False
    hint: str = ""
    # The values of a choice, or the roles of a link.
    options: Options = ()
    # Shares a line with its neighbours.
    short: bool = False
    # Folded away until it is wanted.
    more: bool = False
    staff_only: bool = False
    # For links: the form of what is linked, whether there may be several, and whether they have dates.
    target: str = ""
    many: bool = False
    dated: bool = False

    @property
    def name(self) -> str:
        with_roles = self.target if self.options else ""
        part = "translated" if self.widget == "translations" else self.qualifier or with_roles
        return f"{self.term}_{part}" if part else self.term

    @property
    def repeats(self) -> bool:
        return self.many or self.widget == "translations"

    def owned(self, record: Record) -> list[Value]:
        """The values that the field shows, and replaces when it is changed. All others are left alone."""
        values = record.all(self.term)
        if self.widget == "links":
            roles = dict(self.options)
            values = [value for value in values if not roles or value.qualifier in roles]
            return values if self.many else values[:1]
        originals = [one for one in values if not one.translation and self.qualifier in (None, one.qualifier)]
        if self.widget == "translations":
            return [value for value in values if not originals or value is not originals[0]]
        return originals if self.widget == "lines" else originals[:1]


@dataclass(frozen=True)
class Form:
    name: str
    label: str
    kind: Kind
    fields: tuple[Field, ...]
    # The resource type of its records, or the broadest one if a field chooses it.
    type: str = ""
    # Whether researchers enter such records as results of their own.
    result: bool = False
    # What is asked of a new one inside another form. With nothing here, only librarians make one there.
    brief: tuple[Term, ...] = ()

    @property
    def heading(self) -> Term:
        return "title" if self.kind in WORKS or self.kind == "project" else "name"

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)

    @property
    def brief_fields(self) -> list[Field]:
        return [field for field in self.fields if field.term in self.brief and field.widget != "links"]


def checked(field: Field, text: str) -> str:
    """The text as it is stored."""
    term = field.term
    if len(text) > (most := MAX_TEXT if term in ("abstract", "description", "note") else MAX_LINE):
        raise ResearchError(N_("A text here may have up to %(most)s characters."), most=most)
    if field.widget == "choice" and text not in dict(field.options):
        raise ResearchError(N_("Choose one from the list."))
    if term in ("issued", "date", "start_date", "end_date"):
        return checked_date(text)
    if term == "language":
        return checked_language(text)
    if term == "url" and not identifiers.is_url(text):
        raise ResearchError(N_("A web address begins with https:// or http://."))
    if term == "amount" and not re.fullmatch(r"\d+(\.\d{1,2})? [A-Z]{3}", text):
        raise ResearchError(N_("Write the amount like 120000 EUR."))
    if term in ("doi", "isbn", "issn", "orcid", "ror"):
        found: str | None = getattr(identifiers, term)(text)
        if found is None:
            message = N_("“%(text)s” is not a valid %(what)s. Check it, or leave it out.")
            raise ResearchError(message, text=text[:60], what=term.upper())
        return found
    return text


def checked_date(text: str) -> str:
    found = iso_date(text) if re.fullmatch(r"[\d ./-]+", text) else None
    # A date that could be read two ways comes back shorter than it was typed.
    if not found or found < "1000" or len(re.findall(r"\d+", text)) != len(found.split("-")):
        raise ResearchError(N_("“%(text)s” is not a year, or a date such as 2024-05-31."), text=text[:60])
    return found


def checked_language(text: str) -> str:
    tag = language_tag(text) if find_language(text) else None
    if tag is None:
        raise ResearchError(
            N_("“%(text)s” is not a language such as English, or a code such as en."), text=text[:60]
        )
    return tag
