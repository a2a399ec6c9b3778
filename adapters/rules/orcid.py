"""Giving people their ORCID iD. A wrong one is worse than none."""

from collections.abc import Iterable

from msgspec import structs

from adapters.lookups import Links, LookUpError
from adapters.notes import BAD_ORCID, DOUBTFUL_NAME, LOOK_UP_FAILED, NAMESAKES, Note
from adapters.people import may_be_same, parts_of, same_name
from adapters.rule import ONLY_LINKED, Options, Rule, Setup
from adapters.work import Work
from crosswalks import identifiers
from crosswalks.model import Identifier, Record, Value

_Found = tuple[str, str]  # the iD, and why


class OrcidOptions(Options, kw_only=True):
    # Asks the upstream's Omeka S API about linked authors.
    links: bool = False
    # Lets "Perić, A." find Ana Perić, if she is the only one who fits.
    initials: bool = False


class Orcid(Rule):
    options_type = OrcidOptions
    default_terms = ("creator", "contributor")
    tunable = True

    def __init__(self, options: OrcidOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._links = setup.lookups.links if options.links else None
        self.follows_links = options.links
        self._people = setup.lookups.people
        self._initials = options.initials
        self.idle = not self._links and not self._people
        self.sign = "" if self._people else ONLY_LINKED

    def addresses(self, record: Record) -> Iterable[str]:
        if self._links is None:
            return ()
        return [
            address
            for value in record.values
            if value.ids
            and value.term in self.terms
            and not value.id("orcid")
            and (address := value.id("uri"))
        ]

    def apply(self, work: Work) -> None:
        used = set()
        claims: dict[str, list[tuple[int, Value, str]]] = {}
        for at, value in self.selected(work):
            if value.ids and (own := value.id("orcid")):
                used.add(own)
            elif found := self._find(value, work.notes):
                claims.setdefault(found[0], []).append((at, value, found[1]))
        for orcid, claimants in claims.items():
            if len(claimants) > 1:
                # A link outranks a name, and an author the same person in another role.
                best = min(_rank(value) for _, value, _ in claimants)
                claimants = [claim for claim in claimants if _rank(claim[1]) == best]
            at, value, reason = claimants[0]
            if len(claimants) > 1:
                message = f"{len(claimants)} names in one record fit {orcid}; none gets it"
                work.notes.append(Note(NAMESAKES, value.term, value.text, message))
            elif orcid not in used:
                new = structs.replace(value, ids=(Identifier("orcid", orcid), *value.ids))
                work.replace(at, (new,), self.name, reason)

    def _find(self, value: Value, notes: list[Note]) -> _Found | None:
        if self._links and value.ids and (found := _by_link(self._links, value, notes)):
            return found
        for directory in self._people:
            people = directory.find(value.text, self._initials)
            if len(people) > 1:
                message = f"{len(people)} known people have this name; it gets no ORCID"
                notes.append(Note(NAMESAKES, value.term, value.text, message))
                return None
            if people:
                orcid = people[0].orcid
                return (orcid, f"the only known person of this name: {people[0].names[0]}") if orcid else None
        return None


def _rank(value: Value) -> tuple[bool, bool]:
    return (value.term != "creator", not value.ids)


def _by_link(links: Links, value: Value, notes: list[Note]) -> _Found | None:
    address = value.id("uri")
    try:
        resource = links.resource(address) if address else None
    except LookUpError as error:
        notes.append(Note(LOOK_UP_FAILED, value.term, value.text, str(error)))
        return None
    if resource is None or not resource.orcids:
        return None
    valid = {orcid for orcid in map(identifiers.orcid, resource.orcids) if orcid}
    if len(valid) != 1:
        fault = "several iDs" if valid else "an iD with a wrong or missing digit"
        notes.append(Note(BAD_ORCID, value.term, value.text, f"{address} has {fault}: {resource.orcids[0]}"))
        return None
    if resource.title and resource.title != value.text:
        there, here = parts_of(resource.title), parts_of(value.text)
        if not same_name(there, here) and not may_be_same(there, here):
            message = f"it links to {address}, which is called '{resource.title}'; it gets no ORCID"
            notes.append(Note(DOUBTFUL_NAME, value.term, value.text, message))
            return None
    return valid.pop(), f"from the linked resource {address}"
