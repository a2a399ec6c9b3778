"""Where a record's values point, and the persons that follow from mentions."""

from collections.abc import Sequence

from msgspec import structs

from crosswalks.model import Record, Value
from crosswalks.names import parse_name
from oaigateway.store import Connection, links, records
from oaigateway.store.stored import PEOPLE, Content, Stored, record_key

# Marks the key of an author's own record when their ORCID, not that key, names the derived person.
SECOND_CHOICE = "~"
DETAIL_DEPTH = 4


def pointers(values: Sequence[Value], depth: int = DETAIL_DEPTH) -> list[Value]:
    """The values, and details of values, that point to another record."""
    found = []
    for value in values:
        if value.link or (value.ids and _orcid(value)):
            found.append(value)
        if value.details and depth:
            found += pointers(value.details, depth - 1)
    return found


def _orcid(value: Value) -> str | None:
    return None if value.term in ("name", "name_variant") else value.id("orcid")


def keys_of(value: Value, source: str) -> list[str]:
    """The keys that a value may lead to, the best first."""
    keys = [record_key(value.link.source or source, value.link.id)] if value.link else []
    if orcid := _orcid(value):
        keys.append(record_key(PEOPLE, orcid))
    return keys


def link_keys(stored: Stored | None) -> set[str]:
    found = set()
    if stored and stored.live:
        for value in pointers(stored.record.values):
            *better, last = keys_of(value, stored.source)
            found |= {last, *(SECOND_CHOICE + key for key in better)}
    return found


def alias_keys(stored: Stored | None) -> set[str]:
    if stored is None or stored.derived:
        return set()
    keys = {record_key(stored.source, alias) for alias in stored.content.record.aliases}
    if stored.kind == "person" and stored.live:
        keys |= {record_key(PEOPLE, value.text[-19:]) for value in stored.record.all("orcid")}
    return keys - {stored.key}


def resolve(value: Value, source: str, targets: dict[str, Stored]) -> Stored | None:
    """The record that a value leads to, among `links.targets` of its keys."""
    found = [targets[key] for key in keys_of(value, source) if key in targets]
    return next((stored for stored in found if not stored.derived), found[-1] if found else None)


def mentions(stored: Stored | None) -> dict[str, Value]:
    """The first mention of each person in a record, by the key that a derived person would have."""
    if stored is None or not stored.live:
        return {}
    return {
        keys_of(value, stored.source)[-1]: value
        for value in reversed(pointers(stored.record.values))
        if _orcid(value) or (value.link and value.link.kind == "person")
    }


def derive_persons(connection: Connection, keys: set[str]) -> list[tuple[Stored | None, Stored]]:
    """The changes that leave one derived person for each of these keys that is mentioned and has no record.

    The oldest work that mentions a person names them, so the name does not depend on what came last.
    """
    answers = links.candidates(connection, keys)
    first = {key: links.first_referrer(connection, key) for key in keys}
    works = records.by_ids(connection, {record_id for record_id in first.values() if record_id})
    mentioned = {record_id: mentions(work) for record_id, work in works.items()}
    changes: list[tuple[Stored | None, Stored]] = []
    for key in sorted(keys):
        old = next((stored for stored in answers.get(key, ()) if stored.key == key), None)
        if old and (not old.derived or old.state == "withdrawn"):
            continue
        work_id = first[key] or 0
        mention = mentioned.get(work_id, {}).get(key)
        if mention and all(stored.derived for stored in answers.get(key, ())):
            new = _person(key, mention, works[work_id].source)
            if old:
                new.content.edits, new.verified = old.content.edits, old.verified
            if not old or not old.live or old.content.record != new.content.record:
                changes.append((old, new))
        elif old and old.live:
            changes.append((old, structs.replace(old, state="deleted")))
    return changes


def _person(key: str, mention: Value, source: str) -> Stored:
    local_id = _orcid(mention) or ""
    if local_id:
        source = PEOPLE
    elif mention.link:
        source, local_id = mention.link.source or source, mention.link.id
    name = mention.name or parse_name(mention.text)
    values = [Value("name", mention.text, name=name)] if mention.text or mention.name else []
    values += (
        Value("orcid", one.value)
        if one.scheme == "orcid"
        else Value("identifier", one.value, qualifier=one.scheme)
        for one in mention.ids
    )
    return Stored(
        key=key, source=source, local_id=local_id, content=Content(Record("person", values)), derived=True
    )
