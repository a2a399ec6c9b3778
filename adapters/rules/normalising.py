"""One way of writing dates and DOIs."""

import re
from typing import Literal

from msgspec import structs

from adapters.notes import LEFT, Note
from adapters.rule import Options, Setup, ValueRule, Verdict, reworded
from crosswalks import identifiers
from crosswalks.dates import iso_date
from crosswalks.model import Value
from crosswalks.terms import Term
from crosswalks.text import fold

_TIME = re.compile(r"[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|UTC|GMT|[+-]\d\d:?\d\d)?$")
_NUMERIC = re.compile(r"(\d\d?) ?[-/.] ?(\d\d?) ?[-/.] ?(\d{4})\.?")
_MONTH_AND_YEAR = re.compile(r"(\d\d?) ?[-/.] ?(\d{4})\.?")
_COPYRIGHT = re.compile(r"\[?c(\d{4})[\].]*")
_FILLERS = frozenset({"g", "god", "godine", "de", "of", "st", "nd", "rd", "th", "er"})


class DateOptions(Options, kw_only=True):
    to: Literal["iso", "dotted"] = "iso"
    # Settles 03/04/2020.
    order: Literal["day_first", "month_first"] | None = None
    # Whose time of day is cut off. On other dates it is what tells a deposit from the date of issue.
    cut_times: Literal["issued", "all", "none"] = "issued"


class Dates(ValueRule):
    """Only where nothing is lost: a range, a season or a doubt stays as it is."""

    options_type = DateOptions
    default_terms = ("date",)
    sign = r"^(?!\d{4}$)"
    tunable = True

    def __init__(self, options: DateOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._options = options

    def sign_for(self, term: Term) -> str:
        return self.sign if self._options.cut_times in ("all", term) else r"^(?!\d{4}$|.{13}:)"

    def correct(self, value: Value) -> Verdict | None:
        text = value.text
        if (len(text) == 4 and text.isdecimal()) or text.startswith("info:"):
            return None
        if self._options.cut_times not in ("all", value.term) and text[13:14] == ":":
            return None
        if len(text) > 10 and (time := _TIME.search(text[:60])):
            if self._options.cut_times not in ("all", value.term):
                return None
            text = text[: time.start()]
        date = self._read(text) if len(text) < 60 else None
        if date is None:
            return Verdict(note=Note(LEFT, value.term, value.text, "it is not plainly one date"))
        if self._options.to == "dotted" and len(date) == 10:
            return reworded(value, f"{date[8:]}.{date[5:7]}.{date[:4]}.", "written as DD.MM.YYYY.")
        return reworded(value, date, "written as in ISO 8601")

    def _read(self, text: str) -> str | None:
        order = self._options.order
        if order and "." not in text and (match := _NUMERIC.fullmatch(text)):
            day, month = (match[1], match[2]) if order == "day_first" else (match[2], match[1])
            text = f"{match[3]}-{month}-{day}"
        elif match := _MONTH_AND_YEAR.fullmatch(text):
            text = f"{match[2]}-{match[1]}"
        elif match := _COPYRIGHT.fullmatch(text):
            text = match[1]
        date = iso_date(text)
        if date is None or date == text:
            return date
        if len(text) == 8 and text.isdecimal():
            return date if len(date) == 10 else None
        # Every number and word must have gone into the date.
        numbers = [number for number in re.findall(r"\d+", text) if int(number)]
        names = [word for word in re.findall(r"[^\W\d_]+|[?~<>]", fold(text)) if word not in _FILLERS]
        open_range = text.rstrip("]. ").endswith(("-", "–")) or text.startswith("-")
        return date if len(numbers) + len(names) == date.count("-") + 1 and not open_range else None


class DoiOptions(Options, kw_only=True):
    to: Literal["url", "bare", "prefixed"] = "url"


class Dois(ValueRule):
    options_type = DoiOptions
    default_terms = ("doi",)
    tunable = True

    def __init__(self, options: DoiOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._form = options.to

    def correct(self, value: Value) -> Verdict | None:
        # OpenAIRE's own form, in dc:relation, is as its guidelines want it.
        doi = None if value.text.startswith("info:eu-repo") else identifiers.doi(value.text)
        if doi is None:
            return None
        text = (
            identifiers.doi_url(doi) if self._form == "url" else doi if self._form == "bare" else f"doi:{doi}"
        )
        if text == value.text or identifiers.doi(text) != doi:
            return None
        return Verdict((structs.replace(value, text=text),), "one way of writing a DOI")
