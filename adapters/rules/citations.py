"""Volume, issue and pages into a line of text, and out of one."""

import re

from adapters.rule import Rule
from adapters.work import Work
from crosswalks.citation import numbering, page_values
from crosswalks.model import Value
from crosswalks.terms import Term

_NUMBERING = frozenset({"volume", "issue", "article_number", "start_page"})
# As Open Journal Systems writes it, in its many languages: "Journal; Vol. 3 No. 2 (2020): Theme; 10-19".
_VOLUME = re.compile(r"\b(?:vol|volume|v|bd|band|tom|t|god|cilt|jg|том|год)\b\.? ?(\d\w*)", re.IGNORECASE)
_ISSUE = re.compile(
    r"(?:\b(?:no|nr|n|núm|num|br|broj|issue|sayı|бр)\b[.º°]*|№) ?(\d\w*(?:[-/]\d+)?)", re.IGNORECASE
)
_PAGES = re.compile(r"(?:pp?\. ?)?e?\d+(?: ?[-–] ?e?\d+)?")


class Citation(Rule):
    """Adds a `source` that names the journal or book with volume, issue and pages, unless one does."""

    default_terms = ("source",)
    tunable = True

    def apply(self, work: Work) -> None:
        numbers = [value.text for value in work.values if value.term in _NUMBERING]
        if not numbers:
            return
        record, sources = work.record, self.selected(work)
        tail = numbering(record)
        if any(tail in one.text or set(numbers) <= set(re.findall(r"\w+", one.text)) for _, one in sources):
            return
        hosts = [*record.all("host_title"), *record.all("source"), *record.all("part_of")]
        host = next((one.text for one in hosts if one.text and not one.text.startswith("http")), "")
        text = ", ".join(filter(None, (host, tail)))
        work.add(Value(self.named_terms[0], text), self.name, "so that volume and pages reach Dublin Core")


class ReadCitation(Rule):
    """Takes the journal, volume, issue and pages from a `source`, for the formats with fields for them."""

    default_terms = ("source",)
    tunable = True

    def apply(self, work: Work) -> None:
        for _, value in self.selected(work):
            if ";" in value.text and (found := _read(value.text)):
                present = {one.term for one in work.values}
                if "start_page" in present:
                    present.add("end_page")
                for one in found:
                    if one.term not in present:
                        work.add(one, self.name, "from the citation")
                return


def _read(text: str) -> list[Value]:
    host, *rest = (part.strip() for part in text.split(";"))
    issue = rest[0].partition(":")[0]
    patterns: dict[Term, re.Pattern[str]] = {"volume": _VOLUME, "issue": _ISSUE}
    found = [Value(term, match[1]) for term, pattern in patterns.items() if (match := pattern.search(issue))]
    if not found or not host:
        return []
    pages = page_values(rest[-1]) if len(rest) > 1 and _PAGES.fullmatch(rest[-1]) else []
    return [Value("host_title", host), *found, *pages]
