"""What is already in the store that a draft may mean: for each of its links, and for itself."""

from crosswalks.dates import year_of
from crosswalks.text import match_key
from oaigateway.research import graph
from oaigateway.research.entry.draft import NAME_ONLY, Draft
from oaigateway.research.entry.fields import Field, Form, Row
from oaigateway.research.entry.forms import FORMS, form_for
from oaigateway.research.entry.similar import SHOWN, Directory
from oaigateway.store import Store
from oaigateway.store.stored import Stored

_NUMBERS = ("doi", "issn", "isbn", "orcid")


def _similar(directory: Directory, form: Form, text: str, facts: Row) -> list[Stored]:
    number = next((facts[name].split()[0].strip(",;") for name in _NUMBERS if facts.get(name)), "")
    found = directory.similar(form, text, number)
    if form.kind != "event":
        return found
    # A conference of another year, or with another ordinal, is another conference.
    year, ordinal = year_of(facts.get("start_date", "")), match_key(facts.get("part_number", ""))
    return [
        one
        for one in found
        if (not year or year_of(one.record.text("start_date")) in (None, year))
        and (not ordinal or match_key(one.record.text("part_number")) in ("", ordinal))
    ]


def _proceedings_of(store: Store, draft: Draft) -> list[Stored]:
    event = next((draft.picked.get(row.get("key", "")) for row in draft.rows.get("event", ())), None)
    if event is None:
        return []
    with store.read() as connection:
        return [
            one for one in graph.referrers(connection, event) if form_for(one.record) is FORMS["proceedings"]
        ]


def _candidates(directory: Directory, store: Store, draft: Draft, field: Field, row: Row) -> list[Stored]:
    if row.get("text") or any(row.get(name) for name in _NUMBERS):
        return _similar(directory, FORMS[field.target], row.get("text", ""), row)
    return _proceedings_of(store, draft) if field.target == "proceedings" else []


def find_candidates(
    directory: Directory, store: Store, draft: Draft, only: str | None = None, asked: str = ""
) -> None:
    """For each link that is not picked, or `only` for one row. A plain name is looked up when `asked`."""
    for field, row_id, row in draft.links():
        # An imported work may name hundreds of authors that nobody means to link.
        settled = row.get("key") or (row.get("how") == NAME_ONLY and row_id not in (only, asked))
        if only in (None, row_id) and not settled:
            draft.candidates[row_id] = _candidates(directory, store, draft, field, row)[:SHOWN]


def undecided(draft: Draft) -> list[str]:
    """The rows that would make a new record although there are similar ones."""
    return [
        row_id
        for _, row_id, row in draft.links()
        if row.get("text") and not row.get("how") and draft.candidates.get(row_id)
    ]


def find_duplicates(directory: Directory, draft: Draft, old: Stored | None) -> None:
    heading = draft.form.heading
    text = draft.text(heading)
    if text and not (old and match_key(text) in (match_key(one.text) for one in old.record.all(heading))):
        facts = {name: draft.text(name) for name in draft.rows}
        found = _similar(directory, draft.form, text, facts)
        draft.duplicates = [one for one in found if not old or one.key != old.key][:SHOWN]
