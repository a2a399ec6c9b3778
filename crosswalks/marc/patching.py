"""Carrying corrections into the fields that a record was read from, and leaving the rest alone.

For each field whose values changed, the old and the new values are both written afresh, and only the
subfields in which those two differ are replaced. If the result does not read back right,
the fresh field wins.
"""

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from crosswalks.marc import isbd
from crosswalks.marc.fields import Field, MarcRecord, Subfields, insert
from crosswalks.marc.originals import FieldReader, Reading
from crosswalks.model import Copy, Record, Value
from crosswalks.names import name_of
from crosswalks.registry import Context
from crosswalks.terms import AGENTS, Term
from crosswalks.text import words


class Flavour(NamedTuple):
    """What patching needs to know of MARC 21, its authority format, or UNIMARC."""

    data_fields: Callable[[Record, Context], list[Field]]
    copy_fields: Callable[[tuple[Copy, ...]], list[Field]]
    # Mends the leader, coded data and fields that may not repeat, given the terms that changed.
    settle: Callable[[MarcRecord, Record, set[Term], FieldReader], None]


# Terms that share a field: an added one joins the field that holds the others.
_COMPANIONS: tuple[frozenset[Term], ...] = (
    frozenset({"title", "subtitle", "part_number", "part_title", "responsibility"}),
    frozenset({"place", "publisher", "issued"}),
    frozenset({"extent", "illustrations", "dimensions"}),
    frozenset({"host_title", "volume", "issue", "article_number", "start_page", "end_page"}),
    frozenset({"series", "series_number"}),
    frozenset({"language"}),
)


class _Changes(NamedTuple):
    replaced: dict[Value, Value | None]
    added: list[Value]
    terms: set[Term]


def _same_thing(old: Value, new: Value) -> bool:
    """Whether the rest of the old value's field, such as a person's dates, still holds for the new one."""
    if old.term not in AGENTS and not old.link:
        return True
    if old.link and old.link == new.link:
        return True
    return set(words(name_of(old).family)) == set(words(name_of(new).family)) or old.text == new.text


def _compare(before: Record, after: Record) -> _Changes:
    changes = _Changes({}, [], set())
    old_groups, new_groups = before.by_term(), after.by_term()
    for term in dict.fromkeys([*old_groups, *new_groups]):
        old, new = old_groups.get(term, []), new_groups.get(term, [])
        if old == new:
            continue
        changes.terms.add(term)
        old_set, new_set = set(old), set(new)
        for _, start, end, new_start, new_end in SequenceMatcher(None, old, new, False).get_opcodes():
            come = [value for value in new[new_start:new_end] if value not in old_set]
            for value in old[start:end]:
                if value not in new_set:
                    at = next((at for at, one in enumerate(come[:8]) if _same_thing(value, one)), None)
                    changes.replaced[value] = None if at is None else come.pop(at)
            changes.added.extend(come)
    # The same text under another term, as when a contributor turns out to be the advisor.
    gone = {old.text: old for old, new in changes.replaced.items() if new is None}
    for value in list(changes.added):
        if value.text in gone:
            changes.replaced[gone.pop(value.text)] = value
            changes.added.remove(value)
    return changes


def patched(reading: Reading, record: Record, context: Context, flavour: Flavour) -> MarcRecord:
    marc, before = reading.marc, reading.record
    if record.values == before.values and record.copies == before.copies:
        return marc
    changes = _compare(before, record)
    wanted, added = _wanted(reading, changes)
    kept_copies = list(record.copies)
    dropped = _dropped_copy_fields(reading, kept_copies)

    def write(values: list[Value]) -> list[Field]:
        return flavour.data_fields(Record(record.kind, values), context)

    fields: list[Field] = []
    fresh = write(added) + flavour.copy_fields(tuple(kept_copies))
    orphaned: set[str] = set()
    for at, field in enumerate(marc.fields):
        if at in dropped:
            continue
        if at not in wanted:
            fields.append(field)
            continue
        results = list(_rewritten(field, reading.by_field[at], wanted[at], write, reading.reader))
        if results and results[0].tag[1:] == field.tag[1:]:
            fields.append(results.pop(0))
        if field.get("6") and not (fields and fields[-1].get("6") == field.get("6")):
            orphaned.add(f"{field.tag}-{field.get('6')[4:6]}")
        fresh += results
    fields = [
        _unlinked(field) if field.tag == "880" and field.get("6")[:6] in orphaned else field
        for field in fields
    ]
    for field in fresh:
        if field not in fields or field.tag > "851":
            insert(fields, field)
    result = MarcRecord(marc.leader, fields, marc.unimarc)
    flavour.settle(result, record, changes.terms, reading.reader)
    return result


def _unlinked(field: Field) -> Field:
    """An 880 whose partner is gone has the occurrence number 00."""
    subfields = [(code, f"{text[:4]}00{text[6:]}" if code == "6" else text) for code, text in field.subfields]
    return Field(field.tag, field.indicators, subfields)


def _wanted(reading: Reading, changes: _Changes) -> tuple[dict[int, list[Value]], list[Value]]:
    """The values that each touched field is to hold, and those that need new fields."""
    wanted: dict[int, list[Value]] = {}
    in_fields: set[Value] = set()
    for at, values in enumerate(reading.by_field):
        in_fields.update(values)
        if any(value in changes.replaced for value in values):
            wanted[at] = [new for value in values if (new := changes.replaced.get(value, value))]
    from_codes = [new for old, new in changes.replaced.items() if new and old not in in_fields]
    added = []
    for value in from_codes + changes.added:
        home = _home(value, reading, wanted)
        if home is None:
            added.append(value)
        else:
            wanted[home] = [*wanted.get(home, reading.by_field[home]), value]
    return wanted, added


def _home(value: Value, reading: Reading, wanted: dict[int, list[Value]]) -> int | None:
    companions = next((terms for terms in _COMPANIONS if value.term in terms), frozenset())
    for at, values in enumerate(reading.by_field if companions else ()):
        if values and values[0].term in companions and not values[0].translation and not values[0].name:
            taken = any(one.term == value.term for one in wanted.get(at, values))
            return None if taken and value.term in ("title", "host_title", "series") else at
    return None


def _dropped_copy_fields(reading: Reading, copies: list[Copy]) -> set[int]:
    """The fields of copies that changed. `copies` is left holding those that need new fields."""
    dropped: set[int] = set()
    remaining = list(copies)
    for held in reading.copies:
        if held.copy in remaining:
            remaining.remove(held.copy)
        else:
            dropped.update(held.fields)
    # Pergam's copies share their fields, and would be hidden by new ones: they move together.
    for held in reading.copies:
        if remaining and reading.marc.fields[held.fields[0]].tag in ("990", "991"):
            dropped.update(held.fields)
    for held in reading.copies:
        if dropped.isdisjoint(held.fields):
            copies.remove(held.copy)
    return dropped


def _rewritten(
    field: Field,
    old: list[Value],
    new: list[Value],
    write: Callable[[list[Value]], list[Field]],
    reader: FieldReader,
) -> Iterator[Field]:
    before, after = write(old), write(new)
    tags = {one.tag for one in before}
    tag = field.tag if field.tag in tags or not before else before[0].tag
    mine_before, mine_after = (
        [one for one in fields if one.tag == tag or (one.tag[0] in "17" and one.tag[1:] == tag[1:])]
        for fields in (before, after)
    )
    others = [one for one in after if one not in mine_after and one not in before]
    if mine_before and mine_after:
        merged = Field(field.tag, field.indicators, _merged(field, mine_before, mine_after))
        if mine_before[0].indicators != mine_after[0].indicators and field.tag == tag:
            pairs = zip(field.indicators, mine_before[0].indicators, mine_after[0].indicators, strict=False)
            merged.indicators = "".join(own if was == now else now for own, was, now in pairs)
        expected = {_gist(value) for one in mine_after for value in reader.values(one)}
        stale = {_gist(value) for value in old} - {_gist(value) for value in new} - expected
        # A value that stood where this writer would not put it, such as a price beside the ISBN.
        astray = {text for text, _, _ in stale} - {text for text, _, _ in expected}
        merged.subfields = [pair for pair in merged.subfields if isbd.bare(pair[1]).rstrip(".") not in astray]
        found = {_gist(value) for value in reader.values(merged)}
        if merged.subfields and expected <= found and stale.isdisjoint(found):
            yield merged
            yield from others
            return
    yield from after


def _gist(value: Value) -> tuple[str, str | None, bool]:
    return isbd.bare(value.text).rstrip("."), value.id("orcid"), value.term == "creator"


def _merged(field: Field, before: list[Field], after: list[Field]) -> Subfields:
    was = [pair for one in before for pair in one.subfields]
    now = [pair for one in after for pair in one.subfields]
    order = [code for code, _ in now]
    subfields = list(field.subfields)
    for code in dict.fromkeys(code for code, _ in was + now):
        old, new = ([text for found, text in pairs if found == code] for pairs in (was, now))
        if old == new:
            continue
        places = [at for at, (found, _) in enumerate(subfields) if found == code]
        if code in "01":
            # Identifiers that the model does not hold stay.
            gone = {text[-19:] for text in old if text not in new}
            subfields = [pair for pair in subfields if pair[0] not in "01" or pair[1][-19:] not in gone]
            subfields += [(code, text) for text in new if text not in old]
        elif len(places) == len(new):
            for at, text in zip(places, new, strict=True):
                mark = isbd.ending(subfields[at][1])
                subfields[at] = (
                    code,
                    text if mark == "." and text.endswith((".", "?", "!")) else text + mark,
                )
        else:
            later = set(order[order.index(code) + 1 :]) if new else set()
            following = (at for at, (found, _) in enumerate(subfields) if found in later)
            at = places[0] if places else next(following, len(subfields))
            rest = [pair for pair in subfields[at:] if pair[0] != code]
            subfields[at:] = [(code, text) for text in new] + rest
    return subfields


def put_in_order(marc: MarcRecord, record: Record, reader: FieldReader) -> list[int]:
    """Order the authors' fields as the record orders the authors, and give their places."""
    ranks: dict[frozenset[str], int] = {}
    for at, value in enumerate(record.all("creator")):
        name = name_of(value)
        ranks.setdefault(frozenset(words(f"{name.family} {name.given}")), at)
    ranked: dict[int, int] = {}
    for at, field in enumerate(marc.fields):
        for value in reader.values(field) if field.tag[:1] in ("1", "7") else ():
            if value.term == "creator" and value.name:
                ranked[at] = ranks.get(
                    frozenset(words(f"{value.name.family} {value.name.given}")), len(ranks)
                )
    ordered = [marc.fields[at] for at in sorted(ranked, key=ranked.__getitem__)]
    for at, field in zip(ranked, ordered, strict=True):
        marc.fields[at] = field
    return list(ranked)
