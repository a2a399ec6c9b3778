"""The record, or the journal without one, that a user means on the command line."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from typing import TYPE_CHECKING

from crosswalks import identifiers
from crosswalks.names import name_of, parse_name
from crosswalks.terms import WORKS, Kind
from oaigateway.errors import UsageError
from oaigateway.ingest import finding
from oaigateway.ingest.editing import NoSuchRecordError
from oaigateway.research import graph
from oaigateway.research.evaluation import subjects
from oaigateway.research.evaluation.scope import name_key
from oaigateway.store import links, records
from oaigateway.store.stored import PEOPLE, UNION, Stored, record_key

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

LISTED = 10


def by_id(gateway: Gateway, text: str) -> Stored | None:
    """By an OAI identifier, a key, the id that its source gave it, or an ORCID."""
    with gateway.store.read() as connection:
        if orcid := identifiers.orcid(text):
            return next(iter(links.targets(connection, [record_key(PEOPLE, orcid)]).values()), None)
        with suppress(NoSuchRecordError):
            found = finding.find(connection, gateway.settings.repository.identifier, text)
            return found if found.live else None
    return None


def _only(
    gateway: Gateway, text: str, kinds: Collection[Kind], fits: Callable[[Stored], bool]
) -> Stored | None:
    batches = records.walk(gateway.store, kinds=kinds)
    found = [one for batch in batches for one in batch if one.source != UNION and fits(one)]
    if len(found) > 1:
        lines = (f"\n  {one.public_id}  {told_apart(one)}" for one in found[:LISTED])
        raise UsageError(f"{len(found)} records are called '{text}'. Give the id of one:{''.join(lines)}")
    return found[0] if found else None


def told_apart(stored: Stored) -> str:
    facts = stored.record.all("affiliation", "orcid", "place", "start_date", "issued", "issn")
    return "; ".join(
        filter(None, (graph.label_of(stored.record), *(one.text for one in facts), stored.source))
    )


def _called(text: str) -> Callable[[Stored], bool]:
    wanted = subjects.by_title(text)
    return lambda stored: bool(wanted) and wanted in map(subjects.by_title, graph.names_of(stored.record))


def person(gateway: Gateway, text: str) -> Stored | None:
    """None if it is a name that no record has."""
    if (found := by_id(gateway, text)) and found.kind == "person":
        return found
    if found or any(letter.isdigit() for letter in text) or not text.strip():
        raise UsageError(f"There is no person '{text}'. See them with `oaigateway research list persons`.")
    wanted = name_key(parse_name(text))

    def fits(stored: Stored) -> bool:
        return any(name_key(name_of(one)) == wanted for one in stored.record.all("name", "name_variant"))

    return _only(gateway, text, ["person"], fits)


def unit(gateway: Gateway, text: str) -> Stored:
    found = by_id(gateway, text) or _only(gateway, text, ["org_unit"], _called(text))
    if found is None or found.kind != "org_unit":
        raise UsageError(f"There is no unit '{text}'. See them with `oaigateway research list units`.")
    return found


def subject(gateway: Gateway, text: str) -> tuple[str, str]:
    """What a verdict is to be about, and what to call it."""
    if number := subjects.by_number(text):
        return number, text.strip()
    wanted, called, mentioned = subjects.by_title(text), _called(text), False

    def fits(stored: Stored) -> bool:
        nonlocal mentioned
        names = stored.record.all("host_title", "event", "part_of")
        mentioned = mentioned or any(subjects.by_title(one.text) == wanted for one in names)
        return called(stored)

    if found := by_id(gateway, text) or _only(gateway, text, [*WORKS, "event"], fits):
        return found.key, graph.label_of(found.record)
    if wanted and mentioned:
        return wanted, text.strip()
    raise UsageError(
        f"'{text}' is not a valid ISSN, ISBN or DOI, nor the id or the title of a record, and no work in the"
        " store names it as its journal, book or conference."
    )
