"""Volume, issue and pages in a line of text, for Dublin Core."""

import re
from collections.abc import Iterable

from adapters.rule import Rule
from adapters.work import Work
from crosswalks.citation import numbering
from crosswalks.model import Value
from crosswalks.terms import Term

_NUMBERING: frozenset[Term] = frozenset({"volume", "issue", "article_number", "start_page"})


class Citation(Rule):
    """Adds a `source` that names the journal or book with volume, issue and pages, unless one does."""

    default_terms = ("source",)
    tunable = True

    def watched(self) -> Iterable[Term]:
        return _NUMBERING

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
