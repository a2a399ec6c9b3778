"""One record from several: each field from the first member that has it, and all identifiers and copies."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec import structs

from crosswalks import identifiers
from crosswalks.model import Copy, Record, Value
from crosswalks.terms import AGENTS, Term
from crosswalks.text import match_key
from oaigateway.store.stored import Stored
from oaigateway.union.likeness import same_person
from oaigateway.union.profiles import author_of, isbn13

# The terms that are kept from every member, and what makes two of their values the same.
_GATHERED: dict[Term, Callable[[str], str | None]] = {
    "doi": identifiers.doi,
    "handle": identifiers.handle,
    "isbn": isbn13,
    "issn": identifiers.issn,
    "urn": str.strip,
    "url": str.strip,
    "file": str.strip,
    "orcid": identifiers.orcid,
    "patent_number": match_key,
    "identifier": str.strip,
}
# A term that only makes sense beside the same member's value of another.
_DEPENDS_ON: dict[Term, Term] = {
    "subtitle": "title",
    "part_number": "title",
    "part_title": "title",
    "end_page": "start_page",
    "issue": "volume",
    "series_number": "series",
    "embargo_end": "access",
}
_BY_QUALIFIER = frozenset({"date", "classification"})
_BY_LANGUAGE = frozenset({"title", "abstract", "description", "keyword", "subject"})

Field = tuple[Term, str | None]


class Origin(NamedTuple):
    value: Value
    member: Stored


def ranked(members: Iterable[Stored], priorities: Mapping[str, int]) -> list[Stored]:
    """By the priority of their sources; among equals a verified record comes first, then the fuller one."""
    return sorted(
        members,
        key=lambda member: (
            member.source not in priorities,
            priorities.get(member.source, 0),
            not member.verified,
            -len(member.record.values),
            member.key,
        ),
    )


def origins(members: Sequence[Stored]) -> list[Origin]:
    """The values of the union record of these ranked members."""
    taken = [Origin(value, members[0]) for value in members[0].record.values]
    if len(members) == 1:
        return taken
    # What identifies is kept aside: it grows with every member, and the rest does not.
    gathered: dict[tuple[str, str | None, str], Origin | None] = {
        _identity(value): None for value, _ in taken if value.term in _GATHERED
    }
    for member in members[1:]:
        values = member.record.values
        have = [origin.value for origin in taken]
        known = set(have)
        fresh = [value for value in values if value not in known]
        for value in fresh:
            if value.term in _GATHERED:
                gathered.setdefault(_identity(value), Origin(value, member))
        gaps = _gaps(have, values, [value for value in fresh if value.term not in _GATHERED])
        taken += (Origin(value, member) for value in gaps)
        people = [one for one in fresh if one.term in AGENTS and (one.ids or one.link) and one not in gaps]
        if people:
            _identify(taken, people, member)
    return [*taken, *filter(None, gathered.values())]


def _field(value: Value) -> Field:
    return value.term, value.qualifier if value.term in _BY_QUALIFIER else None


def _identity(value: Value) -> tuple[str, str | None, str]:
    scheme = value.qualifier if value.term == "identifier" else None
    text = _GATHERED[value.term](value.text) or value.text
    return value.term, scheme, text.lower() if value.term == "doi" else text


def _gaps(have: list[Value], values: list[Value], fresh: list[Value]) -> list[Value]:
    fields = set(map(_field, have))
    gaps = []
    for value in fresh:
        if _field(value) not in fields:
            if value.term not in _DEPENDS_ON or _agree(_DEPENDS_ON[value.term], have, values):
                gaps.append(value)
        elif value.lang and value.term in _BY_LANGUAGE and _in_new_language(value, have):
            gaps.append(value)
    return gaps


def _agree(term: Term, have: list[Value], values: list[Value]) -> bool:
    ours, theirs = (next((one.text for one in side if one.term == term), "") for side in (have, values))
    return not ours or not theirs or match_key(ours) == match_key(theirs)


def _in_new_language(value: Value, have: list[Value]) -> bool:
    language = (value.lang or "")[:2].lower()
    return all(
        one.lang and one.lang[:2].lower() != language and match_key(one.text) != match_key(value.text)
        for one in have
        if one.term == value.term
    )


def _identify(taken: list[Origin], people: list[Value], member: Stored) -> None:
    """Give the people already named the identifiers that this member has for them, where it is clear who."""
    theirs = {at: value for at, value in enumerate(member.record.values) if value.term in AGENTS}
    ours = {at: origin.value for at, origin in enumerate(taken) if origin.value.term in AGENTS}
    orcids = {value.id("orcid") for value in ours.values()}
    for person in people:
        orcid = person.id("orcid")
        places = [at for at, value in ours.items() if orcid and value.id("orcid") == orcid]
        places = places or _namesakes(person, ours)
        named = taken[places[0]].value if len(places) == 1 else None
        if named and named.id("orcid"):
            certain = named.id("orcid") == orcid
            if not certain:
                continue  # of two ORCIDs for one person one is wrong, and priority decides
        else:
            certain = named is not None and [theirs[at] for at in _namesakes(named, theirs)] == [person]
        if named and certain:
            taken[places[0]] = Origin(_enriched(named, person, member.source), taken[places[0]].member)
        elif orcid and orcid not in orcids:
            # Unless the first list was cut short, this is one of its people, and it is not clear which.
            missing = not places and len(theirs) > len(ours)
            taken.append(Origin(person if missing else structs.replace(person, term="contributor"), member))
        orcids.add(orcid)


def _enriched(value: Value, other: Value, source: str) -> Value:
    schemes = {one.scheme for one in value.ids}
    return structs.replace(
        value,
        ids=(*value.ids, *(one for one in other.ids if one.scheme not in schemes)),
        link=value.link or _anchored(other, source).link,
        details=value.details or _anchored(other, source).details,
    )


def _anchored(value: Value, source: str) -> Value:
    """With links that name their source, so that they hold in another source's value."""
    link = value.link and structs.replace(value.link, source=value.link.source or source)
    return structs.replace(value, link=link, details=tuple(_anchored(one, source) for one in value.details))


def _namesakes(person: Value, among: Mapping[int, Value]) -> list[int]:
    name = author_of(person)
    names = {at: other for at, value in among.items() if (other := author_of(value))}
    exact = [at for at, other in names.items() if other == name]
    return exact or [at for at, other in names.items() if name and same_person(name, other, strictly=True)]


def _copies(members: Sequence[Stored]) -> tuple[Copy, ...]:
    """Every copy. Where several libraries hold the work, each copy says whose it is."""
    several = any(member.source != members[0].source for member in members)
    copies: list[Copy] = []
    listed: set[Copy] = set()
    for member in members:
        own = member.record.copies
        if several:
            own = tuple(one if one.library else structs.replace(one, library=member.source) for one in own)
        # A library that has the record twice may list one copy on both.
        copies += (one for one in own if one not in listed)
        listed.update(one for one in own if one.inventory_number)
    return tuple(copies)


def fuse(members: Sequence[Stored], relink: Callable[[Value, Stored], Value]) -> Record:
    """`relink` makes a member's value point to the right record from inside the union catalogue."""
    first = members[0].record
    values = [
        relink(value, member) if value.link or value.details else value for value, member in origins(members)
    ]
    original = first.original
    if original and original.format == "oai_dc" and len(values) > len(first.values):
        original = None  # it would have the other members' values written as they are, not as Dublin Core
    return Record(first.kind, values, _copies(members), original=original)
