"""Rule books: which results there are, what they are worth, and how journals and the like are classed."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import msgspec
from msgspec import Struct

from crosswalks.dates import iso_date
from crosswalks.saved_text import read_saved_text
from crosswalks.text import fold
from crosswalks.vocabularies import TYPES
from oaigateway.errors import FileError, SettingsError
from oaigateway.messages import N_
from oaigateway.research.vocabulary import PAPER_KINDS, RESEARCH_KINDS
from oaigateway.research.wording import ResearchError

if TYPE_CHECKING:
    from oaigateway.settings import Settings

SUPPLIED = Path(__file__).parent / "rule_books"
MAX_POINTS = 1_000_000

# One text, or one for each language.
Text = str | dict[str, str]
Venue = Literal["journal", "conference", "monograph"]
Role = Literal["author", "editor"]


class _Table(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    pass


class Class(_Table, frozen=True, kw_only=True):
    """What a commission can say of a journal, a conference or a monograph."""

    of: Venue
    code: str
    # A ranked journal is in the class if it is within this share of its discipline, in per cent.
    top: Decimal | None = None


class When(_Table, frozen=True, kw_only=True):
    """The results that get a type without a verdict of their own."""

    # A resource type; narrower ones are included, but a book is never a chapter.
    work: str
    class_: str | None = msgspec.field(name="class", default=None)
    paper: str | None = None
    role: Role = "author"


class ResultType(_Table, frozen=True, kw_only=True):
    code: str
    name: Text = ""
    # The code of the group that it belongs to; groups may lie within groups.
    group: str = ""
    # One figure for all areas, or one for each area that has one.
    points: Decimal | dict[str, Decimal] | None = None
    when: When | None = None
    # Takes the place of the usual limit when the kind of research is not stated.
    author_limit: int | None = None

    def points_in(self, area: str) -> Decimal | None:
        return self.points.get(area) if isinstance(self.points, dict) else self.points


class Group(_Table, frozen=True, kw_only=True):
    code: str
    name: Text = ""
    group: str = ""
    scaled: bool = True


class Scaling(_Table, frozen=True, kw_only=True):
    """With n authors above a limit k, points are divided by 1 + step * (n - k)."""

    step: Decimal
    limit: int
    limits: dict[str, int] = {}


class RuleBook(_Table, frozen=True, kw_only=True):
    id: str
    name: Text
    # Printed on every report.
    note: Text = ""
    valid_from: str = ""
    valid_to: str = ""
    areas: dict[str, Text]
    scaling: Scaling | None = None
    # The best first.
    classes: tuple[Class, ...] = ()
    groups: tuple[Group, ...] = ()
    types: tuple[ResultType, ...]

    def in_force(self, day: str) -> bool:
        return self.valid_from <= day and (not self.valid_to or day[: len(self.valid_to)] <= self.valid_to)

    def codes(self, of: Venue) -> list[str]:
        return [one.code for one in self.classes if one.of == of]

    def result_type(self, code: str) -> ResultType | None:
        return next((one for one in self.types if one.code == code), None)

    def groups_of(self, part: ResultType | Group) -> list[Group]:
        """The nearest first."""
        above = next((one for one in self.groups if one.code == part.group), None)
        return [above, *self.groups_of(above)] if above else []

    def class_by_rank(self, rank: int, total: int) -> Class | None:
        within = [one for one in self.classes if one.top is not None and 100 * rank <= one.top * total]
        return min(within, key=lambda one: one.top or 0, default=None)


def spelled_as(text: str, codes: list[str]) -> str | None:
    """The code that a text means, whatever its case, spacing or script: `м21а +` is M21a+."""
    wanted = "".join(fold(text).split())
    return next((code for code in codes if "".join(fold(code).split()) == wanted), None)


def rule_books(settings: Settings) -> dict[str, RuleBook]:
    """By id. A file in the settings takes the place of a supplied one with the same id."""
    paths = [
        *sorted(SUPPLIED.glob("*.toml"), reverse=True),
        *map(settings.path, settings.research.rule_books),
    ]
    return {book.id: book for book in map(read_rule_book, paths)}


def find_rule_book(settings: Settings, wanted: str) -> RuleBook:
    books = rule_books(settings)
    if wanted not in books:
        raise ResearchError(
            N_("There is no rule book “%(name)s”. There are: %(known)s. Others are named in the settings."),
            name=wanted,
            known=", ".join(books),
        )
    return books[wanted]


def read_rule_book(path: Path) -> RuleBook:
    try:
        data = tomllib.loads(read_saved_text(path), parse_float=Decimal)
        for key in ("valid_from", "valid_to"):
            given = str(data.get(key, ""))
            if given and iso_date(given) != given:
                raise ValueError(f"{key} must be a year or a date such as 2025-06-01")
            data[key] = given
        book = msgspec.convert(data, RuleBook)
        _check_tree(book)
        _check_figures(book)
        for one in book.types:
            _check_type(book, one)
    except FileError as error:
        raise SettingsError(f"The rule book {error}") from None
    except ValueError as error:  # so are the errors of TOML and msgspec
        raise SettingsError(f"The rule book {path} is wrong: {str(error).replace('$.', '')}.") from None
    return book


def _check_tree(book: RuleBook) -> None:
    if not re.fullmatch(r"[\w.-]+", book.id) or not book.areas:
        raise ValueError("it needs an id of letters, digits and dashes, and at least one area")
    for codes in ([one.code for one in book.types], [one.code for one in book.groups]):
        if twice := [code for code, count in Counter(codes).items() if count > 1]:
            raise ValueError(f"the code {twice[0]} is used twice")
    earlier = {""}
    for group in book.groups:
        if group.group not in earlier:
            raise ValueError(f"the group {group.code} lies in {group.group}, which must be listed before it")
        earlier.add(group.code)
    if stray := next((one for one in book.types if one.group not in earlier), None):
        raise ValueError(f"{stray.code} is in the group {stray.group}, which is not listed")


def _within(figure: Decimal | int, most: int) -> bool:
    return Decimal(figure).is_finite() and 0 <= figure <= most


def _check_figures(book: RuleBook) -> None:
    for one in book.classes:
        if one.top is not None and (one.of != "journal" or not _within(one.top, 100)):
            raise ValueError(f"`top` of {one.code} must be 0 to 100 per cent, and only journals have one")
    if scaling := book.scaling:
        if not _within(scaling.step, MAX_POINTS) or min([scaling.limit, *scaling.limits.values()]) < 0:
            raise ValueError("the step and the limits of [scaling] must be zero or more")
        if unknown := scaling.limits.keys() - set(RESEARCH_KINDS):
            raise ValueError(f"[scaling] names {min(unknown)}; the kinds are {', '.join(RESEARCH_KINDS)}")


def _check_type(book: RuleBook, one: ResultType) -> None:
    if isinstance(one.points, dict) and (unknown := one.points.keys() - book.areas.keys()):
        raise ValueError(f"{one.code} has points for {min(unknown)}, which is not in [areas]")
    if not all(_within(one.points_in(area) or 0, MAX_POINTS) for area in book.areas):
        raise ValueError(f"the points of {one.code} must be 0 to {MAX_POINTS:,}")
    if one.when is None:
        return
    if one.when.work not in (concept.term for concept in TYPES):
        raise ValueError(f"{one.code} is for '{one.when.work}', not a resource type such as journalArticle")
    if one.when.class_ and one.when.class_ not in (known.code for known in book.classes):
        raise ValueError(f"{one.code} needs the class {one.when.class_}, which is not listed in `classes`")
    if one.when.paper and one.when.paper not in PAPER_KINDS:
        raise ValueError(f"{one.code} is for '{one.when.paper}'; papers are: {', '.join(PAPER_KINDS)}")
