"""The OpenAIRE CERIF profile as a table: each entity's children, in the schema's order."""

from typing import NamedTuple, cast

from crosswalks.data_files import rows
from crosswalks.terms import Kind, Term

NAMESPACE = "https://www.openaire.eu/cerif-profile/1.2/"
SCHEMA = "https://www.openaire.eu/schema/cris/1.2/openaire-cerif-profile.xsd"
VOCABULARIES = "https://www.openaire.eu/cerif-profile/vocab/"
MEDIUM = "http://issn.org/vocabularies/Medium#"
RELATORS = "http://id.loc.gov/vocabulary/relators/"
# The scheme or type of a value that names none; the schema requires the attribute.
UNSPECIFIED = "unspecified"
# Entities inside entities are read and written this deep.
MAX_DEPTH = 4

ELEMENTS: dict[Kind, str] = {
    "publication": "Publication",
    "product": "Product",
    "patent": "Patent",
    "person": "Person",
    "org_unit": "OrgUnit",
    "project": "Project",
    "funding": "Funding",
    "event": "Event",
    "equipment": "Equipment",
}
KIND_OF = {element: kind for kind, element in ELEMENTS.items()}

# Roles that only a generic `Link` can carry, by their MARC relator codes.
RELATOR_OF: dict[Term, str] = {
    "creator": "aut",
    "editor": "edt",
    "advisor": "ths",
    "translator": "trl",
    "contributor": "ctb",
    "degree_grantor": "dgg",
    "publisher": "pbl",
}
# The entity that a term names when nothing else says.
USUAL_KIND: dict[Term, Kind] = {
    "degree_grantor": "org_unit",
    "publisher": "org_unit",
    "affiliation": "org_unit",
    "funder": "org_unit",
    "holder": "org_unit",
    "issuer": "org_unit",
    "participant": "org_unit",
    "event": "event",
    "project": "project",
    "funding": "funding",
    "equipment": "equipment",
    "host_title": "publication",
    "series": "publication",
    "references": "publication",
}
# Marks the detail that gives the kind of an entity which has no record to link to.
ENTITY = "entity"


class Slot(NamedTuple):
    """One child element, and the values that go there."""

    position: int
    wrapper: str
    element: str
    repeats: bool
    shape: str
    terms: tuple[Term, ...]
    qualifier: str | None
    targets: tuple[Kind, ...]
    # Whether it is repeated where another record embeds this one.
    summary: bool


def _slots() -> dict[str, list[Slot]]:
    slots: dict[str, list[Slot]] = {}
    for row in rows("cerif.csv"):
        wrapper, _, element = row["path"].rpartition("/")
        own = slots.setdefault(row["entity"], [])
        terms = cast(tuple[Term, ...], tuple(row["terms"].split("|")))
        targets = cast(tuple[Kind, ...], tuple(filter(None, row["targets"].split("|"))))
        repeats, summary = row["occurs"] == "n", bool(row["summary"])
        own.append(
            Slot(
                len(own),
                wrapper,
                element,
                repeats,
                row["shape"],
                terms,
                row["qualifier"] or None,
                targets,
                summary,
            )
        )
    for own in slots.values():
        own.append(Slot(len(own), "", "Classification", True, "class", ("classification",), None, (), False))
    return slots


SLOTS = _slots()


def label_term(kind: Kind) -> Term:
    """The term for what an entity of this kind is called."""
    return "title" if kind in ("publication", "product", "patent", "project") else "name"
